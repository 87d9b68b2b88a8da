"""How the part vibrates and buckles as a whole, and how that depends on its cells.

Each mode is a limit of its own. Modes with one value share their weights, so that no gradient
depends on which of their mixtures were found.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...linalg.eigenmodes import Modes, leading_modes
from ...problem.problem import MODES
from .boundary import nodal_forces
from .model import Model
from .node_matrices import MASS, STRESS

_REPEATED = 1e-4  # the share by which values may differ, and be one
_TONNES = 1e-3  # in a kg. They go with N and mm


class Effort(NamedTuple):
    tolerance: float
    most_steps: int


def _modes(
    model: Model, case: int, kind: str, softening: Callable[[Floats], Floats], effort: Effort
) -> Modes:
    """It starts from the last of that `kind`, and takes any number of steps if there are none."""
    solver, start = model.solvers[case], model.guesses.get((case, kind))
    if start is None:
        noise = np.random.default_rng(0).standard_normal((3 * len(model.grid.nodes), MODES))
        start, effort = (
            solver.precondition(softening(solver.precondition(noise))),
            effort._replace(most_steps=200),
        )
    found = leading_modes(solver, softening, start, *effort)
    model.guesses[case, kind] = found.shapes
    return found


def _weighted(shapes: Floats, values: Floats, weights: Floats) -> Floats:
    """The shapes that count, times the roots of their `weights`."""
    group = np.cumsum(np.abs(np.diff(values, prepend=values[0])) > _REPEATED * abs(values[0]))
    shared = (np.bincount(group, weights) / np.bincount(group))[group]
    return shapes[:, shared > 0] * np.sqrt(shared[shared > 0])


def _stiffness_slopes(model: Model, moduli: Floats, shapes: Floats) -> Floats:
    """By the logarithms of the moduli."""
    return moduli * sum(model.structure.stiffness_slopes(moduli, u, u) for u in shapes.T)


class Vibration:
    """On one load case's supports, with its masses. Motions that nothing stops are left out."""

    def __init__(self, model: Model, case: int, density: Floats, effort: Effort) -> None:
        """The lattice of each cell has that relative `density`."""
        self._model, grid, problem = model, model.grid, model.problem
        self._cell_mass = _TONNES * 1e-9 * (problem.material.density or 0) * grid.space.cell_size**3
        phases = [(density[:, None], grid.cavity_weights)]
        phases += [(np.ones((len(density), 1)), grid.solid_weights)] * bool(grid.space.solid)
        own = MASS.operator(model.structure, phases)
        pulls = [
            nodal_forces(grid, [mass.pushed(np.sqrt(_TONNES * mass.mass) * axis)])
            for mass in problem.cases[case].masses
            for axis in np.eye(3)
        ]
        roots = np.reshape(pulls, (len(pulls), 3 * len(grid.nodes)))

        def mass(u: Floats) -> Floats:
            return self._cell_mass * own(u) + roots.T @ (roots @ u)

        free = model.boundaries[case].free
        momenta = mass(free) if free.size else free
        drifts = np.linalg.solve(free.T @ momenta, momenta.T) if free.size else free.T
        self.modes = _modes(
            model, case, "vibration", lambda u: mass(u - free @ (drifts @ u)), effort
        )
        self.shapes = self.modes.shapes - free @ (drifts @ self.modes.shapes)
        self.periods: Floats = 2 * np.pi * np.sqrt(self.modes.values.clip(1e-30))
        """In seconds, the longest first."""

    def slopes(self, weights: Floats, moduli: Floats) -> tuple[Floats, Floats]:
        """Of the weighted `periods`, by the cells' density and the logarithms of their moduli."""
        model, values, weights = self._model, self.modes.values, weights * self.periods / 2
        moving = _weighted(self.shapes, values, weights / values)
        by_mass = MASS.slopes(model.structure, moving, model.grid.cavity_weights)[:, 0]
        strained = _weighted(self.shapes, values, weights)
        return self._cell_mass * by_mass, -_stiffness_slopes(model, moduli, strained)


class Buckling:
    """Under one load case: of the part as a column or a plate, and by sway of its lattice."""

    def __init__(self, model: Model, case: int, stress: Floats, u: Floats, effort: Effort) -> None:
        """Given the `stress` (n, 6) of each cell's lattice, and the displacements."""
        self._model, structure, grid = model, model.structure, model.grid
        self._dofs, size = grid.dofs[structure.solid_cells], grid.space.cell_size
        phases = [(-size * stress, structure.lattice_weights)]
        if len(structure.solid_cells):
            in_solid = np.zeros_like(stress)
            in_solid[structure.solid_cells] = np.einsum(
                "nij,nj->ni", structure.solid_stress, u[self._dofs]
            )
            phases.append((-size * in_solid, grid.solid_weights))
        own, steady = STRESS.operator(structure, phases), model.boundaries[case].without_drift
        self.modes = _modes(model, case, "buckling", lambda u: steady(own(steady(u))), effort)
        self.shapes = steady(self.modes.shapes)
        self.shares: Floats = self.modes.values.clip(1e-30)
        """The loads over those that buckle it in each mode."""

    def slopes(self, weights: Floats, moduli: Floats) -> tuple[Floats, Floats, Floats]:
        """Of the weighted `shares`: by log moduli, the lattice's stress, and u in the solid."""
        model, structure, grid = self._model, self._model.structure, self._model.grid
        turned = np.sqrt(grid.space.cell_size) * _weighted(self.shapes, self.shares, weights)
        by_u = np.zeros(len(turned))
        if len(structure.solid_cells):
            by_solid = -STRESS.slopes(structure, turned, grid.solid_weights)[structure.solid_cells]
            by_corners = np.einsum("ni,nij->nj", by_solid, structure.solid_stress)
            by_u = np.bincount(self._dofs.ravel(), by_corners.ravel(), len(by_u))
        strained = _weighted(self.shapes, self.shares, weights * self.shares)
        by_stress = -STRESS.slopes(structure, turned, structure.lattice_weights)
        return -_stiffness_slopes(model, moduli, strained), by_stress, by_u
