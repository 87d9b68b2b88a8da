"""Buckling of single struts as pin-ended columns, by Euler's and Johnson's formulas."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..problem.material import Material
from .beams import solved_frame
from .cell_types import CellType

_SLENDER = 1e-4  # a strut radius at which the frame's forces are at their slender limit


class Columns(NamedTuple):
    """The struts of a cell of size 1 that differ in their forces or buckling lengths."""

    forces: Floats
    """The map (k, 6) from a macroscopic stress to the tension in each."""
    lengths: Floats
    """The buckling lengths (k,)."""


@cache
def columns(kind: CellType) -> Columns:
    """The distinct columns. A flat joint does not brace its struts, so it adds to their length."""
    is_flat = np.array([joint_type.is_flat for joint_type in kind.joint_types])
    lengths = kind.strut_lengths * (1 + is_flat[kind.struts[:, :2]].sum(axis=1))
    every = np.column_stack([solved_frame(kind, _SLENDER).tensions, lengths])
    distinct = every[np.sort(np.unique(every.round(5) + 0.0, axis=0, return_index=True)[1])]
    return Columns(distinct[:, :6], distinct[:, 6])


def buckling_force(kind: CellType, radius: Floats, material: Material) -> tuple[Floats, Floats]:
    """The critical forces (m, k) of the `columns` by Eqs. (31) and (32), and d log F / d log R."""
    strength, radius = material.yield_strength, radius[:, None]
    euler = material.youngs_modulus * (np.pi * radius / (2 * columns(kind).lengths)) ** 2
    slender = euler < strength / 2
    stress = np.where(slender, euler, strength - strength**2 / (4 * euler))
    return np.pi * radius**2 * stress, np.where(slender, 4, 2 * strength / stress)
