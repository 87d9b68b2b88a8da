"""Clipping triangles and segments to the cells of the unit grid, and quadrature on simplices."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import roots_sh_jacobi

from ..arrays import Floats, Ints, ranges

_ON_PLANE = 1e-9


class Clipped(NamedTuple):
    """Convex polygons (n, k, 3), each in one cell, padded to k by repeating the last vertex."""

    polygons: Floats
    cells: Ints
    sources: Ints  # the triangle that each polygon came from

    def triangles(self) -> tuple[Floats, Ints]:
        """A fan triangulation (m, 3, 3) of the polygons, and the polygon of each triangle."""
        polygons = self.polygons
        polygon, k = np.nonzero((polygons[:, 1:-1] != polygons[:, 2:]).any(axis=2))
        fans = polygons[polygon[:, None], np.column_stack([0 * k, k + 1, k + 2])]
        real = triangle_areas(fans) > 1e-16
        return fans[real], polygon[real]


def vector_areas(triangles: Floats) -> Floats:
    """Area times unit normal (..., 3) of triangles (..., 3, 3)."""
    a, b, c = np.moveaxis(triangles, -2, 0)
    return np.cross(b - a, c - a) / 2


def triangle_areas(triangles: Floats) -> Floats:
    return np.linalg.norm(vector_areas(triangles), axis=-1)


def clip_triangles(triangles: Floats, axes: Sequence[int] = (0, 1, 2)) -> Clipped:
    """Cut triangles (n, 3, 3) at every whole coordinate along `axes`."""
    whole = np.round(triangles)
    polygons = np.where(np.abs(triangles - whole) < _ON_PLANE, whole, triangles)
    sources, cells = np.arange(len(polygons)), np.zeros((len(polygons), 3), dtype=np.int64)
    for axis in axes:
        low = np.floor(polygons[..., axis].min(axis=1)).astype(np.int64)
        high = np.ceil(polygons[..., axis].max(axis=1)).astype(np.int64)
        slab, owner = ranges(low, np.maximum(high - low, 1))
        cut = (high - low > 1)[owner]
        polygons, sources, cells = polygons[owner], sources[owner], cells[owner]
        if cut.any():
            pieces, floor = polygons[cut], slab[cut, None]
            pieces = _where_positive(pieces, pieces[..., axis] - floor)
            pieces = _where_positive(pieces, floor + 1 - pieces[..., axis])
            corners = max(polygons.shape[1], pieces.shape[1])
            polygons = _padded(polygons, corners)
            polygons[cut] = _padded(pieces, corners)
        cells[:, axis] = slab
    return Clipped(polygons, cells, sources)


def _padded(polygons: Floats, corners: int) -> Floats:
    return polygons.take(np.arange(corners), axis=1, mode="clip")


def _where_positive(polygons: Floats, heights: Floats) -> Floats:
    """The part of each polygon where a linear function, given at its vertices, is not negative."""
    after, next_heights = np.roll(polygons, -1, axis=1), np.roll(heights, -1, axis=1)
    crosses = heights * next_heights < 0
    share = heights / np.where(crosses, heights - next_heights, 1)
    crossings = polygons + share[..., None] * (after - polygons)
    kept = (heights >= 0) & (polygons != after).any(axis=2)
    points = np.stack([polygons, crossings], axis=2).reshape(len(polygons), -1, 3)
    used = np.stack([kept, crosses], axis=2).reshape(len(polygons), -1)
    counts = used.sum(axis=1, keepdims=True)
    slots = np.minimum(np.arange(max(counts.max(), 3)), counts - 1)
    order = np.take_along_axis(np.argsort(~used, axis=1, kind="stable"), slots, axis=1)
    return np.take_along_axis(points, order[..., None], axis=1)


def clip_segments(segments: Floats) -> Floats:
    """Cut segments (n, 2, 3) at every whole coordinate."""
    for axis in range(3):
        start, end = segments[:, 0, axis], segments[:, 1, axis]
        low = np.floor(np.minimum(start, end) + _ON_PLANE).astype(np.int64)
        high = np.ceil(np.maximum(start, end) - _ON_PLANE).astype(np.int64)
        counts = np.maximum(high - low, 1)
        slab, owner = ranges(low, counts)
        cut = (counts > 1)[owner, None]
        run = np.where(cut, (end - start)[owner, None], 1)
        shares = np.where(cut, (slab[:, None] + [0, 1] - start[owner, None]) / run, [0, 1])
        first, last = segments[owner, :1], segments[owner, 1:]
        segments = first + shares.clip(0, 1)[..., None] * (last - first)
    return segments


@cache
def simplex_rule(vertices: int, order: int) -> tuple[Floats, Floats]:
    """A Gauss rule on a simplex, exact to degree 2 order - 1: barycentric points and weights."""
    if vertices == 1:
        return np.ones((1, 1)), np.ones(1)
    face, face_weights = simplex_rule(vertices - 1, order)
    at, weights = roots_sh_jacobi(order, vertices - 1, vertices - 1)
    points = np.vstack([np.column_stack([t * face, np.full(len(face), 1 - t)]) for t in at])
    return points, np.outer(weights / weights.sum(), face_weights).ravel()
