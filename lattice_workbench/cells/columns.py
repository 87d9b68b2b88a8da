"""When a lattice yields or buckles.

Stresses are (..., 6) in the order xx, yy, zz, xy, xz, yz. So are strains, with engineering shear.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..problem.material import Material
from .beams import solved_frame
from .cell_types import CellType

_SLENDER = 1e-4  # the radius of struts whose forces are those of the limit


class Columns(NamedTuple):
    """The struts of a cell of size 1, but for those that are as another."""

    forces: Floats
    """(k, 6): from a stress to the tension in each."""
    lengths: Floats
    """(k,): over which each buckles."""


@cache
def columns(kind: CellType) -> Columns:
    """A flat joint cannot keep its struts from leaving their plane, so it adds to their length."""
    is_flat = np.array([joint_type.is_flat for joint_type in kind.joint_types])
    lengths = kind.strut_lengths * (1 + is_flat[kind.struts[:, :2]].sum(axis=1))
    every = np.column_stack([solved_frame(kind, _SLENDER).tensions, lengths])
    distinct = every[np.sort(np.unique(every.round(5) + 0.0, axis=0, return_index=True)[1])]
    return Columns(distinct[:, :6], distinct[:, 6])


def buckling_force(kind: CellType, radius: Floats, material: Material) -> tuple[Floats, Floats]:
    """Eqs. (31) and (32) for the pin-ended `columns` (m, k), and d log force / d log R."""
    strength, radius = material.yield_strength, radius[:, None]
    euler = material.youngs_modulus * (np.pi * radius / (2 * columns(kind).lengths)) ** 2
    slender = euler < strength / 2
    stress = np.where(slender, euler, strength - strength**2 / (4 * euler))
    return np.pi * radius**2 * stress, np.where(slender, 4, 2 * strength / stress)
