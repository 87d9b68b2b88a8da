"""Offset surfaces, as level sets of the distance to triangles: inside a solid or around a patch."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints, batches, ranges, sum_by
from .clipping import vector_areas
from .distance import Distance, as_triangles, normalized, scattered
from .level_set import LevelSet, Marks
from .mesh import TriangleMesh, edge_keys, half_edges

_SPACING = 4.0  # of the initial grid, in thicknesses. A finer one only adds triangles on flat faces
_MOST_SQUARES = 2_000  # the grid is coarsened if it would cover the surface with more squares
_MARK_SPACING = 1.5  # thicknesses; less than the width of any bump that an edge can raise
_MARK_GAP = 0.3  # thicknesses; marks that are closer together are merged
_MARK_MARGIN = 1.15  # tolerances; so that a surface within tolerance contradicts no mark
_MOST_MARKS = 30_000  # over the faces, to find small hollows
_QUERIES_PER_TICK = 15_000  # about a fifth of a second


@dataclass(frozen=True)
class Offset:
    """The offsets of one thickness. `tick` is called often, and may raise to cancel."""

    thickness: float
    tolerance: float  # the allowed deviation, as a share of the thickness
    tick: Callable[[], object]

    def within(self, solid: TriangleMesh, contains: Callable[[Floats], Bools]) -> TriangleMesh:
        """The inward offset of a solid: the boundary of all that is deeper than the thickness."""
        return self._surface([solid.flipped()], contains, 0.0)

    def around(self, simplices: Floats) -> TriangleMesh:
        """The boundary of all within the thickness of points, segments or triangles (n, k, 3)."""
        triangles = as_triangles(simplices)
        points, corners = np.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)
        patch = TriangleMesh(points, corners.reshape(-1, 3))
        return self._surface([patch, patch.flipped()], None, self.thickness).flipped()

    def _surface(
        self,
        sides: list[TriangleMesh],
        contains: Callable[[Floats], Bools] | None,
        margin: float,
    ) -> TriangleMesh:
        """The offset surface in front of the `sides`, facing them."""
        distance, tolerance = Distance(sides[0].corners), self.tolerance * self.thickness

        def field(points: Floats) -> tuple[Floats, Floats]:
            values, gradients = np.empty(len(points)), np.empty((len(points), 3))
            for batch in batches(len(points), _QUERIES_PER_TICK):
                self.tick()
                nearest = distance.nearest(points[batch], tolerance / 20)
                signs = np.where(contains(points[batch]) if contains else [True], 1, -1)
                values[batch] = signs * nearest.distances - self.thickness
                gradients[batch] = signs[:, None] * nearest.directions
            return values, gradients

        points = sides[0].points
        area = sides[0].areas.sum()
        bounds = np.array([points.min(axis=0) - margin, points.max(axis=0) + margin])
        spacing = max(_SPACING * self.thickness, np.sqrt(area / _MOST_SQUARES))
        marks = Marks(*map(np.concatenate, zip(*map(self._marks, sides), strict=True)))
        return LevelSet(field, bounds, spacing, tolerance, marks).surface()

    def _marks(self, side: TriangleMesh) -> Marks:
        """Probes just beyond the thickness everywhere, and just short of it over convex edges."""
        triangles = side.corners
        areas, step = vector_areas(triangles), _MARK_SPACING * self.thickness
        normals = normalized(areas)
        count = min(int(np.linalg.norm(areas, axis=1).sum() / (2 * step) ** 2), _MOST_MARKS)
        spots, owners = scattered(triangles, count)
        points, directions = _ridges(side, normals, step, math.acos(1 / (1 + 1.5 * self.tolerance)))
        # A fine mesh has many more ridges than it takes.
        places = np.floor((points / self.thickness + directions) / _MARK_GAP).astype(np.int64)
        kept = np.unique(places @ [1 << 42, 1 << 21, 1], return_index=True)[1]
        points, rises = points[kept], self.thickness * directions[kept]
        margin = _MARK_MARGIN * self.tolerance
        marks = [
            points + (1 - margin) * rises,
            points + (1 + margin) * rises,
            spots + (1 + margin) * self.thickness * normals[owners],
        ]
        return Marks(np.vstack(marks), np.arange(2 * len(kept) + count) >= len(kept))


def _ridges(side: TriangleMesh, normals: Floats, step: float, turn: float) -> tuple[Floats, Floats]:
    """Points on borders and convex edges, and fans of directions away from them.

    Only these features can be nearer to a triangle in front of them than to its corners.
    """
    edges = half_edges(side.triangles)
    order = np.argsort(keys := edge_keys(edges), kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    first, last = order[starts], order[np.append(starts[1:], len(order)) - 1]
    start, end = side.points[edges[first].T]
    one, other = normals[first // 3], normals[last // 3]
    outward = np.cross(normalized(end - start), one)
    angles = np.arctan2((outward * other).sum(axis=1), (one * other).sum(axis=1))
    angles[first == last] = np.pi / 2
    ridges = np.flatnonzero(angles > 1e-6)

    along, edge = _spread(np.linalg.norm(end - start, axis=1)[ridges] / step)
    about, sample = _spread(angles[ridges[edge]] / turn)
    edge, along = ridges[edge[sample]], along[sample, None]
    about = (about * angles[edge])[:, None]
    directions = np.cos(about) * one[edge] + np.sin(about) * outward[edge]

    # Where ridges meet in a tip, the fans leave a cap between them.
    tips, middles = edges[first[ridges]].ravel(), np.repeat(normalized(one + other)[ridges], 2, 0)
    upright = normalized(sum_by(tips, middles, len(side.points)))[tips]
    return (
        np.vstack([start[edge] + along * (end - start)[edge], *[side.points[tips]] * 2]),
        np.vstack([directions, upright, normalized(upright + middles)]),
    )


def _spread(spans: Floats) -> tuple[Floats, Ints]:
    """Shares from 0 to 1 that divide each span into steps of at most 1, and the span of each."""
    gaps = np.ceil(spans).astype(np.int64) * (spans > 0.5)
    slots, owners = ranges(0 * gaps, gaps + 1)
    return np.where(gaps[owners], slots / gaps[owners].clip(1), 0.5), owners
