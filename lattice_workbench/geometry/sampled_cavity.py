"""A part's cavity as a point-membership test: rougher than its mesh, and far quicker to make."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, spread
from ..spatial.body import Body
from ..spatial.distance import Distance, as_triangles
from ..spatial.sampling import even_shares, surface_samples
from .walls import Walls

_POINTS = 15_000  # within the part, which give its solid share to about a quarter of a percent
_SLACK = 0.02  # of a wall's thickness


@dataclass(frozen=True, eq=False)
class SampledCavity:
    """The points of a `part` that lie in none of its `walls`. Lengths are in cells."""

    part: Body
    walls: Walls

    @property
    def triangles(self) -> Floats:
        """The part's surface, which encloses the cavity."""
        return self.part.triangles

    def contains(self, points: Floats) -> Bools:
        inside = self.part.contains(points)
        inside[inside] = self._clear_of_walls(points[inside])
        return inside

    @cached_property
    def share(self) -> float:
        """The cavity's share of the part's volume, by quasi-Monte Carlo sampling."""
        cells = self.part.quadrature[0]
        count = int(_POINTS * min(len(cells) / self.part.volume, 20))
        points = cells[spread(count, len(cells))] + even_shares(count)
        points = points[self.part.contains(points)]
        return float(self._clear_of_walls(points).mean()) if len(points) else 0.0

    @property
    def is_sealed(self) -> bool:
        """Whether the walls cover the whole surface, and have no holes."""
        if self.walls.drains:
            return False
        points, normals = surface_samples(self.part.triangles, _POINTS // 5)
        return not self._clear_of_walls(points - 1e-3 * normals).any()

    def _clear_of_walls(self, points: Floats) -> Bools:
        clear = np.ones(len(points), dtype=bool)
        for distance, thickness in self._layers:
            clear[clear] = distance.nearest(points[clear], _SLACK * thickness).distances > thickness
        for body in self.walls.bodies:
            clear[clear] = ~Body(body.corners).contains(points[clear])
        return clear

    @cached_property
    def _layers(self) -> list[tuple[Distance, float]]:
        layers = [(as_triangles(each.simplices), each.thickness) for each in self.walls.layers]
        layers.append((self.part.triangles, self.walls.skin))
        return [(Distance(triangles), thickness) for triangles, thickness in layers if thickness]
