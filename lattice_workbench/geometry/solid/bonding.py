"""Bonding a trimmed lattice to the solid regions (skin, pads and bodies) with no boolean.

Struts end on the regions' inner faces. Their footprints are imprinted on those faces and removed,
so that the footprints' edges become the faces' new wires.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import Part

from ...arrays import Floats
from ...progress import Progress, reported, stage
from ...translation import tr, translatable
from .brep import records
from .brep.editing import OpenEdgeError, Substitution
from .brep.loops import cycles, nested
from .brep.topology import Coedge, Edge, Face, Vertex
from .brep.writer import sample_coedges

_BONDING = translatable("Joining the lattice to the solid regions")
_SAMPLES = 17  # along each coedge, for the polygons by which wires are nested
_SAME = 1e-5  # of the cell size
_BETWEEN_SAMPLES = 2
"""A factor on a split edge's tolerance, as OpenCascade checks each segment at new samples."""


class _Cover(NamedTuple):
    """A parameter range of one of the solid's edges, and the coedge that takes its place."""

    first: float
    last: float
    coedge: Coedge


def bond(
    solid: Sequence[Face],
    originals: Mapping[Edge, Part.Edge],
    footprints: Mapping[Face, list[Face]],
    rims: set[Edge],
    size: float,
    progress: Progress,
) -> list[Face]:
    """The `solid` faces, less their `footprints`, whose `rims` lie along the cavity's edges."""
    covers: dict[Edge, dict[Edge, _Cover]] = defaultdict(dict)
    for face, prints in reported(footprints.items(), stage(progress, 0, 0.3), tr(_BONDING)):
        edges = list(dict.fromkeys(coedge.edge for coedge in face.coedges()))
        for rim in dict.fromkeys(c.edge for p in prints for c in p.coedges() if c.edge in rims):
            if rim.curve:
                edge, cover = _covered(rim, edges, originals, _SAME * size)
                covers[edge][rim] = cover

    merged = Substitution()
    stretches = {
        edge: _split(edge, list(found.values()), merged, _SAME * size)
        for edge, found in covers.items()
    }
    for face in solid:
        face.wires = [[part for c in wire for part in _along(c, stretches)] for wire in face.wires]
    merged.apply(solid)
    faces = []
    for face in reported(solid, stage(progress, 0.3, 1), tr(_BONDING)):
        faces += _less_footprints(face, footprints[face]) if face in footprints else [face]
    return faces


def _covered(
    rim: Edge, edges: list[Edge], originals: Mapping[Edge, Part.Edge], same: float
) -> tuple[Edge, _Cover]:
    """The one of a face's `edges` that `rim` lies along, and the range that it covers."""
    assert rim.middle is not None
    middle = (rim.first + rim.last) / 2
    for edge in edges:
        near = same + rim.tolerance + edge.tolerance
        if edge.curve and edge.curve.is_flat:
            along = (edge.end.point - edge.start.point) / (edge.last - edge.first)
            offsets = np.array([rim.start.point, rim.middle, rim.end.point]) - edge.start.point
            start, between, end = edge.first + offsets @ along
            aside = np.linalg.norm(np.cross(offsets, along), axis=1).max()
            if (
                edge.first < between < edge.last
                and aside < near + rim.start.tolerance + rim.end.tolerance
            ):
                alike = abs(between - middle) < near and start < end
                first, last = (rim.first, rim.last) if alike else sorted((start, end))
                return edge, _Cover(first, last, Coedge(rim, bool(start < end)))
        elif (
            edge.curve
            and edge.first < middle < edge.last
            and np.linalg.norm(rim.middle - np.array(originals[edge].valueAt(middle))) < near
        ):
            return edge, _Cover(rim.first, rim.last, Coedge(rim, True))
    raise OpenEdgeError(tr("The lattice does not meet the solid's edge."), rim.middle)


