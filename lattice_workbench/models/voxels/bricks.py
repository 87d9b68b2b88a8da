"""Cubic serendipity bricks, on the cube from -1 to 1.

One holds every cubic field, so a strut bends in it as it should, whichever way it runs. Its terms
of higher degree are only there to meet its neighbours. So its strain counts by the quadratic that
fits it best over the material, which keeps a joint that the brick cuts from locking.
"""

import itertools

import numpy as np

from ...arrays import Floats

_VOID = 1e-8
"""The stiffness of a brick's empty part, which steadies nodes that are far from its material."""

_EVERY = np.array(sorted(itertools.product(range(4), repeat=3), key=sum))
_POWERS = _EVERY[(_EVERY * (_EVERY > 1)).sum(axis=1) <= 3]
_NODES = _EVERY[(_EVERY % 3 == 0).sum(axis=1) >= 2]
SIZE, QUADRATIC = len(_NODES), 10
"""How many nodes and monomials it has, and how many of the first monomials make a quadratic."""
FACES = np.array([[np.flatnonzero(x == end) for end in (0, 3)] for x in _NODES.T])
"""(3, 2, k): the nodes of the lower and upper face on each axis, in the same order."""


def monomials(points: Floats, count: int = SIZE) -> Floats:
    """(count, m) at points (m, 3)."""
    powers = np.ones((4, 3, len(points)))
    for lower, higher in itertools.pairwise(powers):
        np.multiply(lower, points.T, out=higher)
    found = np.empty((count, len(points)))
    for row, (x, y, z) in zip(found, _POWERS.tolist(), strict=False):
        np.multiply(powers[x, 0] * powers[y, 1], powers[z, 2], out=row)
    return found


VALUES = np.linalg.inv(monomials(2 * _NODES / 3 - 1).T)
"""From values at the nodes to the coefficients of the monomials."""
SLOPES = np.stack(
    [
        (_POWERS[:, None] == _POWERS - step).all(axis=2) * (2 * _POWERS @ step) @ VALUES
        for step in np.eye(3, dtype=np.int64)
    ],
    axis=2,
)
"""(monomials, nodes, 3): the same for the gradient, if the brick's side is 1."""
_SWAPPED = np.arange(9 * SIZE**2).reshape(SIZE, 3, SIZE, 3).swapaxes(1, 3).ravel()
_SUMS = _POWERS[:, None] + _POWERS
_WHOLE = ((_SUMS % 2 == 0) / (_SUMS + 1)).prod(axis=2)


def quadratic_fits(products: Floats) -> Floats:
    """(n, QUADRATIC, SIZE): the coefficients of the quadratic that is nearest each monomial.

    `products` (n, SIZE, SIZE) are those of the monomials, integrated over the material.
    """
    rows = (products + _VOID * _WHOLE)[:, :QUADRATIC]
    return np.linalg.solve(rows[..., :QUADRATIC], rows)


def stiffness(products: Floats, fits: Floats, poisson_ratio: float, counted: float) -> Floats:
    """(n, SIZE, 3, SIZE, 3) for a side and a modulus of 1. Unfitted strain is `counted` so much."""
    shear = 1 / (2 + 2 * poisson_ratio)
    lame = 2 * shear * poisson_ratio / (1 - 2 * poisson_ratio)
    products = products + _VOID * _WHOLE
    fitted = fits.swapaxes(1, 2) @ products[:, :QUADRATIC, :QUADRATIC] @ fits
    slopes = SLOPES.reshape(SIZE, -1)
    pairs = slopes.T @ (fitted + counted * (products - fitted)) @ slopes
    pairs = pairs.reshape(len(products), -1)
    matrices = (pairs.take(_SWAPPED, axis=1) * shear + lame * pairs).reshape(-1, SIZE, 3, SIZE, 3)
    trace = shear * np.einsum("naibi->nab", pairs.reshape(matrices.shape))
    np.einsum("naibi->niab", matrices)[...] += trace[:, None]
    return matrices
