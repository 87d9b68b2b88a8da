"""A tetrahedral mesh that stays conforming as its edges are split."""

import itertools

import numpy as np

from ..arrays import Bools, Floats, Ints, Sites
from .cube import CORNERS
from .mesh import edge_ends, edge_keys

EDGES = np.array(list(itertools.combinations(range(4), 2)))


class Tetrahedra:
    """Kuhn's six tetrahedra in each of the `cubes`. Probe points, the `marks`, stay located."""

    def __init__(self, cubes: Ints, origin: Floats, spacing: float, marks: Floats) -> None:
        nodes = Sites(cubes[:, None] + CORNERS)
        self.points: Floats = origin + spacing * nodes.points
        self.corners: Ints = nodes.find(cubes[:, None, None] + _KUHN).reshape(-1, 4)
        """The vertices (n, 4) of each tetrahedron, in right-handed order."""
        self.homes, self._weights = _located((marks - origin) / spacing, cubes)
        """The tetrahedron that holds each mark, or -1."""

    def along(self, keys: Ints, shares: Floats) -> Floats:
        start, end = self.points[edge_ends(keys)]
        return start + shares[:, None] * (end - start)

    def longest_edges(self, which: Ints) -> Ints:
        keys = edge_keys(self.corners[which][:, EDGES])
        return keys[np.arange(len(keys)), self.lengths(keys).argmax(axis=1)]

    def with_longer_edges(self, keys: Ints) -> Ints:
        """The edges, and the longest of each tetrahedron that has one of them, and so on.

        If all these are halved, tetrahedra get smaller in every direction (Rivara's rule).
        """
        keys = added = np.unique(keys)
        while len(added):
            near = self._near(added)
            having = np.isin(edge_keys(self.corners[near][:, EDGES]), added).any(axis=1)
            added = np.setdiff1d(self.longest_edges(near[having]), keys)
            keys = np.union1d(keys, added)
        return keys

    def lengths(self, keys: Ints) -> Floats:
        start, end = self.points[edge_ends(keys)]
        return np.linalg.norm(end - start, axis=-1)

    def split(self, keys: Ints, shares: Floats) -> Ints:
        """Insert a point on each edge, given by ascending keys. Returns the changed tetrahedra."""
        count = len(self.points)
        self.points = np.vstack([self.points, self.along(keys, shares)])
        # Neighbours stay conforming because all split their edges in one order, the longest first.
        ranks = self.lengths(keys).argsort(kind="stable").argsort()
        waiting, changed = self._near(keys), []
        while len(waiting):
            own = edge_keys(self.corners[waiting][:, EDGES])
            index = np.searchsorted(keys, own).clip(max=len(keys) - 1)
            found = keys[index] == own
            hit = np.flatnonzero(found.any(axis=1))
            side = np.where(found[hit], ranks[index[hit]], -1).argmax(axis=1)
            edge = index[hit, side]
            halves = self._halve(waiting[hit], EDGES[side], count + edge, shares[edge])
            changed.append(halves.ravel())
            waiting = halves[:, found[hit].sum(axis=1) > 1].ravel()
        return np.unique(np.concatenate(changed))

    def _near(self, keys: Ints) -> Ints:
        """The tetrahedra that have one of the edges, and a few more."""
        touched = np.zeros(len(self.points), dtype=np.int8)
        touched[edge_ends(keys)] = 1
        a, b, c, d = touched.take(self.corners).T
        return np.flatnonzero(a + b + c + d > 1)

    def _halve(self, which: Ints, sides: Ints, middles: Ints, shares: Floats) -> Ints:
        """Bisect tetrahedra, appending one half of each. Returns both halves' indices (2, n)."""
        rows, corners = np.arange(len(which)), self.corners[which]
        rising = corners[rows, sides[:, 0]] < corners[rows, sides[:, 1]]
        start, end = np.where(rising[:, None], sides, sides[:, ::-1]).T
        added = len(self.corners) + rows
        corners[rows, start] = middles
        self.corners = np.vstack([self.corners, corners])
        self.corners[which, end] = middles

        row_of = np.full(len(self.corners) + 1, -1)
        row_of[which] = rows
        moved = np.flatnonzero(row_of[self.homes] >= 0)
        row = row_of[self.homes[moved]]
        share = shares[row]
        first, last = self._weights[moved, start[row]], self._weights[moved, end[row]]
        middle = np.minimum(first / (1 - share), last / share)
        beyond: Bools = last / share > middle
        self._weights[moved, start[row]] = np.where(beyond, middle, first - middle * (1 - share))
        self._weights[moved, end[row]] = np.where(beyond, last - middle * share, middle)
        self.homes[moved[beyond]] = added[row[beyond]]
        return np.array([which, added])


def is_even(order: tuple[int, ...]) -> bool:
    return sum(a > b for a, b in itertools.combinations(order, 2)) % 2 == 0


def _located(places: Floats, cubes: Ints) -> tuple[Ints, Floats]:
    """The tetrahedron that holds each place on the unit grid, and barycentric weights (n, 4)."""
    sites, whole = Sites(cubes), np.floor(places).astype(np.int64)
    numbers = np.append(np.argsort(sites.find(cubes)), -1)[sites.find(whole)]
    inverses = np.linalg.inv(np.concatenate([_KUHN, np.ones((6, 4, 1))], axis=2))
    weights = np.column_stack([places - whole, np.ones(len(places))]) @ inverses
    within = weights.min(axis=2).argmax(axis=0)
    return np.where(numbers < 0, -1, 6 * numbers + within), weights[within, np.arange(len(places))]


_KUHN = np.array(
    [
        np.tri(4, 3, -1, dtype=np.int64)[:, order][[0, 1, 2, 3] if is_even(order) else [1, 0, 2, 3]]
        for order in itertools.permutations(range(3))
    ]
)
"""The six tetrahedra (6, 4, 3) of a cube."""
