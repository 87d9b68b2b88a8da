"""The memory that the built part takes on the grid."""

from typing import NamedTuple

from ...cells.cell_types import CellType
from ...runtime.memory import usable_gigabytes
from ..voxels.voxel_model import BRICKS

_BASE = 0.3  # GB, of FreeCAD and the libraries
_CELL, _INSIDE = 3.5e-3, 4.5e-3  # GB
_MOST_KEPT = 4.5  # GB
_USUAL_STRUTS = 8  # in a cell. More make more pieces, and larger sections between cells
_CROWDING_POWER = 0.75  # memory grows more slowly than time with the struts in a cell


class Footprint(NamedTuple):
    """Of so many cells, with so many bricks along each. Its sizes are in GB."""

    cells: int
    kind: CellType
    bricks: int

    @property
    def crowding(self) -> float:
        return max(len(self.kind.struts) / _USUAL_STRUTS, 1)

    @property
    def fineness(self) -> float:
        return (self.bricks / BRICKS) ** 3

    @property
    def least(self) -> float:
        """If no cell keeps its inside, and each works that out again when it is wanted."""
        return _BASE + self.cells * _CELL * self.crowding**_CROWDING_POWER * self.fineness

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
