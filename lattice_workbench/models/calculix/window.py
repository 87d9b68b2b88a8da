"""Submodels: a box of a part's cells, driven by the displacements of a coarser model."""

from collections.abc import Callable
from typing import NamedTuple

from ...arrays import Bools, Floats, Ints


class Window(NamedTuple):
    """A box of cells, from `low` up to but excluding `high`."""

    low: Ints
    high: Ints

    def holds(self, places: Floats, margin: float = 1e-6) -> Bools:
        return ((places >= self.low - margin) & (places <= self.high + margin)).all(axis=-1)


class Submodel(NamedTuple):
    window: Window
    displacements: Callable[[int, Floats], Floats]
    """The coarser model's displacements in mm, on the grid's axes, for a load case and places."""
    cells_of_part: int
