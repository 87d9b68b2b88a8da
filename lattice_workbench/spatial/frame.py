"""Where the grid of cells lies in the document."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats
from ..translation import amount


@dataclass(frozen=True, eq=False)
class Frame:
    """Where the grid of cells lies in the document."""

    cell_size: float
    """In mm."""
    matrix: Floats = field(default_factory=lambda: np.eye(4))
    """Takes points in mm along the grid's axes to the document's."""

    def in_document(self, places: Floats) -> Floats:
        """The `places` (..., 3) in cells, as points of the document."""
        return self.turned(places * self.cell_size) + self.matrix[:3, 3]

    def in_cells(self, points: Floats) -> Floats:
        """The `points` (..., 3) of the document, as places in cells."""
        return self.turned_back(points - self.matrix[:3, 3]) / self.cell_size

    def turned(self, vectors: Floats) -> Floats:
        """The grid's `vectors` (..., 3), along the document's axes."""
        return vectors @ self.matrix[:3, :3].T

    def turned_back(self, vectors: Floats) -> Floats:
        """The document's `vectors` (..., 3), along the grid's axes."""
        return vectors @ self.matrix[:3, :3]

    def name_place(self, place: Floats) -> str:
        return name_point(self.in_document(place))


def name_point(point: Floats) -> str:
    return amount(point.round(1) + 0.0, "g mm")


def name_direction(vector: Floats) -> str:
    parts = [amount(x, "g") for x in np.round(np.divide(vector, np.linalg.norm(vector)), 2) + 0.0]
    between = "; " if any("," in part for part in parts) else ", "
    return f"({between.join(parts)})"
