"""Reuse of a core's planar cut under the 24 rotations of the cube.

The cores on the six sides of a box along the grid are rotated copies, so only one needs cutting.
"""

import itertools
from collections.abc import Hashable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...cells.cell_types import CellType
from ...cells.graph import SYMMETRIES
from ..seams import TURN
from .blocks import Block, Piece
from .brep import records
from .brep.editing import Copier, Substitution
from .brep.topology import Coedge, Edge, Face, Vertex, reversed_wire
from .brep.writer import sample_coedges
from .strut import Ring

_ROTATIONS = SYMMETRIES[np.linalg.det(SYMMETRIES) > 0].astype(float)
_SAME_ANGLE = 1e-6


class Pose(NamedTuple):
    """The canonical form `shape` of a cut core, and the index of the rotation that gives it."""

    shape: Hashable
    rotation: int
    faces: tuple[int, ...]
    """The indices of the cavity's faces that cut it, in their order in the `shape`."""


def pose_of(
    kind: CellType,
    sizes: Hashable,
    states: Ints,
    faces: Sequence[int],
    normals: Floats,
    depths: Floats,
) -> Pose:
    """The pose of a core that is cut by planes with these outward normals, at these depths.

    `states` tells for each direction whether it has an arm, a lopped arm or none.
    """
    rotated = (normals @ _ROTATIONS).round(9).tolist()
    heights, arms = depths.round(9).tolist(), states[_arms_after(kind)].tolist()
    planes = [sorted(zip(map(tuple, rows), heights, faces, strict=True)) for rows in rotated]
    shapes = [(*(p[:2] for p in row), tuple(a)) for row, a in zip(planes, arms, strict=True)]
    best = shapes.index(min(shapes))
    return Pose((sizes, shapes[best]), best, tuple(face for *_, face in planes[best]))


def rotated_pieces(
    pieces: Sequence[Piece],
    source: tuple[Block, Pose],
    target: tuple[Block, Pose],
    cavity: Sequence[Face],
) -> list[Piece]:
    """The pieces of the `target` core, given those of a `source` of the same shape."""
    (old, old_pose), (new, new_pose) = source, target
    rotation = _ROTATIONS[new_pose.rotation] @ _ROTATIONS[old_pose.rotation].T
    copy = Copier(new.ends[0].centre - rotation @ old.ends[0].centre, rotation).face
    onto = dict(zip(old_pose.faces, new_pose.faces, strict=True))
    arms = _arms_after(new.ends[0].kind)
    arm_after = dict(zip(*arms[[old_pose.rotation, new_pose.rotation]].tolist(), strict=True))
    copies = [
        Piece(
            piece.volume,
            list(map(copy, piece.faces)),
            [(onto[k], _on_plane(copy(f), cavity[onto[k]])) for k, f in piece.footprints],
            {arm_after[arm]: list(map(copy, caps)) for arm, caps in piece.caps.items()},
        )
        for piece in pieces
    ]
    rings = new.rings()
    for piece in copies:
        _restore_rings(piece, rings)
    return copies


@cache
def _arms_after(kind: CellType) -> Ints:
    """The arm (rotations, arms) that each rotation takes each arm to."""
    return (kind.directions @ _ROTATIONS @ kind.directions.T).argmax(axis=1)


def _on_plane(footprint: Face, face: Face) -> Face:
    """The footprint on the surface record of the cavity's `face`, whose normal may be opposite."""
    wires = footprint.wires
    if footprint.outward != face.outward:
        wires = list(map(reversed_wire, wires))
    return Face(face.surface, wires, face.outward, footprint.tolerance)


def _restore_rings(piece: Piece, rings: Mapping[int, Ring]) -> None:
    """Split the rotated arcs at the rings' own seams, since the struts' seams are not rotated."""
    on_arms = {c.edge: c for face in piece.faces for c in face.coedges()}
    arcs = [
        (rings[arm], on_arms[coedge.edge]._replace(forward=True))
        for arm, caps in piece.caps.items()
        for cap in caps
        for coedge in cap.coedges()
        if coedge.edge in on_arms
    ]
    if not arcs:
        return
    restored = Substitution()
    for (ring, arc), path in zip(arcs, sample_coedges([arc for _, arc in arcs], 2), strict=True):
        restored.edges[arc.edge] = _on_ring(arc.edge, path[:, :2], ring)
    restored.apply([*piece.faces, *(cap for caps in piece.caps.values() for cap in caps)])


def _on_ring(arc: Edge, path: Floats, ring: Ring) -> list[Coedge]:
    """The arc as segments of the ring's circle. `path` (2, 2) has its ends' (u, v) on the arm."""
    assert arc.curve
    forward = bool(arc.curve.frame()[1] @ ring.axis > 0)
    start, end = (arc.start, arc.end) if forward else (arc.end, arc.start)
    (u, v), (u_end, _) = path if forward else path[::-1]
    span, sense = arc.last - arc.first, np.sign(u_end - u)
    assert arc.middle is not None
    first = (ring.angle_of(arc.middle) - span / 2 + _SAME_ANGLE) % TURN - _SAME_ANGLE
    seams = [own.first + turns for turns in (0, TURN) for own in ring.arcs]
    stops = [angle for angle in seams if first + _SAME_ANGLE < angle < first + span - _SAME_ANGLE]
    vertices = [start, *(Vertex(ring.point(angle), arc.tolerance) for angle in stops), end]

    coedges = []
    for k, (a, b) in enumerate(itertools.pairwise([first, *stops, first + span])):
        past = (a + b) / 2 // TURN * TURN
        ends = vertices[k], vertices[k + 1]
        edge = Edge(ring.arcs[0].curve, a - past, b - past, *ends, arc.tolerance)
        edge.middle = ring.point((a + b) / 2)
        pcurve = records.straight_pcurve(u + sense * (past - first), v, sense, 0)
        coedges.append(Coedge(edge, forward, pcurve))
    return coedges if forward else coedges[::-1]
