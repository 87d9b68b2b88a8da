"""Supports and loads, as plain data. Places are in cells, along the axes of the grid."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats
from .bore import Bore
from .loads import Load, Mass, Region


@dataclass(frozen=True, eq=False)
class Support:
    """Moves a region by `distances` (k,), in mm, along unit `directions` (k, 3)."""

    name: str
    regions: list[Region]
    directions: Floats
    distances: Floats
    bore: Bore | None = None
    """If it has one, the directions are along that cylinder's `frames`."""

    def directions_at(self, points: Floats) -> Floats:
        """(m, k, 3), along the grid's axes."""
        if self.bore:
            return self.directions @ self.bore.frames(points)
        return np.broadcast_to(self.directions, (len(points), *self.directions.shape))


@dataclass(frozen=True, eq=False)
class LoadCase:
    name: str
    supports: list[Support]
    loads: list[Load]
    gravity: Floats = field(default_factory=lambda: np.zeros(3))
    """In m/s^2, at the grid's origin."""
    spin: Floats = field(default_factory=lambda: np.zeros((3, 3)))
    """By how much that changes over a cell along each axis, in a part that turns."""
    masses: list[Mass] = field(default_factory=list)
    """Their weights are among the `loads`."""

    @property
    def regions(self) -> list[Region]:
        """All that is held or loaded."""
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
        """It is the same for load cases in which the part vibrates alike."""
        held = [[*s.regions, s.directions, s.bore is None] for s in self.supports]
        return b"".join(
            np.array(x).tobytes()
            for each in (*held, *self.masses)
            for x in each
            if not isinstance(x, str)
        )

    def accelerations(self, points: Floats) -> Floats:
        """In m/s^2: the force on a kilogram at points (..., 3)."""
        return self.gravity + points @ self.spin
