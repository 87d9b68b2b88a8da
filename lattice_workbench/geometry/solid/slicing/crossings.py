"""Splitting the edges of a block where they cross a sheet."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....arrays import Floats
from ..brep.evaluation import Curve, curve_of
from ..brep.topology import Edge, Vertex
from .sheets import ACCURACY, Sheet, UnsliceableError

_CLEARANCE = 20 * ACCURACY
"""A vertex that is nearer to the sheet would leave edges that are too short to tell apart."""
_SAMPLES = 17, 257, 4097
"""Samples along an edge. The larger counts are for edges that might dip through unseen."""
_MOST_STEPS = 12


class Segment(NamedTuple):
    """Part of an edge, or the edge itself, all on one side of the sheet."""

    edge: Edge
    inside: bool


class SplitEdge(NamedTuple):
    """An edge's segments in order, points (n, 3) on it, and its least distance from the sheet."""

    segments: list[Segment]
    points: Floats
    nearest: float


class _Bracket(NamedTuple):
    """Two parameters of an edge, and the heights there, which differ in sign."""

    edge: Edge
    at: Floats
    heights: Floats


def split_edges(edges: Sequence[Edge], sheet: Sheet, size: float) -> dict[Edge, SplitEdge]:
    found: dict[Edge, SplitEdge] = {}
    brackets: list[_Bracket] = []
    for count in _SAMPLES:
        at = np.linspace([e.first for e in edges], [e.last for e in edges], count).T
        points = np.array([path_of(edge)(row) for edge, row in zip(edges, at, strict=True)])
        heights = sheet.heights(points.reshape(-1, 3)).height.reshape(at.shape)
        if np.abs(heights[:, [0, -1]]).min() < _CLEARANCE * size:
            raise UnsliceableError.saying("The surface passes through a vertex.")
        grazing, inside = _grazing(heights, _CLEARANCE * size), heights < 0
        nearest = np.abs(heights).min(axis=1)
        for k in np.flatnonzero(~grazing).tolist():
            edges[k].middle = points[k, count // 2]
            found[edges[k]] = SplitEdge([Segment(edges[k], inside[k, 0])], points[k], nearest[k])
        for k, step in np.argwhere(np.diff(inside) & ~grazing[:, None]).tolist():
            brackets.append(_Bracket(edges[k], at[k, step : step + 2], heights[k, step : step + 2]))
        if not (edges := [edges[k] for k in np.flatnonzero(grazing)]):
            break
    else:
        raise UnsliceableError.saying("The surface grazes an edge.")

    if brackets:
        for bracket, root, point in zip(brackets, *_roots(brackets, sheet, size), strict=True):
            segments = found[bracket.edge].segments
            rest, side = segments.pop()
            before, after = _split(rest, float(root), Vertex(point, rest.tolerance))
            segments += Segment(before, side), Segment(after, not side)
    return found


def path_of(edge: Edge) -> Curve:
    if edge.curve is None:  # the pole of a flat joint
        return lambda at: np.tile(edge.start.point, (len(at), 1))
    return curve_of(edge.curve.record)


def _grazing(heights: Floats, clearance: float) -> Floats:
    """A mask of the rows of samples that may turn back so near to zero as to hide crossings."""
    bends = np.pad(np.abs(np.diff(heights, 2)), ((0, 0), (1, 1)), "edge")
    bends = np.maximum(bends[:, :-1], bends[:, 1:])
    nearest = np.minimum(np.abs(heights[:, :-1]), np.abs(heights[:, 1:]))
    return ((np.abs(np.diff(heights)) <= bends) & (nearest < bends / 2 + clearance)).any(axis=1)


def _roots(brackets: list[_Bracket], sheet: Sheet, size: float) -> tuple[Floats, Floats]:
    """The parameter (n,) and point (n, 3) of zero height in each bracket, by the secant method."""
    paths = [path_of(bracket.edge) for bracket in brackets]
    low, high = old, new = np.transpose([bracket.at for bracket in brackets])
    was, now = np.transpose([bracket.heights for bracket in brackets])
    for _ in range(_MOST_STEPS):
        step = np.divide(now * (new - old), now - was, out=np.zeros(len(now)), where=now != was)
        old, new = new, (new - step).clip(low, high)
        points = np.vstack([path(new[k : k + 1]) for k, path in enumerate(paths)])
        was, now = now, sheet.heights(points).height
        if np.abs(now).max() < 1e-3 * ACCURACY * size:
            return new, points
    raise UnsliceableError.saying("An edge's crossing cannot be found.")


def _split(edge: Edge, at: float, vertex: Vertex) -> tuple[Edge, Edge]:
    before, after = path_of(edge)((np.array([edge.first, edge.last]) + at) / 2)
    return (
        Edge(edge.curve, edge.first, at, edge.start, vertex, edge.tolerance, middle=before),
        Edge(edge.curve, at, edge.last, vertex, edge.end, edge.tolerance, middle=after),
    )
