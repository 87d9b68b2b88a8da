"""How a design answers its loads, and the adjoint gradient of any sum of those answers."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from ..analysis.boundary import Boundary
from ..analysis.grid import Grid
from ..analysis.solvers import Solver
from ..analysis.structure import Structure
from ..arrays import Floats
from ..errors import InputError
from ..mechanics.library import DENSITY, MODULI, STRENGTHS
from ..mechanics.limits import CUBIC_MODES, HILL_MODES, buckling_force, strut_forces
from ..spatial.clipping import clip_triangles
from .cut_cells import carrying_weights
from .design import Layout
from .neighbour_stress import NeighbourStress
from .problem import Problem

EXACT = 1e-8
_SPRING = 1e5  # the stiffness of a support, over that of a solid cell
_WEAK_LINK = 4
"""A cell is as strong as the mean of its radii to minus this power, which favours the thinnest."""
_LEAST_LATTICE = 0.01  # the share of a cell below which its lattice has no stress of its own
_TINY = 1e-30

Measures = dict[str, Floats]
"""For each of "hill", "solid", "buckling" and "displacement", an array with a row per load case."""


class Model:
    """All that stays the same from one design to the next."""

    def __init__(self, problem: Problem, direct: bool | None = None) -> None:
        self.problem, material = problem, problem.material
        self.grid = Grid(problem.space)
        self.layout = Layout(self.grid, problem)
        self.boundaries = [Boundary(self.grid, case) for case in problem.cases]
        weights = carrying_weights(self.layout)
        self.structure = Structure(self.grid, material, weights)
        self.neighbours = NeighbourStress(self.grid, shares := weights.sum(axis=1))
        self.spring = _SPRING * material.youngs_modulus * problem.space.cell_size
        self.has_lattice = shares >= _LEAST_LATTICE
        self.joint_volumes = self.layout.to_cells.T @ self.grid.cavity_share / problem.space.volume

        self.unit_weights = []
        """Of the parent material in each load case, in N/mm^3."""
        for case in problem.cases:
            if case.gravity.any() and material.density is None:
                raise InputError(f"{case.name!r} has self weight, but the material has no density.")
            self.unit_weights.append(1e-9 * (material.density or 0) * case.gravity)
        self.built_share = 1.0
        """The volume of the lattice as it is built, over that of its evenly filled cells."""

        self.solvers: list[Solver] = []
        for boundary in self.boundaries:
            earlier = zip(self.boundaries, self.solvers, strict=False)
            alike = (solver for other, solver in earlier if _same(other.held, boundary.held))
            springs = self.spring * (boundary.held.T @ boundary.held).tocsr()
            self.solvers.append(
                next(alike, None) or Solver(self.structure.stencil, springs, direct)
            )
        self._guesses: dict[tuple[int, str], Floats] = {}

    @cached_property
    def probe_points(self) -> Floats:
        """Where displacement is measured: it is greatest on the part's surface, or very nearly."""
        space = self.problem.space
        triangles = np.vstack([body.triangles for body in (space.cavity, space.solid) if body])
        points = clip_triangles(triangles).polygons.reshape(-1, 3)
        return points[np.unique(np.round(4 * points), axis=0, return_index=True)[1]]

    @cached_property
    def probes(self) -> sparse.csr_matrix:
        return self.grid.interpolation(self.probe_points)

    def weigh(self, radius: Floats, n: Floats, fraction: float) -> bool:
        """Make self weight that of a design's built volume `fraction`. Returns if there is any."""
        space, problem = self.problem.space, self.problem
        densities = problem.library.curves(radius, n, problem.material).values[:, DENSITY]
        lattice = fraction - space.solid_volume / space.volume
        self.built_share = lattice / float(self.joint_volumes @ densities)
        return bool(np.any(self.unit_weights))

    def solve(self, case: int, force: Floats, tolerance: float, kind: str = "loads") -> Floats:
        """It starts from the last solution of that `kind`."""
        guess = self._guesses.setdefault((case, kind), np.zeros(len(force)))
        guess[:] = solution = self.solvers[case].solve(force, guess, tolerance)
        return solution


def _same(a: sparse.csr_matrix, b: sparse.csr_matrix) -> bool:
    return a.shape == b.shape and not (a != b).nnz


@dataclass
class _Slopes:
    """Derivatives by the logarithms of what each cell has."""

    density: Floats
    moduli: Floats
    strengths: Floats
    buckling_force: Floats


