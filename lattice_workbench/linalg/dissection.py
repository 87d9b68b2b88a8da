"""Multifrontal Cholesky factorization and static condensation, ordered by nested dissection.

The elements are bisected recursively, and each separator is eliminated in a dense frontal matrix. A
node has three unknowns. Nodes are ranked by when they are eliminated, and then by their elements,
so a front maps to a few contiguous runs of its parent's, and only upper triangles are needed.
"""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dtrsv

from ..arrays import Floats, Ints
from ..errors import SolverError
from .lapack import factorize, solve_triangular, subtract_square


class Element(NamedTuple):
    nodes: Ints
    matrix: Callable[[Ints], Floats]
    """Builds a new stiffness matrix, given the position that each node is to have in it."""
    place: Floats
    """A point (3,) of the element, by which the elements are bisected."""

    @classmethod
    def of(cls, nodes: Ints, matrix: Floats, place: Floats) -> "Element":
        return cls(nodes, lambda positions: _reordered(matrix, np.argsort(positions)), place)


class Elimination(NamedTuple):
    """One step of static condensation: with no load on them, u[own] = -follow @ u[rest]."""

    own: Ints
    rest: Ints
    follow: Floats


class _Rows(NamedTuple):
    """The block row of the Cholesky factor U that belongs to the unknowns `own`."""

    own: Ints
    rest: Ints
    factor: Floats
    coupling: Floats


class _Branch(NamedTuple):
    """A node of the dissection tree. Only leaves have elements."""

    depth: int
    halves: Sequence["_Branch"]
    elements: Sequence[Element]


class _Front(NamedTuple):
    ranks: Ints
    """The elimination ranks of the frontal matrix's nodes, ascending."""
    matrix: Floats


def unknowns(nodes: Ints) -> Ints:
    return (3 * nodes[:, None] + np.arange(3)).ravel()


def back_substitute(steps: Sequence[Elimination], values: Floats) -> None:
    """Back-substitute in place: add to the condensed `values` (n, ...) what the rest imply."""
    for own, rest, follow in reversed(steps):
        values[own] -= follow @ values[rest]


class Dissection:
    """The factorization U' U of the first `count` nodes. The others are retained."""

    def __init__(
        self, elements: Sequence[Element], count: int, tick: Callable[[], object] = lambda: None
    ) -> None:
        nodes = 1 + max(int(element.nodes.max()) for element in elements)
        self._depths = np.full(nodes, len(elements))
        """The depth in the tree at which each node is eliminated, or -1 if it is retained."""
        self._depths[count:] = -1
        leaves: list[Ints] = []
        tree = self._split(elements, 0, leaves)
        first, last = np.zeros((2, nodes), dtype=np.int64)
        for number, own in enumerate(leaves):
            last[own], first[leaves[-1 - number]] = number, -number
        self._nodes = np.lexsort([last, first, -self._depths])
        self._ranks = np.argsort(self._nodes)
        self._tick = tick
        self._rows: list[_Rows] = []
        ranks, matrix = self._eliminated(tree)
        self._left = _Front(ranks, np.triu(matrix))

    def _split(self, elements: Sequence[Element], depth: int, leaves: list[Ints]) -> _Branch:
        halves = _halves(elements)
        used = [np.unique(np.concatenate([e.nodes for e in each])) for each in halves or [elements]]
        own = np.intersect1d(*used, assume_unique=True) if halves else used[0]
        self._depths[own] = self._depths[own].clip(max=depth)
        if halves:
            return _Branch(depth, [self._split(half, depth + 1, leaves) for half in halves], [])
        leaves.append(own)
        return _Branch(depth, [], elements)

    def _eliminated(self, branch: _Branch) -> _Front:
        fronts = [*map(self._eliminated, branch.halves), *map(self._front, branch.elements)]
        ranks, matrix = _extend_add(fronts)
        del fronts
        self._tick()
        nodes = self._nodes[ranks]
        own = np.count_nonzero(self._depths[nodes] == branch.depth)
        head, tail = slice(3 * own), slice(3 * own, None)
        if own:
            factor, coupling = matrix[head, head].copy(), matrix[head, tail].copy()
            if not factorize(factor):
                raise SolverError.saying("Some of the built part is not held. Check its supports.")
            solve_triangular(coupling, factor, transposed=True)
            subtract_square(matrix[tail, tail], coupling)
            self._rows.append(_Rows(unknowns(nodes[:own]), unknowns(nodes[own:]), factor, coupling))
        return _Front(ranks[own:], matrix[tail, tail])

    def _front(self, element: Element) -> _Front:
        ranks, positions = np.unique(self._ranks[element.nodes], return_inverse=True)
        return _Front(ranks, element.matrix(positions))

    def schur_complement(self) -> Floats:
        """The Schur complement: the condensed stiffness of the retained nodes, in their order."""
        ranks, upper = self._left
        return _reordered(upper + np.triu(upper, 1).T, np.argsort(self._nodes[ranks]))

    def steps(self) -> list[Elimination]:
        """The condensation for `back_substitute`, in single precision and a third of the memory."""
        steps = []
        for own, rest, factor, coupling in self._rows:
            follow = coupling.astype(np.float32)
            solve_triangular(follow, factor.astype(np.float32), transposed=False)
            steps.append(Elimination(own, rest, follow))
        return steps

    def forward(self, forces: Floats) -> Floats:
        """Forward substitution, U'^-1 f."""
        values = forces.copy()
        for own, rest, factor, coupling in self._rows:
            values[own] = found = dtrsv(factor.T, values[own], lower=True)
            values[rest] -= found @ coupling
        return values

    def backward(self, values: Floats) -> Floats:
        """Back substitution, U^-1 v."""
        values = values.copy()
        for own, rest, factor, coupling in reversed(self._rows):
            left = values[own] - coupling @ values[rest]
            values[own] = dtrsv(factor.T, left, lower=True, trans=1)
        return values

    def solve(self, forces: Floats) -> Floats:
        return self.backward(self.forward(forces))

    def flexibility(self, loads: Sequence[sparse.csc_matrix]) -> Floats:
        """The matrix F' K^-1 F of the columns of `loads`. Fronts that none reach are skipped."""
        halves = []
        for forces in loads:
            values = forces.toarray(order="C")
            reached = values.any(axis=1)
            for own, rest, factor, coupling in self._rows:
                if reached[own].any():
                    solve_triangular(found := values[own], factor, transposed=True)
                    values[own], reached[rest] = found, True
                    values[rest] -= coupling.T @ found
            halves.append(sparse.csr_matrix(values))
        half = sparse.hstack(halves, format="csr")
        dense = half[np.diff(half.indptr) > 0].toarray()
        return dense.T @ dense


