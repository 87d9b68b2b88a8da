"""Stitching the pieces of cut blocks to their neighbours, so that they share edges.

Blocks are cut separately, so each ring has a cap on the core's side and one on the cone's. Both
caps are dropped, and the edges of one take the place of the other's.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats
from ...design.lattice import Lattice
from ...progress import Progress, reported
from ...translation import tr
from ..seams import TURN
from .blocks import End, Piece
from .brep.editing import Substitution
from .brep.topology import Coedge, Edge, Face, Vertex
from .strut import Ring

JointArm = tuple[int, int]
"""A joint and one of its arms, which name the ring where a core meets a cone."""
Member = int | Piece
"""A whole block, by its number, or a piece of a cut one."""

_SAME = 1e-5  # of the cell size: vertices that are nearer coincide


class _Rim(NamedTuple):
    """An edge of a cap, oriented as it is seen from outside its piece."""

    piece: Piece
    coedge: Coedge


@dataclass
class Stitching:
    substitution: Substitution = field(default_factory=Substitution)
    """The edits that make the pieces of cones share the edges of the pieces of cores."""
    open_rings: dict[JointArm, tuple[Piece, Ring]] = field(default_factory=dict)
    """The rings at which a piece meets a whole block."""
    links: list[tuple[Member, Member]] = field(default_factory=list)
    misfits: set[int] = field(default_factory=set)
    """The joints at which the two caps of some ring do not agree."""


def stitch(
    lattice: Lattice, size: float, whole: Bools, pieces: dict[int, list[Piece]], progress: Progress
) -> Stitching:
    stitching, count = Stitching(), len(lattice.joints)
    struts = np.flatnonzero(lattice.kept_struts).tolist()
    for strut in reported(struts, progress, tr("Stitching")):
        joints, cone = lattice.struts[strut, :2].tolist(), count + strut
        for side, core in enumerate(joints):
            if whole[core] and whole[cone]:
                stitching.links.append((core, cone))
                continue
            arm = int(lattice.strut_arms[strut, side])
            at_core, at_cone = _rims(pieces.get(core, []), arm), _rims(pieces.get(cone, []), side)
            if whole[core] or whole[cone]:
                uncut, rims = End.of(lattice, size, core).ring(arm), at_core + at_cone
                ring = _whole_ring(rims, uncut, size, bool(whole[core]))
                if fits := ring is not None:
                    stitching.open_rings[core, arm] = rims[0].piece, ring
                    stitching.links.append((rims[0].piece, core if whole[core] else cone))
            else:
                fits = _merge_caps(at_core, at_cone, size, stitching)
            if not fits:
                stitching.misfits.add(core)
    return stitching


def _rims(pieces: list[Piece], ring: int) -> list[_Rim]:
    caps = [(piece, cap) for piece in pieces for cap in piece.caps.get(ring, [])]
    return [
        _Rim(piece, Coedge(coedge.edge, coedge.forward == cap.outward))
        for piece, cap in caps
        for coedge in cap.coedges()
    ]


def _whole_ring(rims: list[_Rim], uncut: Ring, size: float, exact: bool) -> Ring | None:
    """The ring that the rims make if they go all round. If `exact`, its arcs must be `uncut`'s."""
    arcs = tuple(sorted((rim.coedge.edge for rim in rims), key=lambda edge: edge.first))
    if not arcs or (exact and len(arcs) != len(uncut.arcs)):
        return None
    angles = [arc.first for arc in (uncut.arcs if exact else arcs)]
    for arc, first, last in zip(arcs, [0, *angles[1:]], [*angles[1:], TURN], strict=True):
        if (
            not _spans([arc], first, last)
            or _relative_gap(arc.start, Vertex(uncut.point(first)), size) >= 1
        ):
            return None
    return Ring(uncut.centre, uncut.axis, uncut.across, uncut.radius, arcs)


def _merge_caps(kept: list[_Rim], dropped: list[_Rim], size: float, stitching: Stitching) -> bool:
    """Replace the `dropped` edges by their twins among the `kept`. False if they do not match.

    One side may have split a curve where the other has not, so runs of edges are matched.
    """
    if not kept or not dropped:
        return not kept and not dropped
    merged: dict[Vertex, Vertex] = {}
    for old in (rim.coedge.tail for rim in dropped):
        twin = min((rim.coedge.tail for rim in kept), key=lambda v: _distance(v.point, old.point))
        if _relative_gap(old, twin, size) < 1:
            merged[old] = twin
    unpaired, runs = _runs(kept, merged.values()), _runs(dropped, merged)
    if not runs or len(unpaired) != len(runs) or len(set(merged.values())) != len(merged):
        return False
    for run in runs:
        ends = merged[run[-1].coedge.head], merged[run[0].coedge.tail]
        twins = [t for t in unpaired if (t[0].coedge.tail, t[-1].coedge.head) == ends]
        if not twins:
            return False
        nearest = min(twins, key=lambda t: _middle_gap(t[0].coedge.edge, run[-1].coedge.edge))
        unpaired.remove(nearest)
        if not _replace(run, nearest, size, stitching.substitution):
            return False
        stitching.links.append((run[0].piece, nearest[0].piece))
    for a, b in merged.items():
        stitching.substitution.merge_vertex(a, b)
    return True


