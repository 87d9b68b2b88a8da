"""Solving (K + S) u = f, where K is a stencil matrix and S holds the springs of the supports."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg import LinAlgError, cho_solve_banded, cholesky_banded
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from ..arrays import Floats, Ints
from ..errors import SolverError
from .stencil import CENTRE, Stencil

Inverse = Callable[[Floats], Floats]

_BAND_WORK_PER_DOF = 450**2
"""Bands that are wider than the root of this are slower than multigrid."""
_COARSEST_NODES = 1200
_MOST_ITERATIONS = 2000
_SINGULAR = "The stiffness matrix is singular. Check the supports, or use smaller cells."


class Band:
    """Cholesky's factorization, with the nodes in the order that makes the band narrowest."""

    def __init__(self, stencil: Stencil, springs: sparse.csr_matrix) -> None:
        node, slot = np.nonzero(stencil.present)
        other, ties = stencil.neighbours[node, slot], springs.tocoo()
        first, second = np.hstack([node, ties.row // 3]), np.hstack([other, ties.col // 3])
        graph = sparse.csr_matrix((np.ones(len(first), bool), (first, second)))
        orders = [np.lexsort(np.roll(stencil.nodes.points, k, axis=1).T) for k in range(3)]
        orders += [np.lexsort(np.roll(stencil.nodes.points, k, axis=1).T[::-1]) for k in range(3)]
        ranks = map(np.argsort, [*orders, reverse_cuthill_mckee(graph, True)])
        rank = min(ranks, key=lambda rank: (rank[first] - rank[second]).max())
        self.width = 3 * int((rank[first] - rank[second]).max()) + 3
        self._rank = (3 * rank[:, None] + np.arange(3)).ravel()
        self._entries, self._ties = (node, slot, other), ties
        self._layout: tuple[Ints, Ints] | None = None

    def _places(self, rows: Ints, columns: Ints) -> tuple[Ints, Ints]:
        """Which entries are in the lower triangle, and where they go in the band."""
        rows, columns = self._rank[rows].ravel(), self._rank[columns].ravel()
        lower = np.flatnonzero(rows >= columns)
        return lower, (columns * self.width + rows - columns)[lower]

    def inverse(self, blocks: Floats) -> Inverse:
        if self._layout is None:
            (node, slot, other), (i, j) = self._entries, np.divmod(np.arange(9), 3)
            lower, places = self._places(3 * node[:, None] + i, 3 * other[:, None] + j)
            self._layout = (9 * (27 * node + slot)[:, None] + np.arange(9)).ravel()[lower], places
        band = np.zeros(len(self._rank) * self.width)
        band[self._layout[1]] = blocks.ravel()[self._layout[0]]
        lower, places = self._places(self._ties.row, self._ties.col)
        band[places] += self._ties.data[lower]
        try:
            factor = cholesky_banded(band.reshape(-1, self.width).T, True, True, check_finite=False)
        except LinAlgError as error:
            raise SolverError(_SINGULAR) from error

        def solve(force: Floats) -> Floats:
            ordered = np.empty_like(force)
            ordered[self._rank] = force
            return cho_solve_banded((factor, True), ordered, check_finite=False)[self._rank]

        return solve


class Multigrid:
    """A V-cycle. It smooths by Gauss-Seidel over eight colours of nodes that do not touch.

    The stiff springs would stall that, so their nodes are a ninth colour, solved all together.
    """

    def __init__(self, stencil: Stencil, springs: sparse.csr_matrix) -> None:
        self._stencil, self._springs = stencil, springs
        held = np.diff(springs.indptr).reshape(-1, 3).any(axis=1)
        colour = np.where(held, 8, np.dot(stencil.nodes.points % 2, [4, 2, 1]))
        *self._colours, self._held = (np.flatnonzero(colour == k) for k in range(9))
        self._up = stencil.coarsening.prolongation
        self._down = self._up.T.tocsr()
        coarse = stencil.coarsening.stencil
        method = Band if len(coarse.nodes) <= _COARSEST_NODES else Multigrid
        self._coarse: Band | Multigrid = method(coarse, (self._down @ springs @ self._up).tocsr())

    def inverse(self, blocks: Floats) -> Inverse:
        stencil, held = self._stencil, (3 * self._held[:, None] + np.arange(3)).ravel()
        coarse = self._coarse.inverse(stencil.coarsening.galerkin(blocks))
        whole = stencil.matrix(blocks)
        colours = [
            (nodes, stencil.matrix(blocks, nodes), np.linalg.inv(blocks[nodes, CENTRE]))
            for nodes in self._colours
            if len(nodes)
        ]
        held_rows = stencil.matrix(blocks, self._held).tocsr() + self._springs[held]
        factor = splu(
            held_rows[:, held].tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}
        )

        def relax(u: Floats, force: Floats, order: int) -> None:
            for nodes, rows, diagonal in colours[::order]:
                left = force.reshape(-1, 3)[nodes] - (rows @ u).reshape(-1, 3)
                u.reshape(-1, 3)[nodes] += np.einsum("nij,nj->ni", diagonal, left)

        def cycle(force: Floats) -> Floats:
            u = np.zeros_like(force)
            relax(u, force, 1)
            u[held] += factor.solve(force[held] - held_rows @ u)
            u += self._up @ coarse(self._down @ (force - whole @ u - self._springs @ u))
            u[held] += factor.solve(force[held] - held_rows @ u)
            relax(u, force, -1)
            return u

        return cycle


class Solver:
    """Solves directly where that is quickest, and otherwise by multigrid-preconditioned CG."""

    def __init__(
        self, stencil: Stencil, springs: sparse.csr_matrix, direct: bool | None = None
    ) -> None:
        self._stencil, self._springs = stencil, springs
        self._method: Band | Multigrid
        if direct is None and len(stencil.nodes) > 50 * _COARSEST_NODES:
            direct = False
        if direct is not False:
            self._method = Band(stencil, springs)
            direct = direct or self._method.width**2 <= _BAND_WORK_PER_DOF
        if not direct:
            self._method = Multigrid(stencil, springs)
        self.iterations = 0

    def update(self, blocks: Floats) -> None:
        self._matrix, self._inverse = self._stencil.matrix(blocks), self._method.inverse(blocks)

    def solve(self, force: Floats, guess: Floats, tolerance: float) -> Floats:
        """The displacement, with an error of about `tolerance` in the norm of strain energy."""
        if isinstance(self._method, Band):
            return self._inverse(force)
        u, direction, last = guess.copy(), np.zeros_like(force), np.inf
        elastic = self._matrix @ u
        residual = force - elastic - self._springs @ u
        for _ in range(_MOST_ITERATIONS):
            correction = self._inverse(residual)
            error = residual @ correction
            if error <= tolerance**2 * (u @ elastic):
                return u
            direction = correction + error / last * direction
            strained = self._matrix @ direction
            pushed = strained + self._springs @ direction
            step, last = error / (direction @ pushed), error
            u += step * direction
            elastic += step * strained
            residual -= step * pushed
            self.iterations += 1
        raise SolverError(
            f"The solver did not converge in {_MOST_ITERATIONS:,} iterations. Parts that are very "
            "slender, or cells that differ very much, slow it. Try another cell size."
        )
