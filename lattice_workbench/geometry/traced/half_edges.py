"""The half-edges of a closed triangle mesh. Half-edge 3 t + k leaves corner k of triangle t."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Ints


def following(half_edges: Ints) -> Ints:
    """The next half-edge in the triangle of each."""
    return half_edges - half_edges % 3 + (half_edges + 1) % 3


@dataclass(frozen=True, eq=False)
class HalfEdgeMesh:
    triangles: Ints

    @cached_property
    def tails(self) -> Ints:
        return self.triangles.ravel()

    @cached_property
    def heads(self) -> Ints:
        return np.roll(self.triangles, -1, axis=1).ravel()

    @cached_property
    def twins(self) -> Ints:
        """The opposite of each half-edge."""
        low, high = np.minimum(self.tails, self.heads), np.maximum(self.tails, self.heads)
        one, other = np.argsort(low.astype(np.int64) << 32 | high).reshape(-1, 2).T
        twins = np.empty(len(low), dtype=np.int64)
        twins[one], twins[other] = other, one
        return twins

    def of(self, triangles: Ints) -> Ints:
        return (3 * triangles[:, None] + np.arange(3)).ravel()
