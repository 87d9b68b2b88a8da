"""Stiffness matrices on a regular grid, as 27-point stencils of 3 x 3 blocks (nodes, 27, 3, 3)."""

import itertools
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, Sites
from ..spatial.cube import CORNERS

OFFSETS = np.array(list(itertools.product((-1, 0, 1), repeat=3)))
CENTRE = 13  # the slot of the node itself among the OFFSETS
SLOTS = (CORNERS[None] - CORNERS[:, None] + 1) @ np.array([9, 3, 1])
"""SLOTS[a, b] is the slot of a brick's corner b in the stencil of its corner a."""


class Stencil:
    """The sparsity pattern on a set of grid nodes: the neighbour of each node in each slot."""

    def __init__(self, nodes: Sites) -> None:
        self.nodes = nodes
        found = np.column_stack([nodes.find(nodes.points + offset) for offset in OFFSETS])
        self.present = found >= 0
        self.neighbours = np.where(self.present, found, found[:, CENTRE, None]).astype(np.int32)

    def matrix(self, blocks: Floats, rows: Ints | slice = slice(None)) -> sparse.bsr_matrix:
        """The sparse matrix of the `blocks`, or only the block `rows` of some nodes."""
        columns = self.neighbours[rows]
        starts = np.arange(0, columns.size + 1, 27, dtype=np.int32)
        shape = 3 * len(columns), 3 * len(self.nodes)
        return sparse.bsr_matrix((blocks[rows].reshape(-1, 3, 3), columns.ravel(), starts), shape)

    @cached_property
    def coarsening(self) -> "Coarsening":
        return Coarsening(self.nodes)


def add_bricks(blocks: Floats, corners: Ints, matrices: Floats) -> None:
    """Assemble the element matrices (n, 24, 24) of distinct bricks with nodes `corners` (n, 8)."""
    parts = matrices.reshape(-1, 8, 3, 8, 3).transpose(1, 0, 3, 2, 4)
    for nodes, slots, part in zip(corners.T, SLOTS, parts, strict=True):
        blocks[nodes[:, None], slots] += part


class Coarsening:
    """The grid of twice the spacing and its trilinear prolongation P, built one axis at a time."""

    def __init__(self, nodes: Sites) -> None:
        self._steps: list[sparse.csr_matrix] = []
        prolongation = sparse.identity(len(nodes), format="csr")
        for axis in range(3):
            along = nodes.points[:, axis]
            parents = np.stack([nodes.points, nodes.points])
            parents[..., axis] = along // 2, (along + 1) // 2
            coarse = Sites(parents)
            index, fine = coarse.find(parents), np.arange(len(nodes))
            entries = np.full(index.size, 0.5), (np.tile(fine, 2), index.ravel())
            prolongation = prolongation @ sparse.csr_matrix(entries, (len(nodes), len(coarse)))

            rows, columns = [], []
            for side, offset, other_side in itertools.product((0, 1), (-1, 0, 1), (0, 1)):
                coarse_offset = (along + offset + other_side) // 2 - (along + side) // 2
                rows.append(3 * index[side] + coarse_offset + 1)
                columns.append(3 * fine + offset + 1)
            entries = np.full(12 * len(fine), 0.25), (np.hstack(rows), np.hstack(columns))
            self._steps.append(sparse.csr_matrix(entries, (3 * len(coarse), 3 * len(nodes))))
            nodes = coarse
        self.stencil = Stencil(nodes)
        self.prolongation = sparse.kron(prolongation, sparse.identity(3), format="csr")

    def galerkin(self, blocks: Floats) -> Floats:
        """The Galerkin coarse matrix P' K P, in a tenth of the time that sparse products take."""
        for step in self._steps:
            coarse = step @ blocks.reshape(step.shape[1], 81)
            blocks = coarse.reshape(-1, 3, 9, 9).transpose(0, 2, 1, 3)  # the next axis comes first
        return blocks.reshape(-1, 27, 3, 3)
