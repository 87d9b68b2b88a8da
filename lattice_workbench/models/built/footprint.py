"""The memory that the built part takes on the grid."""

from typing import NamedTuple

from ...runtime.memory import usable_gigabytes
from ..voxels.voxel_model import BRICKS
from .resolution import Resolution

_BASE = 0.3  # GB, of FreeCAD and the libraries
_CELL, _INSIDE = 3.5e-3, 4.5e-3  # GB
_MOST_KEPT = 4.5  # GB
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
        """If no cell keeps its inside, and each works that out again when it is wanted."""
        return (
            _BASE + self.cells * _CELL * self.resolution.crowding**_CROWDING_POWER * self.fineness
        )

    @property
    def insides(self) -> float:
        """Of all cells."""
        return self.cells * _INSIDE * self.fineness

    @property
    def worth_keeping(self) -> float:
        """Of the insides, where memory is plentiful."""
        return min(self.insides, _MOST_KEPT)

    def spare(self) -> float:
        """What there is now for keeping insides."""
        return min(max(usable_gigabytes() - self.least, 0), _MOST_KEPT)
