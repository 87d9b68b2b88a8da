"""The stiffness, strain and weight operators of the homogenized part, given its cells' moduli.

Whole cells are incompatible-mode hexahedra. Cut cells are integrated only over their part inside,
with weights at the 27 Gauss points, so that thin walls bend correctly. Skins and pads are a second
phase in the same elements.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from ...arrays import Floats, batches, sum_by, unit
from ...design.tiling.grid import Grid
from ...linalg.stencil import Stencil, add_bricks
from ...problem.material import Material
from ...problem.stress import CUBIC_MODES, MISES, strain_operator
from ...spatial.body import WHOLE_CELL
from ...spatial.clipping import clip_triangles, vector_areas
from .brick import (
    POINT_MODES,
    SHAPES,
    SPINS,
    STRAINS,
    WHOLE_MODES,
    Bending,
    plate_modulus_slopes,
    quadratic_forms,
    with_plate_modulus,
)

_SMEARED = 0.01  # of a cut cell's material is spread over all of it, to steady its far corners
_IDLE = 0.03  # the weight of material in which no strut carries load, so that no node is left free
_TRACE = 1e-6  # a smaller share of a cell is the rounding of a face that lies on the grid
_BULK_POWER = 3  # of the share of its cell that a skin fills: blends plane stress into bulk
_NO_AREA = 1e-12  # a floor, since a cell that is all solid has no interface to average over
_FIRM = 0.1  # of the fullest cell: in one with less, far corners make the rotation meaningless
_BATCH = 4000  # cut cells, whose matrices then take 18 MB


class Structure:
    def __init__(self, grid: Grid, material: Material, weights: Floats) -> None:
        """Take the quadrature `weights` (cells, 27) of the lattice that carries load."""
        self.grid, self.stencil = grid, Stencil(grid.nodes)
        size, count = grid.space.cell_size, len(grid.cells)
        self._whole = grid.is_whole
        self._cut = np.flatnonzero(~self._whole & (grid.cavity_share > _TRACE))
        idle = (grid.cavity_weights - weights)[self._cut]
        self._cut_weights = _stabilized(weights[self._cut] + _IDLE * idle)
        self._cut_batches = [
            (self._cut[batch], self._cut_weights[batch], Bending(self._cut_weights[batch]))
            for batch in batches(len(self._cut), _BATCH)
        ]

        # The stencil row that each modulus of a whole brick adds at each of its corners.
        rows = np.zeros((4, 8, 27, 3, 3))
        for mode, matrix in zip(rows, WHOLE_MODES, strict=True):
            add_bricks(mode, np.arange(8)[None], matrix[None])
        self._rows = size * rows.transpose(1, 0, 2, 3, 4).reshape(8 * 4, -1)

        means = np.tile(WHOLE_CELL, (count, 1))
        means[self._cut] = self._cut_weights / self._cut_weights.sum(axis=1, keepdims=True)
        self.strain = self._by_cell(means @ STRAINS.reshape(27, -1) / size, 6)
        """The map from displacements to the mean strain of each cell's lattice."""

        self.cavity_volumes = self._nodal_volumes(grid.cavity_weights)
        self.solid_volumes = self._nodal_volumes(grid.solid_weights) @ np.ones(count)

        self.solid_cells = np.flatnonzero(grid.solid_share > _TRACE)
        self._solid_blocks: Floats | None = None
        self.solid_mises = np.zeros((0, 24, 24))
        """The quadratic forms of the mean squared von Mises stress in each of the `solid_cells`."""
        self.solid_stress = np.zeros((0, 6, 24))
        """The maps from their corners' displacements to the mean stress in their solid."""
        if len(self.solid_cells):
            self._add_solid(material)

    @cached_property
    def lattice_weights(self) -> Floats:
        """The quadrature weights (n, 27) of the lattice's stiffness."""
        weights = np.outer(self._whole, WHOLE_CELL)
        weights[self._cut] = self._cut_weights
        return weights

    @cached_property
    def rotation(self) -> sparse.csr_matrix:
        """The map from displacements to each cell's mean rotation, or 0 if it is nearly empty."""
        grid = self.grid
        weights = grid.cavity_weights + grid.solid_weights
        shares = weights.sum(axis=1, keepdims=True)
        counts = shares >= _FIRM * shares.max()
        means = weights * counts / shares.clip(_TRACE) / grid.space.cell_size
        return self._by_cell(means @ SPINS.swapaxes(1, 2).reshape(27, -1), 3)

    def _by_cell(self, values: Floats, rows: int) -> sparse.csr_matrix:
        """The matrix with that many `rows` for each cell, given their entries at its dofs."""
        grid = self.grid
        layout = np.repeat(grid.dofs, rows, axis=0).ravel(), np.arange(0, values.size + 1, 24)
        shape = rows * len(grid.cells), 3 * len(grid.nodes)
        matrix = sparse.csr_matrix((values.ravel(), *layout), shape)
        matrix.eliminate_zeros()
        return matrix.copy()  # which frees the zeros' memory

    def _nodal_volumes(self, weights: Floats) -> sparse.csr_matrix:
        """The volume (nodes, cells) in mm^3 that each node carries of each cell."""
        grid = self.grid
        volumes = (weights @ SHAPES).ravel() * grid.space.cell_size**3
        starts = np.arange(0, len(volumes) + 1, 8)
        return sparse.csr_matrix((volumes, grid.corners.ravel(), starts)).T

    def _add_solid(self, material: Material) -> None:
        grid, cells, size = self.grid, self.solid_cells, self.grid.space.cell_size
        weights = _stabilized(grid.solid_weights[cells])
        elasticity = _solid_elasticity(grid, material)[cells]
        self._solid_blocks = np.zeros((len(grid.nodes), 27, 3, 3))
        matrices = size * quadratic_forms(weights, elasticity)
        add_bricks(self._solid_blocks, grid.corners[cells], matrices)
        means = weights / grid.solid_share[cells, None]
        self.solid_mises = quadratic_forms(means, elasticity @ MISES @ elasticity) / size**2
        self.solid_stress = elasticity @ np.tensordot(means, STRAINS, 1) / size

    def stiffness(self, moduli: Floats) -> Floats:
        """The stencil matrix, given each cell's bulk, tetragonal and shear modulus (n, 3)."""
        grid, whole = self.grid, self._whole
        around = np.zeros((len(grid.nodes), 8, 4))
        around[grid.corners[whole], np.arange(8)] = with_plate_modulus(moduli)[whole, None]
        blocks = (around.reshape(-1, 8 * 4) @ self._rows).reshape(-1, 27, 3, 3)
        for cells, weights, bending in self._cut_batches:
            scaled = grid.space.cell_size * moduli[cells]
            plain = (scaled[..., None] * weights[:, None]).reshape(-1, 3 * 27) @ POINT_MODES
            matrices = plain.reshape(-1, 24, 24) - bending.relief(scaled)
            add_bricks(blocks, grid.corners[cells], matrices)
        if self._solid_blocks is not None:
            blocks += self._solid_blocks
        return blocks

    def stiffness_slopes(self, moduli: Floats, left: Floats, right: Floats) -> Floats:
        """The derivatives (n, 3) of left' K right by each cell's moduli."""
        a, b = left[self.grid.dofs], right[self.grid.dofs]
        slopes = np.einsum("kni,ni->nk", a @ WHOLE_MODES, b) * self._whole[:, None]
        slopes = slopes[:, :3] + slopes[:, 3:] * plate_modulus_slopes(moduli)
        for cells, weights, bending in self._cut_batches:
            at_points = (a[cells, :, None] * b[cells, None]).reshape(-1, 24 * 24) @ POINT_MODES.T
            slopes[cells] = np.einsum("nkq,nq->nk", at_points.reshape(-1, 3, 27), weights)
            slopes[cells] -= bending.relief_slopes(moduli[cells], a[cells], b[cells])
        return self.grid.space.cell_size * slopes


