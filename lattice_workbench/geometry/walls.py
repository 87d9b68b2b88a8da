"""The walls: all of a part that stays solid, for any builder. Lengths are in cells."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats
from ..errors import NoRoomError
from ..spatial.mesh import TriangleMesh


def no_room() -> NoRoomError:
    return NoRoomError.saying("The skin and the solid regions leave no room for a lattice.")


@dataclass(frozen=True, eq=False)
class Layer:
    """All that is within `thickness` of some vertices, segments or triangles (n, 1 to 3, 3)."""

    simplices: Floats
    thickness: float


@dataclass(frozen=True, eq=False)
class Walls:
    skin: float = 0.0  # the thickness of the wall under the whole surface
    layers: Sequence[Layer] = ()
    bodies: Sequence[TriangleMesh] = ()
    grown: TriangleMesh | None = None
    """The solid that the optimizer has added. Small pockets that it closes are filled."""
    drains: int = 0  # the number of holes that lead out of each cavity
    drain_diameter: float = 0.0
    drain_depth: float = 0.0  # the thickness of the skin that the holes pierce, whole or partial
    undrilled: Floats = field(default_factory=lambda: np.zeros((0, 3, 3)))
    """The triangles (n, 3, 3) that the holes keep clear of."""

    def __bool__(self) -> bool:
        return bool(self.skin or self.layers or self.bodies or self.grown)
