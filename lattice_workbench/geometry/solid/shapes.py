"""Moving, measuring and comparing OpenCascade's shapes."""

import FreeCAD
import numpy as np
import Part

from ...arrays import Floats


def matrix_of(placement: FreeCAD.Placement) -> Floats:
    return np.reshape(placement.toMatrix().A, (4, 4))


def placement_of(matrix: Floats) -> FreeCAD.Placement:
    """The placement of a rigid transformation (4, 4)."""
    return FreeCAD.Placement(FreeCAD.Matrix(*matrix.ravel().tolist()))


def along(shape: Part.Shape, axes: Floats) -> Part.Shape:
    """The shape in a local frame, given the matrix `axes` (4, 4) from that to the document's."""
    return moved(shape, placement_of(axes).inverse())


def moved(shape: Part.Shape, placement: FreeCAD.Placement) -> Part.Shape:
    copy = shape.copy()
    copy.Placement = placement * shape.Placement
    return copy


def extent(shape: Part.Shape) -> Floats:
    """The tight bounding box (2, 3) of a shape. `BoundBox` is too large around curved faces."""
    faces, box = shape.Faces, shape.BoundBox
    loose = np.array([_corners(face.BoundBox) for face in faces])
    points = np.array([tuple(vertex.Point) for vertex in shape.Vertexes])
    bounds, reach = np.array([points.min(axis=0), points.max(axis=0)]), box.DiagonalLength
    for side, axis in np.ndindex(2, 3):
        sign = 2 * side - 1
        outward = FreeCAD.Vector(*np.eye(3)[axis] * sign)
        wall = Part.Face(Part.Wire(Part.makeCircle(reach, box.Center + reach * outward, outward)))
        for face in np.argsort(-sign * loose[:, side, axis]):
            if sign * (loose[face, side, axis] - bounds[side, axis]) <= 1e-7:
                break
            far = box.Center[axis] + sign * (reach - faces[face].distToShape(wall)[0])
            bounds[side, axis] = sign * max(sign * far, sign * bounds[side, axis])
    return bounds


def _corners(box: FreeCAD.BoundBox) -> Floats:
    return np.array([[box.XMin, box.YMin, box.ZMin], [box.XMax, box.YMax, box.ZMax]])


def measures(shape: Part.Shape) -> list[float]:
    """A fingerprint of a shape and its placement: moments of its vertices and faces."""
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


def alike(a: Part.Shape, b: Part.Shape, near: float) -> bool:
    """Whether two faces, edges or vertices coincide within `near` mm, judged by their moments."""
    if a.ShapeType != b.ShapeType or a.ShapeType == "Vertex":
        return a.ShapeType == b.ShapeType and a.Point.isEqual(b.Point, near)
    sizes = abs(a.Length - b.Length) < near and abs(a.Area - b.Area) <= near * a.Length
    return (
        sizes
        and np.allclose(measures(a), measures(b), 1e-9, near)
        and a.CenterOfMass.isEqual(b.CenterOfMass, near)
    )
