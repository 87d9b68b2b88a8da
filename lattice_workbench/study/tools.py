"""OpenCascade's solids as tools on the grid: those within which a part stays solid, and markers."""

from dataclasses import dataclass
from functools import cached_property

import Part
from FreeCAD import Vector

from ..arrays import Floats
from ..geometry.limits import DEFLECTION
from ..geometry.solid.shapes import along
from ..geometry.solid.tessellation import closed_mesh
from ..spatial.frame import Frame
from ..spatial.mesh import TriangleMesh

_ON = 0.05
"""The distance in mm within which a solid holds a point."""


@dataclass(frozen=True, eq=False)
class Tool:
    solid: Part.Shape
    """The solid, in mm along the grid's axes."""
    cell_size: float

    @cached_property
    def mesh(self) -> TriangleMesh:
        """A mesh of the solid, in cells."""
        return self.mesh_within(DEFLECTION)

    def mesh_within(self, tolerance: float) -> TriangleMesh:
        return closed_mesh(self.solid, tolerance * self.cell_size).scaled(1 / self.cell_size)

    @property
    def has_flat_faces(self) -> bool:
        return all(isinstance(face.Surface, Part.Plane) for face in self.solid.Faces)

    def holds(self, place: Floats) -> bool:
        """Whether the solid holds a `place` that is given in cells."""
        return self.solid.isInside(Vector(*self.cell_size * place), _ON, True)


def solids_on_grid(shape: Part.Shape, frame: Frame) -> list[Tool]:
    """The solids of a shape that is along the document's axes."""
    solids = [] if shape.isNull() else along(shape, frame.matrix).Solids
    return [Tool(solid, frame.cell_size) for solid in solids]
