"""The cavity as a cutting tool, in a form that can be sent to worker processes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import Part
from FreeCAD import Vector

from ...arrays import Bools, Floats
from ...spatial.body import Body
from ..limits import DEFLECTION
from .brep.reader import read_solids
from .brep.topology import Face
from .brep.writer import shape_from_text
from .slicing.sheets import CurvedSheet, FlatSheet, Sheet, UnsliceableError

_AROUND = 4 * DEFLECTION * np.vstack([np.zeros(3), np.eye(3), -np.eye(3)])


@dataclass
class Cutter:
    """The cavity as BREP `text` in mm, and as a triangulated `body` in cells."""

    text: str
    body: Body
    cell_size: float
    _sheets: dict[int, Sheet | None] = field(default_factory=dict)

    @cached_property
    def shape(self) -> Part.Shape:
        return shape_from_text(self.text)

    @cached_property
    def tolerance(self) -> float:
        """How much the cavity's own tolerance may add to that of a cut piece, in mm."""
        return 3 * self.shape.getTolerance(1)

    @cached_property
    def faces(self) -> list[Face]:
        return [face for solid in read_solids(self.shape).solids for face in solid]

    @cached_property
    def originals(self) -> list[Part.Face]:
        """The `faces` as OpenCascade's shapes, in the same order."""
        return self.shape.Faces

    def sheet(self, number: int) -> Sheet:
        """The surface of the face with that index, prepared for slicing."""
        if number not in self._sheets:
            self._sheets[number] = None  # if this fails, it need not be tried again
            surface, outward = self.faces[number].surface, self.faces[number].outward
            self._sheets[number] = (
                FlatSheet(surface, outward)
                if surface.is_flat
                else CurvedSheet(self.originals[number], surface, outward, self.cell_size)
            )
        if (sheet := self._sheets[number]) is None:
            raise UnsliceableError.saying("The face has no sheet.")
        return sheet

    def patch(self, numbers: Sequence[int], about: Part.Shape, margin: float) -> Part.Shape:
        """The faces to split the shape `about` with, free-form ones clipped to a box around it.

        On the whole of a large spline face, a boolean is slow and overlooks small intersections.
        """
        faces = Part.Compound([self.originals[k] for k in numbers])
        if all(self.faces[k].surface.is_analytic for k in numbers):
            return faces
        box = about.BoundBox
        box.enlarge(margin * self.cell_size)
        corner = Vector(box.XMin, box.YMin, box.ZMin)
        return faces.common(Part.makeBox(box.XLength, box.YLength, box.ZLength, corner))

    def is_clearly(self, inside: bool, points: Sequence[Floats]) -> Bools:
        """A mask of the points (mm) on that side of the cavity's surface, beyond chord error."""
        places = np.reshape(points, (-1, 1, 3)) / self.cell_size
        return (self.body.contains(places + _AROUND) == inside).all(axis=1)
