"""Joining the pieces of cut blocks to their neighbours.

A *port* is where a core meets a cone: a joint and one of its arms.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...arrays import Bools
from ...mechanics.lattice import Lattice
from .blocks import End, Piece
from .brep.editing import Substitution
from .brep.topology import Coedge, Edge, Face, Vertex
from .joint import arm_ring
from .strut import Ring

Port = tuple[int, int]
Part = int | Piece
"""A whole block, by its number, or a piece of a cut one."""

_SAME = 1e-5  # of the cell size


class _Rim(NamedTuple):
    """An edge of a wall, directed as it is seen from outside its piece."""

    piece: Piece
    coedge: Coedge


@dataclass
class Seams:
    substitution: Substitution = field(default_factory=Substitution)
    """Makes the pieces of cones share the edges of the pieces of cores."""
    open_rings: dict[Port, tuple[Piece, Ring]] = field(default_factory=dict)
    """Where a piece meets a whole block."""
    links: list[tuple[Part, Part]] = field(default_factory=list)
    misfits: set[int] = field(default_factory=set)
    """The joints at which the two sides of a port do not agree."""


def stitch(lattice: Lattice, size: float, whole: Bools, pieces: dict[int, list[Piece]]) -> Seams:
    seams, star, count = Seams(), lattice.kind.star, len(lattice.joints)
    for strut, (*joints, first_arm) in enumerate(lattice.struts.tolist()):
        cone = count + strut
        for side, core in enumerate(joints):
            if whole[core] and whole[cone]:
                seams.links.append((core, cone))
                continue
            arm = first_arm + side * len(star.arms) // 2
            at_core, at_cone = (
                list(_rims(pieces.get(core, []), arm)),
                list(_rims(pieces.get(cone, []), side)),
            )
            if whole[core] or whole[cone]:
                end, rims = End.of(lattice, size, core), at_core + at_cone
                ring = _whole_ring(
                    rims, arm_ring(star, arm, end.centre, end.radius, end.length), size
                )
                if fits := ring is not None:
                    seams.open_rings[core, arm] = rims[0].piece, ring
                    seams.links.append((rims[0].piece, core if whole[core] else cone))
            else:
                fits = _pair(at_core, at_cone, size, seams)
            if not fits:
                seams.misfits.add(core)
    return seams


def _rims(pieces: list[Piece], ring: int) -> Iterator[_Rim]:
    for piece in pieces:
        for wall in piece.walls.get(ring, []):
            for coedge in wall.coedges():
                yield _Rim(piece, Coedge(coedge.edge, coedge.forward == wall.outward))


def _whole_ring(rims: list[_Rim], expected: Ring, size: float) -> Ring | None:
    """The ring made of these edges, if they are those of the uncut one."""
    arcs = tuple(sorted((rim.coedge.edge for rim in rims), key=lambda edge: edge.first))
    if len(arcs) != len(expected.arcs):
        return None
    for arc, wanted in zip(arcs, expected.arcs, strict=True):
        if not (_same_span(arc, wanted) and _gap(arc.start, wanted.start, size) < 1):
            return None
    return Ring(expected.centre, expected.axis, expected.across, expected.radius, arcs)


def _pair(kept: list[_Rim], dropped: list[_Rim], size: float, seams: Seams) -> bool:
    """Have each edge of one side's walls take the place of its twin on the other side."""
    if len(kept) != len(dropped):
        return False
    unpaired = list(kept)
    merged: dict[Vertex, Vertex] = {}
    for piece, old in dropped:
        twins = [
            rim
            for rim in unpaired
            if _gap(old.tail, rim.coedge.head, size) < 1
            and _gap(old.head, rim.coedge.tail, size) < 1
        ]
        if not twins:
            return False
        twin = min(twins, key=lambda rim: _middle_gap(rim.coedge.edge, old.edge))
        unpaired.remove(twin)
        new, alike = twin.coedge, old.forward != twin.coedge.forward
        for a, b in ((old.tail, new.head), (old.head, new.tail)):
            if merged.setdefault(a, b) is not b:
                return False

        face, _ = _user(piece, old.edge)
        pcurve, tolerance = None, max(new.edge.tolerance, old.edge.tolerance)
        gap = _middle_gap(new.edge, old.edge)
        if alike and _same_span(new.edge, old.edge) and gap < 1e-7 * size + tolerance:
            tolerance += 2 * gap + max(
                float(np.linalg.norm(a.point - merged[a].point)) for a in (old.tail, old.head)
            )
        elif not face.surface.is_flat:
            # The two were cut from one face of the part, so the twin's path on it serves both.
            twin_face, pcurve = _user(twin.piece, new.edge)
            if twin_face.surface != face.surface:
                return False
        new.edge.tolerance = tolerance
        for vertex in (new.head, new.tail):
            vertex.tolerance = max(vertex.tolerance, tolerance)
        seams.substitution.edges[old.edge] = Coedge(new.edge, alike, pcurve)
        seams.links.append((piece, twin.piece))
    for a, b in merged.items():
        seams.substitution.merge_vertex(a, b)
    return len(set(merged.values())) == len(merged)


def _user(piece: Piece, edge: Edge) -> tuple[Face, str | None]:
    """The face that meets a wall at `edge`, and the edge's path on it."""
    return next(
        (face, c.pcurve) for face in piece.outside for c in face.coedges() if c.edge is edge
    )


def _gap(a: Vertex, b: Vertex, size: float) -> float:
    """Their distance, over that at which they still count as one."""
    return float(np.linalg.norm(a.point - b.point)) / (_SAME * size + a.tolerance + b.tolerance)


def _middle_gap(a: Edge, b: Edge) -> float:
    assert a.middle is not None
    assert b.middle is not None
    return float(np.linalg.norm(a.middle - b.middle))


def _same_span(a: Edge, b: Edge) -> bool:
    return abs(a.first - b.first) + abs(a.last - b.last) < 1e-4 * (a.last - a.first) + 1e-6
