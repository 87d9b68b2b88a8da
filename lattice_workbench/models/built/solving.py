"""The analysis of the built part by the finite cell method: statics, buckling and vibration.

The mesh is voxelized, each cell is condensed, and each load case is solved on the ports. Stresses
are then recovered cell by cell. Lengths are in cells, along the grid's axes.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from ...arrays import Floats
from ...problem.problem import Problem
from ...problem.stress import CUBIC_MODES, PAIRS
from ...progress import Progress, silent, stage, ticker
from ...runtime.threads import in_threads
from ...spatial.mesh import TriangleMesh
from ...translation import tr
from ..check import BuiltResponse, Finding
from ..readings import Buckle, Readings, Sample, joined, read
from ..strength import Strength
from ..voxels.voxel_model import VOXELS_PER_BRICK, BoundaryFaces, VoxelModel
from .assembly import Assembly, Solution
from .buckling import Mode, lowest_modes, own_shapes
from .gaps import narrow_gaps
from .necks import with_necks
from .resolution import Resolution
from .vibration import VibrationMode, vibration_modes

_LEAST_ERROR = 0.015
"""Added to the unresolved energy, it gives about the error in compliance against CalculiX."""


class Solved(NamedTuple):
    """The results of one load case, with its load factors divided by the allowances."""

    finding: Finding
    solution: Solution
    by_loads: Solution
    """The solution with all supports at rest, for compliance. Limits are judged on `solution`."""
    modes: list[Mode]
    unresolved: float
    """The share of the strain energy that is in the ties, or that no brick's quadratic fits."""
    vibrations: Sequence[VibrationMode] = ()


class Pair(NamedTuple):
    """A state and an adjoint field, whose mutual energy density is a shape derivative."""

    first: Solution
    second: Solution
    body_force: Callable[[Floats, Floats], Floats] = lambda places, moves: 0 * moves
    """The force on a unit volume, given places (n, 3) and the first field's displacements there."""


