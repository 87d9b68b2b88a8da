"""Names for numpy arrays in annotations, and the few array idioms that every layer uses."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def unit(vectors: Floats) -> Floats:
    """The vectors (..., 3) scaled to length one."""
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def components(count: int, pairs: Ints) -> Ints:
    """The label (count,) of the connected group that each item is in, given linked pairs (n, 2)."""
    first, second = np.asarray(pairs, dtype=int).reshape(-1, 2).T
    links = sparse.coo_matrix((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return connected_components(links, directed=False)[1]


def coincident(points: Floats, tolerance: float) -> Ints:
    """Labels (n,) from 0 up, equal for points (n, 3) that lie within `tolerance` of each other."""
    return components(len(points), cKDTree(points).query_pairs(tolerance, output_type="ndarray"))


def ranges(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """All of range(start, start + count) end to end, and which range each number came from."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return np.arange(len(owner)) + (starts - np.cumsum(counts) + counts)[owner], owner
