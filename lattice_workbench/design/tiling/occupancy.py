"""What a part has in each cell, lobe by lobe, and which of that is analysed."""

import numpy as np

from ...arrays import Bools, Floats, Ints, Sites, greatest_of_each, sum_by
from ...errors import InputError
from ...problem.space import Space
from ...spatial.body import gauss_shapes
from ...spatial.cell_components import CellComponents
from ...spatial.connectivity import face_neighbours, largest_component
from ...spatial.sampling import even_shares
from ...translation import tr

_LEAST_SHARE = 0.01
"""Components that fill less of a cell are left out of the analysis, though they are built."""
_SAMPLES = even_shares(500)


class Occupancy:
    def __init__(self, space: Space) -> None:
        self._space = space
        found = [body.quadrature for body in (space.cavity, space.solid) if body]
        self.cells = Sites(np.vstack([cells for cells, _ in found]))
        self.lobes = CellComponents(space.whole or space.cavity, self.cells)
        self.weights = np.zeros((2, len(self.lobes.cell), 27))
        """Those of each lobe's Gauss points, for its cavity and its solid."""
        for phase, (cells, weights) in enumerate(found):
            self.weights[phase, self.cells.find(cells)] = weights
        self._share_out()
        self.kept, self.links, self.hanging = self._joined(self.weights.sum(axis=(0, 2)))

    def numbered(self, order: Ints) -> Ints:
        """Each lobe's place in that `order` of the kept ones, or -1.

        A sliver beside a slot has that of the lobe which it hangs on.
        """
        numbers, lobes = np.full(len(self.lobes.cell), -1), self.lobes
        numbers[order] = np.arange(len(order))
        pairs = np.vstack([*self.links, *(each[:, ::-1] for each in self.links)])
        lobe, beside = pairs[lobes.is_split[lobes.cell[pairs[:, 0]]]].T
        adopted = (numbers[lobe] < 0) & (numbers[beside] >= 0)
        numbers[lobe[adopted]] = numbers[beside[adopted]]
        return numbers

    def _share_out(self) -> None:
        """Pass the weights of split cells from their first lobes to all, by sampling."""
        lobes, (split,) = self.lobes, np.nonzero(self.lobes.is_split)
        points = self.cells.points[split, None] + _SAMPLES
        for phase, body in zip(self.weights, (self._space.cavity, self._space.solid), strict=True):
            if body and len(split):
                row, sample = np.nonzero(body.contains(points))
                lobe = lobes.at(points[row, sample], split[row])
                sampled = sum_by(lobe, gauss_shapes(_SAMPLES)[sample], len(phase))
                cell = lobes.cell[own := np.unique(lobe)]
                scale = phase[cell].sum(axis=1) / np.bincount(split[row])[cell]
                is_alone = np.bincount(cell)[cell, None] == 1
                found = np.where(is_alone, phase[cell], sampled[own] * scale[:, None])
                phase[cell] = 0
                phase[own] = found

    def _joined(self, shares: Floats) -> tuple[Ints, list[Ints], Bools]:
        """The lobes to keep, their links, and which lobes hang on nothing but slivers.

        Those are joined to the cells around them, lest they come loose.
        """
        lobes, neighbours = self.lobes, face_neighbours(self.cells)
        largest = greatest_of_each(lobes.cell, shares)
        needed = np.zeros(len(shares), dtype=bool)
        needed[largest] = self._analysed_cells(neighbours, np.bincount(lobes.cell, shares))
        enough = needed[largest[lobes.cell]] & (shares >= _LEAST_SHARE) | needed
        held = largest_component(lobes.links, shares, enough)
        links = [
            np.vstack([own, beside[needed[beside].all(axis=1) & ~held[beside].all(axis=1)]])
            for own, beside in zip(lobes.links, (largest[k] for k in neighbours), strict=True)
        ]
        return np.flatnonzero(held | needed), links, needed & ~held

    def _analysed_cells(self, neighbours: list[Ints], shares: Floats) -> Bools:
        """The largest face-connected set of cells with enough material. It must be nearly all."""
        if not (enough := shares >= _LEAST_SHARE).any():
            raise InputError(tr("The part is too thin for cells of this size. Use smaller cells."))
        kept = largest_component(neighbours, shares, enough)
        lost = np.where(enough & ~kept, shares, 0)
        if lost.sum() > 0.1:
            raise InputError(
                tr(
                    "Near {place} the part is joined to the rest by too little to hold a lattice. "
                    "Use smaller cells.",
                    place=self._space.frame.name_place(self.cells.points[lost.argmax()] + 0.5),
                )
            )
        return kept
