"""The averaging of each cell's stress with its neighbours', by a filter of weights 1/4, 1/2, 1/4.

Elements that touch at a corner pass force straight on. In the lattice it goes through the cells
beside them, which may be much thinner. Tractions are continuous across a face, so each component of
stress is averaged along the axes on whose faces it acts.
"""

import numpy as np
from scipy import sparse

from ...arrays import Floats
from ...design.tiling.grid import Grid
from ...problem.stress import PAIRS

_ACTING = [[k for k, pair in enumerate(PAIRS) if axis in pair] for axis in range(3)]


class NeighbourStress:
    def __init__(self, grid: Grid, shares: Floats) -> None:
        """Take the `shares` (n,) of each brick that are lattice. Smaller neighbours count less."""
        share, count = shares.clip(1e-9), len(grid.cells)
        self._along: list[sparse.csr_matrix] = []
        for step in np.eye(3, dtype=np.int64):
            beside = grid.bricks.find(grid.bricks.points[:, None] + [step, -step])
            cell, other = np.nonzero(beside >= 0)[0], beside[beside >= 0]
            weights = np.minimum(share[other] / share[cell], 1) / 4
            taken = sparse.csr_matrix((weights, (cell, other)), (count, count))
            self._along.append(taken + sparse.diags(1.0 - np.bincount(cell, weights, count)))

    def shared(self, stress: Floats) -> Floats:
        """The averaged stress (n, 6). A uniform stress is unchanged."""
        stress = stress.copy()
        for matrix, acting in zip(self._along, _ACTING, strict=True):
            stress[:, acting] = matrix @ stress[:, acting]
        return stress

    def transposed(self, slopes: Floats) -> Floats:
        """The adjoint of `shared`, which maps derivatives back to the cells' own stress."""
        slopes = slopes.copy()
        for matrix, acting in zip(self._along[::-1], _ACTING[::-1], strict=True):
            slopes[:, acting] = matrix.T @ slopes[:, acting]
        return slopes
