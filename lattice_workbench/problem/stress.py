"""Stress and strain in Voigt notation.

Both are (..., 6) in the order xx, yy, zz, xy, xz, yz, and strains have engineering shear.
"""

import numpy as np

from ..arrays import Floats

PAIRS = ((0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2))
VOIGT_INDEX = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])
"""The component at each entry of a tensor: `stress[..., VOIGT_INDEX]` is (..., 3, 3)."""

_MEAN = np.outer([1, 1, 1, 0, 0, 0], [1, 1, 1, 0, 0, 0]) / 3
_SHEAR = np.diag([0.0, 0, 0, 1, 1, 1])
_TETRAGONAL = np.eye(6) - _MEAN - _SHEAR
CUBIC_MODES = np.array([3 * _MEAN, 2 * _TETRAGONAL, _SHEAR])
"""The terms of a cubic stiffness matrix, for unit bulk, tetragonal and shear moduli."""
MISES = 1.5 * _TETRAGONAL + 3 * _SHEAR
"""The quadratic form of the squared von Mises stress."""
DEVIATORIC = (
    np.vstack([[1, -1, 0, 0, 0, 0], np.array([1, 1, -2, 0, 0, 0]) / 3**0.5, np.eye(6)[3:]]) / 2**0.5
)
"""The map (5, 6) from a strain to its deviator, in an orthonormal basis."""


def von_mises(stress: Floats) -> Floats:
    return np.sqrt((stress @ MISES * stress).sum(axis=-1).clip(0))


def strain_operator(gradients: Floats) -> Floats:
    """The strain-displacement matrices B (..., 6, 3) of shape functions with these gradients."""
    matrices = np.zeros((*gradients.shape[:-1], 6, 3))
    for row, (i, j) in enumerate(PAIRS):
        matrices[..., row, i], matrices[..., row, j] = gradients[..., j], gradients[..., i]
    return matrices
