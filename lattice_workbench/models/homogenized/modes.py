"""Natural frequencies and global buckling loads of the homogenized part, with their sensitivities.

Each eigenvalue is a constraint of its own. Repeated eigenvalues share their weights, so that the
gradient does not depend on which basis of their eigenspace was found.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...arrays import Floats, batches
from ...linalg.eigenmodes import Modes, leading_modes
from ...linalg.stencil import SLOTS
from ...problem.problem import MODES
from ...problem.stress import PAIRS
from .boundary import nodal_forces
from .brick import SHAPES, SLOPES
from .model import Model
from .structure import Structure

_REPEATED = 1e-4  # the relative difference under which eigenvalues count as repeated
_TONNES = 1e-3  # in a kg: the unit of mass that goes with N and mm
_BATCH = 20_000  # cells, to bound the memory of their element matrices


class _NodalMatrix(NamedTuple):
    """A matrix that acts alike on each axis: the consistent mass, or the geometric stiffness."""

    table: Floats
    """The 8 x 8 element matrix (c, 27, 64) for each unit coefficient, at each Gauss point."""

    def operator(
        self, structure: Structure, phases: Iterable[tuple[Floats, Floats]]
    ) -> Callable[[Floats], Floats]:
        """The product with u (dofs, k), for phases of coefficients (n, c) and weights (n, 27)."""
        corners, neighbours = structure.grid.corners, structure.stencil.neighbours
        values = np.zeros(neighbours.shape)
        for coefficients, weights in phases:
            for batch in batches(len(corners), _BATCH):
                scaled = coefficients[batch, :, None] * weights[batch, None]
                rows = np.tensordot(scaled, self.table, 2).reshape(-1, 8, 8).swapaxes(0, 1)
                for nodes, slots, row in zip(corners[batch].T, SLOTS, rows, strict=True):
                    values[nodes[:, None], slots] += row
        layout = neighbours.ravel(), np.arange(0, values.size + 1, 27)
        matrix = sparse.csr_matrix((values.ravel(), *layout), (len(values),) * 2)
        return lambda u: (matrix @ u.reshape(len(values), -1)).reshape(u.shape)

    def slopes(self, structure: Structure, shapes: Floats, weights: Floats) -> Floats:
        """The derivatives (n, c) of the sum of u' A u over the `shapes`, by the coefficients."""
        corners, found = structure.grid.corners, []
        by_node = shapes.reshape(len(structure.grid.nodes), -1)
        for batch in batches(len(corners), _BATCH):
            own = by_node[corners[batch]]
            at_points = np.tensordot((own @ own.swapaxes(1, 2)).reshape(-1, 64), self.table, (1, 2))
            found.append(np.einsum("ncq,nq->nc", at_points, weights[batch]))
        return np.vstack(found)


_MASS = _NodalMatrix(np.einsum("qa,qb->qab", SHAPES, SHAPES).reshape(1, 27, 64))
_DYADS = np.einsum("iqa,jqb->ijqab", SLOPES, SLOPES).reshape(3, 3, 27, 64)
_GEOMETRIC = _NodalMatrix(np.array([_DYADS[i, j] + _DYADS[j, i] * (i != j) for i, j in PAIRS]))


class Effort(NamedTuple):
    tolerance: float
    most_steps: int


def _modes(
    model: Model, case: int, kind: str, softening: Callable[[Floats], Floats], effort: Effort
) -> Modes:
    """Solve for the modes from the last of that `kind`, or with full effort if there are none."""
    solver, start = model.solvers[case], model.guesses.get((case, kind))
    if start is None:
        noise = np.random.default_rng(0).standard_normal((3 * len(model.grid.nodes), MODES))
        start = solver.precondition(softening(solver.precondition(noise)))
        effort = effort._replace(most_steps=200)
    found = leading_modes(solver, softening, start, *effort)
    model.guesses[case, kind] = found.shapes
    return found


def _weighted(shapes: Floats, values: Floats, weights: Floats) -> Floats:
    """The shapes with positive `weights`, times their roots. Repeated modes share equally."""
    group = np.cumsum(np.abs(np.diff(values, prepend=values[0])) > _REPEATED * abs(values[0]))
    shared = (np.bincount(group, weights) / np.bincount(group))[group]
    return shapes[:, shared > 0] * np.sqrt(shared[shared > 0])


def _stiffness_slopes(model: Model, moduli: Floats, shapes: Floats) -> Floats:
    """The derivatives (n, 3) of the sum of u' K u over the `shapes`, by the log moduli."""
    return moduli * sum(model.structure.stiffness_slopes(moduli, u, u) for u in shapes.T)


