"""The homogenized analysis of one design, and the adjoint sensitivities of its responses.

Joint radii and fillet parameters are averaged to the cells, whose moduli, yield surfaces and strut
buckling loads come from the library. The gradient of any weighted sum of compliance, volume and
constraints takes one adjoint solve for each load case.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ...arrays import Floats
from ...cells.columns import columns
from ...cells.library import DENSITY, MODULI
from ...cells.yield_surface import Usage
from ...design.design import Design
from ...problem.problem import MODES
from ...problem.stress import CUBIC_MODES
from ...verdict.judging import AS_A_WHOLE, IN_SOLID, Margin
from ...verdict.limits import BUCKLING, DISPLACEMENT, FREQUENCY, ROTATION, YIELD
from .model import Model
from .modes import Buckling, Effort, Vibration

EXACT = 1e-8  # the solver's tolerance for figures that are reported
_WEAK_LINK = 4  # strength is looked up at the radii's power mean of -4, which favours the thinnest
_ERSATZ = 1e-3  # the share of its stiffness that an empty cell keeps, so that K stays regular
_FULL, _BRIEF = Effort(2e-4, 200), Effort(1e-2, 4)
"""The eigensolver's effort. A search takes few steps at each design, and resumes at the next."""
_ADJOINT_SLACK = 30  # of the state's tolerance: an adjoint's error enters only the gradient
_TINY = 1e-30

Measures = dict[str, Floats]
"""The constrained quantities, keyed as `_LIMITS` is, with a row for each (vibrating) load case."""
_LIMITS = {
    "hill": YIELD,
    "solid": YIELD,
    "rotation": ROTATION,
    "buckling": BUCKLING,
    "displacement": DISPLACEMENT,
    "period": FREQUENCY,
    "whole": BUCKLING,
}


@dataclass
class _Slopes:
    """Partial derivatives by each cell's density, yield coefficients, and log of the others."""

    density: Floats
    moduli: Floats
    surface: Floats
    buckling_force: Floats


