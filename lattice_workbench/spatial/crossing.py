"""Self-intersections of a triangle mesh, by the interval test of pairs of triangles."""

import numpy as np

from ..arrays import Floats, Ints
from .clipping import vector_areas
from .near_pairs import near_pairs


def first_crossing(triangles: Floats, tolerance: float) -> Floats | None:
    """A point at which two of the triangles (n, 3, 3) cross by more than `tolerance`, if any do.

    Triangles that only touch do not cross, so adjacent ones need no special treatment.
    """
    areas = vector_areas(triangles)
    sizes = np.linalg.norm(areas, axis=1)
    # Needles are left out, because rounding in their corners decides their planes.
    wide = 2 * sizes > tolerance * np.linalg.norm(np.ptp(triangles, axis=1), axis=1)
    if not wide.any():
        return None
    triangles, normals = triangles[wide], areas[wide] / sizes[wide, None]
    levels = np.einsum("ni,ni->n", normals, triangles[:, 0])

    def heights(of: Ints, over: Ints) -> Floats:
        corners, ups = triangles.take(of, axis=0), normals.take(over, axis=0)
        return np.einsum("nki,ni->kn", corners, ups, order="C") - levels[over]

    for a, b in near_pairs(triangles):
        for _ in range(2):
            above = heights(a, b)
            straddles = (above.min(axis=0) < -tolerance) & (above.max(axis=0) > tolerance)
            a, b = b[straddles], a[straddles]
        line = np.cross(normals[a], normals[b])
        line /= np.linalg.norm(line, axis=1, keepdims=True)
        chords = _chords(triangles[a], heights(a, b).T), _chords(triangles[b], heights(b, a).T)
        along = np.einsum("cnki,ni->cnk", np.array(chords), line)
        start, end = along.min(axis=2).max(axis=0), along.max(axis=2).min(axis=0)
        for k in np.flatnonzero(end - start > tolerance):
            return chords[0][k, 0] + ((start[k] + end[k]) / 2 - along[0, k, 0]) * line[k]
    return None


def _chords(triangles: Floats, heights: Floats) -> Floats:
    """The segment (n, 2, 3) in which each triangle meets a plane, given its corners' heights."""
    order = heights.argsort(axis=1)
    heights = np.take_along_axis(heights, order, axis=1)
    corners = np.take_along_axis(triangles, order[..., None], axis=1)
    rows, ends = np.arange(len(heights)), []
    middle_is_under = (heights[:, 1] < 0).astype(np.int64)
    for under, over in ((0, 2), (middle_is_under, middle_is_under + 1)):
        share = heights[rows, under] / (heights[rows, under] - heights[rows, over])
        start = corners[rows, under]
        ends.append(start + share[:, None] * (corners[rows, over] - start))
    return np.stack(ends, axis=1)