class Vibration:
    """The elastic modes on the supports of one load case, with its attached masses."""

    def __init__(self, model: Model, case: int, density: Floats, effort: Effort) -> None:
        """Solve for the modes, given the relative `density` (n,) of each cell's lattice."""
        self._model, grid, problem = model, model.grid, model.problem
        self._cell_mass = _TONNES * 1e-9 * (problem.material.density or 0) * grid.space.cell_size**3
        phases = [(density[:, None], grid.cavity_weights)]
        phases += [(np.ones((len(density), 1)), grid.solid_weights)] * bool(grid.space.solid)
        own = _MASS.operator(model.structure, phases)
        unit_forces = [
            nodal_forces(grid, [mass.pushed(np.sqrt(_TONNES * mass.mass) * axis)])
            for mass in problem.cases[case].masses
            for axis in np.eye(3)
        ]
        roots = np.reshape(unit_forces, (len(unit_forces), 3 * len(grid.nodes)))

        def mass(u: Floats) -> Floats:
            return self._cell_mass * own(u) + roots.T @ (roots @ u)

        free = model.boundaries[case].free
        momenta = mass(free) if free.size else free
        drifts = np.linalg.solve(free.T @ momenta, momenta.T) if free.size else free.T

        def elastic(u: Floats) -> Floats:
            return u - free @ (drifts @ u)

        self.modes = _modes(model, case, "vibration", lambda u: mass(elastic(u)), effort)
        self.shapes = elastic(self.modes.shapes)
        self.periods: Floats = 2 * np.pi * np.sqrt(self.modes.values.clip(1e-30))
        """The natural periods in seconds, longest first."""

    def slopes(self, weights: Floats, moduli: Floats) -> tuple[Floats, Floats]:
        """The derivatives of the weighted `periods`, by the cells' densities and log moduli."""
        model, values, weights = self._model, self.modes.values, weights * self.periods / 2
        moving = _weighted(self.shapes, values, weights / values)
        by_mass = _MASS.slopes(model.structure, moving, model.grid.cavity_weights)[:, 0]
        strained = _weighted(self.shapes, values, weights)
        return self._cell_mass * by_mass, -_stiffness_slopes(model, moduli, strained)


class Buckling:
    """The linear buckling modes of one load case: as a column or a plate, and by lattice sway."""

    def __init__(self, model: Model, case: int, stress: Floats, u: Floats, effort: Effort) -> None:
        """Solve for the modes, given each cell's lattice `stress` (n, 6) and the displacements."""
        self._model, structure, grid = model, model.structure, model.grid
        self._dofs, size = grid.dofs[structure.solid_cells], grid.space.cell_size
        phases = [(-size * stress, structure.lattice_weights)]
        if len(structure.solid_cells):
            in_solid, cells = np.zeros_like(stress), structure.solid_cells
            in_solid[cells] = np.einsum("nij,nj->ni", structure.solid_stress, u[self._dofs])
            phases.append((-size * in_solid, grid.solid_weights))
        own, steady = _GEOMETRIC.operator(structure, phases), model.boundaries[case].without_drift
        self.modes = _modes(model, case, "buckling", lambda u: steady(own(steady(u))), effort)
        self.shapes = steady(self.modes.shapes)
        self.shares: Floats = self.modes.values.clip(1e-30)
        """The utilizations: the inverse of each mode's load factor."""

    def slopes(self, weights: Floats, moduli: Floats) -> tuple[Floats, Floats, Floats]:
        """The derivatives of the weighted `shares`, by log moduli, lattice stress and u."""
        model, structure, grid = self._model, self._model.structure, self._model.grid
        turned = np.sqrt(grid.space.cell_size) * _weighted(self.shapes, self.shares, weights)
        by_u = np.zeros(len(turned))
        if len(structure.solid_cells):
            by_solid = -_GEOMETRIC.slopes(structure, turned, grid.solid_weights)[
                structure.solid_cells
            ]
            by_corners = np.einsum("ni,nij->nj", by_solid, structure.solid_stress)
            by_u = np.bincount(self._dofs.ravel(), by_corners.ravel(), len(by_u))
        strained = _weighted(self.shapes, self.shares, weights * self.shares)
        by_stress = -_GEOMETRIC.slopes(structure, turned, structure.lattice_weights)
        return -_stiffness_slopes(model, moduli, strained), by_stress, by_u
