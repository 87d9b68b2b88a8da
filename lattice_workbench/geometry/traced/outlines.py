"""Regions of a mesh, and the chains of sides about them."""

import numpy as np

from ...arrays import Bools, Ints, components
from .sides import Sides, following

Chain = list[int]
"""Indices into `Outlines.border`, from one corner to the next with the region on their left."""


class Outlines:
    """Chains end where three regions meet, so the two regions along one see it alike."""

    def __init__(self, sides: Sides, own: Ints, joined: Bools, pinned: Bools) -> None:
        """Of all sides of some triangles, those `joined` are within a region. Chains also end at
        the `pinned` points."""
        inner = own[joined]
        pairs = np.column_stack([inner, sides.twins[inner]]) // 3
        self.labels = components(len(sides.triangles), pairs)
        """The region of each triangle."""
        border = own[~joined]
        self.border: Ints = border[self.labels[border // 3].argsort(kind="stable")]
        self.regions, starts = np.unique(self.labels[self.border // 3], return_index=True)
        self.starts: Ints = np.append(starts, len(border))
        """Where the sides of each of the `regions` are in `border`."""

        index = np.full(len(sides.tails), -1)
        index[self.border] = np.arange(len(border))
        after = following(self.border)
        within = np.flatnonzero(index[after] < 0)
        while len(within):
            after[within] = following(sides.twins[after[within]])
            within = within[index[after[within]] < 0]
        self._next: list[int] = index[after].tolist()

        tails = sides.tails[self.border]
        both = np.union1d(border, sides.twins[border])
        corners = pinned | (np.bincount(sides.tails[both], minlength=len(pinned)) > 2)
        loops = components(len(border), np.column_stack([np.arange(len(border)), index[after]]))
        lowest = np.full(loops.max() + 1, len(pinned))
        np.minimum.at(lowest, loops, tails)
        corners[lowest[np.bincount(loops, corners[tails]) == 0]] = True
        self.begins: Bools = corners[tails]
        """Which sides of the border begin a chain."""

    def wires(self, region: int) -> list[list[Chain]]:
        """Of the region with that index in `regions`."""
        start, stop = self.starts[region : region + 2]
        left = dict.fromkeys((start + np.flatnonzero(self.begins[start:stop])).tolist())
        beginnings, wires = set(left), []
        while left:
            side, wire = next(iter(left)), []
            while side in left:
                del left[side]
                wire.append(chain := [side])
                while (side := self._next[side]) not in beginnings:
                    chain.append(side)
            wires.append(wire)
        return wires
