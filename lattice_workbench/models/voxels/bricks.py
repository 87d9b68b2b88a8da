"""The 32-node cubic serendipity hexahedron, or *brick*, on the cube from -1 to 1.

Its basis is complete to degree 3, so a strut bends in it correctly whichever way it runs. The
higher terms only give continuity with its neighbours. So the strain is projected on the quadratics
over the material, as in a B-bar method, which keeps a joint that the brick cuts from locking.
"""

import itertools

import numpy as np

from ...arrays import Floats

_VOID = 1e-8
"""The relative stiffness of the fictitious domain, which steadies nodes far from any material."""

_EVERY = np.array(sorted(itertools.product(range(4), repeat=3), key=sum))
_POWERS = _EVERY[(_EVERY * (_EVERY > 1)).sum(axis=1) <= 3]
_NODES = _EVERY[(_EVERY % 3 == 0).sum(axis=1) >= 2]
SIZE, QUADRATIC = len(_NODES), 10
"""The number of nodes and monomials, and of the leading monomials that span the quadratics."""
FACES = np.array([[np.flatnonzero(x == end) for end in (0, 3)] for x in _NODES.T])
"""The nodes (3, 2, k) of the lower and the upper face on each axis, in matching order."""


def monomials(points: Floats, count: int = SIZE) -> Floats:
    """The first `count` monomials (count, m) at points (m, 3)."""
    powers = np.ones((4, 3, len(points)))
    for lower, higher in itertools.pairwise(powers):
        np.multiply(lower, points.T, out=higher)
    found = np.empty((count, len(points)))
    for row, (x, y, z) in zip(found, _POWERS.tolist(), strict=False):
        np.multiply(powers[x, 0] * powers[y, 1], powers[z, 2], out=row)
    return found


VALUES = np.linalg.inv(monomials(2 * _NODES / 3 - 1).T)
"""The map (monomials, nodes) from nodal values to the coefficients of the monomials."""
SLOPES = np.stack(
    [
        (_POWERS[:, None] == _POWERS - step).all(axis=2) * (2 * _POWERS @ step) @ VALUES
        for step in np.eye(3, dtype=np.int64)
    ],
    axis=2,
)
"""The map (monomials, nodes, 3) to the coefficients of the gradient, for a brick of side 1."""
_SWAPPED = np.arange(9 * SIZE**2).reshape(SIZE, 3, SIZE, 3).swapaxes(1, 3).ravel()
_SUMS = _POWERS[:, None] + _POWERS
_WHOLE_GRAM = ((_SUMS % 2 == 0) / (_SUMS + 1)).prod(axis=2)


def quadratic_fits(products: Floats) -> Floats:
    """The L2 projections (n, QUADRATIC, SIZE) of the monomials on the quadratics.

    `products` (n, SIZE, SIZE) are the monomials' Gram matrices over the material.
    """
    rows = (products + _VOID * _WHOLE_GRAM)[:, :QUADRATIC]
    return np.linalg.solve(rows[..., :QUADRATIC], rows)


def stiffness(products: Floats, fits: Floats, poisson_ratio: float, counted: float) -> Floats:
    """The element matrices (n, SIZE, 3, SIZE, 3), for a side and a Young's modulus of 1.

    Strain outside the projection keeps the share `counted` of its energy, as hourglass control.
    """
    shear = 1 / (2 + 2 * poisson_ratio)
    lame = 2 * shear * poisson_ratio / (1 - 2 * poisson_ratio)
    products = products + _VOID * _WHOLE_GRAM
    fitted = fits.swapaxes(1, 2) @ products[:, :QUADRATIC, :QUADRATIC] @ fits
    slopes = SLOPES.reshape(SIZE, -1)
    pairs = slopes.T @ (fitted + counted * (products - fitted)) @ slopes
    pairs = pairs.reshape(len(products), -1)
    matrices = (pairs.take(_SWAPPED, axis=1) * shear + lame * pairs).reshape(-1, SIZE, 3, SIZE, 3)
    trace = shear * np.einsum("naibi->nab", pairs.reshape(matrices.shape))
    np.einsum("naibi->niab", matrices)[...] += trace[:, None]
    return matrices
