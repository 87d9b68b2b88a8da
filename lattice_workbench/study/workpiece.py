"""The part that is to become a lattice: as it was drawn, and as it lies on the grid."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import FreeCAD
import numpy as np
import Part

from ..analysis.load_case import Region
from ..arrays import Floats
from ..errors import InputError
from ..geometry.solid.regions import DEFLECTION, closed_body, triangles_in_cells
from ..geometry.solid.shapes import alike, extent, measures, moved
from ..geometry.solid.tessellation import closed_mesh
from ..spatial.body import Body
from ..spatial.frame import Frame
from ..spatial.mesh import TriangleMesh
from ..spatial.sampling import surface_samples

SAME = 1e-4
"""Places that are closer than this share of a cell are one."""


class Place(NamedTuple):
    """A face, edge or vertex of the part, along the grid's axes."""

    region: Region
    """In cells."""
    shape: Part.Shape
    """In mm."""

    @property
    def is_face(self) -> bool:
        return self.region.shape[1] == 3


@dataclass(frozen=True, eq=False)
class SolidWorkpiece:
    name: str
    drawn: Part.Shape
    """Along the document's axes."""

    def check(self) -> None:
        """Refuse a part that cannot be filled. This may take a moment, and so is not automatic."""
        _ = self.solid

    @cached_property
    def solid(self) -> Part.Shape:
        name, shape = repr(self.name), self.drawn
        solids = shape.Solids
        if not solids or len(Part.Compound(solids).Faces) < len(shape.Faces):
            raise InputError(
                f"{name} has faces that bound no solid. Close it, and make it a solid."
            )
        if not all(solid.isValid() and solid.Volume > 0 for solid in solids):
            raise InputError(f"{name} is not a valid solid. Part > Check geometry shows where.")
        if len(solids) > 1:
            solids = solids[0].fuse(solids[1:]).removeSplitter().Solids
        if len(solids) != 1:
            raise InputError(
                f"{name} is {len(solids)} solids that do not touch. Give each a study of its own."
            )
        return solids[0]

    @cached_property
    def volume(self) -> float:
        return self.solid.Volume

    @cached_property
    def area(self) -> float:
        return self.solid.Area

    def measures(self) -> list[float]:
        return measures(self.drawn)

    def extent(self, axes: FreeCAD.Placement) -> Floats:
        """Its least and greatest coordinates (2, 3) in those axes."""
        return extent(moved(self.solid, axes.inverse()))

    def on_grid(self, placement: FreeCAD.Placement, frame: Frame) -> "SolidOnGrid":
        return SolidOnGrid(self, placement, frame)


@dataclass(frozen=True, eq=False)
class SolidOnGrid:
    workpiece: SolidWorkpiece
    placement: FreeCAD.Placement
    frame: Frame

    @cached_property
    def solid(self) -> Part.Shape:
        """In mm."""
        return moved(self.workpiece.solid, self.placement.inverse())

    @cached_property
    def mesh(self) -> TriangleMesh:
        """In cells, within `DEFLECTION` of the surface."""
        return self._meshed(DEFLECTION)

    def mesh_within(self, tolerance: float) -> TriangleMesh:
        return self.mesh if tolerance >= DEFLECTION else self._meshed(tolerance)

    def _meshed(self, tolerance: float) -> TriangleMesh:
        size = self.frame.cell_size
        return closed_mesh(self.solid, tolerance * size).scaled(1 / size)

    @cached_property
    def body(self) -> Body:
        return closed_body(self.solid, [self.mesh.corners], self.frame.cell_size)

    def places(self, name: str, shapes: Sequence[Part.Shape]) -> list[Place]:
        """What is left of the document's shapes, which may be an earlier feature's."""
        near = SAME * self.frame.cell_size
        found: list[Place] = []
        for shape in (moved(shape, self.placement.inverse()) for shape in shapes):
            if shape.ShapeType == "Vertex":
                left = [shape] if self.solid.isInside(shape.Point, near, True) else []
            else:
                kind = "Faces" if shape.Faces else "Edges"
                own = [s for s in getattr(self.solid, kind) if alike(s, shape, near)]
                left = own or getattr(shape.common([self.solid], near), kind)
            if not left:
                raise InputError(
                    f"{name!r} acts on something that is not on {self.workpiece.name!r}. "
                    "Select the part's own faces, edges or vertices for it."
                )
            found += map(self._place, left)
        return found

    def _place(self, shape: Part.Shape) -> Place:
        """A face is turned outward."""
        size = self.frame.cell_size
        if shape.ShapeType == "Vertex":
            return Place(np.array([[tuple(shape.Point)]]) / size, shape)
        if shape.ShapeType == "Edge":
            points = np.array(shape.discretize(Deflection=DEFLECTION * size)) / size
            return Place(np.stack([points[:-1], points[1:]], axis=1), shape)
        triangles = triangles_in_cells(shape, self.frame)[0]
        points, normals = surface_samples(triangles, 25)
        before, behind = (
            self.body.contains(points + side * 4 * DEFLECTION * normals).sum() for side in (1, -1)
        )
        if before > behind:
            return Place(triangles[:, ::-1], shape.reversed().Faces[0])
        return Place(triangles, shape)
