"""A solid bounded by triangles: cut-cell quadrature and point containment. Lengths are in cells."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import polynomial

from ..arrays import Bools, Floats, Ints, Sites, batches, ranges, sum_by
from .clipping import clip_triangles, simplex_rule, vector_areas
from .distance import BoxTree

GAUSS_POINTS = 0.5 + np.sqrt(0.15) * np.array([-1.0, 0.0, 1.0])
_LAGRANGE = np.linalg.inv(np.vander(GAUSS_POINTS, increasing=True))
_LAGRANGE_INTEGRALS = polynomial.polyint(_LAGRANGE)
_GAUSS_WEIGHTS = _LAGRANGE_INTEGRALS.sum(axis=0)
WHOLE_CELL = np.einsum("i,j,k->ijk", *[_GAUSS_WEIGHTS] * 3).ravel()
"""The weights of a cell's 27 Gauss points, with z running fastest."""
_LOWER_HALF = polynomial.polyval(0.5, _LAGRANGE_INTEGRALS)
_HALVES = np.array([_LOWER_HALF, _GAUSS_WEIGHTS - _LOWER_HALF])
OCTANTS = np.einsum("ai,bj,ck->abcijk", *[_HALVES] * 3).reshape(8, 27)
"""The weights (8, 27) that integrate over each octant of a cell, in the same order."""

_BINS_PER_CELL = 4
_CROWDED = 200  # with more triangles in a bin, a tree finds those above a point sooner
_ROUNDING = 1e-3  # exceeds the tree's single-precision error on a part a thousand cells long
_OFF_EDGES = np.array([1.37e-8, 0.71e-8, 0.0])  # keeps rays off the edges of triangles


def gauss_shapes(points: Floats) -> Floats:
    """The Lagrange polynomials (m, 27) of the Gauss points, at points (m, 3) of the unit cube."""
    x, y, z = points.T[..., None] ** np.arange(3) @ _LAGRANGE
    return np.einsum("ni,nj,nk->nijk", x, y, z).reshape(-1, 27)


