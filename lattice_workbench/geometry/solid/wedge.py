"""The irreducible wedge of a cubic cell: the 48th part, from which its mirrors make the rest."""

import itertools
from collections.abc import Iterator

import numpy as np
import Part
from FreeCAD import Vector

from ...arrays import Floats
from ...cells import bezier
from ...cells.cell import Cell
from ...cells.cell_types import CellType
from ...cells.fillet import unit_fillet
from ...errors import GeometryError
from .brep.topology import Placed
from .brep.writer import solid_shape
from .joint import build_joint

WEDGE_CELL_SIZE = 10.0
"""The cell size in mm at which all wedges are cut, so that OpenCascade's tolerances suit them."""
_LEAST_FILLET = 0.0025  # of the strut radius. No mesh could tell a smaller one from a crease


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


def joint_lengths(kind: CellType) -> Floats:
    """The length (joints, directions) of each arm in cells, if two joints share out each strut."""
    start, end, arm = kind.struts.T
    shares = kind.reaches[start] / (kind.reaches[start] + kind.reaches[end])
    lengths = kind.lengths.copy()
    lengths[start, arm] *= shares
    lengths[end, arm + len(kind.directions) // 2] *= 1 - shares
    return lengths


def wedge_joints(kind: CellType) -> Iterator[tuple[int, Floats]]:
    """The number of each joint in the wedge, and its place in cells from the centre."""
    places = np.where(kind.joints, kind.joints - 0.5, 0.5)
    return ((k, at) for k, at in enumerate(places) if (np.diff(at, append=0) < 1e-9).all())


def crease_points(cell: Cell) -> Floats:
    """Points (n, 3) in cells along the wedge's creases, or along the middles of their blends."""
    points, ratio = [], cell.fillet_radius / cell.strut_radius
    for number, place in wedge_joints(cell.kind):
        blends = unit_fillet(cell.kind.joint_types[number], ratio).blends
        middles = bezier.surface_points(blends, np.linspace(0, 1, 33), np.array([0.5]))
        points.append(place + cell.relative_radius * middles.reshape(-1, 3))
    every = np.vstack(points)
    return every[(np.diff(every, prepend=0.5, append=0) < 1e-6).all(axis=1)]


def cell_wedge(cell: Cell) -> Part.Shape:
    """The cell's material within `wedge_region`."""
    size, region, pieces = WEDGE_CELL_SIZE, wedge_region(), []
    is_sharp = cell.fillet_radius < _LEAST_FILLET * cell.strut_radius
    radii = size * cell.relative_radius, 0.0 if is_sharp else size * cell.relative_fillet
    for number, place in wedge_joints(cell.kind):
        lengths = size * joint_lengths(cell.kind)[number]
        joint = build_joint(cell.kind.joint_types[number], size * place, *radii, lengths)
        pieces.append(solid_shape([list(map(Placed, joint.closed()))]).common(region))
    wedge = pieces[0].fuse(pieces[1:]) if len(pieces) > 1 else pieces[0]
    expected = cell.relative_density * region.Volume
    if len(wedge.Solids) != 1 or not wedge.isValid() or abs(wedge.Volume / expected - 1) > 2e-3:
        raise GeometryError.saying(
            "OpenCascade could not cut {cell} along its mirror planes.", cell=cell
        )
    return wedge.Solids[0]
