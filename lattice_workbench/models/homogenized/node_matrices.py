"""Matrices that act alike along each axis: those of mass, and of the stiffness that stress adds."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...arrays import Floats, batches
from ...linalg.stencil import SLOTS
from ...problem.stress import PAIRS
from .brick import SHAPES, SLOPES
from .structure import Structure

_BATCH = 20_000  # cells


class Integrand(NamedTuple):
    table: Floats
    """(c, 27, 64): for each of a cell's coefficients, at each Gauss point, between its corners."""

    def operator(
        self, structure: Structure, phases: Iterable[tuple[Floats, Floats]]
    ) -> Callable[[Floats], Floats]:
        """On displacements (dofs, k). Each phase has coefficients (n, c) and weights (n, 27)."""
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
        """(n, c): of the sum of u' A u over the `shapes` (dofs, k), by each coefficient."""
        corners, found = structure.grid.corners, []
        by_node = shapes.reshape(len(structure.grid.nodes), -1)
        for batch in batches(len(corners), _BATCH):
            own = by_node[corners[batch]]
            at_points = np.tensordot((own @ own.swapaxes(1, 2)).reshape(-1, 64), self.table, (1, 2))
            found.append(np.einsum("ncq,nq->nc", at_points, weights[batch]))
        return np.vstack(found)


MASS = Integrand(np.einsum("qa,qb->qab", SHAPES, SHAPES).reshape(1, 27, 64))
_PRODUCTS = np.einsum("iqa,jqb->ijqab", SLOPES, SLOPES).reshape(3, 3, 27, 64)
STRESS = Integrand(np.array([_PRODUCTS[i, j] + _PRODUCTS[j, i] * (i != j) for i, j in PAIRS]))
