"""What is to be optimized, as plain data. Places are in cells, along the axes of the grid."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats
from ..errors import InputError, require_number
from ..mechanics.library import Library
from ..mechanics.material import Material
from ..spatial.body import Body
from ..spatial.frame import Frame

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


OBJECTIVES = "stiffness", "mass"
BUCKLING_RULES = "all", "paper"


@dataclass(frozen=True)
class Goal:
    """What is sought and within which limits. Lengths are in mm; a limit of 0 is no limit."""

    objective: str = "stiffness"
    volume_fraction: float = 0.3
    fillets: bool = True
    safety_factor: float = 1.0
    buckling_safety_factor: float = 1.0
    buckling: str = "all"
    min_strut_diameter: float = 0.0
    max_displacement: float = 0.0

    def __post_init__(self) -> None:
        for name, choices in (("objective", OBJECTIVES), ("buckling", BUCKLING_RULES)):
            if (value := getattr(self, name)) not in choices:
                raise InputError(
                    f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}."
                )
        require_number("volume fraction", self.volume_fraction, above=0, at_most=1)
        require_number("safety factor", self.safety_factor, at_least=1)
        require_number("buckling safety factor", self.buckling_safety_factor, at_least=1)
        require_number("least strut diameter", self.min_strut_diameter, at_least=0)
        require_number("greatest displacement", self.max_displacement, at_least=0)

    @property
    def cell_limits(self) -> dict[str, float]:
        """The greatest Hill stress and buckling factor."""
        return {"hill": 1 / self.safety_factor, "buckling": 1 / self.buckling_safety_factor}


@dataclass(frozen=True, eq=False)
class Space:
    """A part, divided into what becomes lattice and what stays solid."""

    frame: Frame
    cavity: Body
    solid: Body | None = None
    interface: Floats = field(default_factory=lambda: np.zeros((0, 3, 3)))
    """The triangles between the two."""

    @property
    def cell_size(self) -> float:
        return self.frame.cell_size

    @property
    def volume(self) -> float:
        return self.cavity.volume + self.solid_volume

    @property
    def solid_volume(self) -> float:
        return self.solid.volume if self.solid else 0.0


@dataclass(frozen=True, eq=False)
class Problem:
    space: Space
    library: Library
    material: Material
    cases: list[LoadCase]
    goal: Goal