def _reordered(matrix: Floats, nodes: Ints) -> Floats:
    return matrix.take(unknowns(nodes), axis=0).take(unknowns(nodes), axis=1)


def _extend_add(fronts: Sequence[_Front]) -> _Front:
    if len(fronts) == 1:
        return fronts[0]
    ranks = np.unique(np.concatenate([front.ranks for front in fronts]))
    total = np.zeros([3 * len(ranks)] * 2)
    for own, matrix in fronts:
        at = np.searchsorted(ranks, own)
        ends = [0, *(1 + np.flatnonzero(np.diff(at) > 1)).tolist(), len(at)]
        runs = [
            (slice(3 * start, 3 * end), slice(3 * at[start], 3 * (at[start] + end - start)))
            for start, end in itertools.pairwise(ends)
            if end > start
        ]
        upper = itertools.combinations_with_replacement(runs, 2)
        for (rows, to_rows), (columns, to_columns) in upper:
            block = total[to_rows, to_columns]
            block += matrix[rows, columns]
    return _Front(ranks, total)


def _halves(elements: Sequence[Element]) -> list[Sequence[Element]]:
    """Bisect across the axis with the smallest separator. Empty if all are in one place."""
    if len(elements) == 1:
        return []
    places, trials = np.array([element.place for element in elements]), []
    nodes = np.concatenate([element.nodes for element in elements])
    sizes, nodes = [len(element.nodes) for element in elements], nodes - nodes.min()
    uses = np.bincount(nodes)
    for along in places.T[np.ptp(places, axis=0) > 0]:
        cuts = np.unique(along)[1:]
        counts = np.searchsorted(np.sort(along), cuts)
        below = along < cuts[middle := np.abs(counts - len(along) / 2).argmin()]
        used = np.bincount(nodes, np.repeat(below, sizes))
        shared = np.count_nonzero(used * (uses - used))
        trials.append((shared / (counts[middle] * (len(along) - counts[middle])), below))
    if not trials:
        return []
    below = min(trials, key=lambda trial: trial[0])[1]
    return [[elements[k] for k in np.flatnonzero(side)] for side in (below, ~below)]
