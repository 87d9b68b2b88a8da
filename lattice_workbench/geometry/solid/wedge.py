"""The 48th part of a cell, from which the cube's mirrors make the rest."""

import itertools

import numpy as np
import Part
from FreeCAD import Vector

from ...errors import GeometryError
from ...mechanics.cell import Cell
from .brep.topology import Placed
from .brep.writer import solid_shape
from .joint import build_joint
from .strut import cap_face

WEDGE_CELL_SIZE = 10.0
"""Wedges are always cut from a cell of this size, in mm, so that tolerances suit them."""


def wedge_region() -> Part.Shape:
    """The tetrahedron L/2 >= x >= y >= z >= 0 of a cell centred on the origin."""
    points = [Vector(*row) for row in np.tri(4, 3, -1) * WEDGE_CELL_SIZE / 2]
    faces = [
        Part.Face(Part.makePolygon([*three, three[0]]))
        for three in itertools.combinations(points, 3)
    ]
    solid = Part.Solid(Part.Shell(faces))
    if solid.Volume < 0:
        solid.reverse()
    return solid


def cell_wedge(cell: Cell) -> Part.Shape:
    """The cell's material within `wedge_region`."""
    kind, size, region = cell.kind, WEDGE_CELL_SIZE, wedge_region()
    pieces = []
    for position in kind.joints:
        joint = build_joint(
            kind.star,
            size * np.abs(np.subtract(position, 0.5)),
            size * cell.relative_radius,
            size * cell.relative_fillet,
            size * kind.strut_length / 2,
        )
        faces = joint.faces + list(map(cap_face, joint.rings, kind.star.arms))
        pieces.append(solid_shape([list(map(Placed, faces))]).common(region))
    wedge = pieces[0].fuse(pieces[1:]) if len(pieces) > 1 else pieces[0]
    expected = cell.relative_density * region.Volume
    if len(wedge.Solids) != 1 or not wedge.isValid() or abs(wedge.Volume / expected - 1) > 2e-3:
        raise GeometryError(f"OpenCascade could not cut {cell} along its mirror planes.")
    return wedge.Solids[0]