class Response:
    """The analysis of the design whose joints have these relative radii and fillet parameters."""

    def __init__(
        self,
        model: Model,
        radius: Floats,
        n: Floats,
        tolerance: float = EXACT,
        *,
        built_share: float = 1.0,
        limits_whole: bool = False,
    ) -> None:
        self.built_share = built_share
        """The factor on the lattice's weight and mass, as `Model.built_share` gives it."""
        self.limits_whole = limits_whole
        """Whether global buckling is a constraint. It is slow to compute, and seldom active."""
        self.model, self.radius, self.n, self._tolerance = model, radius, n, tolerance
        self._is_exact = tolerance <= EXACT
        library, material = model.layout.library, model.problem.material
        structure, to_cells = model.structure, model.layout.to_cells

        self.cell_radius, self.cell_n = model.layout.cell_radius(radius), to_cells @ n
        self._weak_radius = (to_cells @ radius**-_WEAK_LINK) ** (-1 / _WEAK_LINK)
        self._joints = library.curves(radius, n, material)
        self._stiff = library.curves(self.cell_radius, self.cell_n, material)
        # Some strut of every cell crosses the layers, and a cell's stress does not tell which.
        criterion, weakest = model.problem.goal.yield_criterion, model.problem.weakest_material
        self.surface = library.yield_surface(self._weak_radius, self.cell_n, weakest, criterion)
        self._critical, self._critical_slope = library.buckling_force(self._weak_radius, material)
        ersatz = np.where(model.layout.is_empty, _ERSATZ, 1)
        self.moduli = self._stiff.values[:, MODULI] * ersatz[:, None]
        self.density = to_cells @ self._joints.values[:, DENSITY] * ~model.layout.is_empty
        self.lattice_volume = float(model.joint_volumes @ self._joints.values[:, DENSITY])
        """The lattice's share of the part's volume, as if each cell were evenly filled."""

        model.stiffen(self.moduli)
        volumes = built_share * (structure.cavity_volumes @ self.density) + structure.solid_volumes
        forces, by_loads, displacements, self.compliance = [], [], [], 0.0
        """The total compliance, as minus the potential energy: its error is of second order."""
        for case, boundary in enumerate(model.boundaries):
            weights = model.problem.unit_weights(case, model.grid.node_places)
            force = boundary.forces + (volumes[:, None] * weights).ravel()
            u = model.solve(case, force, tolerance)
            self.compliance += float(u @ (force - model.solvers[case].forces(u) / 2))
            forces.append(force)
            by_loads.append(u)
            if boundary.case.moves_a_support:
                imposed = model.spring * (boundary.held.T @ boundary.distances)
                u = u + model.solve(case, imposed, tolerance, "moved")
            displacements.append(u)
        self.forces, self.displacements = np.array(forces), np.array(displacements)
        self._by_loads = np.array(by_loads)
        self.compliances = (self.forces * self._by_loads).sum(axis=1) / 2
        """The compliance of each load case, with all supports at rest."""

        strain = (structure.strain @ self.displacements.T).T.reshape(len(forces), 1, -1, 6)
        self._stress_parts = strain @ CUBIC_MODES * (self.moduli.T * model.has_lattice)[..., None]
        own = self._stress_parts.sum(axis=1)
        shared = np.array(list(map(model.neighbours.shared, own))) * model.has_lattice[:, None]
        self.stress = np.stack([own, shared], axis=2)
        """The mean lattice stress (cases, n, 2, 6): each cell's own, and neighbour-averaged."""
        corners = self.displacements[:, model.grid.dofs[structure.solid_cells]]
        self._solid_slopes = np.einsum("nij,cnj->cni", structure.solid_mises, corners)
        self._solid_slopes /= weakest.yield_strength**2
        turns = structure.rotation @ self.motions.reshape(len(forces), -1).T
        self._rotations = turns.T.reshape(len(forces), -1, 3) * ~model.layout.is_empty[:, None]
        self.measures: Measures = {
            "hill": Usage(self.stress, self.surface.values[:, None]).values,
            "solid": _root((self._solid_slopes * corners).sum(axis=2)),
            "buckling": -np.tensordot(self.stress, columns(library.kind).forces.T, 1)
            / self._critical[:, None],
            "rotation": _root((self._rotations**2).sum(axis=2)),
        }
        if model.problem.goal.max_displacement:
            self.measures["displacement"] = _root((self.probed**2).sum(axis=2))
        if model.problem.goal.min_frequency:
            self.measures["period"] = np.array([each.periods for each in self.vibrations])
        if limits_whole:
            self.measures["whole"] = np.array([each.shares for each in self.bucklings])

    @classmethod
    def of(cls, model: Model, design: Design, fraction: float, whole: bool = True) -> "Response":
        """The analysis of a design whose built volume `fraction` is known.

        Buckling of the `whole` part is a limit if the goal has it, unless that is switched off.
        """
        radius, n = model.layout.variables_of(design.lattice)
        share = model.built_share(radius, n, fraction)
        whole &= model.problem.goal.buckling == "all"
        return cls(model, radius, n, built_share=share, limits_whole=whole)

    def resized(self, radius: Floats, n: Floats) -> "Response":
        """The analysis of other joint sizes, with the same `built_share` and constraints."""
        share, whole = self.built_share, self.limits_whole
        return Response(self.model, radius, n, built_share=share, limits_whole=whole)

    @cached_property
    def vibrations(self) -> list[Vibration]:
        model = self.model
        model.stiffen(self.moduli)
        cases, effort = model.problem.vibrating_cases, _FULL if self._is_exact else _BRIEF
        return [Vibration(model, case, self.built_share * self.density, effort) for case in cases]

    @cached_property
    def bucklings(self) -> list[Buckling]:
        self.model.stiffen(self.moduli)
        effort = _FULL if self._is_exact and self.limits_whole else _BRIEF
        return [
            Buckling(self.model, case, self.stress[case, :, 0], u, effort)
            for case, u in enumerate(self.displacements)
        ]

    @property
    def frequencies(self) -> Floats:
        """The lowest natural frequencies in Hz, over all load cases."""
        return np.sort(1 / np.ravel([each.periods for each in self.vibrations]))[:MODES]

    @property
    def whole_buckling_factor(self) -> float:
        """The lowest load factor of global buckling."""
        return 1 / max(float(each.shares[0]) for each in self.bucklings)

    @cached_property
    def motions(self) -> Floats:
        """The displacements (cases, nodes, 3), less the unsupported rigid-body motions."""
        pairs = zip(self.model.boundaries, self.displacements, strict=True)
        return np.array([boundary.without_drift(u).reshape(-1, 3) for boundary, u in pairs])

    @cached_property
    def probed(self) -> Floats:
        return np.array([self.model.probes @ motion for motion in self.motions])

    def displacements_at(self, case: int, places: Floats) -> Floats:
        return self.model.grid.interpolation(places) @ self.displacements[case].reshape(-1, 3)

    @property
    def max_displacement(self) -> float:
        return float(np.linalg.norm(self.probed, axis=2).max())

    def gradient(
        self, compliance: float, volume: float, weights: Measures
    ) -> tuple[Floats, Floats]:
        """The gradient by radii and n of weighted `compliance`, `lattice_volume` and `measures`."""
        model, count = self.model, len(self.density)
        by = _Slopes(np.zeros(count), 0 * self.moduli, 0 * self.surface.values, 0 * self._critical)
        slopes = partial(model.structure.stiffness_slopes, self.moduli)
        model.stiffen(self.moduli)
        for number, row in enumerate(weights.get("period", [])):
            if row.any():
                by_density, by_moduli = self.vibrations[number].slopes(row, self.moduli)
                by.density += self.built_share * by_density
                by.moduli += by_moduli
        for case, u in enumerate(self.displacements):
            row_of = {name: rows[case] for name, rows in weights.items() if name != "period"}
            load = self._partials(case, row_of, by)
            own, tolerance = self._by_loads[case], _ADJOINT_SLACK * self._tolerance
            adjoint = model.solve(case, load, tolerance, "adjoint") if load.any() else load
            if model.problem.cases[case].moves_a_support:
                by.moduli -= self.moduli * (slopes(compliance * own / 2, own) + slopes(adjoint, u))
            else:
                by.moduli -= self.moduli * slopes(compliance * u / 2 + adjoint, u)
            gravity = model.problem.unit_weights(case, model.grid.node_places)
            by_mass = ((compliance * own + adjoint).reshape(-1, 3) * gravity).sum(axis=1)
            by.density += self.built_share * (model.structure.cavity_volumes.T @ by_mass)

        stiff, joints, to_joints = self._stiff, self._joints, model.layout.to_cells.T
        by_mean = (by.moduli * stiff.by_radius[:, MODULI]).sum(axis=1)
        by_weak = (by.surface * self.surface.by_radius).sum(axis=1)
        by_weak += (by.buckling_force * self._critical_slope).sum(axis=1)
        by_n = (by.moduli * stiff.by_n[:, MODULI]).sum(axis=1)
        by_n += (by.surface * self.surface.by_n).sum(axis=1)
        by_density = to_joints @ (by.density * ~model.layout.is_empty)
        by_density = (by_density + volume * model.joint_volumes) * joints.values[:, DENSITY]
        power = model.layout.kind.mean_power
        by_log_radius = (
            to_joints @ (by_mean / self.cell_radius**power) * self.radius**power
            + to_joints @ (by_weak * self._weak_radius**_WEAK_LINK) / self.radius**_WEAK_LINK
            + by_density * joints.by_radius[:, DENSITY]
        )
        return by_log_radius / self.radius, to_joints @ by_n + by_density * joints.by_n[:, DENSITY]

    def _partials(self, case: int, weights: Measures, by: _Slopes) -> Floats:
        """Add the measures' explicit derivatives to `by`, and return the adjoint load."""
        model, structure = self.model, self.model.structure
        measures = {name: self.measures[name][case] for name in weights}
        by_stress, load = np.zeros_like(self.stress[case]), np.zeros(self.displacements.shape[1])
        if "hill" in weights:
            acts = weights["hill"].any(axis=1)  # few constraints are active
            usage = Usage(self.stress[case, acts], self.surface.values[acts, None])
            over_stress, over_factors = usage.slopes()
            by.surface[acts] += np.einsum("ns,nsk->nk", weights["hill"][acts], over_factors)
            by_stress[acts] += weights["hill"][acts, :, None] * over_stress
        if "buckling" in weights:
            by.buckling_force -= (weights["buckling"] * measures["buckling"]).sum(axis=1)
            shares = weights["buckling"] / self._critical[:, None]
            by_stress -= np.tensordot(shares, columns(model.layout.kind).forces, 1)
        if "solid" in weights:
            slopes = self._solid_slopes[case] * (weights["solid"] / measures["solid"])[:, None]
            dofs = model.grid.dofs[structure.solid_cells]
            load += np.bincount(dofs.ravel(), slopes.ravel(), len(load))
        if "rotation" in weights:
            turns = self._rotations[case] * (weights["rotation"] / measures["rotation"])[:, None]
            load += model.boundaries[case].without_drift(structure.rotation.T @ turns.ravel())
        if "displacement" in weights:
            scales = weights["displacement"] / measures["displacement"]
            moves = self.probed[case] * scales[:, None]
            load += model.boundaries[case].without_drift((model.probes.T @ moves).ravel())
        if "whole" in weights and weights["whole"].any():
            by_moduli, by_own, by_u = self.bucklings[case].slopes(weights["whole"], self.moduli)
            by.moduli += by_moduli
            by_stress[:, 0] += by_own
            load += by_u
        by_shared = by_stress[:, 1] * model.has_lattice[:, None]
        by_stress = by_stress[:, 0] + model.neighbours.transposed(by_shared)
        by.moduli += np.einsum("kni,ni->nk", self._stress_parts[case], by_stress)
        by_strain = by_stress @ CUBIC_MODES * (self.moduli.T * model.has_lattice)[..., None]
        return load + structure.strain.T @ by_strain.sum(axis=0).ravel()

    @cached_property
    def limits(self) -> dict[str, float]:
        """The greatest value that each limited measure may have."""
        goal = self.model.problem.goal
        unlimited = goal.buckling == "paper" and not self.model.layout.kind.buckles_in_paper
        names = self.measures.keys() - ({"buckling"} if unlimited else set())
        return {name: limit.allowed(goal) for name, limit in _LIMITS.items() if name in names}

    def margins(self) -> Iterator[Margin]:
        """The worst margin of each limited measure."""
        model, problem = self.model, self.model.problem
        for name in self.limits:
            if not (values := self.measures[name]).size:
                continue
            case, index = np.unravel_index(values.argmax(), values.shape)[:2]
            limit, centres = _LIMITS[name], model.grid.centres
            margin = Margin(limit, limit.factor(values.max(), problem.goal), int(case))
            if name == "period":
                yield margin._replace(case=problem.vibrating_cases[case])
            elif name == "whole":
                yield margin._replace(where=AS_A_WHOLE)
            elif name == "solid":
                place = centres[model.structure.solid_cells[index]]
                yield margin._replace(place=place, where=IN_SOLID)
            else:
                places = model.probe_points if name == "displacement" else centres
                yield margin._replace(place=places[index])

    @cached_property
    def usage(self) -> Measures:
        """The limited measures over their limits."""
        return {name: self.measures[name] / limit for name, limit in self.limits.items()}

    @property
    def worst_usage(self) -> float:
        return max(float(usage.max(initial=0)) for usage in self.usage.values())


def _root(squares: Floats) -> Floats:
    return np.sqrt(np.maximum(squares, _TINY))
