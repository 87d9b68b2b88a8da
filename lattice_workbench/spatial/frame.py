"""Where the grid of cells lies in the document."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats


@dataclass(frozen=True, eq=False)
class Frame:
    cell_size: float
    matrix: Floats = field(default_factory=lambda: np.eye(4))
    """Takes points in mm along the grid's axes to the document's."""

    def in_document(self, places: Floats) -> Floats:
        """Places (..., 3) in cells, as points of the document."""
        return self.turned(places * self.cell_size) + self.matrix[:3, 3]

    def in_cells(self, points: Floats) -> Floats:
        return self.turned_back(points - self.matrix[:3, 3]) / self.cell_size

    def turned(self, vectors: Floats) -> Floats:
        """Vectors (..., 3) along the document's axes."""
        return vectors @ self.matrix[:3, :3].T

    def turned_back(self, vectors: Floats) -> Floats:
        """Vectors (..., 3) of the document, along the grid's axes."""
        return vectors @ self.matrix[:3, :3]

    def name_place(self, place: Floats) -> str:
        return name_point(self.in_document(place))


def name_point(point: Floats) -> str:
    return "({:g}, {:g}, {:g}) mm".format(*point.round(1) + 0.0)


def name_direction(vector: Floats) -> str:
    return "({:g}, {:g}, {:g})".format(
        *np.round(np.divide(vector, np.linalg.norm(vector)), 2) + 0.0
    )
