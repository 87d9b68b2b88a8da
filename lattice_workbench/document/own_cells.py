"""The user's own cell types, from numbers, a file or the edges of a shape."""

import os
from typing import Any

import numpy as np
import Part

from ..cells.cell_file import read_struts
from ..cells.cell_types import CellType, cell_type_of, remember
from ..cells.graph import name_coordinates
from ..errors import InputError, require_number
from ..translation import tr
from .shapes import global_shape

_STRAIGHT = 1e-6


def define_cell_type(name: str, struts: Any, size: float | None = None) -> CellType:
    """Make `name` stand for a cell with these `struts`, and their images in the cube's mirrors.

    They are pairs of points, the path of a cell file, or a sketch, a wire or a list of such, whose
    edges are the struts. Give one of each family, or all. The cell is the cube from the origin to
    (`size`, `size`, `size`), in the units of the points, and by default 1. Returns the cell type,
    which serves wherever its name does. Before a study can use it, `sweep` its library.

        lw.define_cell_type("BCC+PC", [((0, 0, 0), (0.5, 0.5, 0.5)), ((0, 0, 0), (1, 0, 0))])
    """
    return remember(cell_type_of(name, struts_of(struts, size)))


def struts_of(source: Any, size: float | None) -> list[Any]:
    """The end points of the struts in the `source`, as fractions of the cell's `size`."""
    if isinstance(source, str | os.PathLike):
        struts: list[Any] = list(read_struts(source))
    elif shapes := _shapes(source):
        struts = [_ends(edge) for shape in shapes for edge in shape.Edges]
    elif hasattr(source, "__iter__"):
        struts = list(source)
    else:
        raise InputError.saying(
            "The struts must be pairs of points, a file or a shape, not {source!r}.", source=source
        )
    if size is None:
        return struts
    scale = require_number(tr("cell size"), size, above=0)
    try:
        return [[[x / scale for x in end] for end in strut] for strut in struts]
    except TypeError:
        raise InputError.saying("Each strut must be two points of three numbers.") from None


def _shapes(source: Any) -> list[Part.Shape]:
    """The source's shapes; empty unless it is nothing but shapes, or objects that have them."""
    items = source if isinstance(source, list | tuple) else [source]
    shapes = [global_shape(each) if hasattr(each, "Shape") else each for each in items]
    return shapes if all(isinstance(shape, Part.Shape) for shape in shapes) else []


def _ends(edge: Part.Edge) -> list[list[float]]:
    ends = np.array([tuple(edge.valueAt(at)) for at in edge.ParameterRange])
    if np.linalg.norm(ends[1] - ends[0]) < (1 - _STRAIGHT) * edge.Length:
        raise InputError.saying(
            "The edge from {place} is curved. Struts are straight.", place=name_coordinates(ends[0])
        )
    return ends.tolist()
