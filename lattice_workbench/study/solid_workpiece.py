"""A part that is one of OpenCascade's solids."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import Part

from ..arrays import Floats
from ..errors import GeometryError, InputError
from ..geometry.limits import DEFLECTION
from ..geometry.solid.kernel import KERNEL_ERRORS
from ..geometry.solid.regions import closed_body
from ..geometry.solid.shapes import alike, along, extent, measures
from ..geometry.solid.tessellation import ANGLE, closed_mesh, face_triangles
from ..spatial.body import Body
from ..spatial.frame import Frame
from ..spatial.mesh import TriangleMesh
from ..spatial.sampling import surface_samples
from ..translation import tr, translatable
from .tools import Tool
from .workpiece import SAME, Marker, Named, Place

_BURIED = translatable("{name!r} acts on {element}, which is buried in {part!r}.")
_APART = translatable("{name!r} acts on {element}, which is not on {part!r}.")
_ROUGH = 0.015, 1.0  # a deflection and an angle that give about a fifth of the triangles


@dataclass(frozen=True, eq=False)
class SolidWorkpiece:
    name: str
    drawn: Part.Shape
    """The solid, along the document's axes."""

    def check(self) -> None:
        _ = self.solid

    @property
    def warnings(self) -> list[str]:
        return []

    @cached_property
    def solid(self) -> Part.Shape:
        name, shape = repr(self.name), self.drawn
        solids = shape.Solids
        if not solids or len(Part.Compound(solids).Faces) < len(shape.Faces):
            raise InputError.saying(
                "{name} has faces that bound no solid. Close it, and make it a solid.", name=name
            )
        if not all(solid.isValid() and solid.Volume > 0 for solid in solids):
            raise InputError.saying(
                "{name} is not a valid solid. Part > Check geometry shows where.", name=name
            )
        if len(solids) > 1:
            solids = solids[0].fuse(solids[1:]).removeSplitter().Solids
        if len(solids) != 1:
            raise InputError.saying(
                "{name} is {count} solids that do not touch. Give each a study of its own.",
                name=name,
                count=len(solids),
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

    def extent(self, axes: Floats) -> Floats:
        return extent(along(self.solid, axes))

    def on_grid(self, frame: Frame, rough: bool = False) -> "SolidOnGrid":
        return SolidOnGrid(self, frame, *(_ROUGH if rough else ()))


@dataclass(frozen=True, eq=False)
class SolidOnGrid:
    workpiece: SolidWorkpiece
    frame: Frame
    deflection: float = DEFLECTION
    angle: float = ANGLE

    @cached_property
    def solid(self) -> Part.Shape:
        return along(self.workpiece.solid, self.frame.matrix)

    @cached_property
    def mesh(self) -> TriangleMesh:
        return self._meshed(self.deflection)

    def mesh_within(self, tolerance: float) -> TriangleMesh:
        return self.mesh if tolerance >= self.deflection else self._meshed(tolerance)

    def _meshed(self, tolerance: float) -> TriangleMesh:
        size = self.frame.cell_size
        return closed_mesh(self.solid, tolerance * size, self.angle).scaled(1 / size)

    @cached_property
    def body(self) -> Body:
        return closed_body(self.solid, [self.mesh.corners], self.frame.cell_size, self.deflection)

    def overlaps(self, body: Tool) -> bool:
        return bool(body.solid.common(self.solid).Solids)

    def is_same(self, first: Place, second: Place) -> bool:
        return alike(first.shape, second.shape, 1e-6)

    def places(self, name: str, shapes: Sequence[Named]) -> list[Place]:
        near = SAME * self.frame.cell_size
        found: list[Part.Shape] = []
        for label, drawn in shapes:
            if not (left := self._on_surface(shape := along(drawn, self.frame.matrix))):
                fault = _BURIED if self.solid.distToShape(shape)[0] < near else _APART
                said = tr(fault, name=name, element=label, part=self.workpiece.name)
                advice = tr("Select the part's own faces, edges or vertices.")
                raise InputError(f"{said} {advice}")
            found += [new for each in left for new in self._apart_from(each, found)]
        return list(map(self._place, found))

    def _on_surface(self, shape: Part.Shape) -> list[Part.Shape]:
        near = SAME * self.frame.cell_size
        if shape.ShapeType == "Vertex":
            gap = min(shell.distToShape(shape)[0] for shell in self.solid.Shells)
            return [shape] if gap < near else []
        own = [each for each in _like(shape, self.solid) if alike(each, shape, near)]
        return own or _like(shape, shape.common(self.solid.Shells, near))

    def _apart_from(self, shape: Part.Shape, taken: Sequence[Part.Shape]) -> list[Part.Shape]:
        """The `shape` less those `taken`. Faces of other features may overlap the part's own."""
        near, box = SAME * self.frame.cell_size, shape.BoundBox
        box.enlarge(near)
        close = [e for e in taken if e.ShapeType == shape.ShapeType and box.intersect(e.BoundBox)]
        if any(alike(shape, each, near) for each in close):
            return []
        if not close or shape.ShapeType == "Vertex" or all(map(self._is_own, [shape, *close])):
            return [shape]
        return _like(shape, shape.cut(close, near))

    def _is_own(self, shape: Part.Shape) -> bool:
        return shape.hashCode() in self._own

    @cached_property
    def _own(self) -> set[int]:
        return {each.hashCode() for each in (*self.solid.Faces, *self.solid.Edges)}

    def marked(self, marker: Marker, faces: Sequence[Place]) -> list[Place]:
        if isinstance(marker.shape, TriangleMesh):
            raise InputError.saying(
                "The marker {name!r} is not a solid. Use a box or a cylinder.", name=marker.name
            )
        near, tool = SAME * self.frame.cell_size, along(marker.shape, self.frame.matrix)
        surface = Part.Compound([place.shape for place in faces] or self.solid.Faces)
        try:
            inside = surface.common(tool.Solids, near).Faces
        except KERNEL_ERRORS as error:
            raise GeometryError(
                tr(
                    "OpenCascade cannot find what of {part!r} is within {marker!r}.",
                    part=self.workpiece.name,
                    marker=marker.name,
                ),
                advice=tr("Move the marker a little."),
            ) from error
        return [self._place(face) for face in inside if face.Area > near * face.Length]

    def _place(self, shape: Part.Shape) -> Place:
        """The `shape` as simplices in cells. A face is turned outward."""
        size = self.frame.cell_size
        if shape.ShapeType == "Vertex":
            return Place(np.array([[tuple(shape.Point)]]) / size, shape)
        if shape.ShapeType == "Edge":
            points = np.array(shape.discretize(Deflection=DEFLECTION * size)) / size
            return Place(np.stack([points[:-1], points[1:]], axis=1), shape)
        triangles = face_triangles(shape, self.deflection * size, self.angle)[0] / size
        points, normals = surface_samples(triangles, 25)
        before, behind = (
            self.body.contains(points + side * 4 * self.deflection * normals).sum()
            for side in (1, -1)
        )
        if before > behind:
            return Place(triangles[:, ::-1], shape.reversed().Faces[0])
        return Place(triangles, shape)


def _like(kind: Part.Shape, whole: Part.Shape) -> list[Part.Shape]:
    return whole.Faces if kind.Faces else whole.Edges
