"""The lowest natural frequencies of the built part. Its density and Young's modulus are 1.

The Lanczos method finds the modes with each octant's mass lumped at its centroid. A Rayleigh-Ritz
step with the consistent mass then corrects them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import eigh
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from ...arrays import Floats, ranges
from ...errors import SolverError
from ...linalg.dissection import unknowns
from ...problem.problem import MODES, Problem
from ...problem.rigid_body import rigid_motions
from ...runtime.threads import in_threads
from .assembly import Assembly, Solution

_TOLERANCE = 1e-3
_SPARE = 2  # extra modes, since a torsional one may drop in rank with the consistent mass
_FEW_CELLS = 400  # in more, the correction is slow and small, so it is made only for a limit


class VibrationMode(NamedTuple):
    """A natural mode: its frequency in Hz, and its shape, normalized so that u' K u = 1."""

    frequency: float
    square: float
    """The eigenvalue: the squared angular frequency, in the assembly's units."""
    shape: Solution


class _PointMasses(NamedTuple):
    """The octants and then the attached masses, each with three mass-normalized coordinates."""

    loads: sparse.csr_matrix
    """The load multipliers (all cells' loads, coordinates) of a unit force on each coordinate."""
    rigid: Floats
    """The coordinates' values (coordinates, 6) in the rigid-body motions."""
    first_mass: int


def vibration_modes(
    assembly: Assembly, case: int, problem: Problem, tick: Callable[[], object]
) -> list[VibrationMode]:
    """The elastic modes on the supports of a load case, with its attached masses."""
    cells, stiffness = assembly.cells, assembly.factored(case, tick)
    lumped = _point_masses(assembly, case, problem)
    rows = np.concatenate([unknowns(cell.port_nodes) for cell in cells])
    gather = sparse.identity(3 * len(assembly.rigid), format="csr")[rows].T
    forces = gather @ _diagonal([cell.forces for cell in cells]) @ lumped.loads
    own = lumped.loads.T @ _diagonal([cell.flexibility for cell in cells]) @ lumped.loads
    free = assembly.free_motions[case]
    drift = np.linalg.pinv(lumped.rigid @ free) if free.size else np.zeros((0, len(lumped.rigid)))

    def balanced(loads: Floats) -> Floats:
        return loads - lumped.rigid @ (free @ (drift @ loads))

    def moved(loads: Floats) -> tuple[Floats, Floats]:
        tick()
        ports = stiffness.solve(forces @ loads)
        return ports, forces.T @ ports + own @ loads

    size = len(lumped.rigid)
    operator = LinearOperator((size, size), lambda x: balanced(moved(balanced(x))[1]), dtype=float)
    try:
        start = np.random.default_rng(0).standard_normal(size)
        values, loads = eigsh(operator, MODES + _SPARE, v0=start, tol=_TOLERANCE)
    except ArpackNoConvergence as error:
        raise SolverError.saying(
            "The search for the natural frequencies did not converge."
        ) from error
    loads = balanced(loads) / np.sqrt(values)
    ports, moves = (np.column_stack(each) for each in zip(*map(moved, loads.T), strict=True))
    ports -= assembly.rigid.reshape(-1, 6) @ free @ (drift @ moves)
    ends = np.cumsum([len(cell.flexibility) for cell in cells])[:-1]

    def solution(mix: Floats) -> Solution:
        return Solution(ports @ mix, np.split(lumped.loads @ (loads @ mix), ends))

    mass = (moves := balanced(moves)).T @ moves
    if problem.goal.min_frequency or len(cells) <= _FEW_CELLS:
        at_masses, shapes = moves[lumped.first_mass :], [*map(solution, np.eye(len(values)))]
        mass = at_masses.T @ at_masses + _mass_matrix(assembly, shapes, tick)
    squares, mixes = eigh(loads.T @ moves, mass)
    material, length = problem.material, problem.space.cell_size / 1000
    wave_speed = np.sqrt(1e6 * material.youngs_modulus / (material.density or np.nan))
    hertz = wave_speed / (2 * np.pi * length)
    return [
        VibrationMode(float(hertz * np.sqrt(square)), square, solution(mix / np.sqrt(square)))
        for square, mix in zip(squares[:MODES], mixes.T, strict=False)
    ]


def _point_masses(assembly: Assembly, case: int, problem: Problem) -> _PointMasses:
    cells, masses = assembly.cells, problem.cases[case].masses
    starts = np.cumsum([0] + [len(cell.flexibility) for cell in cells])
    rows = ranges(starts[:-1], np.array([cell.centres.size for cell in cells]))[0]
    roots = np.sqrt(np.repeat(np.concatenate([cell.volumes for cell in cells]), 3))
    entries = 1 / roots, (rows, np.arange(len(rows)))
    columns = [sparse.csr_matrix(entries, (starts[-1], len(rows)))]
    rigid = [roots[:, None] * rigid_motions(np.vstack([c.centres for c in cells])).reshape(-1, 6)]
    cell_mass = 1e-9 * (problem.material.density or np.nan) * problem.space.cell_size**3
    for number, mass in enumerate(masses):
        root = np.sqrt(mass.mass / cell_mass)
        loads = [
            np.concatenate([cell.loads((case, number, axis), np.zeros(3)) for cell in cells])
            for axis in range(3)
        ]
        columns.append(sparse.csr_matrix(root * np.transpose(loads)))
        rigid.append(root * rigid_motions(mass.point[None])[0])
    return _PointMasses(sparse.hstack(columns, "csr"), np.vstack(rigid), len(rows))


def _mass_matrix(assembly: Assembly, shapes: list[Solution], tick: Callable[[], object]) -> Floats:
    """The consistent mass of the part's own material, in the basis of the `shapes`."""

    def in_cell(number: int) -> Floats:
        cell, (values, shifts) = assembly.cells[number], assembly.values(shapes, number)
        pieces = cell.pieces
        moves = cell.fields(cell.inside(values), pieces.points, pieces.owners)[0] + shifts[:, None]
        weighted = (moves * np.sqrt(pieces.joined_volumes)[:, None]).reshape(len(shapes), -1)
        return weighted @ weighted.T

    return np.sum([*in_threads(in_cell, range(len(assembly.cells)), lambda *_: tick())], axis=0)


def _diagonal(blocks: list[Floats]) -> sparse.csr_matrix:
    return sparse.block_diag(list(map(sparse.coo_matrix, blocks)), "csr")
