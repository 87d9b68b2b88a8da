"""The lowest natural frequencies of the built part. Its density and Young's modulus are 1.

Modes are found with each octant's mass at its centre, then mixed anew with all mass where it is.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import eigh
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from ...arrays import Floats, Ints
from ...errors import SolverError
from ...linalg.dissection import unknowns
from ...problem.problem import MODES, Problem
from ...problem.rigid_body import rigid_motions
from ...runtime.threads import in_threads
from ...translation import tr
from .assembly import Assembly, Solution

_TOLERANCE = 1e-3
_SPARE = 2  # modes, since one that twists may move down as the masses are put in place
_FEW_CELLS = 400  # in more, that is slow and changes little, so it is done only for a limit


class VibrationMode(NamedTuple):
    frequency: float
    """In Hz."""
    square: float
    """Of its angular frequency, in the assembly's units."""
    shape: Solution
    """With twice its strain energy equal to 1."""


class _Lumps(NamedTuple):
    """Octants, then point masses. Each has three coordinates, times the root of its mass."""

    loads: sparse.csr_matrix
    """(all cells' loads, coordinates): the multiples that push each coordinate."""
    rigid: Floats
    """(coordinates, 6): how they follow the rigid motions."""
    first_mass: int


def vibration_modes(
    assembly: Assembly, case: int, problem: Problem, tick: Callable[[], object]
) -> list[VibrationMode]:
    """On the supports of a load case, with its masses. Motions that nothing stops are left out."""
    cells, stiffness, lumps = (
        assembly.cells,
        assembly.factored(case, tick),
        _lumps(assembly, case, problem),
    )
    rows = np.concatenate([unknowns(cell.port_nodes) for cell in cells])
    gather = sparse.identity(3 * len(assembly.rigid), format="csr")[rows].T
    forces = gather @ _diagonal([cell.forces for cell in cells]) @ lumps.loads
    own = lumps.loads.T @ _diagonal([cell.flexibility for cell in cells]) @ lumps.loads
    free = assembly.free_motions[case]
    drift = np.linalg.pinv(lumps.rigid @ free) if free.size else np.zeros((0, len(lumps.rigid)))

    def balanced(pushes: Floats) -> Floats:
        return pushes - lumps.rigid @ (free @ (drift @ pushes))

    def moved(pushes: Floats) -> tuple[Floats, Floats]:
        tick()
        ports = stiffness.solve(forces @ pushes)
        return ports, forces.T @ ports + own @ pushes

    size = len(lumps.rigid)
    operator = LinearOperator((size, size), lambda x: balanced(moved(balanced(x))[1]), dtype=float)
    try:
        start = np.random.default_rng(0).standard_normal(size)
        values, pushes = eigsh(operator, MODES + _SPARE, v0=start, tol=_TOLERANCE)
    except ArpackNoConvergence as error:
        raise SolverError(tr("The search for the natural frequencies did not converge.")) from error
    pushes = balanced(pushes) / np.sqrt(values)
    ports, moves = (np.column_stack(each) for each in zip(*map(moved, pushes.T), strict=True))
    ports -= assembly.rigid.reshape(-1, 6) @ free @ (drift @ moves)
    ends = np.cumsum([len(cell.flexibility) for cell in cells])[:-1]

    def solution(mix: Floats) -> Solution:
        return Solution(ports @ mix, np.split(lumps.loads @ (pushes @ mix), ends))

    mass = (moves := balanced(moves)).T @ moves
    if problem.goal.min_frequency or len(cells) <= _FEW_CELLS:
        at_masses, shapes = moves[lumps.first_mass :], [*map(solution, np.eye(len(values)))]
        mass = at_masses.T @ at_masses + _mass(assembly, shapes, tick)
    squares, mixes = eigh(pushes.T @ moves, mass)
    material, length = problem.material, problem.space.cell_size / 1000
    hertz = np.sqrt(1e6 * material.youngs_modulus / (material.density or np.nan)) / (
        2 * np.pi * length
    )
    return [
        VibrationMode(float(hertz * np.sqrt(square)), square, solution(mix / np.sqrt(square)))
        for square, mix in zip(squares[:MODES], mixes.T, strict=False)
    ]


def _lumps(assembly: Assembly, case: int, problem: Problem) -> _Lumps:
    cells, masses = assembly.cells, problem.cases[case].masses
    starts = np.cumsum([0] + [len(cell.flexibility) for cell in cells])
    rows: Ints = np.concatenate(
        [at + np.arange(c.centres.size) for at, c in zip(starts, cells, strict=False)]
    )
    roots = np.sqrt(np.repeat(np.concatenate([cell.volumes for cell in cells]), 3))
    columns = [
        sparse.csr_matrix((1 / roots, (rows, np.arange(len(rows)))), (starts[-1], len(rows)))
    ]
    rigid = [roots[:, None] * rigid_motions(np.vstack([c.centres for c in cells])).reshape(-1, 6)]
    cell_mass = 1e-9 * (problem.material.density or np.nan) * problem.space.cell_size**3
    for number, mass in enumerate(masses):
        root = np.sqrt(mass.mass / cell_mass)
        pushes = [
            np.concatenate([cell.loads((case, number, axis), np.zeros(3)) for cell in cells])
            for axis in range(3)
        ]
        columns.append(sparse.csr_matrix(root * np.transpose(pushes)))
        rigid.append(root * rigid_motions(mass.point[None])[0])
    return _Lumps(sparse.hstack(columns, "csr"), np.vstack(rigid), len(rows))


def _mass(assembly: Assembly, shapes: Sequence[Solution], tick: Callable[[], object]) -> Floats:
    """Of the part's own material, between those shapes."""

    def in_cell(number: int) -> Floats:
        cell, (values, shifts) = assembly.cells[number], assembly.values(shapes, number)
        pieces = cell.pieces
        moves = cell.fields(cell.inside(values), pieces.points, pieces.owners)[0] + shifts[:, None]
        roots = np.sqrt(pieces.volumes * ~pieces.loose[pieces.owners])
        weighted = (moves * roots[:, None]).reshape(len(shapes), -1)
        return weighted @ weighted.T

    return np.sum([*in_threads(in_cell, range(len(assembly.cells)), lambda *_: tick())], axis=0)


def _diagonal(blocks: list[Floats]) -> sparse.csr_matrix:
    return sparse.block_diag(list(map(sparse.coo_matrix, blocks)), "csr")