def _stabilized(weights: Floats) -> Floats:
    return (1 - _SMEARED) * weights + _SMEARED * weights.sum(axis=1, keepdims=True) * WHOLE_CELL


def _solid_elasticity(grid: Grid, material: Material) -> Floats:
    """The elasticity matrices (n, 6, 6) of the solid in each cell.

    A thin skin on a soft lattice is in plane stress and stiffens only its own plane. It turns into
    the bulk material as it comes to fill its cell.
    """
    bulk = np.tensordot(material.cubic_moduli, CUBIC_MODES, 1)
    clipped = clip_triangles(grid.space.interface)
    triangles, _ = clipped.triangles()
    areas = vector_areas(triangles)
    normals, sizes = unit(areas), np.linalg.norm(areas, axis=1)
    opening = strain_operator(normals)  # the strains that a layer can relax
    traction = (bulk @ opening).transpose(0, 2, 1)
    relaxed = traction.transpose(0, 2, 1) @ np.linalg.solve(traction @ opening, traction)

    cell, count = grid.locate(triangles.mean(axis=1)), len(grid.cells)
    mean = sum_by(cell, sizes[:, None, None] * relaxed, count)
    mean /= np.bincount(cell, sizes, count).clip(_NO_AREA)[:, None, None]
    filled = grid.solid_share / (grid.solid_share + grid.cavity_share)
    return bulk - (1 - filled**_BULK_POWER)[:, None, None] * mean
