"""Drain holes, drilled by OpenCascade."""

from collections.abc import Sequence

import Part
from FreeCAD import Vector

from ..drains import Hole


def drilled(
    part: Part.Shape, cavity: Part.Shape, holes: Sequence[Hole], cell_size: float
) -> Part.Shape:
    """The cavity, with the holes as far as they are within the part."""
    bores = [
        Part.makeCylinder(
            cell_size * hole.radius,
            cell_size * hole.length,
            Vector(*(cell_size * hole.foot)),
            Vector(*hole.axis),
        ).common(part)
        for hole in holes
    ]
    return Part.Compound(cavity.fuse(bores).Solids)
