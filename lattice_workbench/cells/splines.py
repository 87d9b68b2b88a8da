"""Bicubic splines through a table, over the logarithm of the strut radius and over n."""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from ..arrays import Floats, groups


class Curves(NamedTuple):
    """Values (m, k) for m cells, and their derivatives by log R and by n."""

    values: Floats
    by_radius: Floats
    by_n: Floats


class Splines:
    """Tensor-product cubic splines through a `table` (radii, ns, k)."""

    def __init__(self, knots: tuple[Floats, Floats], table: Floats) -> None:
        self._knots, self._count = knots, table.shape[2]
        pieces = CubicSpline(knots[1], CubicSpline(knots[0], table).c, axis=2).c
        shape = len(table) - 1, -1, 4, 4 * self._count
        self._pieces = pieces.transpose(3, 1, 2, 0, 4).reshape(shape)

    def at(self, radius: Floats, n: Floats) -> Curves:
        i, r_powers, r_slopes = _cubic_terms(self._knots[0], np.log(radius))
        j, n_powers, n_slopes = _cubic_terms(self._knots[1], n)
        values, by_radius, by_n = np.empty((3, len(radius), self._count))
        for own in groups(np.column_stack([i, j])):
            piece = self._pieces[i[own[0]], j[own[0]]]
            level, rising = (
                (each[own] @ piece).reshape(len(own), 4, -1) for each in (r_powers, r_slopes)
            )
            values[own] = np.einsum("nk,nkq->nq", n_powers[own], level)
            by_radius[own] = np.einsum("nk,nkq->nq", n_powers[own], rising)
            by_n[own] = np.einsum("nk,nkq->nq", n_slopes[own], level)
        return Curves(values, by_radius, by_n)


def _cubic_terms(knots: Floats, at: Floats) -> tuple[Floats, Floats, Floats]:
    """The interval of each value, its local powers from 3 down to 0, and their derivatives."""
    interval = np.clip(np.searchsorted(knots, at) - 1, 0, len(knots) - 2)
    t, one = at - knots[interval], np.ones(len(at))
    powers, slopes = [t * t * t, t * t, t, one], [3 * t * t, 2 * t, one, 0 * one]
    return interval, np.stack(powers, axis=1), np.stack(slopes, axis=1)
