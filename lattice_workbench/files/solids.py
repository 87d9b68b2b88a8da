"""Writing a solid as STEP or BREP."""

import errno
import os
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import FreeCAD
import Part

from ..geometry.solid.kernel import KERNEL_ERRORS
from ..translation import tr

_PCURVES, _UNIT = "write.surfacecurve.mode", "write.step.unit"
_END = b"END-ISO-10303-21;"
_POINT = re.compile(rb"(#\d+)=CARTESIAN_POINT\((.*)")
_POLES = re.compile(rb"#\d+=(CARTESIAN_POINT|\(BOUNDED_)")
_REFERENCE = re.compile(rb"(#\d+)")
_NOISE = re.compile(rb"-?\d\.\d*E-[1-9]\d")
_SPARE_DIGITS = re.compile(rb"(?<=\.\d{8})\d+(?![\dE])")
_MOST_REMEMBERED_POINTS = 200_000


def write_brep(solid: Part.Shape, path: Path) -> None:
    path.write_bytes(solid.exportBrepToString().encode())


def write_step(solid: Part.Shape, path: Path) -> None:
    """Write STEP in mm, with each point once and no pcurves, which readers work out anyway."""
    settings = FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Mod/Part/General")
    long = path.with_suffix(".long.step")
    try:
        Part.setStaticValue(_PCURVES, 0)
        Part.setStaticValue(_UNIT, "MM")
        solid.exportStep(str(long))
        _compact(long, path)
    except KERNEL_ERRORS as error:
        raise OSError(errno.EIO, tr("{error}. Check the free space", error=error)) from error
    finally:
        Part.setStaticValue(_PCURVES, settings.GetInt("WriteSurfaceCurveMode", 1))
        Part.setStaticValue(_UNIT, {1: "M", 2: "INCH"}.get(settings.GetInt("Unit"), "MM"))
        long.unlink(missing_ok=True)


def _compact(source: Path, target: Path) -> None:
    """Copy a STEP file, with each repeated point replaced by a reference to its first copy."""
    seen: dict[bytes, bytes] = {}
    duplicates, last = {}, b""
    for last in _statements(source):
        if point := _POINT.match(last):
            if (first := seen.setdefault(point[2], point[1])) != point[1]:
                duplicates[point[1]] = first
            if len(seen) > _MOST_REMEMBERED_POINTS:
                seen.clear()
    if last != _END:  # OpenCascade says nothing when a disk fills up
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    kept = (line for line in _statements(source) if line.partition(b"=")[0] not in duplicates)
    with target.open("wb") as file:
        while lines := list(islice(kept, 10_000)):
            words = _REFERENCE.split(b"\n".join([*lines, b""]))
            file.write(b"".join(map(duplicates.get, words, words)))


def _statements(path: Path) -> Iterator[bytes]:
    """The STEP statements, one to a line. Poles and weights not in E form are cut to 8 decimals."""
    with path.open("rb") as file:
        text = b""
        for line in file:
            text += line.strip()
            if text.endswith(b";"):
                if _POLES.match(tight := text.replace(b" ", b"")):
                    text = _SPARE_DIGITS.sub(b"", _NOISE.sub(b"0.", tight))
                yield text
                text = b""
