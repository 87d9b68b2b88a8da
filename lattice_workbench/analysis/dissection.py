"""Cholesky's factorization by nested dissection, in dense blocks. A node has three unknowns."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dtrsm, dtrsv
from scipy.linalg.lapack import dpotrf

from ..arrays import Floats, Ints
from ..errors import SolverError


class Element(NamedTuple):
    nodes: Ints
    matrix: Floats
    place: Floats
    """Elements that are near each other are joined first."""


class Step(NamedTuple):
    """The elimination of some unknowns: unloaded, they are -`follow` @ the `rest`."""

    own: Ints
    rest: Ints
    follow: Floats


def unknowns(nodes: Ints) -> Ints:
    return (3 * nodes[:, None] + np.arange(3)).ravel()


def spread_back(steps: Sequence[Step], values: Floats) -> None:
    """Add to the eliminated unknowns (n, ...) what follows from the others."""
    for own, rest, follow in reversed(steps):
        values[own] -= follow @ values[rest]


class Dissection:
    """Eliminates the first `count` nodes. `remainder` is the stiffness that the others are left."""

    def __init__(
        self, elements: Sequence[Element], count: int, tick: Callable[[], object] = lambda: None
    ) -> None:
        self._uses = np.bincount(np.concatenate([element.nodes for element in elements]))
        self._uses[count:] = -1
        self._tick = tick
        self.steps: list[Step] = []
        self._factors: list[Floats] = []
        self.remainder = self._joined(elements)[0]

    def _joined(self, elements: Sequence[Element]) -> tuple[Element, Ints]:
        """As one element, and in how many of them each of its nodes is."""
        if halves := _halves(elements):
            parts = [self._joined(half) for half in halves]
        else:
            parts = [(element, np.ones(len(element.nodes), dtype=int)) for element in elements]
        nodes, where = np.unique(np.concatenate([e.nodes for e, _ in parts]), return_inverse=True)
        seen = np.bincount(where, np.concatenate([uses for _, uses in parts])).astype(int)
        complete = seen == self._uses[nodes]
        order, own = np.argsort(~complete, kind="stable"), int(complete.sum())
        rank = np.argsort(order)
        front = _summed([(rank[np.searchsorted(nodes, e.nodes)], e.matrix) for e, _ in parts])
        del parts
        self._tick()
        nodes, seen = nodes[order], seen[order]
        left = self._eliminate(front, nodes[:own], nodes[own:]) if own else front
        return Element(nodes[own:], left, elements[0].place), seen[own:]

    def _eliminate(self, front: Floats, own: Ints, rest: Ints) -> Floats:
        count = 3 * len(own)
        factor, failed = dpotrf(front[:count, :count].T, lower=True)
        if failed:
            raise SolverError("Some of the built part is not held. Check its supports.")
        # LAPACK wants columns, so it is given the transposes.
        coupled = front[:count, count:].T
        if len(rest):
            coupled = dtrsm(1.0, factor, coupled, side=1, lower=True, trans_a=True)
        left = coupled @ coupled.T
        np.subtract(front[count:, count:], left, out=left)
        if len(rest):
            coupled = dtrsm(1.0, factor, coupled, side=1, lower=True, overwrite_b=True)
        self.steps.append(Step(unknowns(own), unknowns(rest), coupled.T))
        self._factors.append(factor)
        return left

    def forward(self, forces: Floats) -> Floats:
        """L^-1 f, where L L' is the matrix."""
        values = forces.copy()
        for (own, rest, follow), factor in zip(self.steps, self._factors, strict=True):
            values[rest] -= values[own] @ follow
            values[own] = dtrsv(factor, values[own], lower=True)
        return values

    def backward(self, values: Floats) -> Floats:
        """L'^-1 v."""
        values = values.copy()
        for step, factor in zip(self.steps, self._factors, strict=True):
            values[step.own] = dtrsv(factor, values[step.own], lower=True, trans=1)
        spread_back(self.steps, values)
        return values

    def solve(self, forces: Floats) -> Floats:
        return self.backward(self.forward(forces))


def _summed(parts: Sequence[tuple[Ints, Floats]]) -> Floats:
    """One matrix of several, given where the nodes of each go."""
    count = 1 + max(int(at.max()) for at, _ in parts)
    front = np.zeros((count, 3, count, 3))
    for at, matrix in parts:
        columns = np.zeros(count, dtype=int)
        columns[at] = np.arange(len(at))
        rows = matrix.reshape(len(at), 3, len(at), 3).take(columns, axis=2)
        if len(at) < count:
            rows[:, :, np.bincount(at, minlength=count) == 0] = 0
        for node, row in zip(at.tolist(), rows, strict=True):
            front[node] += row
    return front.reshape(3 * count, 3 * count)


def _halves(elements: Sequence[Element]) -> list[list[Element]]:
    """Split across the axis that leaves the fewest nodes in both; none if they are in one place."""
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
