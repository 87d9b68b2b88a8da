"""What is analysed. Places are in cells, along the axes of the grid."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..spatial.body import Body
from ..spatial.distance import Distance
from ..spatial.frame import Frame


@dataclass(frozen=True, eq=False)
class Space:
    """A part, divided into what becomes lattice and what stays solid."""

    frame: Frame
    cavity: Body
    solid: Body | None = None
    interface: Floats = field(default_factory=lambda: np.zeros((0, 3, 3)))
    """The triangles between the two."""
    whole: Body | None = None
    """The two together, if there is any `solid`."""

    @property
    def cell_size(self) -> float:
        return self.frame.cell_size

    @cached_property
    def walls(self) -> Distance | None:
        """The distance to the `interface`, if there is one."""
        return Distance(self.interface) if len(self.interface) else None

    @property
    def volume(self) -> float:
        return self.cavity.volume + self.solid_volume

    @property
    def solid_volume(self) -> float:
        return self.solid.volume if self.solid else 0.0
