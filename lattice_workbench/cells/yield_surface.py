"""A lattice's yield surface, as a homogeneous quartic in the stress with cubic symmetry.

It has eleven invariant terms in the mean stress m, the deviatoric normal stresses d and the shear
stresses t. The square of Hill's criterion is the special case with only the first six.
"""

import numpy as np

from ..arrays import Bools, Floats
from .splines import Curves

TERMS = 11
_POWERS = np.array(
    [
        [0, 0, 0, 2, 2, 4, 0, 3, 0, 1, 2],
        [0, 2, 4, 0, 2, 0, 4, 0, 3, 2, 2],
        [4, 2, 0, 2, 0, 0, 0, 1, 1, 1, 0],
    ]
)
"""The degree of each term in d, t and m, which scale with the three tested strengths."""
_HILL_PAIRS = [2, 2, 1, 2, 0, 0], [2, 1, 1, 0, 1, 0]
"""The two squares, among those of d, t and m, whose product is each of the first six terms."""
_TINY = 1e-60
_UNSAFE_WEIGHT, _ALLOWED = 300, 1.01
"""The fit's weight for a yield point inside the surface, and how far inside one may stay."""


class Usage:
    """The yield function of stresses (..., 6): 1 on the surface with those `factors` (..., 11)."""

    def __init__(self, stress: Floats, factors: Floats) -> None:
        self._stress, self._factors = stress, factors
        self._terms = terms(stress)
        self.values: Floats = np.maximum((self._terms * factors).sum(axis=-1), _TINY) ** 0.25

    def slopes(self) -> tuple[Floats, Floats]:
        """The derivatives of the `values` by the stress, and by the factors."""
        m, d, t = _parts(self._stress)
        c, dd, tt = np.moveaxis(self._factors, -1, 0)[..., None], _total(d * d), _total(t * t)
        d_others, t_others = (np.roll(x, 1, -1) * np.roll(x, 2, -1) for x in (d, t))
        by_m = 2 * m * (2 * c[0] * m * m + c[1] * tt + c[3] * dd)
        by_m += _total((c[7] * d * d_others + c[8] * t * t_others) / 3 + c[9] * d * t * t)
        by_d = 2 * d * (c[3] * m * m + c[4] * tt + 2 * c[5] * dd + c[10] * t * t)
        by_d += m * (c[7] * d_others + c[9] * t * t)
        by_t = c[1] * m * m + 2 * c[2] * tt + c[4] * dd + 2 * c[6] * t * t
        by_t = 2 * t * (by_t + c[9] * m * d + c[10] * d * d) + c[8] * m * t_others
        by_stress = np.concatenate([by_d + (by_m - _total(by_d)) / 3, by_t[..., ::-1]], axis=-1)
        scale = 1 / (4 * self.values[..., None] ** 3)
        return scale * by_stress, scale * self._terms


def terms(stress: Floats) -> Floats:
    """The eleven invariants (..., 11) of stresses (..., 6)."""
    m, d, t = _parts(stress)
    mm, dd, tt = m * m, _total(d * d), _total(t * t)
    cubes = [x.prod(axis=-1, keepdims=True) for x in (d, t)] + [_total(d * t * t)]
    even = [mm * mm, mm * tt, tt * tt, mm * dd, dd * tt, dd * dd, _total((t * t) ** 2)]
    return np.concatenate([*even, *(m * x for x in cubes), _total((d * t) ** 2)], axis=-1)


def scaled_surface(shape: Curves, strengths: Curves) -> Curves:
    """The coefficients for these `strengths`, whose slopes are logarithmic, from those for 1."""
    scale = np.exp(-np.log(strengths.values) @ _POWERS)
    pairs = zip(shape[1:], strengths[1:], strict=True)
    slopes = (scale * (own - shape.values * (other @ _POWERS)) for own, other in pairs)
    return Curves(scale * shape.values, *slopes)


def hill_surface(strengths: Curves) -> Curves:
    """The coefficients of the square of Hill's criterion, the paper's Eq. (22)."""
    weights = np.array([[1.5, 0, 0], [0, 1, 0], [-1 / 6, 0, 1]])
    inverse = strengths.values**-2.0
    squares, *rises = (
        each @ weights for each in (inverse, *(-2 * inverse * s for s in strengths[1:]))
    )

    def product(one: Floats, other: Floats) -> Floats:
        factors = one[:, _HILL_PAIRS[0]] * other[:, _HILL_PAIRS[1]] * [1, 2, 1, 2, 2, 1]
        return np.pad(factors, ((0, 0), (0, TERMS - 6)))

    return Curves(
        product(squares, squares), *(product(squares, x) + product(x, squares) for x in rises)
    )


def fitted_shape(yielding: Floats, weights: Floats, strengths: Floats) -> Floats:
    """The surface for strengths of 1 just inside points (n, 6), by reweighted least squares."""
    table = terms(yielding) * np.exp(-np.log(strengths) @ _POWERS)
    own = weights
    for _ in range(30):
        shape = np.linalg.solve(table.T * own @ table, table.T @ own)
        own = (own + weights * np.where(table @ shape < 1, _UNSAFE_WEIGHT, 1)) / 2
    return shape / min((table @ shape).min() * _ALLOWED**4, 1)


def is_closed(shapes: Floats) -> Bools:
    """Whether each quartic (..., 11) is positive, and so bounds the stress, in 200 directions."""
    return (shapes @ terms(np.random.default_rng(0).normal(size=(200, 6))).T > 0).all(axis=-1)


def _parts(stress: Floats) -> tuple[Floats, Floats, Floats]:
    mean = _total(stress[..., :3]) / 3
    return mean, stress[..., :3] - mean, stress[..., :2:-1]


def _total(values: Floats) -> Floats:
    return values[..., :1] + values[..., 1:2] + values[..., 2:]
