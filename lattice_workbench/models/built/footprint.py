"""An estimate of the memory that the finite cell model needs."""

from typing import NamedTuple

from ...runtime.memory import usable_gigabytes
from ..voxels.voxel_model import BRICKS
from .resolution import Resolution

_BASE = 0.3  # GB, of FreeCAD and the libraries
_CELL, _INSIDE = 3.5e-3, 4.5e-3  # GB for each cell: condensed, and to recover its interior
_MOST_KEPT = 4.5  # GB for all interiors
_CROWDING_POWER = 0.75  # memory grows more slowly than time with the struts in a cell


class Footprint(NamedTuple):
    """The memory, in GB, that it takes to solve so many cells at a resolution."""

    cells: int
    resolution: Resolution

    @property
    def fineness(self) -> float:
        return (self.resolution.bricks / BRICKS) ** 3

    @property
    def least(self) -> float:
        """The memory if no cell keeps the factors of its interior."""
        crowding = self.resolution.crowding**_CROWDING_POWER
        return _BASE + self.cells * _CELL * crowding * self.fineness

    @property
    def insides(self) -> float:
        """The memory for the factors of all cells' interiors."""
        return self.cells * _INSIDE * self.fineness

    @property
    def worth_keeping(self) -> float:
        """The memory that interiors get where it is plentiful."""
        return min(self.insides, _MOST_KEPT)

    def spare(self) -> float:
        """The memory that is free for interiors now."""
        return min(max(usable_gigabytes() - self.least, 0), _MOST_KEPT)
