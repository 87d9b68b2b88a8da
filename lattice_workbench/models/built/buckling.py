"""The lowest buckling loads of the built part, of single struts and of the whole alike.

A cell may take any shape that its ports force on it, and any that its loads would give it with the
ports held. The two kinds do no elastic work on each other.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from ...arrays import Floats
from ...errors import SolverError
from ...linalg.dissection import Dissection, unknowns
from ...translation import tr
from .assembly import Solution
from .substructure import Substructure

_TOLERANCE = 2e-3
_MOST_RESTARTS = 100


class Mode(NamedTuple):
    factor: float
    shape: Solution
    """With twice its strain energy equal to 1."""
    energies: Floats
    """Each cell's share of that."""


def own_shapes(cell: Substructure) -> Floats:
    """(loads, k): multiples of its loads whose responses are orthonormal in energy."""
    scale = 1 / np.sqrt(cell.flexibility.diagonal().clip(1e-30))
    squares, axes = np.linalg.eigh(scale[:, None] * cell.flexibility * scale)
    distinct = squares > 1e-4
    return scale[:, None] * axes[:, distinct] / np.sqrt(squares[distinct])


def lowest_modes(
    cells: Sequence[Substructure],
    stiffness: Dissection,
    stressed: Sequence[Floats],
    count: int,
    tick: Callable[[], object],
) -> list[Mode]:
    """`stressed` is each cell's stress stiffness, between its ports and then its `own_shapes`."""
    ports = 3 * (1 + max(int(cell.port_nodes.max()) for cell in cells))
    owned = [len(g) - 3 * len(cell.port_nodes) for cell, g in zip(cells, stressed, strict=True)]
    starts = ports + np.cumsum([0, *owned])
    places = [
        np.concatenate([unknowns(cell.port_nodes), np.arange(*starts[k : k + 2])])
        for k, cell in enumerate(cells)
    ]

    def softening(vector: Floats) -> Floats:
        tick()
        shape = np.concatenate([stiffness.backward(vector[:ports]), vector[ports:]])
        forces = np.zeros(len(shape))
        for at, matrix in zip(places, stressed, strict=True):
            forces[at] -= matrix @ shape[at].astype(np.float32)
        return np.concatenate([stiffness.forward(forces[:ports]), forces[ports:]])

    values, vectors = _greatest(softening, int(starts[-1]), count)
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


def _greatest(operator: Callable[[Floats], Floats], size: int, count: int) -> tuple[Floats, Floats]:
    """Eigenvalues, rising, and their vectors.

    Where nearly all is in tension they crowd round 0, and only a bound on them can be had.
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
        raise SolverError(tr("The search for the buckling load did not converge.")) from error
    return values - (1 - _TOLERANCE) * shift, vectors
