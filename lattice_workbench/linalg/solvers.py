"""Solvers of (K + S) u = f: banded Cholesky, or conjugate gradients with geometric multigrid.

K is a stencil matrix of linear elasticity, and S holds the penalty springs of the supports.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg import LinAlgError, cho_solve_banded, cholesky_banded
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from ..arrays import Floats, Ints
from ..errors import SolverError
from ..translation import translatable
from .dissection import unknowns
from .stencil import CENTRE, OFFSETS, Stencil

Inverse = Callable[[Floats], Floats]

_BAND_WORK_PER_DOF = 450**2
"""The squared bandwidth above which a banded factorization is slower than multigrid."""
_COARSEST_NODES = 1200  # a level with no more nodes is factorized, which ends the V-cycle
_MOST_ITERATIONS = 2000
_REBUILD_CHANGE = 0.4
"""The change in the logarithm of any node's stiffness at which the preconditioner is rebuilt."""
_PARITY = np.array([4, 2, 1])
_SINGULAR = translatable(
    "The stiffness matrix is singular. Check the supports, or use smaller cells."
)


class Band:
    """Banded Cholesky factorization, in the best of lexicographic and Cuthill-McKee orderings."""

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
        self._rank = unknowns(rank)
        self._entries, self._springs = (node, slot, other), ties
        self._layout: tuple[Ints, Ints] | None = None

    def _places(self, rows: Ints, columns: Ints) -> tuple[Ints, Ints]:
        """The indices of the entries in the lower triangle, and their places in band storage."""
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
        lower, places = self._places(self._springs.row, self._springs.col)
        band[places] += self._springs.data[lower]
        try:
            factor = cholesky_banded(band.reshape(-1, self.width).T, True, True, check_finite=False)
        except LinAlgError as error:
            raise SolverError.saying(_SINGULAR) from error

        def solve(force: Floats) -> Floats:
            ordered = np.empty_like(force)
            ordered[self._rank] = force
            return cho_solve_banded((factor, True), ordered, check_finite=False)[self._rank]

        return solve


class _Colour:
    """One colour of the Gauss-Seidel smoother: nodes of equal parity, which share no element."""

    def __init__(self, stencil: Stencil, nodes: Ints, number: int) -> None:
        self.nodes, self._count = nodes, len(stencil.nodes)
        beside = number ^ (OFFSETS % 2 @ _PARITY)
        self._slots = [np.flatnonzero(each) for each in (beside < number, beside > number)]
        self._entries = [(27 * nodes[:, None] + slots).ravel() for slots in self._slots]
        self._columns = [stencil.neighbours.ravel()[entries] for entries in self._entries]

    def matrices(self, blocks: Floats) -> list[sparse.bsr_matrix]:
        """The couplings to earlier colours and to later ones, and the inverse block diagonal."""
        count, flat = len(self.nodes), blocks.reshape(-1, 3, 3)
        rows, found = np.arange(count + 1, dtype=np.int32), []
        for slots, entries, columns in zip(self._slots, self._entries, self._columns, strict=True):
            layout = flat.take(entries, axis=0).astype(np.float32), columns, len(slots) * rows
            found.append(sparse.bsr_matrix(layout, (3 * count, 3 * self._count)))
        inverse = np.linalg.inv(blocks[self.nodes, CENTRE]).astype(np.float32)
        return [*found, sparse.bsr_matrix((inverse, rows[:-1], rows))]