class Response:
    """The analysis of the design whose joints have these relative radii and fillet parameters.

    Take its gradient before analysing another design, which replaces the factorization.
    """

    def __init__(self, model: Model, radius: Floats, n: Floats, tolerance: float = EXACT) -> None:
        self.model, self.radius, self.n, self._tolerance = model, radius, n, tolerance
        library, material = model.problem.library, model.problem.material
        structure, to_cells = model.structure, model.layout.to_cells

        self.cell_radius, self.cell_n = model.layout.cell_radius(radius), to_cells @ n
        self._weak_radius = (to_cells @ radius**-_WEAK_LINK) ** (-1 / _WEAK_LINK)
        self._joints = library.curves(radius, n, material)
        self._stiff = library.curves(self.cell_radius, self.cell_n, material)
        self._weak = library.curves(self._weak_radius, self.cell_n, material)
        self._critical, self._critical_slope = buckling_force(
            library.kind, self._weak_radius, material
        )
        self.moduli = self._stiff.values[:, MODULI]
        self.strengths = self._weak.values[:, STRENGTHS]
        self.density = to_cells @ self._joints.values[:, DENSITY]
        self.lattice_volume = float(model.joint_volumes @ self._joints.values[:, DENSITY])
        """Over the part's volume, as if each cell were evenly filled."""

        blocks = structure.stiffness(self.moduli)
        for solver in dict.fromkeys(model.solvers):
            solver.update(blocks)
        volumes = (
            model.built_share * (structure.cavity_volumes @ self.density) + structure.solid_volumes
        )
        forces, yielded, displacements, self.softness = [], [], [], 0.0
        """The sum of the compliances, in a form that a rough solve hardly upsets."""
        for case, boundary in enumerate(model.boundaries):
            force = boundary.forces + np.outer(volumes, model.unit_weights[case]).ravel()
            u = model.solve(case, force, tolerance)
            gaps = boundary.held @ u
            stored = u @ (structure.stencil.matrix(blocks) @ u) + model.spring * gaps @ gaps
            self.softness += float(force @ u - stored / 2)
            forces.append(force)
            yielded.append(u)
            if boundary.distances.any():
                pulled = model.spring * (boundary.held.T @ boundary.distances)
                u = u + model.solve(case, pulled, tolerance, "moved")
            displacements.append(u)
        self.forces, self.displacements = np.array(forces), np.array(displacements)
        self._by_loads = np.array(yielded)
        self.compliances = (self.forces * self._by_loads).sum(axis=1) / 2
        """Against the loads alone, with every support at rest."""

        strain = (structure.strain @ self.displacements.T).T.reshape(len(forces), 1, -1, 6)
        self._stress_parts = strain @ CUBIC_MODES * (self.moduli.T * model.has_lattice)[..., None]
        own = self._stress_parts.sum(axis=1)
        shared = np.array(list(map(model.neighbours.shared, own))) * model.has_lattice[:, None]
        self.stress = np.stack([own, shared], axis=2)
        """(cases, n, 2, 6): the mean stress of each cell's lattice, before and after sharing."""
        parts = np.einsum("cnsi,kij->cknsj", self.stress, HILL_MODES, optimize=True)
        self._hill_slopes = parts / self.strengths.T[..., None, None] ** 2
        corners = self.displacements[:, model.grid.dofs[structure.solid_cells]]
        self._solid_slopes = np.einsum("nij,cnj->cni", structure.solid_mises, corners)
        self._solid_slopes /= material.yield_strength**2
        self.measures: Measures = {
            "hill": _root(np.einsum("cknsi,cnsi->cns", self._hill_slopes, self.stress)),
            "solid": _root((self._solid_slopes * corners).sum(axis=2)),
            "buckling": -np.tensordot(self.stress, strut_forces(library.kind).T, 1)
            / self._critical[:, None, None],
        }
        if model.problem.goal.max_displacement:
            self.measures["displacement"] = _root((self.probed**2).sum(axis=2))

    @cached_property
    def motions(self) -> Floats:
        """(cases, nodes, 3): the displacements, less the rigid motions that nothing determines."""
        pairs = zip(self.model.boundaries, self.displacements, strict=True)
        return np.array([boundary.without_drift(u).reshape(-1, 3) for boundary, u in pairs])

    @cached_property
    def probed(self) -> Floats:
        return np.array([self.model.probes @ motion for motion in self.motions])

    def gradient(self, softness: float, volume: float, weights: Measures) -> tuple[Floats, Floats]:
        """Of weighted `softness`, `lattice_volume` and `measures`, by the joints' radii and n."""
        model, count = self.model, len(self.density)
        by = _Slopes(np.zeros(count), np.zeros((count, 3)), np.zeros((count, 3)), np.zeros(count))
        for case, u in enumerate(self.displacements):
            load = self._partials(case, {name: rows[case] for name, rows in weights.items()}, by)
            adjoint = (
                model.solve(case, load, 30 * self._tolerance, "adjoint") if load.any() else load
            )
            own, slopes = (
                self._by_loads[case],
                partial(model.structure.stiffness_slopes, self.moduli),
            )
            if model.boundaries[case].distances.any():
                by.moduli -= self.moduli * (slopes(softness * own / 2, own) + slopes(adjoint, u))
            else:
                by.moduli -= self.moduli * slopes(softness * u / 2 + adjoint, u)
            falls = (softness * own + adjoint).reshape(-1, 3) @ model.unit_weights[case]
            by.density += model.built_share * (model.structure.cavity_volumes.T @ falls)

        stiff, weak, joints, to_joints = (
            self._stiff,
            self._weak,
            self._joints,
            model.layout.to_cells.T,
        )
        by_mean = (by.moduli * stiff.by_radius[:, MODULI]).sum(axis=1)
        by_weak = (by.strengths * weak.by_radius[:, STRENGTHS]).sum(axis=1)
        by_weak += by.buckling_force * self._critical_slope
        by_n = (by.moduli * stiff.by_n[:, MODULI] + by.strengths * weak.by_n[:, STRENGTHS]).sum(
            axis=1
        )
        by_density = (to_joints @ by.density + volume * model.joint_volumes) * joints.values[
            :, DENSITY
        ]
        power = model.layout.kind.mean_power
        by_log_radius = (
            to_joints @ (by_mean / self.cell_radius**power) * self.radius**power
            + to_joints @ (by_weak * self._weak_radius**_WEAK_LINK) / self.radius**_WEAK_LINK
            + by_density * joints.by_radius[:, DENSITY]
        )
        return by_log_radius / self.radius, to_joints @ by_n + by_density * joints.by_n[:, DENSITY]

    def _partials(self, case: int, weights: Measures, by: _Slopes) -> Floats:
        """Add to `by` what the measures owe to the cells directly; return their slope over u."""
        model, structure = self.model, self.model.structure
        measures = {name: rows[case] for name, rows in self.measures.items()}
        by_stress, load = np.zeros_like(self.stress[case]), np.zeros(self.displacements.shape[1])
        if "hill" in weights:
            slopes = self._hill_slopes[case] * (weights["hill"] / measures["hill"])[..., None]
            by.strengths -= np.einsum("knsi,nsi->nk", slopes, self.stress[case])
            by_stress += slopes.sum(axis=0)
        if "buckling" in weights:
            by.buckling_force -= (weights["buckling"] * measures["buckling"]).sum(axis=(1, 2))
            by_stress -= (
                np.tensordot(weights["buckling"], strut_forces(model.layout.kind), 1)
                / self._critical[:, None, None]
            )
        if "solid" in weights:
            slopes = self._solid_slopes[case] * (weights["solid"] / measures["solid"])[:, None]
            load += np.bincount(
                model.grid.dofs[structure.solid_cells].ravel(), slopes.ravel(), len(load)
            )
        if "displacement" in weights:
            pulls = (
                self.probed[case] * (weights["displacement"] / measures["displacement"])[:, None]
            )
            load += model.boundaries[case].without_drift((model.probes.T @ pulls).ravel())
        by_stress = by_stress[:, 0] + model.neighbours.transposed(
            by_stress[:, 1] * model.has_lattice[:, None]
        )
        by.moduli += np.einsum("kni,ni->nk", self._stress_parts[case], by_stress)
        by_strain = (by_stress @ CUBIC_MODES * (self.moduli.T * model.has_lattice)[..., None]).sum(
            axis=0
        )
        return load + structure.strain.T @ by_strain.ravel()

    @cached_property
    def limits(self) -> dict[str, float]:
        """The greatest value that each limited measure may have."""
        goal = self.model.problem.goal
        limits = dict.fromkeys(("hill", "solid"), goal.cell_limits["hill"])
        if goal.buckling == "all" or self.model.layout.kind.buckles_in_paper:
            limits["buckling"] = goal.cell_limits["buckling"]
        if goal.max_displacement:
            limits["displacement"] = goal.max_displacement
        return limits

    @cached_property
    def usage(self) -> Measures:
        """The limited measures over their limits."""
        return {name: self.measures[name] / limit for name, limit in self.limits.items()}

    @property
    def worst_usage(self) -> float:
        return max(float(usage.max(initial=0)) for usage in self.usage.values())


def _root(squares: Floats) -> Floats:
    return np.sqrt(np.maximum(squares, _TINY))
