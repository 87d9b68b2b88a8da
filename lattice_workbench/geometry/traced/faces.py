"""The B-rep face of a mesh region, on its exact surface or in its plane. Lengths are in mm."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, unit
from ..solid.brep import records
from ..solid.brep.topology import TOLERANCE, Coedge, Edge, Face, Vertex, reversed_wire
from ..solid.brep.writer import sample_coedges
from .charts import Chart
from .edges import Edges
from .splines import PolylineSpline

_MARGIN = 1.1  # on the gap between an edge and a surface, for what lies between its samples
_STEPS = 2  # of Newton's method, from a guess that is near
_DIFFERENCE = 1e-6  # of the surface's extent
_DAMPING = 1e-9  # at a pole, one of the two directions leads nowhere


class Run(NamedTuple):
    """A chain of half-edges on the boundary of a face."""

    chain: list[int]
    uv: Floats
    """The parameters (n, 2) of its points on the face's surface."""
    exact: Coedge | None
    """The exact edge that it stands for, if one is known."""


def facet(
    wires: Sequence[Sequence[list[int]]], plane: Floats, points: Floats, edges: Edges, most: float
) -> Face | None:
    """The planar face with these wires, or None if they leave the `plane` by more than `most`."""

    def height(chain: list[int]) -> float:
        return float(np.abs((points[edges.indices(chain)] - plane[0]) @ plane[1]).max())

    heights = [list(map(height, wire)) for wire in wires]
    if max(map(max, heights)) > most:
        return None
    coedges = [
        [edges.traced(chain, None, _MARGIN * gap) for chain, gap in zip(*pair, strict=True)]
        for pair in zip(wires, heights, strict=True)
    ]
    return Face(records.plane(*plane), coedges)


def planes(corners: Floats) -> Floats:
    """The origin, normal and x axis (n, 3, 3) of the plane of each triangle (n, 3, 3)."""
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    with np.errstate(invalid="ignore"):
        return np.stack([corners[:, 0], unit(np.cross(first, second)), unit(first)], axis=1)


def curved(
    wires: Sequence[Sequence[Run]], chart: Chart, points: Floats, edges: Edges, most: float
) -> Face | None:
    """The face on the chart's surface, or None if its wires are further than `most` from that."""
    original, poles = chart.original, _poles(chart)
    runs = [run for wire in wires for run in wire]
    traced = [run for run in runs if not run.exact]
    if original and not traced and len(runs) + len(poles) == len(list(original.coedges())):
        return original

    paths, gaps = _fitted(traced, chart, points, edges, poles) if traced else ([], [])
    if not all(gap <= most for gap in gaps):
        return None
    flat, fits = chart.geometry.is_flat, zip(paths, gaps, strict=True)
    coedges = []
    for wire in wires:
        made = []
        for run in wire:
            if run.exact:
                made.append(run.exact)
            else:
                path, gap = next(fits)
                made.append(edges.traced(run.chain, None if flat else path, gap))
        if poles:
            made = _over_poles(made, poles)
        coedges.append(made if chart.outward else reversed_wire(made))
    return Face(chart.geometry, coedges, chart.outward)


def _fitted(
    runs: Sequence[Run], chart: Chart, points: Floats, edges: Edges, poles: dict[Vertex, Floats]
) -> tuple[list[Floats], list[float]]:
    """The (u, v) path of each run on the surface, and the greatest distance between the two."""
    indices = [edges.indices(run.chain) for run in runs]
    starts = np.cumsum([0, *map(len, indices)])
    targets, uv = points[np.hstack(indices)], np.vstack([run.uv for run in runs])
    if chart.original:
        uv = _nearest(chart, uv, targets)
    paths = np.split(uv, starts[1:-1])
    for path, along in zip(paths, indices, strict=True):
        for end, neighbour in ((0, 1), (-1, -2)):
            if (vertex := edges.vertices.get(along[end])) in poles:
                line = poles[vertex]
                path[end] = path[neighbour].clip(line.min(axis=0), line.max(axis=0))

    samples = [
        PolylineSpline(line).samples(np.hstack([line, path]))
        for line, path in zip(np.split(targets, starts[1:-1]), paths, strict=True)
    ]
    starts, stacked = np.cumsum([0, *map(len, samples)]), np.vstack(samples)
    gaps = np.linalg.norm(chart.points(stacked[:, 3:]) - stacked[:, :3], axis=1)
    return paths, (_MARGIN * np.maximum.reduceat(gaps, starts[:-1]) + TOLERANCE).tolist()


def _nearest(chart: Chart, uv: Floats, targets: Floats) -> Floats:
    """The (u, v) of the targets' projections on the surface, by Gauss-Newton steps from `uv`."""
    steps = _DIFFERENCE * np.diag(np.ptp(chart.bounds, axis=0))
    for _ in range(_STEPS):
        here = chart.points(uv)
        slopes = np.stack([chart.points(uv + step) - here for step in steps], axis=1)
        metric = slopes @ slopes.transpose(0, 2, 1)
        metric += _DAMPING * np.trace(metric, axis1=1, axis2=2)[:, None, None] * np.eye(2)
        moves = np.linalg.pinv(metric) @ slopes @ (targets - here)[..., None]
        uv = (uv + moves[..., 0] @ steps).clip(*chart.bounds)
    return uv


def _poles(chart: Chart) -> dict[Vertex, Floats]:
    """The poles of a face, each with the ends (2, 2) of its degenerate edge in (u, v)."""
    found = [c for c in chart.original.coedges() if not c.edge.curve] if chart.original else []
    lines = sample_coedges(found, 2)[..., :2] if found else []
    return {coedge.tail: line for coedge, line in zip(found, lines, strict=True)}


def _over_poles(wire: list[Coedge], poles: dict[Vertex, Floats]) -> list[Coedge]:
    """The wire, with a degenerate edge wherever it goes through a pole."""
    closed = []
    for before, after in zip(wire, [*wire[1:], wire[0]], strict=True):
        closed.append(before)
        if (pole := before.head) in poles:
            start, end = sample_coedges([before], 2)[0, 1, :2], sample_coedges([after], 2)[0, 0, :2]
            if length := math.dist(start, end):
                path = records.straight_pcurve(*start, *(end - start) / length)
                closed.append(Coedge(Edge(None, 0, length, pole, pole), True, path))
    return closed
