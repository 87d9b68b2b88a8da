"""Cores that planes cut alike but for a rotation of the cube, as turned copies of one another."""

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
from .brep.topology import Coedge, Edge, Face, Vertex
from .brep.writer import outlines
from .strut import Ring

_ROTATIONS = SYMMETRIES[np.linalg.det(SYMMETRIES) > 0].astype(float)
_SAME_ANGLE = 1e-6


class Pose(NamedTuple):
    """How a core is turned from the one of its `shape` that stands for all."""

    shape: Hashable
    rotation: int
    faces: tuple[int, ...]
    """The cavity's faces at it, in the order that they have in the `shape`."""


def pose_of(
    kind: CellType,
    sizes: Hashable,
    states: Ints,
    faces: Sequence[int],
    normals: Floats,
    depths: Floats,
) -> Pose:
    """Of a core that is cut by faces with these outward normals, at these depths.

    Its `states` tell the directions with an arm, with a lopped one and with none apart.
    """
    turned = (normals @ _ROTATIONS).round(9).tolist()
    heights, arms = depths.round(9).tolist(), states[_arms_after(kind)].tolist()
    planes = [sorted(zip(map(tuple, rows), heights, faces, strict=True)) for rows in turned]
    shapes = [(*(p[:2] for p in row), tuple(a)) for row, a in zip(planes, arms, strict=True)]
    best = shapes.index(min(shapes))
    return Pose((sizes, shapes[best]), best, tuple(face for *_, face in planes[best]))


def turned(
    pieces: Sequence[Piece],
    source: tuple[Block, Pose],
    target: tuple[Block, Pose],
    cavity: Sequence[Face],
) -> list[Piece]:
    """The pieces of the `target` core, given those of a `source` of the same shape."""
    (old, old_pose), (new, new_pose) = source, target
    rotation = _ROTATIONS[new_pose.rotation] @ _ROTATIONS[old_pose.rotation].T
    copy = Copier(new.ends[0].centre - rotation @ old.ends[0].centre, rotation).face
    face_after = dict(zip(old_pose.faces, new_pose.faces, strict=True))
    arms = _arms_after(new.ends[0].kind)
    arm_after = dict(zip(*arms[[old_pose.rotation, new_pose.rotation]].tolist(), strict=True))
    copies = [
        Piece(
            piece.volume,
            list(map(copy, piece.faces)),
            [(face_after[k], _laid(copy(f), cavity[face_after[k]])) for k, f in piece.footprints],
            {arm_after[arm]: list(map(copy, walls)) for arm, walls in piece.walls.items()},
        )
        for piece in pieces
    ]
    rings = new.rings()
    for piece in copies:
        _restore_rings(piece, rings)
    return copies


@cache
def _arms_after(kind: CellType) -> Ints:
    """(rotations, arms): the arm that each is turned into."""
    return (kind.directions @ _ROTATIONS @ kind.directions.T).argmax(axis=1)


def _laid(footprint: Face, face: Face) -> Face:
    """The footprint on the cavity's own record of its plane, whose normal may be the other way."""
    wires = footprint.wires
    if footprint.outward != face.outward:
        wires = [[c._replace(forward=not c.forward) for c in wire[::-1]] for wire in wires]
    return Face(face.surface, wires, face.outward, footprint.tolerance)


def _restore_rings(piece: Piece, rings: Mapping[int, Ring]) -> None:
    """Struts have their seams where they always do, so the arcs must start and end there too."""
    on_arms = {c.edge: c for face in piece.faces for c in face.coedges()}
    arcs = [
        (rings[arm], on_arms[coedge.edge]._replace(forward=True))
        for arm, walls in piece.walls.items()
        for wall in walls
        for coedge in wall.coedges()
        if coedge.edge in on_arms
    ]
    if not arcs:
        return
    restored = Substitution()
    for (ring, arc), path in zip(arcs, outlines([arc for _, arc in arcs], 2), strict=True):
        restored.edges[arc.edge] = _on_ring(arc.edge, path[:, :2], ring)
    restored.apply([*piece.faces, *(wall for walls in piece.walls.values() for wall in walls)])


def _on_ring(arc: Edge, path: Floats, ring: Ring) -> list[Coedge]:
    """The same arc as stretches of the ring's circle. On its arm, it runs along `path` (2, 2)."""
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
