"""Linear buckling of the built part, of single struts and the whole alike, by the Lanczos method.

The basis is like Craig and Bampton's: each cell has the constraint modes of its ports, and its
responses to its unit loads with the ports fixed. The two kinds are orthogonal in strain energy.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from ...arrays import Floats
from ...errors import SolverError
from ...linalg.dissection import Dissection, unknowns
from .assembly import Solution
from .substructure import Substructure

_TOLERANCE = 2e-3  # of the eigenvalues: far less than the allowance on a buckling load
_MOST_RESTARTS = 100


class Mode(NamedTuple):
    factor: float
    shape: Solution
    """The mode, normalized so that u' K u = 1."""
    energies: Floats
    """Each cell's share of the strain energy."""


def own_shapes(cell: Substructure) -> Floats:
    """A cell's fixed-port modes, as load multipliers (loads, k) that are orthonormal in energy."""
    scale = 1 / np.sqrt(cell.flexibility.diagonal().clip(1e-30))
    squares, axes = np.linalg.eigh(scale[:, None] * cell.flexibility * scale)
    distinct = squares > 1e-4  # drops mixtures of loads that nearly cancel
    return scale[:, None] * axes[:, distinct] / np.sqrt(squares[distinct])


def lowest_modes(
    cells: Sequence[Substructure],
    stiffness: Dissection,
    geometric: Sequence[Floats],
    count: int,
    tick: Callable[[], object],
) -> list[Mode]:
    """The lowest modes, given each cell's `geometric` stiffness in its ports and `own_shapes`."""
    ports = 3 * (1 + max(int(cell.port_nodes.max()) for cell in cells))
    owned = [len(g) - 3 * len(cell.port_nodes) for cell, g in zip(cells, geometric, strict=True)]
    starts = ports + np.cumsum([0, *owned])
    places = [
        np.concatenate([unknowns(cell.port_nodes), np.arange(*starts[k : k + 2])])
        for k, cell in enumerate(cells)
    ]

    def softening(vector: Floats) -> Floats:
        tick()
        shape = np.concatenate([stiffness.backward(vector[:ports]), vector[ports:]])
        forces = np.zeros(len(shape))
        for at, matrix in zip(places, geometric, strict=True):
            forces[at] -= matrix @ shape[at].astype(np.float32)
        return np.concatenate([stiffness.forward(forces[:ports]), forces[ports:]])

    values, vectors = _largest_eigenpairs(softening, int(starts[-1]), count)
    modes = []
    for value, vector in zip(values[::-1], vectors.T[::-1], strict=True):
        if value > 0:
            own = np.split(vector, starts)[1:-1]
            loads = [own_shapes(cell) @ part for cell, part in zip(cells, own, strict=True)]
            shape = stiffness.backward(vector[:ports])
            moves = (shape[unknowns(cell.port_nodes)] for cell in cells)
            energies = [
                u @ cell.stiffness @ u + part @ part
                for cell, u, part in zip(cells, moves, own, strict=True)
            ]
            modes.append(Mode(float(1 / value), Solution(shape, loads), np.array(energies)))
    return modes


def _largest_eigenpairs(
    operator: Callable[[Floats], Floats], size: int, count: int
) -> tuple[Floats, Floats]:
    """The largest eigenvalues of a symmetric operator, ascending, and their vectors.

    Where nearly all is in tension they cluster at 0. A shift then gives an upper bound on them.
    """
    start, shift = np.random.default_rng(0).standard_normal(size), 0.0
    shifted = LinearOperator((size, size), lambda x: operator(x) + shift * x, dtype=float)
    options = {"v0": start, "tol": _TOLERANCE, "maxiter": _MOST_RESTARTS}
    with suppress(ArpackNoConvergence):
        return eigsh(shifted, count, which="LA", **options)
    try:
        shift = abs(eigsh(shifted, 1, which="LM", **options)[0][0])
        values, vectors = eigsh(shifted, count, which="LA", **options)
    except ArpackNoConvergence as error:
        raise SolverError.saying("The search for the buckling load did not converge.") from error
    return values - (1 - _TOLERANCE) * shift, vectors