def _runs(rims: list[_Rim], stops: Collection[Vertex]) -> list[list[_Rim]]:
    """The rims in chains from each stop to the next, or none if that does not use them all."""
    runs = [[rim] for rim in rims if rim.coedge.tail in stops]
    onward = {rim.coedge.tail: rim for rim in rims if rim.coedge.tail not in stops}
    for run in runs:
        while run[-1].coedge.head in onward:
            run.append(onward.pop(run[-1].coedge.head))
    complete = sum(map(len, runs)) == len(rims) and all(r[-1].coedge.head in stops for r in runs)
    return runs if complete else []


def _replace(run: list[_Rim], twins: list[_Rim], size: float, substitution: Substitution) -> bool:
    """Substitute `twins`, which go the other way, for a run. False if they leave its face."""
    olds, news = [rim.coedge for rim in run], [rim.coedge for rim in twins]
    face, *others = (_adjacent_face(piece, old.edge)[0] for piece, old in run)
    adjacent = [_adjacent_face(piece, new.edge) for piece, new in twins]
    if any(other is not face for other in others):
        return False
    tolerance = max(coedge.edge.tolerance for coedge in olds + news)
    pcurves: list[str | None] = [None] * len(news)
    if all(other.surface == face.surface for other, _ in adjacent) and not _is_one_curve(
        olds + news
    ):
        # The two were cut from one face of the part, so the twins' paths on it serve both.
        pcurves = [pcurve for _, pcurve in adjacent]
    elif (apart := _run_distance(olds, news, 1e-7 * size + tolerance)) is not None:
        tolerance += apart
    elif not face.surface.is_flat:
        return False

    for new in news:
        new.edge.tolerance = tolerance
        for vertex in (new.head, new.tail):
            vertex.tolerance = max(vertex.tolerance, tolerance)
    forward = olds[0].forward
    coedges = [Coedge(c.edge, c.forward != forward, p) for c, p in zip(news, pcurves, strict=True)]
    substitution.edges.update({old.edge: [] for old in olds})
    substitution.edges[olds[0].edge] = coedges[:: -1 if forward else 1]
    return True


def _is_one_curve(coedges: list[Coedge]) -> bool:
    """Whether all lie on one curve, such as a seam of the part, whose two pcurves differ."""
    return len({coedge.edge.curve for coedge in coedges}) == 1


def _run_distance(olds: list[Coedge], news: list[Coedge], near: float) -> float | None:
    """The distance between two runs, or None unless they follow one curve at equal parameters."""
    old, new = ([coedge.edge for coedge in run] for run in (olds, news))
    first, last = min(edge.first for edge in old), max(edge.last for edge in old)
    if any(c.forward == olds[0].forward for c in news) or not _spans(new, first, last):
        return None
    gap = 0.0
    if len(old) == len(new) == 1:
        gap = _middle_gap(old[0], new[0])
    elif not all(edge.curve and edge.curve.is_circle for edge in old + new):
        return None
    ends = (olds[0].tail, news[-1].head), (olds[-1].head, news[0].tail)
    return 2 * gap + max(_distance(a.point, b.point) for a, b in ends) if gap < near else None


def _adjacent_face(piece: Piece, edge: Edge) -> tuple[Face, str | None]:
    """The face that meets a cap at `edge`, and the edge's pcurve on it."""
    return next(
        (face, c.pcurve) for face in piece.outside for c in face.coedges() if c.edge is edge
    )


def _relative_gap(a: Vertex, b: Vertex, size: float) -> float:
    """The distance between two vertices, over that within which they count as one."""
    return _distance(a.point, b.point) / (_SAME * size + a.tolerance + b.tolerance)


def _middle_gap(a: Edge, b: Edge) -> float:
    assert a.middle is not None
    assert b.middle is not None
    return _distance(a.middle, b.middle)


def _distance(a: Floats, b: Floats) -> float:
    return math.dist(a.tolist(), b.tolist())


def _spans(edges: list[Edge], first: float, last: float) -> bool:
    """Whether the edges' parameters together run from `first` to `last`."""
    miss = abs(min(e.first for e in edges) - first) + abs(max(e.last for e in edges) - last)
    return miss < 1e-4 * (last - first) + 1e-6
