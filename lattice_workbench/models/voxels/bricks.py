"""Cubic serendipity bricks, on the cube from -1 to 1.

One holds every cubic field, so a strut bends in it as it should, whichever way it runs. Its terms
of higher degree are only there to meet its neighbours. So its strain counts by the quadratic that
fits it best over the material, which keeps a joint that the brick cuts from locking.
"""

import itertools
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...cells.cell_types import MAX_N, CellType

_VOID = 1e-8
"""The stiffness of a brick's empty part, which steadies nodes that are far from its material."""


class Tuning(NamedTuple):
    """Fitted to CalculiX, by how the struts run. The fit misses some strain of a slanting one."""

    counted: float
    """The stiffness that is left to strain that no quadratic fits."""
    region_blur: float
    """How much the stress that yields a region is blurred, times the bricks along a cell."""
    spot_blur: float
    """The same of the stress at a spot."""


_ALONG_AXES, _SLANTING = Tuning(0.02, 0.6, 0.9), Tuning(0.2, 1.0, 1.5)
WELL_RESOLVED = "PC", "BCC"
"""Other cells have more joints, with smaller fillets, whose stress falls between the bricks."""
_SHARP, _SHARP_BLUR = 1.0, 3.0
"""So does that of any lattice whose fillet parameters are all under the first."""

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


def has_sharp_joints(n: float) -> bool:
    """Of a lattice whose greatest fillet parameter is `n`."""
    return n < _SHARP


def tuning(kind: CellType, n: float = MAX_N) -> Tuning:
    """`n` is the greatest fillet parameter of the lattice."""
    found = _ALONG_AXES if np.abs(kind.directions).max(axis=1).min() > 0.999 else _SLANTING
    is_resolved = kind.name in WELL_RESOLVED and not has_sharp_joints(n)
    return found if is_resolved else found._replace(region_blur=_SHARP_BLUR)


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
