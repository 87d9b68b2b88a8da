"""Segmenting a half-edge mesh into regions, and the boundary of each into wires of chains."""

import numpy as np

from ...arrays import Bools, Ints, components
from .half_edges import HalfEdgeMesh, following

Chain = list[int]
"""Indices into `Boundaries.border`, from one corner to the next, with the region on their left."""


class Boundaries:
    """The regions' boundaries. Chains end where three regions meet, so neighbours share them."""

    def __init__(self, mesh: HalfEdgeMesh, own: Ints, joined: Bools, pinned: Bools) -> None:
        """Unite triangles across those of `own` that are `joined`. `pinned` points end chains."""
        inner = own[joined]
        pairs = np.column_stack([inner, mesh.twins[inner]]) // 3
        self.labels = components(len(mesh.triangles), pairs)
        """The region of each triangle."""
        border = own[~joined]
        self.border: Ints = border[self.labels[border // 3].argsort(kind="stable")]
        self.regions, starts = np.unique(self.labels[self.border // 3], return_index=True)
        self.starts: Ints = np.append(starts, len(border))
        """Where the half-edges of each of the `regions` start in `border`."""

        index = np.full(len(mesh.tails), -1)
        index[self.border] = np.arange(len(border))
        after = following(self.border)
        within = np.flatnonzero(index[after] < 0)
        while len(within):
            after[within] = following(mesh.twins[after[within]])
            within = within[index[after[within]] < 0]
        self._next: list[int] = index[after].tolist()

        tails = mesh.tails[self.border]
        both = np.union1d(border, mesh.twins[border])
        corners = pinned | (np.bincount(mesh.tails[both], minlength=len(pinned)) > 2)
        loops = components(len(border), np.column_stack([np.arange(len(border)), index[after]]))
        lowest = np.full(loops.max() + 1, len(pinned))
        np.minimum.at(lowest, loops, tails)
        corners[lowest[np.bincount(loops, corners[tails]) == 0]] = True
        self.begins: Bools = corners[tails]
        """A mask of the border's half-edges that begin a chain."""

    def wires(self, region: int) -> list[list[Chain]]:
        """The closed wires of the region with that index in `regions`."""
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
