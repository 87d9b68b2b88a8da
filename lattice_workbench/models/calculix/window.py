"""The box of cells that a submodel covers."""

from typing import NamedTuple

from ...arrays import Bools, Floats, Ints


class Window(NamedTuple):
    """A box of cells, from `low` up to but without `high`."""

    low: Ints
    high: Ints

    def holds(self, places: Floats, margin: float = 1e-6) -> Bools:
        return ((places >= self.low - margin) & (places <= self.high + margin)).all(axis=-1)