def _split(edge: Edge, covers: list[_Cover], merged: Substitution, same: float) -> list[_Cover]:
    """The edge in segments: the lattice's edges that cover it, and new ones in the gaps."""

    def meets(own: Vertex, other: Vertex, span: float) -> bool:
        gap = np.linalg.norm(own.point - other.point)
        near = gap < same + own.tolerance + other.tolerance
        if found := near and span < (edge.last - edge.first) / 2:
            merged.merge_vertex(own, other)
        return bool(found)

    def bare(first: float, last: float, start: Vertex, end: Vertex) -> _Cover:
        if first >= last:
            raise OpenEdgeError(tr("The lattice overlaps itself on the solid's edge."), start.point)
        tolerance = _BETWEEN_SAMPLES * edge.tolerance
        for vertex in (start, end):
            vertex.tolerance = max(vertex.tolerance, tolerance)
        stretch = Edge(edge.curve, first, last, start, end, tolerance)
        return _Cover(first, last, Coedge(stretch, True))

    parts: list[_Cover] = []
    at, vertex = edge.first, edge.start
    for cover in sorted(covers, key=lambda cover: cover.first):
        tail = cover.coedge.tail
        if not (tail is vertex if parts else meets(vertex, tail, cover.first - at)):
            parts.append(bare(at, cover.first, vertex, tail))
        parts.append(cover)
        at, vertex = cover.last, cover.coedge.head
    if not meets(edge.end, vertex, edge.last - at):
        parts.append(bare(at, edge.last, vertex, edge.end))
    return parts


def _along(coedge: Coedge, stretches: Mapping[Edge, list[_Cover]]) -> list[Coedge]:
    """The coedges that replace one whose edge may have been split."""
    if coedge.edge not in stretches:
        return [coedge]
    parts = []
    for first, _, (edge, forward, *_) in stretches[coedge.edge][:: 1 if coedge.forward else -1]:
        pcurve = coedge.pcurve
        if pcurve and not (forward and first == edge.first):  # a line, with parameters of its own
            pcurve = _reparametrized(coedge, first, edge, forward)
        parts.append(Coedge(edge, forward == coedge.forward, pcurve))
    return parts


def _reparametrized(coedge: Coedge, first: float, edge: Edge, forward: bool) -> str:
    """The straight pcurve of `coedge` from `first` on, in the parameters of `edge`."""
    whole = coedge.edge
    stretch = Edge(whole.curve, first, first + edge.last - edge.first, whole.start, whole.end)
    ends = sample_coedges([Coedge(stretch, forward, coedge.pcurve)], 2)[0, :, :2]
    return records.spline(np.repeat([edge.first, edge.last], 2), ends)


def _less_footprints(face: Face, prints: list[Face]) -> list[Face]:
    """The faces left without the footprints. The edges must already be split where those end."""
    covered = [coedge for footprint in prints for coedge in footprint.coedges()]
    uses, poles = Counter(c.edge for c in covered), {c.tail for c in covered if not c.edge.curve}
    own = {coedge.edge for coedge in face.coedges()}
    left = [
        c for c in face.coedges() if c.edge not in uses and (c.edge.curve or c.tail not in poles)
    ]
    left += [
        Coedge(edge, not forward, pcurve)
        for edge, forward, pcurve, _ in covered
        if edge.curve and uses[edge] == 1 and edge not in own
    ]
    if not left:
        return []
    paths = sample_coedges(left, _SAMPLES)
    if face.surface.is_flat:
        origin, _, *axes = face.surface.frame()
        paths = (paths - origin) @ np.transpose(axes)
    paths = paths[..., 0] + 1j * paths[..., 1]

    loops = _chained(left, paths)
    groups = nested(
        [[left[k] for k in loop] for loop in loops], [paths[loop].ravel() for loop in loops]
    )
    return [Face(face.surface, wires, face.outward, face.tolerance) for wires in groups]


def _chained(coedges: list[Coedge], paths: Floats) -> list[list[int]]:
    """The coedges' indices, in closed wires. Their (u, v) `paths` tell a seam's sides apart."""
    leaving = defaultdict(list)
    for index, coedge in enumerate(coedges):
        leaving[coedge.tail].append(index)
    following = []
    for index, coedge in enumerate(coedges):
        if not (choices := leaving[coedge.head]):
            raise OpenEdgeError(
                tr("The lattice's outline on the solid is open."), coedge.head.point
            )
        following.append(choices.pop(int(np.abs(paths[choices, 0] - paths[index, -1]).argmin())))
    return cycles(following)
