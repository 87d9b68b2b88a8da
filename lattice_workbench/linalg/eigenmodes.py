"""The modes of a structure that a second matrix softens most: its mass, or its stress."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .solvers import Solver

_DISTINCT = 1e-12  # of the greatest square: directions that add less to a basis are rounding


class Modes(NamedTuple):
    values: Floats
    """(k,), the greatest first: each shape's product with the second matrix."""
    shapes: Floats
    """(dofs, k), orthonormal in the stiffness."""
    converged: bool


def leading_modes(
    solver: Solver,
    softening: Callable[[Floats], Floats],
    start: Floats,
    tolerance: float,
    most_steps: int,
) -> Modes:
    """By Knyazev's locally optimal block method, which repeated values do not trouble.

    It stops once the first is within `tolerance`, and the others as far as they come near it.
    scipy's own stops on residuals in which stiff supports drown all else.
    """
    count = start.shape[1]
    basis = np.array([start.T, solver.forces(start).T, softening(start).T])
    """(3, m, dofs): shapes, and their products with both matrices."""
    for step in range(most_steps + 1):
        values, mix = _best_mix(basis, count)
        shapes, stiff, soft = found = mix.T @ basis
        residuals = (soft - values[:, None] * stiff).T
        corrections = solver.roughly(residuals)
        errors = np.sqrt(np.abs((residuals * corrections).sum(axis=0)))
        nearness = (values / (scale := abs(values[0]) or 1.0)).clip(0.5) ** 2
        if not (wrong := errors * nearness > tolerance * scale).any() or step == most_steps:
            break
        new = corrections[:, wrong] / errors[wrong]
        parts = [found, np.array([new.T, solver.forces(new).T, softening(new).T])]
        basis = np.hstack(parts + [mix[count:, wrong].T @ basis[:, count:]] * bool(step))
    return Modes(values, shapes.T, not wrong.any())


def _best_mix(basis: Floats, count: int) -> tuple[Floats, Floats]:
    """Rayleigh and Ritz's values, and the multiples (m, count) of the basis that have them."""
    stiffness, softening = basis[0] @ basis[1].T, basis[0] @ basis[2].T
    scales = 1 / np.sqrt(stiffness.diagonal().clip(1e-300))
    squares, axes = np.linalg.eigh(scales[:, None] * stiffness * scales)
    kept = squares > _DISTINCT * squares[-1]
    white = scales[:, None] * axes[:, kept] / np.sqrt(squares[kept])
    values, mix = np.linalg.eigh(white.T @ softening @ white)
    return values[::-1][:count], white @ mix[:, ::-1][:, :count]
