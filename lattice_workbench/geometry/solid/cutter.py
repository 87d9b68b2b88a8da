"""The cavity, as the workers that cut blocks with it need it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import Part

from ...arrays import Bools, Floats
from ...spatial.body import Body
from .brep.reader import read_solids
from .brep.topology import Geometry
from .brep.writer import shape_from_text
from .regions import DEFLECTION

_AROUND = 4 * DEFLECTION * np.vstack([np.zeros(3), np.eye(3), -np.eye(3)])


@dataclass
class Cutter:
    text: str
    body: Body
    cell_size: float

    @cached_property
    def shape(self) -> Part.Shape:
        return shape_from_text(self.text)

    @cached_property
    def tolerance(self) -> float:
        """What the cavity's own inexactness may add to a result's."""
        return 3 * self.shape.getTolerance(1)

    @cached_property
    def faces(self) -> list[tuple[Part.Face, Geometry]]:
        read = [face.surface for solid in read_solids(self.shape).solids for face in solid]
        return list(zip(self.shape.Faces, read, strict=True))

    def is_clearly(self, inside: bool, points: Sequence[Floats]) -> Bools:
        """Which points are on that side of the cavity's surface, by more than its triangles err."""
        places = np.reshape(points, (-1, 1, 3)) / self.cell_size
        return (self.body.contains(places + _AROUND) == inside).all(axis=1)
