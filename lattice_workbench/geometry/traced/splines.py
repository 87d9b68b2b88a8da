"""Smooth edge curves along polylines.

OpenCascade integrates along an edge with no regard for its kinks, which puts the volume of a solid
with polylines for edges out by up to a per cent. So the corners are rounded off by a quadratic
B-spline with a knot in the middle of each segment. It stays within the polyline's convex hull.
"""

import math
from itertools import accumulate, pairwise

import numpy as np
from scipy.interpolate import BSpline

from ...arrays import Floats
from ..solid.brep.records import numbers

_SHARES = np.linspace(0, 1, 5)  # of each knot span, where it is sampled


class PolylineSpline:
    """The knots of a spline along a polyline, whose parameter is the polyline's arc length."""

    def __init__(self, points: Floats) -> None:
        self.lengths = [0.0, *accumulate(math.dist(*pair) for pair in pairwise(points.tolist()))]
        middles = [(a + b) / 2 for a, b in pairwise(self.lengths)] if len(points) > 2 else []
        self._knots = [0.0, *middles, self.lengths[-1]]
        self._degree = 2 if middles else 1

    def record(self, values: Floats) -> str:
        """The BREP record of the curve or pcurve with those values (n, 3 or 2) at the points."""
        poles, knots, degree = self._poles(values), self._knots, self._degree
        counts = [degree + 1, *[1] * (len(knots) - 2), degree + 1]
        tail = " ".join([f"{knot:.15g} {n}" for knot, n in zip(knots, counts, strict=True)])
        return f"7 0 0 {degree} {len(poles)} {len(knots)} {numbers(poles.ravel().tolist())} {tail}"

    def samples(self, values: Floats) -> Floats:
        """A few samples from each span of the spline with those values (n, d) at the points."""
        if self._degree == 1:
            return values[0] + _SHARES[:, None] * (values[1] - values[0])
        knots = np.array([0, 0, *self._knots, self._knots[-1], self._knots[-1]])
        at = knots[2:-3, None] + _SHARES * (knots[3:-2] - knots[2:-3])[:, None]
        return BSpline.construct_fast(knots, self._poles(values), 2)(at.ravel())

    def _poles(self, values: Floats) -> Floats:
        """The polyline at the Greville abscissae, so that a straight one keeps its speed."""
        if self._degree == 1:
            return values
        at = [0.0, *((a + b) / 2 for a, b in pairwise(self._knots)), self._knots[-1]]
        return np.array([np.interp(at, self.lengths, along) for along in values.T]).T.copy()
