"""The shapes of document objects, where they really are."""

from collections.abc import Iterable, Sequence
from typing import Any

import FreeCAD
import numpy as np
import Part

from ..arrays import Floats
from ..errors import InputError

DocumentObject = Any
"""FreeCAD's objects gain their attributes as they run."""
References = Iterable[tuple[DocumentObject, Sequence[str]]]


def container_placement(obj: DocumentObject) -> FreeCAD.Placement:
    """That of the Bodies and Parts around an object, which its own shape leaves out."""
    parent = obj.getParentGeoFeatureGroup()
    return container_placement(parent) * parent.Placement if parent else FreeCAD.Placement()


def global_placement(obj: DocumentObject) -> FreeCAD.Placement:
    return container_placement(obj) * getattr(obj, "Placement", FreeCAD.Placement())


def global_shape(obj: DocumentObject, element: str = "") -> Part.Shape:
    """An object's shape, or a face, edge or vertex of it. It is null if there is none."""
    try:
        shape = Part.getShape(obj, element, needSubElement=bool(element))
    except (FreeCAD.Base.FreeCADError, IndexError, ValueError):
        return Part.Shape()
    return shape if shape.isNull() else moved(shape, container_placement(obj))


def is_solid(obj: DocumentObject) -> bool:
    """Whether it is a solid, or a link to one, that the workbench did not make."""
    linked = obj.getLinkedObject(True)
    if not linked.isDerivedFrom("Part::Feature") or hasattr(linked, "LatticeType"):
        return False
    return not linked.Shape.isNull() and linked.Shape.countElement("Solid") > 0


def moved(shape: Part.Shape, placement: FreeCAD.Placement) -> Part.Shape:
    copy = shape.copy()
    copy.Placement = placement * shape.Placement
    return copy


def referenced_shapes(owner: DocumentObject, references: References) -> list[Part.Shape]:
    shapes = []
    for obj, elements in references:
        for element in elements or [""]:
            if (shape := global_shape(obj, element)).isNull():
                raise InputError(
                    f"{owner.Label!r} refers to {element or 'the shape'} of {obj.Label!r}, "
                    "which no longer exists. Select it again."
                )
            shapes.append(shape)
    return shapes


def part_solid(obj: DocumentObject) -> Part.Shape:
    """The object as one valid solid."""
    if obj is None:
        raise InputError("The study has no part. Choose one.")
    name, shape = repr(obj.Label), global_shape(obj)
    if obj.isDerivedFrom("Mesh::Feature"):
        raise InputError(f"{name} is a mesh. Convert it to a solid in the Part workbench first.")
    if "Invalid" in obj.State:
        raise InputError(f"{name} failed to recompute. Repair it first.")
    if shape.isNull() or not shape.Faces:
        raise InputError(f"{name} has no shape to fill. Choose a solid, or recompute the document.")
    solids = shape.Solids
    if not solids or len(Part.Compound(solids).Faces) < len(shape.Faces):
        raise InputError(f"{name} has faces that bound no solid. Close it, and make it a solid.")
    if not all(solid.isValid() and solid.Volume > 0 for solid in solids):
        raise InputError(f"{name} is not a valid solid. Part > Check geometry shows where.")
    if len(solids) > 1:
        solids = solids[0].fuse(solids[1:]).removeSplitter().Solids
    if len(solids) != 1:
        raise InputError(
            f"{name} is {len(solids)} solids that do not touch. Give each a study of its own."
        )
    return solids[0]


def extent(shape: Part.Shape) -> Floats:
    """The least and greatest coordinates (2, 3). `BoundBox` is too large around curved faces."""
    box, points = shape.BoundBox, np.array([tuple(vertex.Point) for vertex in shape.Vertexes])
    bounds = np.array([[box.XMin, box.YMin, box.ZMin], [box.XMax, box.YMax, box.ZMax]])
    reach = box.DiagonalLength
    for side, axis in np.argwhere(abs(bounds - [points.min(axis=0), points.max(axis=0)]) > 1e-7):
        outward = FreeCAD.Vector(*np.eye(3)[axis] * (2 * side - 1))
        wall = Part.Face(Part.Wire(Part.makeCircle(reach, box.Center + reach * outward, outward)))
        gap = Part.Compound(shape.Faces).distToShape(wall)[0]
        bounds[side, axis] = box.Center[int(axis)] + (2 * side - 1) * (reach - gap)
    return bounds


def measures(shape: Part.Shape) -> list[float]:
    """Numbers that change if the shape does, or its place."""
    if shape.isNull():
        return []
    points = np.array([tuple(vertex.Point) for vertex in shape.Vertexes]).reshape(-1, 3)
    areas = [face.Area * np.array([1, *face.CenterOfMass]) for face in shape.Faces]
    moments = [
        *points.sum(axis=0),
        *(points.T @ points).ravel(),
        *np.reshape(areas, (-1, 4)).sum(axis=0),
    ]
    return [len(points), shape.Length, *map(float, moments)]
