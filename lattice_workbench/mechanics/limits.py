"""When a lattice yields or buckles.

Stresses are (..., 6) in the order xx, yy, zz, xy, xz, yz. So are strains, with engineering shear.
"""

from functools import cache

import numpy as np

from ..arrays import Floats, unit
from .cell_types import CellType
from .material import Material

PAIRS = ((0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2))

_MEAN = np.outer([1, 1, 1, 0, 0, 0], [1, 1, 1, 0, 0, 0]) / 3
_SHEAR = np.diag([0.0, 0, 0, 1, 1, 1])
_TETRAGONAL = np.eye(6) - _MEAN - _SHEAR
CUBIC_MODES = np.array([3 * _MEAN, 2 * _TETRAGONAL, _SHEAR])
"""Weighted by the bulk, tetragonal and shear moduli, these sum to a cubic stiffness matrix."""

HILL_MODES = np.array([1.5 * _TETRAGONAL, _SHEAR, _MEAN / 3 - _TETRAGONAL / 6])
"""Over the squared uniaxial, shear and hydrostatic yield stresses, these sum to M of Eq. (22)."""

MISES = 1.5 * _TETRAGONAL + 3 * _SHEAR
"""The quadratic form of the squared von Mises stress."""


def von_mises(stress: Floats) -> Floats:
    return np.sqrt((stress @ MISES * stress).sum(axis=-1).clip(0))


def hill_stress(stress: Floats, strengths: Floats) -> Floats:
    """Eq. (22), 1 at yield, given the uniaxial, shear and hydrostatic `strengths` (n, 3)."""
    return np.sqrt(
        np.einsum("ni,kij,nj,nk->n", stress, HILL_MODES, stress, strengths**-2.0).clip(0)
    )


@cache
def strut_forces(kind: CellType) -> Floats:
    """The matrix (struts, 6) from a stress to the tension in each strut of a cell of size 1.

    Stress that axial forces cannot carry is carried by bending, and adds nothing here.
    """
    axes = unit(np.array(kind.struts, dtype=float))
    weights = np.sqrt([1, 1, 1, 2, 2, 2])  # so that the least-squares fit is that of the tensors
    carried = np.array([axes[:, i] * axes[:, j] for i, j in PAIRS]) * weights[:, None]
    return np.linalg.pinv(len(kind.joints) * kind.strut_length * carried) * weights


def buckling_force(kind: CellType, radius: Floats, material: Material) -> tuple[Floats, Floats]:
    """Eqs. (31) and (32) for a pin-ended strut in a cell of size 1, and d log force / d log R."""
    strength = material.yield_strength
    euler = material.youngs_modulus * (np.pi * radius / (2 * kind.strut_length)) ** 2
    slender = euler < strength / 2
    stress = np.where(slender, euler, strength - strength**2 / (4 * euler))
    return np.pi * radius**2 * stress, np.where(slender, 4, 2 * strength / stress)
