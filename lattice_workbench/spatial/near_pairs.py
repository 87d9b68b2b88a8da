"""The broad phase of the self-intersection test: a bounding volume hierarchy against itself."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints, batches, spread, unit
from .clipping import vector_areas

_BATCH = 20_000  # pairs; small enough to stay in the processor's cache
_CROWDED = 6  # with more pairs than this for each box, it pays to test the oriented boxes too


class _Boxes(NamedTuple):
    """One level of the tree, with the boxes along the last axis of each array.

    Each node has an axis-aligned box, which is quick to test, and an oriented one. Only the latter
    separates the long, slanting triangles that CAD programs give a cylinder.
    """

    low: Floats
    high: Floats
    centres: Floats
    axes: Floats
    halves: Floats

    @classmethod
    def around(cls, triangles: Floats) -> "_Boxes":
        sides = np.roll(triangles, 1, axis=1) - triangles
        longest = np.einsum("nki,nki->nk", sides, sides).argmax(axis=1)
        along, up = unit(sides[np.arange(len(sides)), longest]), unit(vector_areas(triangles))
        axes = np.stack([along.T, np.cross(up, along).T, up.T]).copy()
        corners = triangles.transpose(1, 2, 0).copy()
        oriented = np.einsum("ain,kin->kan", axes, corners)
        aligned = corners.min(axis=0), corners.max(axis=0)
        return cls._spanning(*aligned, axes, oriented.min(axis=0), oriented.max(axis=0))

    @classmethod
    def _spanning(
        cls, low: Floats, high: Floats, axes: Floats, least: Floats, most: Floats
    ) -> "_Boxes":
        centres = np.einsum("ain,an->in", axes, least + most) / 2
        return cls(low, high, centres, axes, (most - least) / 2)

    def parents(self) -> "_Boxes":
        """The boxes around each two siblings, oriented like the longer one."""
        a, b = (_Boxes(*(values[..., k::2] for values in self)) for k in (0, 1))
        axes = np.where(a.halves[0] > b.halves[0], a.axes, b.axes)
        middles = np.array([np.einsum("ain,in->an", axes, box.centres) for box in (a, b)])
        reaches = np.array(
            [_reach(np.einsum("ain,bin->abn", axes, box.axes), box.halves) for box in (a, b)]
        )
        aligned = np.minimum(a.low, b.low), np.maximum(a.high, b.high)
        least, most = (middles - reaches).min(axis=0), (middles + reaches).max(axis=0)
        return self._spanning(*aligned, axes, least, most)

    def aligned_overlap(self, a: Ints, b: Ints) -> Bools:
        meet = np.ones(len(a), dtype=bool)
        for low, high in zip(self.low, self.high, strict=True):
            meet &= (low[a] <= high[b]) & (low[b] <= high[a])
        return meet

    def oriented_overlap(self, a: Ints, b: Ints) -> Bools:
        """Whether no face normal of either box is a separating axis."""
        centres, axes, halves = ([v.take(k, axis=-1) for k in (a, b)] for v in self[2:])
        cosines, meet = np.einsum("ain,bin->abn", *axes), np.ones(len(a), dtype=bool)
        for own, other in ((0, 1), (1, 0)):
            gaps = np.abs(np.einsum("ain,in->an", axes[own], centres[0] - centres[1]))
            meet &= (gaps <= halves[own] + _reach(cosines, halves[other])).all(axis=0)
            cosines = cosines.transpose(1, 0, 2)
        return meet


def _reach(cosines: Floats, halves: Floats) -> Floats:
    return np.einsum("abn,bn->an", np.abs(cosines), halves)


def near_pairs(triangles: Floats) -> Iterator[tuple[Ints, Ints]]:
    """Batches of index pairs that include all crossing triangles (n, 3, 3), none of zero area."""
    order = _tree_order(triangles.mean(axis=1))
    levels = [_Boxes.around(triangles[order])]
    repeated = np.concatenate([[False], order[1:] == order[:-1]])
    levels[0].low[:, repeated], levels[0].high[:, repeated] = np.inf, -np.inf
    while levels[-1].low.shape[1] > 2:
        levels.append(levels[-1].parents())

    def descend(level: int, a: Ints, b: Ints) -> Iterator[tuple[Ints, Ints]]:
        boxes = levels[level]
        for batch in batches(len(a), _BATCH):
            meet = boxes.aligned_overlap(a[batch], b[batch])
            first, second = a[batch][meet], b[batch][meet]
            if level and len(first) > _CROWDED * len(np.unique(first)):
                meet = boxes.oriented_overlap(first, second)
                first, second = first[meet], second[meet]
            if level:
                children = 2 * first[:, None] + [0, 0, 1, 1], 2 * second[:, None] + [0, 1, 0, 1]
                yield from descend(level - 1, *(each.ravel() for each in children))
            else:
                yield order[first], order[second]

    for level, boxes in enumerate(levels):
        siblings = np.arange(0, boxes.low.shape[1] - 1, 2)
        yield from descend(level, siblings, siblings + 1)


def _tree_order(centres: Floats) -> Ints:
    """The leaves of a median-split tree, padded to a power of two by repeating some indices."""
    depth = (len(centres) - 1).bit_length()
    order, places = spread(2**depth, len(centres)), centres.T.copy()
    for halvings in range(depth - 1):
        order = order.reshape(2**halvings, -1)
        members = places.take(order, axis=1)
        keys = members[np.ptp(members, axis=2).argmax(axis=0), np.arange(len(order))]
        order = np.take_along_axis(order, keys.argpartition(keys.shape[1] // 2, axis=1), axis=1)
    return order.ravel()
