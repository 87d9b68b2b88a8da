"""Homogenization of a lattice as a periodic frame of Euler-Bernoulli beams with rigid joints.

The cell has size 1. Stresses and strains are in Voigt notation, with engineering shear.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..problem.stress import VOIGT_INDEX
from .cell_types import CellType

TENSORS = np.diag([1, 1, 1, 0.5, 0.5, 0.5])[:, VOIGT_INDEX]
"""The tensor (6, 3, 3) of a unit of each Voigt strain."""
_BENDING = np.kron([[4, 2], [2, 4]], np.eye(3))
_POISSON_RATIO = 0.3


class BeamResponse(NamedTuple):
    """The response to a unit of each macroscopic stress, which is the last axis."""

    strains: Floats
    """The compliance matrix (6, 6), for a Young's modulus of 1."""
    tensions: Floats
    """The axial force (struts, 6) in each strut."""


def solved_frame(kind: CellType, radius: float) -> BeamResponse:
    """Solve for the cell's strain, and for the displacement and rotation of each joint."""
    count = 6 + 6 * len(kind.joints)
    moves, turns = np.eye(count)[6:].reshape(-1, 2, 3, count).swapaxes(0, 1)
    (start, end, arm), lengths = kind.struts.T, kind.strut_lengths[:, None, None]
    axes = kind.directions[arm]
    slopes = (moves[end] - moves[start]) / lengths
    slopes[..., :6] += np.einsum("kij,sj->sik", TENSORS, axes)
    stretch, twist = axes[:, None] @ slopes, axes[:, None] @ (turns[end] - turns[start])
    chord = np.cross(axes[..., None], slopes, axis=1)
    across = np.eye(3) - axes[:, None] * axes[..., None]
    bends = np.hstack([across @ turns[each] - chord for each in (start, end)])

    area, inertia = np.pi * radius**2, np.pi * radius**4 / 4
    tensions, moments = area * stretch, inertia / lengths * _BENDING @ bends
    torques = inertia / (1 + _POISSON_RATIO) / lengths * twist
    pairs = (lengths * stretch, tensions), (bends, moments), (twist, torques)
    stiffness = np.sum([np.einsum("sik,sil->kl", *pair) for pair in pairs], axis=0)
    free = np.r_[:6, 9:count]  # the first joint is held
    answers = np.zeros((count, 6))
    answers[free] = np.linalg.solve(stiffness[np.ix_(free, free)], np.eye(len(free), 6))
    return BeamResponse(answers[:6], (tensions @ answers)[:, 0])
