"""Surfaces at a distance from triangles: inside a solid, or all round a patch."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints, batches, ranges, sum_by
from .clipping import vector_areas
from .distance import Distance, as_triangles, normalized, scattered
from .level_set import LevelSet, Marks
from .mesh import TriangleMesh
from .tetrahedra import edge_keys

_SPACING = 4.0
"""Of the first tetrahedra, in thicknesses. Closer ones only add triangles on flat faces."""
_MOST_SQUARES = 2_000
"""They are wider apart where the area would take more squares of that spacing than this."""
_MARK_SPACING = 1.5  # thicknesses; less than the width of any bump that an edge can raise
_MOST_MARKS = 30_000  # over the faces, to find small hollows
_QUERIES_PER_TICK = 15_000  # about a fifth of a second


@dataclass(frozen=True)
class Offset:
    thickness: float
    tolerance: float
    """How far the surface may stray, as a share of the thickness."""
    tick: Callable[[], object]

    def within(
        self, solid: TriangleMesh, distance: Distance, contains: Callable[[Floats], Bools]
    ) -> TriangleMesh:
        """What is left of a solid, less all that is nearer to its surface than the thickness."""
        return self._surface([_turned_over(solid)], distance, contains, 0.0)

    def around(self, simplices: Floats) -> TriangleMesh:
        """All that is within the thickness of vertices, segments or triangles (n, 1 to 3, 3)."""
        triangles = as_triangles(simplices)
        points, corners = np.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)
        patch = TriangleMesh(points, corners.reshape(-1, 3))
        sides = [patch, _turned_over(patch)]
        return _turned_over(self._surface(sides, Distance(triangles), None, self.thickness))

    def _surface(
        self,
        sides: list[TriangleMesh],
        distance: Distance,
        contains: Callable[[Floats], Bools] | None,
        margin: float,
    ) -> TriangleMesh:
        """In front of the `sides`, and facing them."""
        tolerance = self.tolerance * self.thickness

        def field(points: Floats) -> tuple[Floats, Floats]:
            values, gradients = np.empty(len(points)), np.empty((len(points), 3))
            for batch in batches(len(points), _QUERIES_PER_TICK):
                self.tick()
                nearest = distance.nearest(points[batch], tolerance / 20)
                signs = np.where(contains(points[batch]) if contains else [True], 1, -1)
                values[batch] = signs * nearest.distances - self.thickness
                gradients[batch] = signs[:, None] * nearest.directions
            return values, gradients

        points, triangles = sides[0].points, sides[0].triangles
        area = np.linalg.norm(vector_areas(points[triangles]), axis=1).sum()
        bounds = np.array([points.min(axis=0) - margin, points.max(axis=0) + margin])
        spacing = max(_SPACING * self.thickness, np.sqrt(area / _MOST_SQUARES))
        marks = Marks(*map(np.concatenate, zip(*map(self._marks, sides), strict=True)))
        return LevelSet(field, bounds, spacing, tolerance, marks).surface()

    def _marks(self, side: TriangleMesh) -> Marks:
        """Just beyond the thickness over the faces, and just short of it over the ridges."""
        triangles = side.points[side.triangles]
        areas, step = vector_areas(triangles), _MARK_SPACING * self.thickness
        normals = normalized(areas)
        count = min(int(np.linalg.norm(areas, axis=1).sum() / step**2), _MOST_MARKS)
        points, owners = scattered(triangles, count)
        beyond = points + (1 + 1.6 * self.tolerance) * self.thickness * normals[owners]
        points, directions = _ridges(side, normals, step)
        short = points + (1 - 1.2 * self.tolerance) * self.thickness * directions
        return Marks(np.vstack([beyond, short]), np.arange(count + len(short)) < count)


def _ridges(side: TriangleMesh, normals: Floats, step: float) -> tuple[Floats, Floats]:
    """Points on the borders and the edges that stand out, and directions away from them.

    Only these can be nearer to a triangle in front of them than they are to its corners.
    """
    edges = np.stack([side.triangles, np.roll(side.triangles, -1, axis=1)], axis=2).reshape(-1, 2)
    order = np.argsort(keys := edge_keys(edges), kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    first, last = order[starts], order[np.append(starts[1:], len(order)) - 1]
    one, other = normals[first // 3], normals[last // 3]
    start, end = side.points[edges[first].T]
    bends = np.einsum("ni,ni->n", np.cross(one, other), normalized(end - start))
    lone = (first == last) | ~one.any(axis=1)
    sharp = np.einsum("ni,ni->n", one, other) < 0.95
    ridge = np.flatnonzero(lone | sharp | (bends > 1e-6))

    counts = np.ceil(np.linalg.norm(end - start, axis=1)[ridge] / step).astype(int)
    slots, owners = ranges(0 * counts, counts)
    edge: Ints = ridge[owners]
    points = start[edge] + ((slots + 0.5) / counts[owners])[:, None] * (end - start)[edge]
    ends = edges[first[ridge]].ravel()
    tips = np.unique(ends)
    upright = sum_by(ends, np.repeat((one + other)[ridge], 2, axis=0), len(side.points))[tips]
    wide = sharp[edge]
    return (
        np.vstack([points, points[wide], points[wide], side.points[tips]]),
        normalized(np.vstack([(one + other)[edge], one[edge[wide]], other[edge[wide]], upright])),
    )


def _turned_over(mesh: TriangleMesh) -> TriangleMesh:
    return TriangleMesh(mesh.points, mesh.triangles[:, ::-1])
