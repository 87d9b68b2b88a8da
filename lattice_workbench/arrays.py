"""Type aliases for numpy arrays, and the array idioms that every layer uses."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]


def unit(vectors: Floats) -> Floats:
    """The vectors (..., 3) scaled to length one."""
    return vectors / np.sqrt((vectors * vectors).sum(axis=-1, keepdims=True))


def square_to(axes: Floats) -> Floats:
    """Some unit vector that is perpendicular to each of the axes (..., 3)."""
    return unit(np.cross(axes, [0.3, 0.5, 0.81]))


def components(count: int, pairs: Ints) -> Ints:
    """The connected component (count,) of each vertex of a graph with edges `pairs` (n, 2)."""
    first, second = np.asarray(pairs, dtype=np.int64).reshape(-1, 2).T
    links = sparse.coo_matrix((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return connected_components(links, directed=False)[1].astype(np.int64)


def coincident(points: Floats, tolerance: float) -> Ints:
    """Labels (n,) from 0 up, equal for points (n, 3) that lie within `tolerance` of each other."""
    return components(len(points), cKDTree(points).query_pairs(tolerance, output_type="ndarray"))


def groups(rows: Floats | Ints) -> Iterator[Ints]:
    """The indices of each set of equal rows, in the order of the rows' values."""
    if len(rows):
        order = np.lexsort(rows.T[::-1])
        yield from np.split(order, 1 + np.flatnonzero(np.diff(rows[order], axis=0).any(axis=1)))


def greatest_of_each(labels: Ints, values: Floats) -> Ints:
    """The index of the greatest of the values (n,) with each label (n,), in order of label."""
    order = np.lexsort([-values, labels])
    return order[np.unique(labels[order], return_index=True)[1]]


def ranges(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """All of range(start, start + count) end to end, and which range each number came from."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return np.arange(len(owner)) + (starts - np.cumsum(counts) + counts)[owner], owner


def sum_by(labels: Ints, values: Floats, count: int) -> Floats:
    """The sums (count, ...) of the values (n, ...) that have each label (n,)."""
    n = len(labels)
    gather = sparse.csr_matrix((np.ones(n), (labels, np.arange(n))), shape=(count, n))
    sums = gather @ values.reshape(n, int(np.prod(values.shape[1:])))
    return sums.reshape(count, *values.shape[1:])


def spread(count: int, among: int) -> Ints:
    """Evenly spaced indices (count,) into range(among), ascending. Some may repeat."""
    return np.arange(count, dtype=np.int64) * among // count


def batches(count: int, size: int) -> Iterator[slice]:
    """Slices that cover range(count), to bound the memory of a vectorized step."""
    return (slice(start, start + size) for start in range(0, count, size))


class Sites:
    """A set of points with integer coordinates, sorted by x, y and z, with fast look-up."""

    def __init__(self, points: Ints) -> None:
        self._keys, first = np.unique(_key(points).ravel(), return_index=True)
        self.points: Ints = points.reshape(-1, 3)[first]

    def __len__(self) -> int:
        return len(self._keys)

    def find(self, points: Ints) -> Ints:
        """The index of each point (..., 3), or -1 if it is not in the set."""
        keys = _key(points)
        index = np.searchsorted(self._keys, keys).clip(max=len(self) - 1)
        return np.where(self._keys[index] == keys, index, -1)


def _key(points: Ints) -> Ints:
    return points.astype(np.int64) @ np.array([1 << 42, 1 << 21, 1])
