"""The hexahedral mesh of the homogenized model: one brick for each cell that the part reaches.

A cell that a slot divides has a brick for each side, with separate nodes. Lengths are in cells.
"""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from ...arrays import Bools, Floats, Ints, Sites, greatest_of_each
from ...problem.space import Space
from ...spatial.body import WHOLE_CELL
from ...spatial.connectivity import shared_nodes
from ...spatial.cube import CORNERS, FACE_CORNERS, shape_functions
from .occupancy import Occupancy
from .sheets import on_sheets, ties


class Grid:
    """The bricks and nodes of a part. Arrays have a row for each brick, unless stated otherwise."""

    def __init__(self, space: Space) -> None:
        self.space, self._found = space, (found := Occupancy(space))
        self.touched: Ints = space.cavity.quadrature[0]
        """All cells in which there is lattice to build."""
        cells = found.cells.points[found.components.cell]
        labels = shared_nodes(len(cells), found.links, FACE_CORNERS)
        self.bricks = Sites(moved := on_sheets(cells[found.kept], labels[found.kept]))
        """The positions of the bricks on their sheets (see `sheets`), as the `nodes` are too."""
        kept = found.kept[np.argsort(self.bricks.find(moved))]
        self._brick_of = found.numbered(kept)

        self.cells: Ints = cells[kept]
        self.cavity_weights, self.solid_weights = found.weights[:, kept]
        self.cavity_share, self.solid_share = found.weights[:, kept].sum(axis=2)
        self.hangs: Bools = found.hanging[kept]
        """A mask of the bricks that only slivers hold. They count as joined to their neighbours."""
        self.cell_of: Ints = Sites(self.cells).find(self.cells)
        """The index of each brick's cell, which is its row in a result."""
        self.largest = greatest_of_each(self.cell_of, self.cavity_share + self.solid_share)
        """The largest brick of each cell."""

        self.nodes = Sites(self.bricks.points[:, None] + CORNERS)
        self.corners = self.nodes.find(self.bricks.points[:, None] + CORNERS)
        self.node_places = np.zeros_like(self.nodes.points)
        self.node_places[self.corners] = self.cells[:, None] + CORNERS
        self.ties = ties(self.corners, labels[kept])

    @cached_property
    def is_whole(self) -> Bools:
        """A mask of the bricks that are wholly lattice."""
        return (self.cavity_weights == WHOLE_CELL).all(axis=1)

    def near_surface(self, points: Floats) -> Bools:
        """A mask of the points (m, 3) that are less than half a cell deep in whole cells."""
        if not self.is_whole.any():
            return np.ones(len(points), dtype=bool)
        around = np.floor(points[:, None] + 0.98 * (CORNERS - 0.5)).astype(np.int64)
        return (Sites(self.cells[self.is_whole]).find(around) < 0).any(axis=1)

    @cached_property
    def centres(self) -> Floats:
        return self.cells + 0.5

    @cached_property
    def dofs(self) -> Ints:
        """The degrees of freedom (n, 24) of each brick: x, y and z of each corner in turn."""
        return (3 * self.corners[..., None] + np.arange(3)).reshape(-1, 24)

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.centres)

    def locate(self, points: Floats) -> Ints:
        """The brick that holds each point (m, 3), or else the nearest."""
        index = self._found.cells.find(np.floor(points).astype(np.int64))
        known = index >= 0
        index[known] = self._brick_of[self._found.components.at(points[known], index[known])]
        index[index < 0] = self._tree.query(points[index < 0])[1]
        return index

    def interpolation(self, points: Floats) -> sparse.csr_matrix:
        """The matrix from nodal values to values at points (m, 3), exact for rigid motions."""
        index = self.locate(points)
        values = shape_functions(points - self.cells[index])
        values[np.abs(values) < 1e-9] = 0
        rows = np.arange(0, values.size + 1, 8)
        shape = len(points), len(self.nodes)
        matrix = sparse.csr_matrix((values.ravel(), self.corners[index].ravel(), rows), shape)
        matrix.eliminate_zeros()
        return matrix

    def greatest(self, values: Floats) -> Floats:
        """The greatest value in each cell, given a value for each brick."""
        found = values[self.largest]
        np.maximum.at(found, self.cell_of, values)
        return found
