"""Supports and loads, as plain data. Places are in cells, along the axes of the grid."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats

Region = Floats
"""Points (n, 1, 3), segments (n, 2, 3), or triangles (n, 3, 3) that face out of the part."""


@dataclass(frozen=True, eq=False)
class Support:
    """Moves a region by `distances` (k,), in mm, along unit `directions` (k, 3)."""

    name: str
    regions: list[Region]
    directions: Floats
    distances: Floats


@dataclass(frozen=True, eq=False)
class Load:
    """A total `force` in N, spread evenly over a region, and a `pressure` on it in MPa."""

    name: str
    region: Region
    force: Floats = field(default_factory=lambda: np.zeros(3))
    pressure: float = 0.0


@dataclass(frozen=True, eq=False)
class LoadCase:
    name: str
    supports: list[Support]
    loads: list[Load]
    gravity: Floats = field(default_factory=lambda: np.zeros(3))
    """In m/s^2."""

    @property
    def regions(self) -> list[Region]:
        """All that is held or loaded."""
        held = [region for support in self.supports for region in support.regions]
        return held + [load.region for load in self.loads]
