"""The cells that a part fills, as bricks that share their corner nodes."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from ..arrays import Bools, Floats, Ints, Sites, components
from ..errors import InputError
from .brick import CORNERS, shape_functions
from .space import Space

_LEAST_SHARE = 0.01
"""Cells that hold less of the part are left out of the analysis, though they are still built."""


class Grid:
    def __init__(self, space: Space) -> None:
        self.space = space
        found = [body.quadrature for body in (space.cavity, space.solid) if body]
        self.touched: Ints = found[0][0]
        """All cells in which there is lattice to build."""
        everywhere = Sites(np.vstack([cells for cells, _ in found]))
        weights = np.zeros((2, len(everywhere), 27))
        for phase, (cells, phase_weights) in enumerate(found):
            weights[phase, everywhere.find(cells)] = phase_weights
        kept = self._connected(everywhere.points, weights.sum(axis=(0, 2)))

        self.cells = Sites(everywhere.points[kept])
        self.cavity_weights, self.solid_weights = weights[:, kept]
        self.cavity_share, self.solid_share = weights[:, kept].sum(axis=2)
        self.nodes = Sites(self.cells.points[:, None] + CORNERS)
        self.corners = self.nodes.find(self.cells.points[:, None] + CORNERS)

    def _connected(self, cells: Ints, shares: Floats) -> Bools:
        """Which cells are in the largest group that is joined face to face."""
        enough = shares >= _LEAST_SHARE
        if not enough.any():
            raise InputError("The part is too thin for cells of this size. Use smaller cells.")
        beside = Sites(cells).find(cells[:, None] + np.eye(3, dtype=int))
        first, axis = np.nonzero((beside >= 0) & enough[beside] & enough[:, None])
        labels = components(len(cells), np.column_stack([first, beside[first, axis]]))
        kept = labels == np.bincount(labels, shares).argmax()
        lost = np.where(enough & ~kept, shares, 0)
        if lost.sum() > 0.1:
            raise InputError(
                f"Near {self.space.frame.name_place(cells[lost.argmax()] + 0.5)} the part is "
                "joined to the rest by too little to hold a lattice. Use smaller cells."
            )
        return kept

    @cached_property
    def centres(self) -> Floats:
        return self.cells.points + 0.5

    @cached_property
    def dofs(self) -> Ints:
        """(n, 24): each corner's x, y and z in turn."""
        return (3 * self.corners[..., None] + np.arange(3)).reshape(-1, 24)

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.centres)

    def locate(self, points: Floats) -> Ints:
        """The cell that holds each point (m, 3), or else the nearest."""
        index = self.cells.find(np.floor(points).astype(int))
        index[index < 0] = self._tree.query(points[index < 0])[1]
        return index

    def interpolation(self, points: Floats) -> sparse.csr_matrix:
        """From values at the nodes to values at points (m, 3). It is exact for rigid motions."""
        index = self.locate(points)
        values = shape_functions(points - self.cells.points[index])
        values[np.abs(values) < 1e-9] = 0
        rows = np.arange(0, values.size + 1, 8)
        shape = len(points), len(self.nodes)
        matrix = sparse.csr_matrix((values.ravel(), self.corners[index].ravel(), rows), shape)
        matrix.eliminate_zeros()
        return matrix
