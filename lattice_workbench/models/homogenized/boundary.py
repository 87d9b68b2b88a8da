"""The consistent nodal forces and multi-point constraints of a load case on the cell grid.

Loads and supports act at their true places, which need not be nodes.
"""

from collections.abc import Iterable

import numpy as np
from scipy import sparse
from scipy.linalg import qr

from ...arrays import Floats, Ints, Sites, sum_by
from ...design.tiling.grid import Grid
from ...errors import InputError
from ...problem.load_case import LoadCase, Support
from ...problem.loads import Load, sample
from ...problem.rigid_body import null_space, require_balance, rigid_motions


class Boundary:
    """One load case: nodal `forces`, and the constraints `held` @ u = `distances`.

    `free` (dofs, k) are the rigid-body motions that no support stops and no load drives. Each gets
    a pin among the constraints, which carries no force and so stiffens nothing.
    """

    def __init__(self, grid: Grid, case: LoadCase) -> None:
        self.case = case
        self.forces = nodal_forces(grid, case.loads)
        if not self.forces.any() and not case.has_weight:
            raise InputError.saying(
                "{case!r} has no load: those in it cancel each other.", case=case.name
            )
        rows, distances = [], []
        for support in case.supports:
            rows.append(_patch_means(grid, support))
            distances.append(np.resize(support.distances, rows[-1].shape[0]))
        self._owners = np.repeat(np.arange(len(rows)), list(map(len, distances)))
        rows.append(sparse.kron(grid.ties, np.eye(3), format="csr"))
        distances.append(np.zeros(rows[-1].shape[0]))
        held = sparse.vstack(rows, format="csr")
        held.eliminate_zeros()

        self.free = _free_motions(grid, held)
        require_balance(case, grid.node_places, self.forces, self.free, grid.space.frame)
        pins = sparse.identity(held.shape[1], format="csr")[_pinned(grid, self.free)]
        self.held = sparse.vstack([held, pins], format="csr")
        self.distances = np.concatenate([*distances, np.zeros(pins.shape[0])])

    def without_drift(self, vector: Floats) -> Floats:
        """A displacement or a force, with the free motions projected out."""
        return vector - self.free @ (self.free.T @ vector)

    def reactions(self, u: Floats, spring: float) -> Floats:
        """The reaction forces (supports, 3), given the constraints' penalty stiffness `spring`."""
        spring_forces = spring * (self.distances - self.held @ u)
        slides = np.tile(np.eye(3), (len(u) // 3, 1))
        forces = (spring_forces[:, None] * (self.held @ slides))[: len(self._owners)]
        return sum_by(self._owners, forces, len(self.case.supports))


def nodal_forces(grid: Grid, loads: Iterable[Load]) -> Floats:
    forces = np.zeros((len(grid.nodes), 3))
    for load in loads:
        at = sample(load.region)
        forces += grid.interpolation(at.points).T @ load.pushes(at, grid.space.cell_size)
    return forces.ravel()


def _patch_means(grid: Grid, support: Support) -> sparse.csr_matrix:
    """A support's constraint rows: the mean displacements over the patch nearest each node.

    Constraining every point of a curved face would lock the bricks that it crosses, and hide their
    stress. On a grid plane, fixing the means is the same as fixing the nodes.
    """
    divisions = 1
    while True:
        parts = [sample(region, 2 * divisions) for region in support.regions]
        points = np.vstack([part.points for part in parts])
        weights = np.concatenate([part.weights for part in parts])
        nearest = np.floor(points * divisions + 0.5 + 1e-9).astype(np.int64)
        if support.bore:  # all the way round, a slide would cancel out
            nearest[:, 0] = 4 * nearest[:, 0] + support.bore.sectors(points)
        patch = Sites(nearest).find(nearest)
        weights = weights / np.bincount(patch, weights)[patch]
        centres = sum_by(patch, weights[:, None] * points, patch.max() + 1)
        # A face that is smaller than a cell needs smaller patches, or it would act as a hinge.
        if _dimension(centres) >= min(_dimension(points), 2) or divisions == 64:
            break
        divisions *= 2
    along = weights[:, None, None] * support.directions_at(points)
    point, direction = np.indices(along.shape[:2]).reshape(2, -1)
    places, shapes = (along.shape[1] * patch[point] + direction, point), grid.interpolation(points)
    x, y, z = (
        sparse.kron(sparse.csr_matrix((along[..., k].ravel(), places)) @ shapes, [axis], "csr")
        for k, axis in enumerate(np.eye(3))
    )
    return x + y + z


def _dimension(points: Floats) -> int:
    return int(np.linalg.matrix_rank((points - points.mean(axis=0)) / np.sqrt(len(points)), 1e-4))


def _free_motions(grid: Grid, held: sparse.csr_matrix) -> Floats:
    """An orthonormal basis of the rigid-body motions that the constraints allow."""
    arms = grid.node_places - grid.node_places.mean(axis=0)
    rigid = np.linalg.qr(rigid_motions(arms).reshape(-1, 6))[0]
    return rigid @ null_space(held @ rigid, 1e-7)


def _pinned(grid: Grid, free: Floats) -> Ints:
    """One dof for each free motion, chosen by pivoted QR to be far apart and in full cells."""
    if not free.shape[1]:
        return np.zeros(0, dtype=np.int64)
    shares = np.repeat(grid.cavity_share + grid.solid_share, 24)
    support = np.bincount(grid.dofs.ravel(), shares)
    return qr(free.T * support, mode="r", pivoting=True)[1][: free.shape[1]]
