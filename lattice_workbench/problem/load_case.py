"""Load cases as plain data. Coordinates are in cells, along the axes of the grid."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats
from .bore import Bore
from .loads import Load, Mass, Region


@dataclass(frozen=True, eq=False)
class Support:
    """Prescribed displacements of regions: `distances` (k,) in mm along `directions` (k, 3)."""

    name: str
    regions: list[Region]
    directions: Floats
    distances: Floats
    bore: Bore | None = None
    """The cylinder, if any, in whose local `frames` the directions are given."""

    def directions_at(self, points: Floats) -> Floats:
        """The constrained unit directions (m, k, 3) at points (m, 3), in the grid's axes."""
        if self.bore:
            return self.directions @ self.bore.frames(points)
        return np.broadcast_to(self.directions, (len(points), *self.directions.shape))


@dataclass(frozen=True, eq=False)
class LoadCase:
    name: str
    supports: list[Support]
    loads: list[Load]
    gravity: Floats = field(default_factory=lambda: np.zeros(3))
    """The body acceleration at the grid's origin, in m/s^2."""
    spin: Floats = field(default_factory=lambda: np.zeros((3, 3)))
    """The gradient (3, 3) of the centrifugal acceleration, in m/s^2 per cell."""
    masses: list[Mass] = field(default_factory=list)
    """The point masses, for vibration. Their weights are already among the `loads`."""

    @property
    def regions(self) -> list[Region]:
        """All regions that are supported or loaded."""
        held = [region for support in self.supports for region in support.regions]
        return held + [load.region for load in self.loads] + [mass.region for mass in self.masses]

    @property
    def has_weight(self) -> bool:
        return bool(self.gravity.any() or self.spin.any())

    @property
    def moves_a_support(self) -> bool:
        return any(support.distances.any() for support in self.supports)

    @property
    def mounting(self) -> bytes:
        """A key that is equal for load cases with the same supports and masses, and so modes."""
        held = [[*s.regions, s.directions, s.bore is None] for s in self.supports]
        return b"".join(
            np.array(x).tobytes()
            for each in (*held, *self.masses)
            for x in each
            if not isinstance(x, str)
        )

    def accelerations(self, points: Floats) -> Floats:
        """The body force per mass, in m/s^2, at points (..., 3)."""
        return self.gravity + points @ self.spin
