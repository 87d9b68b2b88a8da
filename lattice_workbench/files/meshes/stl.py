"""Reading STL, binary or text. It has no units, and is taken to be in mm."""

import json
import re
from pathlib import Path

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...paths import PathLike
from ...spatial.mesh import TriangleMesh

FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
_HEADER = 84  # bytes, of which the last four count the triangles
_NAME = re.compile(r"solid(?:(?!facet\s+normal).)*")
_VERTEX = re.compile(r"vertex\s+(\S+\s+\S+\s+\S+)\s+(?=vertex|end ?loop)")


def read_stl(path: PathLike) -> TriangleMesh:
    data = Path(path).read_bytes()
    count = int.from_bytes(data[_HEADER - 4 : _HEADER], "little")
    spare = len(data) - _HEADER - count * FACET.itemsize
    # The header of a binary file may begin with "solid" too, so only its length tells.
    if 0 <= spare < FACET.itemsize:
        corners = np.frombuffer(data, FACET, count, _HEADER)["corners"].astype(float)
    elif "\0" not in (text := data.decode(json.detect_encoding(data), "replace")):
        corners = _corners_in(text.lower(), path)
    else:
        raise InputError.saying(
            "{path} is cut short or damaged: its header counts {count:,} triangles, and it has "
            "room for {room:,}. Export it again.",
            path=path,
            count=count,
            room=max(len(data) - _HEADER, 0) // FACET.itemsize,
        )
    if not len(corners):
        raise InputError.saying("{path} holds no triangles. Export it again, as STL.", path=path)
    points, indices = np.unique(corners.reshape(-1, 3) + 0.0, axis=0, return_inverse=True)
    return TriangleMesh(points, indices.reshape(-1, 3))


def _corners_in(text: str, path: PathLike) -> Floats:
    text = _NAME.sub("", text)
    rows, facets = _VERTEX.findall(text), len(re.findall(r"facet\s+normal", text))
    if len(rows) != 3 * facets:
        raise InputError.saying(
            "{path} is cut short or damaged: its {facets:,} facets have {count:,} vertices "
            "of three numbers each. Export it again.",
            path=path,
            facets=facets,
            count=len(rows),
        )
    try:
        # Some programs write the decimal mark of their user's language.
        return np.array(" ".join(rows).replace(",", ".").split(), dtype=float).reshape(-1, 3, 3)
    except ValueError as error:
        raise InputError.saying(
            "{path} has a vertex that is not three numbers: {error}.", path=path, error=error
        ) from None