class Multigrid:
    """A geometric multigrid V-cycle, smoothed by eight-colour Gauss-Seidel in single precision.

    Stiff springs would stall the smoother, so their nodes are a ninth colour, solved directly.
    """

    def __init__(self, stencil: Stencil, springs: sparse.csr_matrix) -> None:
        self._stencil, self._springs = stencil, springs
        supported = np.diff(springs.indptr).reshape(-1, 3).any(axis=1)
        colour = np.where(supported, 8, stencil.nodes.points % 2 @ _PARITY)
        *groups, self._supported = (np.flatnonzero(colour == k) for k in range(9))
        self._colours = [_Colour(stencil, own, k) for k, own in enumerate(groups) if len(own)]
        self._dofs = [unknowns(colour.nodes) for colour in self._colours]
        self._up = stencil.coarsening.prolongation
        self._down = self._up.T.tocsr()
        coarse = stencil.coarsening.stencil
        method = Band if len(coarse.nodes) <= _COARSEST_NODES else Multigrid
        self._coarse: Band | Multigrid = method(coarse, (self._down @ springs @ self._up).tocsr())

    def inverse(self, blocks: Floats) -> Inverse:
        stencil, supported = self._stencil, unknowns(self._supported)
        coarse = self._coarse.inverse(stencil.coarsening.galerkin(blocks))
        colours = [
            (own, *c.matrices(blocks)) for own, c in zip(self._dofs, self._colours, strict=True)
        ]
        support_rows = stencil.matrix(blocks, self._supported).tocsr() + self._springs[supported]
        block = support_rows[:, supported].tocsc()
        factor = splu(block, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})

        def cycle(force: Floats) -> Floats:
            size = np.abs(force).max(axis=0).clip(1e-300)  # to stay in float32's range
            single = (force := force / size).astype(np.float32)
            first, left = np.zeros(force.shape, np.float32), np.zeros(force.shape)
            for own, earlier, _, inverse in colours:
                first[own] = inverse @ (single[own] - earlier @ first)
            for own, _, later, _ in colours:  # the residual after the forward sweep
                left[own] = -(later @ first)
            u = first.astype(float)
            u[supported] = factor.solve(force[supported] - support_rows @ u)
            left -= support_rows.T @ u[supported]
            left[supported] = 0
            u += self._up @ coarse(self._down @ left)
            u[supported] += factor.solve(force[supported] - support_rows @ u)
            last = u.astype(np.float32)
            for own, earlier, later, inverse in colours[::-1]:
                u[own] = last[own] = inverse @ (single[own] - earlier @ last - later @ last)
            return size * u

        return cycle


class Solver:
    """Banded Cholesky where that is quicker, and otherwise multigrid-preconditioned CG."""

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
        self._diagonal: Floats = np.full(1, 1e-300)
        self._inverse: Inverse = np.copy

    def update(self, blocks: Floats) -> None:
        """Take a new stiffness. The multigrid hierarchy is kept while that has changed little."""
        self._matrix = self._stencil.matrix(blocks)
        diagonal, is_direct = np.einsum("nii->n", blocks[:, CENTRE]), isinstance(self._method, Band)
        if is_direct or np.abs(np.log(diagonal / self._diagonal)).max() > _REBUILD_CHANGE:
            self._diagonal, self._inverse = diagonal, np.copy  # which frees the old one first
            self._inverse = self._method.inverse(blocks)

    def release(self) -> None:
        """Free the stiffness matrix, so that the next can be assembled in its memory."""
        self._matrix = sparse.coo_matrix(self._springs.shape)

    def forces(self, u: Floats) -> Floats:
        """The product (K + S) u, for displacements (dofs,) or (dofs, k)."""
        return self._matrix @ u + self._springs @ u

    def precondition(self, forces: Floats) -> Floats:
        """Apply the preconditioner: one V-cycle, or the exact inverse if the solver is direct."""
        return self._inverse(forces)

    def solve(self, force: Floats, guesses: Floats, tolerance: float) -> Floats:
        """The displacements, with a relative error of about `tolerance` in the energy norm.

        Conjugate gradients start from the Galerkin projection on the `guesses` (dofs, k).
        """
        if isinstance(self._method, Band):
            return self._inverse(force)
        resisted = self._matrix @ guesses
        stiffness = guesses.T @ (resisted + self._springs @ guesses)
        scales = 1 / np.sqrt(stiffness.diagonal().clip(1e-300))
        scaled = scales[:, None] * stiffness * scales
        mix = scales * np.linalg.lstsq(scaled, scales * (force @ guesses), 1e-10)[0]
        u, elastic, direction, last = guesses @ mix, resisted @ mix, np.zeros_like(force), np.inf
        residual = force - elastic - self._springs @ u
        for _ in range(_MOST_ITERATIONS):
            correction = self._inverse(residual)
            error = residual @ correction
            if error <= tolerance**2 * (u @ elastic):
                return u
            direction = correction + error / last * direction
            strained = self._matrix @ direction
            product = strained + self._springs @ direction
            step, last = error / (direction @ product), error
            u += step * direction
            elastic += step * strained
            residual -= step * product
            self.iterations += 1
        raise SolverError.saying(
            "The solver did not converge in {most:,} iterations. Parts that are very slender, "
            "or cells that differ very much, slow it. Try another cell size.",
            most=_MOST_ITERATIONS,
        )
