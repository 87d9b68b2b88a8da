"""The face for a region of a mesh, on its true surface or in its plane. Lengths are in mm."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, unit
from ..solid.brep import records
from ..solid.brep.topology import TOLERANCE, Coedge, Edge, Face, Vertex
from ..solid.brep.writer import outlines
from .charts import Chart
from .courses import Course
from .edges import Edges

_MARGIN = 1.1  # on the gap between an edge and a surface, for what lies between its samples
_STEPS = 2  # of Newton's method, from a guess that is near
_DIFFERENCE = 1e-6  # of the surface's extent
_DAMPING = 1e-9  # at a pole, one of the two directions leads nowhere


class Run(NamedTuple):
    """A chain of sides, and what a face needs to know of it."""

    sides: list[int]
    places: Floats
    """The (u, v) of its points."""
    exact: Coedge | None
    """The true edge that it stands for."""


def facet(
    wires: Sequence[Sequence[list[int]]], plane: Floats, points: Floats, edges: Edges, most: float
) -> Face | None:
    """In the plane through `plane[0]` with the normal `plane[1]` and the x axis `plane[2]`.

    None if its outline is further than `most` from that.
    """
    heights = [
        [
            float(np.abs((points[edges.indices(chain)] - plane[0]) @ plane[1]).max())
            for chain in wire
        ]
        for wire in wires
    ]
    if max(map(max, heights)) > most:
        return None
    coedges = [
        [edges.traced(chain, None, _MARGIN * gap) for chain, gap in zip(*pair, strict=True)]
        for pair in zip(wires, heights, strict=True)
    ]
    return Face(records.plane(*plane), coedges)


def planes(corners: Floats) -> Floats:
    """Of triangles (n, 3, 3), as `facet` takes them."""
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    with np.errstate(invalid="ignore"):
        return np.stack([corners[:, 0], unit(np.cross(first, second)), unit(first)], axis=1)


def curved(
    wires: Sequence[Sequence[Run]], chart: Chart, points: Floats, edges: Edges, most: float
) -> Face | None:
    """None if its outline is further than `most` from the surface."""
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
                made.append(edges.traced(run.sides, None if flat else path, gap))
        if poles:
            made = _over_poles(made, poles)
        coedges.append(
            made if chart.outward else [c._replace(forward=not c.forward) for c in made[::-1]]
        )
    return Face(chart.geometry, coedges, chart.outward)


def _fitted(
    runs: Sequence[Run], chart: Chart, points: Floats, edges: Edges, poles: dict[Vertex, Floats]
) -> tuple[list[Floats], list[float]]:
    """The path of each run on the surface, and how far that is from it."""
    indices = [edges.indices(run.sides) for run in runs]
    starts = np.cumsum([0, *map(len, indices)])
    targets, places = points[np.hstack(indices)], np.vstack([run.places for run in runs])
    if chart.original:
        places = _nearest(chart, places, targets)
    paths = np.split(places, starts[1:-1])
    for path, along in zip(paths, indices, strict=True):
        for end, neighbour in ((0, 1), (-1, -2)):
            if (vertex := edges.vertices.get(along[end])) in poles:
                line = poles[vertex]
                path[end] = path[neighbour].clip(line.min(axis=0), line.max(axis=0))

    samples = [
        Course(line).samples(np.hstack([line, path]))
        for line, path in zip(np.split(targets, starts[1:-1]), paths, strict=True)
    ]
    starts, stacked = np.cumsum([0, *map(len, samples)]), np.vstack(samples)
    gaps = np.linalg.norm(chart.points(stacked[:, 3:]) - stacked[:, :3], axis=1)
    return paths, (_MARGIN * np.maximum.reduceat(gaps, starts[:-1]) + TOLERANCE).tolist()


def _nearest(chart: Chart, places: Floats, targets: Floats) -> Floats:
    """The places of the surface's points that are nearest to the targets, given guesses."""
    steps = _DIFFERENCE * np.diag(np.ptp(chart.bounds, axis=0))
    for _ in range(_STEPS):
        here = chart.points(places)
        slopes = np.stack([chart.points(places + step) - here for step in steps], axis=1)
        metric = slopes @ slopes.transpose(0, 2, 1)
        metric += _DAMPING * np.trace(metric, axis1=1, axis2=2)[:, None, None] * np.eye(2)
        moves = np.linalg.pinv(metric) @ slopes @ (targets - here)[..., None]
        places = (places + moves[..., 0] @ steps).clip(*chart.bounds)
    return places


def _poles(chart: Chart) -> dict[Vertex, Floats]:
    """Where a whole line in (u, v) is one point, and the ends (2, 2) of that line."""
    found = [c for c in chart.original.coedges() if not c.edge.curve] if chart.original else []
    lines = outlines(found, 2)[..., :2] if found else []
    return {coedge.tail: line for coedge, line in zip(found, lines, strict=True)}


def _over_poles(wire: list[Coedge], poles: dict[Vertex, Floats]) -> list[Coedge]:
    """With an edge of no length wherever the wire goes through a pole."""
    closed = []
    for before, after in zip(wire, [*wire[1:], wire[0]], strict=True):
        closed.append(before)
        if (pole := before.head) in poles:
            start, end = outlines([before], 2)[0, 1, :2], outlines([after], 2)[0, 0, :2]
            if length := math.dist(start, end):
                path = records.straight_pcurve(*start, *(end - start) / length)
                closed.append(Coedge(Edge(None, 0, length, pole, pole), True, path))
    return closed
