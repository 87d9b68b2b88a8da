"""The cells that a part fills, as bricks that share the corners between which material passes.

A cell has a brick for each of its lobes, so the two sides of a slot are not joined.
"""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from ..arrays import Bools, Floats, Ints, Sites, components, sum_by
from ..errors import InputError
from ..spatial.body import WHOLE_CELL, gauss_shapes
from ..spatial.lobes import Lobes
from ..spatial.sampling import even_shares
from .brick import CORNERS, shape_functions
from .sheets import on_sheets, shared_corners, ties
from .space import Space

_LEAST_SHARE = 0.01
"""Lobes that hold less of a cell are left out of the analysis, though they are still built."""
_SAMPLES = even_shares(500)


class Grid:
    """Its arrays are by brick, unless they say otherwise."""

    def __init__(self, space: Space) -> None:
        self.space = space
        found = [body.quadrature for body in (space.cavity, space.solid) if body]
        self.touched: Ints = found[0][0]
        """All cells in which there is lattice to build."""
        self._everywhere = everywhere = Sites(np.vstack([cells for cells, _ in found]))
        self._lobes = lobes = Lobes(space.whole or space.cavity, everywhere)
        weights = np.zeros((2, len(lobes.cell), 27))
        for phase, (cells, phase_weights) in enumerate(found):
            weights[phase, everywhere.find(cells)] = phase_weights
        self._share_out(weights)
        kept, links = self._joined(weights.sum(axis=(0, 2)))

        cells = everywhere.points[lobes.cell[kept]]
        labels = shared_corners(len(lobes.cell), links)[kept]
        self.bricks = Sites(lifted := on_sheets(cells, labels))
        """Where they are on their sheets, as the `nodes` are."""
        order = np.argsort(self.bricks.find(lifted))
        self.cells: Ints = cells[order]
        self.cavity_weights, self.solid_weights = weights[:, kept[order]]
        self.cavity_share, self.solid_share = weights[:, kept[order]].sum(axis=2)
        self.nodes = Sites(self.bricks.points[:, None] + CORNERS)
        self.corners = self.nodes.find(self.bricks.points[:, None] + CORNERS)
        self.node_places = np.zeros_like(self.nodes.points)
        self.node_places[self.corners] = self.cells[:, None] + CORNERS
        self.ties = ties(self.corners, labels[order])

        self._brick = np.full(len(lobes.cell), -1)
        """Of each lobe. One that is left out has that of a neighbour which it is joined to."""
        self._brick[kept[order]] = np.arange(len(kept))
        pairs = np.vstack([*links, *(each[:, ::-1] for each in links)])
        lobe, beside = pairs[lobes.is_split[lobes.cell[pairs[:, 0]]]].T
        adopted = (self._brick[lobe] < 0) & (self._brick[beside] >= 0)
        self._brick[lobe[adopted]] = self._brick[beside[adopted]]

        self.cell_of: Ints = Sites(self.cells).find(self.cells)
        """Its row among those of a result, which are by cell."""
        by_size = np.lexsort([-self.cavity_share - self.solid_share, self.cell_of])
        self.largest: Ints = by_size[np.unique(self.cell_of[by_size], return_index=True)[1]]
        """By cell: its largest brick."""

    def _share_out(self, weights: Floats) -> None:
        """Pass the weights of split cells from their first lobes to all, by sampling."""
        lobes, (split,) = self._lobes, np.nonzero(self._lobes.is_split)
        points = self._everywhere.points[split, None] + _SAMPLES
        for phase, body in zip(weights, (self.space.cavity, self.space.solid), strict=True):
            if body and len(split):
                row, sample = np.nonzero(body.contains(points))
                lobe = lobes.at(points[row, sample], split[row])
                sampled = sum_by(lobe, gauss_shapes(_SAMPLES)[sample], len(phase))
                own, cell = np.unique(lobe), lobes.cell[np.unique(lobe)]
                scale = phase[cell].sum(axis=1) / np.bincount(split[row])[cell]
                is_alone = np.bincount(cell)[cell, None] == 1
                found = np.where(is_alone, phase[cell], sampled[own] * scale[:, None])
                phase[cell] = 0
                phase[own] = found

    def _joined(self, shares: Floats) -> tuple[Ints, list[Ints]]:
        """The lobes to keep, and their links.

        A cell that hangs on nothing but slivers is joined to those around it, lest it come loose.
        """
        lobes, cells = self._lobes, self._everywhere
        order = np.lexsort([-shares, lobes.cell])
        largest = order[np.unique(lobes.cell[order], return_index=True)[1]]
        needed = np.zeros(len(shares), dtype=bool)
        needed[largest] = self._connected(cells.points, np.bincount(lobes.cell, shares))
        enough = needed[largest[lobes.cell]] & (shares >= _LEAST_SHARE) | needed
        pairs = np.vstack(lobes.links)
        group = components(len(shares), pairs[enough[pairs].all(axis=1)])
        held = group == np.bincount(group, shares * enough).argmax()
        links = []
        for step, own in zip(np.eye(3, dtype=int), lobes.links, strict=True):
            beyond = cells.find(cells.points + step)
            beside = np.column_stack([largest[beyond >= 0], largest[beyond[beyond >= 0]]])
            links.append(np.vstack([own, beside[needed[beside].all(1) & ~held[beside].all(1)]]))
        return np.flatnonzero(held | needed), links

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
    def is_whole(self) -> Bools:
        """Which are all lattice."""
        return (self.cavity_weights == WHOLE_CELL).all(axis=1)

    def near_surface(self, points: Floats) -> Bools:
        """Which points (m, 3) are not at least half a cell deep in whole cells."""
        if not self.is_whole.any():
            return np.ones(len(points), dtype=bool)
        around = np.floor(points[:, None] + 0.98 * (CORNERS - 0.5)).astype(int)
        return (Sites(self.cells[self.is_whole]).find(around) < 0).any(axis=1)

    @cached_property
    def centres(self) -> Floats:
        return self.cells + 0.5

    @cached_property
    def dofs(self) -> Ints:
        """(n, 24): each corner's x, y and z in turn."""
        return (3 * self.corners[..., None] + np.arange(3)).reshape(-1, 24)

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.centres)

    def locate(self, points: Floats) -> Ints:
        """The brick that holds each point (m, 3), or else the nearest."""
        index = self._everywhere.find(np.floor(points).astype(int))
        known = index >= 0
        index[known] = self._brick[self._lobes.at(points[known], index[known])]
        index[index < 0] = self._tree.query(points[index < 0])[1]
        return index

    def interpolation(self, points: Floats) -> sparse.csr_matrix:
        """From values at the nodes to values at points (m, 3). It is exact for rigid motions."""
        index = self.locate(points)
        values = shape_functions(points - self.cells[index])
        values[np.abs(values) < 1e-9] = 0
        rows = np.arange(0, values.size + 1, 8)
        shape = len(points), len(self.nodes)
        matrix = sparse.csr_matrix((values.ravel(), self.corners[index].ravel(), rows), shape)
        matrix.eliminate_zeros()
        return matrix

    def greatest(self, values: Floats) -> Floats:
        """By cell, of values by brick."""
        found = values[self.largest]
        np.maximum.at(found, self.cell_of, values)
        return found