@dataclass(frozen=True, eq=False)
class Body:
    """A solid, given by the triangles of its boundary."""

    triangles: Floats  # (n, 3, 3), closed and facing out

    @cached_property
    def volume(self) -> float:
        return float(vector_areas(self.triangles)[:, 2] @ self.triangles[..., 2].mean(axis=1))

    @cached_property
    def quadrature(self) -> tuple[Ints, Floats]:
        """The cells (m, 3) that hold some of the body, and weights (m, 27) for their Gauss points.

        The weights integrate triquadratic functions exactly over the material (moment fitting).
        By the divergence theorem, each piece of the surface counts for the prism beneath it.
        """
        clipped = clip_triangles(self.triangles)
        triangles, polygon = clipped.triangles()
        crossed = Sites(clipped.cells)
        owner = crossed.find(clipped.cells[polygon])
        own, beneath = np.zeros((len(crossed), 9, 3)), np.zeros((len(crossed), 9))
        shapes, shares = simplex_rule(3, 4)
        for batch in batches(len(triangles), 20_000):
            local = triangles[batch] - crossed.points[owner[batch], None]
            powers = (shapes @ local)[..., None] ** np.arange(4)
            x, y = (powers[:, :, axis, :3] @ _LAGRANGE for axis in (0, 1))
            flux = (
                (vector_areas(local)[:, 2:] * shares)[..., None, None]
                * x[..., None]
                * y[:, :, None]
            )
            flux = flux.reshape(len(local), -1, 9).transpose(0, 2, 1)
            own += sum_by(
                owner[batch], flux @ (powers[:, :, 2] @ _LAGRANGE_INTEGRALS), len(crossed)
            )
            beneath += sum_by(owner[batch], flux.sum(axis=2), len(crossed))

        # Over a whole column the flux cancels, so a running sum need not restart at each.
        over = beneath - np.cumsum(beneath, axis=0)
        through = (over - beneath)[..., None] * _GAUSS_WEIGHTS
        steps = np.diff(crossed.points, axis=0)
        solid = ~steps[:, :2].any(axis=1) & (through[:-1].sum(axis=(1, 2)) > 0.5)
        heights, below = ranges(crossed.points[:-1, 2] + 1, np.where(solid, steps[:, 2] - 1, 0))
        cells = np.vstack([crossed.points, np.column_stack([crossed.points[below, :2], heights])])
        whole = np.tile(WHOLE_CELL, (len(below), 1))
        weights = np.vstack([(own + through).reshape(-1, 27), whole])
        weights[np.abs(weights - WHOLE_CELL).max(axis=1) < 1e-9] = WHOLE_CELL
        present = weights.sum(axis=1) > 1e-9
        return cells[present], weights[present]

    def contains(self, points: Floats) -> Bools:
        """Whether points (..., 3) are inside, by the parity of the crossings of an upward ray."""
        columns, starts, members, planes = self._columns
        flat = points.reshape(-1, 3) + _OFF_EDGES
        column = columns.find(np.floor(flat * [_BINS_PER_CELL, _BINS_PER_CELL, 0]).astype(np.int64))
        counts = np.where(column < 0, 0, np.diff(starts)[column])
        inside = np.zeros(len(flat), dtype=bool)
        for batch in batches(len(flat), 4_000):
            is_crowded = counts[batch] > _CROWDED
            slot, point = ranges(starts[column[batch]], counts[batch] * ~is_crowded)
            triangle, (x, y, z) = members[slot], flat[batch].T
            if is_crowded.any():
                which, over = self._over(flat[batch][is_crowded])
                point = np.concatenate([point, np.flatnonzero(is_crowded)[which]])
                triangle = np.concatenate([triangle, over])
            for a, b, c in planes[:3]:
                within = a[triangle] * x[point] + b[triangle] * y[point] + c[triangle] > 0
                triangle, point = triangle[within], point[within]
            a, b, c = planes[3][:, triangle]
            below = a * x[point] + b * y[point] + c > z[point]
            inside[batch] = np.bincount(point[below], minlength=len(z)) % 2
        return inside.reshape(points.shape[:-1])

    def _over(self, points: Floats) -> tuple[Ints, Ints]:
        """The distinct pairs of a point and a triangle that may lie on its vertical line."""
        point, triangle = self._plan_view.pairs(points * [1, 1, 0], np.full(len(points), _ROUNDING))
        count = len(self._not_vertical)
        return np.divmod(np.unique(point.astype(np.int64) * count + triangle), count)

    @cached_property
    def _plan_view(self) -> BoxTree:
        return BoxTree(self._not_vertical * [1, 1, 0])

    @cached_property
    def _not_vertical(self) -> Floats:
        return self.triangles[np.abs(vector_areas(self.triangles)[:, 2]) > 1e-12]

    @cached_property
    def _columns(self) -> tuple[Sites, Ints, Ints, Floats]:
        """Vertical bins, the start of each in a list of triangles, that list, and the triangles'
        barycentric coordinates and z as linear functions (4, 3, n) of (x, y, 1)."""
        triangles = self._not_vertical
        clipped = clip_triangles(triangles * _BINS_PER_CELL, axes=(0, 1))
        columns = Sites(clipped.cells)
        column = columns.find(clipped.cells)
        starts = np.concatenate([[0], np.cumsum(np.bincount(column))])
        flat = np.concatenate([triangles[..., :2], np.ones((len(triangles), 3, 1))], axis=2)
        barycentric = np.linalg.inv(flat).transpose(0, 2, 1)
        planes = np.concatenate([barycentric, triangles[:, None, :, 2] @ barycentric], axis=1)
        members = clipped.sources[np.argsort(column, kind="stable")]
        return columns, starts, members, planes.transpose(1, 2, 0).copy()
