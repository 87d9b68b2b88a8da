"""The coordinate system of the grid of cells, and points and directions as text for messages."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats
from ..translation import amount


@dataclass(frozen=True, eq=False)
class Frame:
    """The size of the cells, and the position and orientation of their grid in the document."""

    cell_size: float  # in mm
    matrix: Floats = field(default_factory=lambda: np.eye(4))
    """The rigid motion (4, 4) from the grid's axes to the document's, in mm."""

    def in_document(self, places: Floats) -> Floats:
        """The `places` (..., 3) in cells, as points of the document."""
        return self.turned(places * self.cell_size) + self.matrix[:3, 3]

    def in_cells(self, points: Floats) -> Floats:
        """The `points` (..., 3) of the document, as places in cells."""
        return self.turned_back(points - self.matrix[:3, 3]) / self.cell_size

    def turned(self, vectors: Floats) -> Floats:
        """The `vectors` (..., 3), rotated from the grid's axes to the document's."""
        return vectors @ self.matrix[:3, :3].T

    def turned_back(self, vectors: Floats) -> Floats:
        """The `vectors` (..., 3), rotated from the document's axes to the grid's."""
        return vectors @ self.matrix[:3, :3]

    def name_place(self, place: Floats) -> str:
        return name_point(self.in_document(place))


def name_point(point: Floats) -> str:
    return amount(point.round(1) + 0.0, "g mm")


def name_direction(vector: Floats) -> str:
    parts = [amount(x, "g") for x in np.round(np.divide(vector, np.linalg.norm(vector)), 2) + 0.0]
    between = "; " if any("," in part for part in parts) else ", "
    return f"({between.join(parts)})"
