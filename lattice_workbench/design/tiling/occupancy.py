"""The components of a part in its cells: their quadrature weights, and which are analysed."""

import numpy as np

from ...arrays import Bools, Floats, Ints, Sites, greatest_of_each, sum_by
from ...errors import InputError
from ...problem.space import Space
from ...spatial.body import gauss_shapes
from ...spatial.cell_components import CellComponents
from ...spatial.connectivity import face_neighbours, largest_component
from ...spatial.sampling import even_shares

_LEAST_SHARE = 0.01
"""Components that fill less of a cell are left out of the analysis, though they are built."""
_SAMPLES = even_shares(500)


class Occupancy:
    """The components of a part in its cells. `kept` lists those that the analysis uses."""

    def __init__(self, space: Space) -> None:
        self._space = space
        rules = [body.quadrature for body in (space.cavity, space.solid) if body]
        self.cells = Sites(np.vstack([cells for cells, _ in rules]))
        self.components = CellComponents(space.whole or space.cavity, self.cells)
        self.weights = np.zeros((2, len(self.components.cell), 27))
        """The weights (2, components, 27) of the Gauss points, for the cavity and the solid."""
        for phase, (cells, weights) in enumerate(rules):
            self.weights[phase, self.cells.find(cells)] = weights
        self._divide_split_cells()
        self.kept, self.links, self.hanging = self._analysed(self.weights.sum(axis=(0, 2)))

    def numbered(self, order: Ints) -> Ints:
        """Each component's index in `order`, or -1. A sliver by a slot takes a neighbour's."""
        numbers, found = np.full(len(self.components.cell), -1), self.components
        numbers[order] = np.arange(len(order))
        pairs = np.vstack([*self.links, *(each[:, ::-1] for each in self.links)])
        component, beside = pairs[found.is_split[found.cell[pairs[:, 0]]]].T
        adopted = (numbers[component] < 0) & (numbers[beside] >= 0)
        numbers[component[adopted]] = numbers[beside[adopted]]
        return numbers

    def _divide_split_cells(self) -> None:
        """Divide the weights of each split cell among its components, by quasi-random sampling."""
        found, split = self.components, np.flatnonzero(self.components.is_split)
        points = self.cells.points[split, None] + _SAMPLES
        for phase, body in zip(self.weights, (self._space.cavity, self._space.solid), strict=True):
            if body and len(split):
                row, sample = np.nonzero(body.contains(points))
                component = found.at(points[row, sample], split[row])
                sampled = sum_by(component, gauss_shapes(_SAMPLES)[sample], len(phase))
                cell = found.cell[own := np.unique(component)]
                scale = phase[cell].sum(axis=1) / np.bincount(split[row])[cell]
                is_alone = np.bincount(cell)[cell, None] == 1
                divided = np.where(is_alone, phase[cell], sampled[own] * scale[:, None])
                phase[cell] = 0
                phase[own] = divided

    def _analysed(self, shares: Floats) -> tuple[Ints, list[Ints], Bools]:
        """The components to analyse, their links, and which of them only slivers hold.

        The last are linked to all adjacent cells, so that they have no free rigid motion.
        """
        found, neighbours = self.components, face_neighbours(self.cells)
        largest = greatest_of_each(found.cell, shares)
        needed = np.zeros(len(shares), dtype=bool)
        needed[largest] = self._analysed_cells(neighbours, np.bincount(found.cell, shares))
        enough = needed[largest[found.cell]] & (shares >= _LEAST_SHARE) | needed
        held = largest_component(found.links, shares, enough)
        links = [
            np.vstack([own, beside[needed[beside].all(axis=1) & ~held[beside].all(axis=1)]])
            for own, beside in zip(found.links, (largest[k] for k in neighbours), strict=True)
        ]
        return np.flatnonzero(held | needed), links, needed & ~held

    def _analysed_cells(self, neighbours: list[Ints], shares: Floats) -> Bools:
        """The largest face-connected set of cells with enough material. It must be nearly all."""
        if not (enough := shares >= _LEAST_SHARE).any():
            raise InputError.saying(
                "The part is too thin for cells of this size. Use smaller cells."
            )
        kept = largest_component(neighbours, shares, enough)
        lost = np.where(enough & ~kept, shares, 0)
        if lost.sum() > 0.1:
            raise InputError.saying(
                "Near {place} the part is joined to the rest by too little to hold a lattice. "
                "Use smaller cells.",
                place=self._space.frame.name_place(self.cells.points[lost.argmax()] + 0.5),
            )
        return kept