class BuiltPart:
    """A finite cell model of any closed mesh, condensed and ready for its load cases."""

    def __init__(
        self, problem: Problem, mesh: TriangleMesh, resolution: Resolution, progress: Progress
    ) -> None:
        self.problem, self.allowances, bricks = problem, resolution.allowances, resolution.bricks
        triangles, cells = mesh.corners, problem.space.cavity.quadrature[0]
        voxels = VoxelModel(triangles, bricks, len(cells), stage(progress, 0, 0.3))
        voxels.require_whole()
        progress(0.3, tr("Finding where the supports and loads act"))
        boundary = BoundaryFaces(voxels, triangles, problem.space)
        self.assembly = Assembly(voxels, boundary, problem, resolution, stage(progress, 0.35, 1))
        self._blurs = resolution.tuning.region_blur / bricks, resolution.tuning.spot_blur / bricks
        self._unfitted = resolution.tuning.unfitted_stiffness
        gaps = narrow_gaps(problem.space, 1 / (VOXELS_PER_BRICK * bricks))
        self.warnings = *dict.fromkeys(boundary.contact.warnings), *gaps
        moduli = problem.material.cubic_moduli / problem.material.youngs_modulus
        self._elasticity = np.tensordot(moduli, CUBIC_MODES, 1)

    def solved(self, modes: int, progress: Progress, vibrating: bool = False) -> list[Solved]:
        """Solve each load case, with that many of its lowest buckling `modes`.

        Natural frequencies are found if `vibrating` is set, or if they have a limit.
        """
        problem, cases = self.problem, []
        for case in range(count := len(problem.cases)):
            found = self._solved(case, modes, stage(progress, case / count, (case + 1) / count))
            if (vibrating or problem.goal.min_frequency) and case in problem.vibrating_cases:
                tick = ticker(progress, (case + 0.9) / count, tr("Finding the natural frequencies"))
                vibrations = vibration_modes(self.assembly, case, problem, tick)
                finding = found.finding._replace(frequencies=tuple(v.frequency for v in vibrations))
                found = found._replace(finding=finding, vibrations=vibrations)
            cases.append(found)
        return cases

    def response(self, cases: Sequence[Solved]) -> BuiltResponse:
        nodes = sum(cell.node_count for cell in self.assembly.cells)
        error = _LEAST_ERROR + max(case.unresolved for case in cases)
        findings = [case.finding for case in cases]
        return BuiltResponse(findings, "grid", nodes, self.allowances, self.warnings, error)

    def _solved(self, case: int, modes: int, progress: Progress) -> Solved:
        assembly, cells, name = self.assembly, self.assembly.cells, self.problem.cases[case].name
        solution = assembly.solve(case, stage(progress, 0, 0.1))
        work = partial(self._read, solution, bool(modes))
        message = tr("Reading the stresses of {case!r}", case=name)
        read_cells = in_threads(work, range(len(cells)), stage(progress, 0.1, 0.8), message)
        readings, energies, geometric = zip(*read_cells, strict=True)
        strength = Strength(joined(readings), self.problem.yield_offset, *self._blurs)
        tick = ticker(progress, 0.8, tr("Finding which necks yield under {case!r}", case=name))
        strength.region_factors = with_necks(assembly, case, solution, strength, self.problem, tick)
        by_loads = solution
        if self.problem.cases[case].moves_a_support:
            by_loads = assembly.solve(case, silent, solution.loads)
        finding = Finding(strength.lowered(self.allowances), assembly.compliance(by_loads))
        stored = assembly.stored(case, solution)
        unresolved = abs(1 - sum(energies) * assembly.energy_unit / stored)
        if not modes:
            return Solved(finding, solution, by_loads, [], unresolved)
        tick = ticker(progress, 0.8, tr("Finding where {case!r} buckles", case=name))
        found = lowest_modes(cells, assembly.factored(case, tick), geometric, modes, tick)
        found = [each._replace(factor=each.factor / self.allowances.buckling) for each in found]
        places = np.array([cell.centres.mean(axis=0) for cell in cells])
        finding = finding._replace(buckles=[Buckle(m.factor, places, m.energies) for m in found])
        return Solved(finding, solution, by_loads, found, unresolved)

    def _read(
        self, solution: Solution, buckling: bool, number: int
    ) -> tuple[Readings, float, Floats | None]:
        """A cell's readings, its strain energy and, if `buckling`, its geometric stiffness."""
        cell, problem = self.assembly.cells[number], self.problem
        values, shift = self.assembly.values([solution], number)
        shapes = [block_diag(np.eye(len(cell.stiffness)), own_shapes(cell))] if buckling else []
        inside, pieces = cell.inside(np.column_stack([values, *shapes])), cell.pieces
        points, owners = pieces.points, pieces.owners
        (moves,), (slopes,) = cell.fields(inside[..., :1], points, owners)
        strains, volumes = _strains(slopes), pieces.volumes
        stresses = strains @ self._elasticity
        energy = float(volumes @ (stresses * strains).sum(axis=1)) / 2
        lattice = volumes
        if solid := problem.space.solid:
            lattice = volumes * ~np.repeat(solid.contains(pieces.cell + points[::4]), 4)
        fields = points, volumes, moves + shift, stresses / problem.material.yield_strain, lattice
        joined_up = ~pieces.loose[owners]
        points, volumes, moves, scaled, lattice = (each[joined_up] for each in fields)
        sample = Sample(pieces.cell, points, volumes, moves, scaled, lattice, pieces.surface[:, :3])
        geometric = cell.geometric_stiffness(stresses, inside[..., 1:]) if buckling else None
        return read(sample, problem.layers), energy, geometric

    def surface(self) -> Floats:
        """The surface quadrature (n, 7): each point's place, area and normal."""
        cells = [cell.pieces for cell in self.assembly.cells]
        return np.vstack([pieces.surface + np.pad(pieces.cell, (0, 4)) for pieces in cells])

    def growth(self, pairs: Sequence[Pair], progress: Progress) -> Floats:
        """The shape derivatives' densities (pairs, n) at the points of the `surface`.

        Each is the first field's stress on the second's strain, less the work of the body force.
        New material also changes the fit of the strain, so its misfit counts as in the stiffness.
        """

        def mutual(strains: Floats) -> Floats:
            return (strains[::2] @ self._elasticity * strains[1::2]).sum(axis=2)

        def in_cell(number: int) -> Floats:
            cell = self.assembly.cells[number]
            values, shifts = self.assembly.values([f for pair in pairs for f in pair[:2]], number)
            at = cell.pieces.surface[:, :3], cell.pieces.surface_owners
            moves, slopes = cell.fields(inside := cell.inside(values), *at)
            strains, moves = _strains(cell.gradients(inside, *at)), moves + shifts[:, None]
            places = at[0] + cell.pieces.cell
            forces = [pair.body_force(places, u) for pair, u in zip(pairs, moves[::2], strict=True)]
            work = mutual(strains) - (1 - self._unfitted) * mutual(strains - _strains(slopes))
            return work - (moves[1::2] * forces).sum(axis=2)

        numbers = range(len(self.assembly.cells))
        return np.hstack(list(in_threads(in_cell, numbers, progress, tr("Resizing the joints"))))


def solve_mesh(
    problem: Problem, mesh: TriangleMesh, resolution: Resolution, buckling: bool, progress: Progress
) -> BuiltResponse:
    """The response of the body that a closed `mesh` bounds, with its natural frequencies."""
    part = BuiltPart(problem, mesh, resolution, stage(progress, 0, 0.55))
    return part.response(part.solved(int(buckling), stage(progress, 0.55, 1), vibrating=True))


def _strains(slopes: Floats) -> Floats:
    return np.stack([slopes[..., i, j] + slopes[..., j, i] * (i != j) for i, j in PAIRS], axis=-1)
