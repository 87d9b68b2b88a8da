"""Stress and strain in Voigt notation.

Both are (..., 6) in the order xx, yy, zz, xy, xz, yz, and strains have engineering shear.
"""

import numpy as np

from ..arrays import Floats

PAIRS = ((0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2))


_MEAN = np.outer([1, 1, 1, 0, 0, 0], [1, 1, 1, 0, 0, 0]) / 3
_SHEAR = np.diag([0.0, 0, 0, 1, 1, 1])
_TETRAGONAL = np.eye(6) - _MEAN - _SHEAR
CUBIC_MODES = np.array([3 * _MEAN, 2 * _TETRAGONAL, _SHEAR])
"""Weighted by the bulk, tetragonal and shear moduli, these sum to a cubic stiffness matrix."""
MISES = 1.5 * _TETRAGONAL + 3 * _SHEAR
"""The quadratic form of the squared von Mises stress."""
DEVIATORIC = (
    np.vstack([[1, -1, 0, 0, 0, 0], np.array([1, 1, -2, 0, 0, 0]) / 3**0.5, np.eye(6)[3:]]) / 2**0.5
)
"""From a strain to the five parts of its deviator, whose norm is the tensor's."""


def von_mises(stress: Floats) -> Floats:
    return np.sqrt((stress @ MISES * stress).sum(axis=-1).clip(0))
