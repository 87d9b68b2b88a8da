"""The largest eigenvalues of B x = value K x, by LOBPCG.

K is the stiffness. B is the mass matrix for vibration, or the negated geometric stiffness for
buckling, so a value is the inverse of a squared angular frequency or of a load factor.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .solvers import Solver

_DISTINCT = 1e-12  # of the largest eigenvalue of a Gram matrix: smaller ones are rounding error


class Modes(NamedTuple):
    values: Floats
    """The eigenvalues (k,), largest first."""
    shapes: Floats
    """The eigenvectors (dofs, k), orthonormal in K."""
    converged: bool


def leading_modes(
    solver: Solver,
    softening: Callable[[Floats], Floats],
    start: Floats,
    tolerance: float,
    most_steps: int,
) -> Modes:
    """Knyazev's LOBPCG from the block `start` (dofs, k), where `softening` multiplies by B.

    The first mode converges to `tolerance`, and the others less far the smaller their values are.
    scipy's `lobpcg` will not do: it tests plain residuals, which the stiff supports dominate.
    """
    count = start.shape[1]
    basis = np.array([start.T, solver.forces(start).T, softening(start).T])  # X, K X and B X
    for step in range(most_steps + 1):
        values, mix = _rayleigh_ritz(basis, count)
        shapes, stiff, soft = found = mix.T @ basis
        residuals = (soft - values[:, None] * stiff).T
        corrections = solver.precondition(residuals)
        errors = np.sqrt(np.abs((residuals * corrections).sum(axis=0)))
        nearness = (values / (scale := abs(values[0]) or 1.0)).clip(0.5) ** 2
        if not (active := errors * nearness > tolerance * scale).any() or step == most_steps:
            break
        new = corrections[:, active] / errors[active]
        parts = [found, np.array([new.T, solver.forces(new).T, softening(new).T])]
        basis = np.hstack(parts + [mix[count:, active].T @ basis[:, count:]] * bool(step))
    return Modes(values, shapes.T, not active.any())


def _rayleigh_ritz(basis: Floats, count: int) -> tuple[Floats, Floats]:
    """The largest Ritz values, and their vectors' coefficients (m, count) in the basis."""
    stiffness, softening = basis[0] @ basis[1].T, basis[0] @ basis[2].T
    scales = 1 / np.sqrt(stiffness.diagonal().clip(1e-300))
    squares, axes = np.linalg.eigh(scales[:, None] * stiffness * scales)
    kept = squares > _DISTINCT * squares[-1]
    orthonormal = scales[:, None] * axes[:, kept] / np.sqrt(squares[kept])
    values, mix = np.linalg.eigh(orthonormal.T @ softening @ orthonormal)
    return values[::-1][:count], orthonormal @ mix[:, ::-1][:, :count]
