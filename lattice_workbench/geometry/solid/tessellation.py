"""OpenCascade's triangulation of a shape, as arrays."""

import numpy as np
import Part

from ...arrays import Floats, Ints
from ...spatial.mesh import TriangleMesh

ANGLE = 0.3
"""The angular deflection in radians, which keeps a small bore round at any linear deflection."""


def triangulate(shape: Part.Shape, deflection: float, angle: float) -> None:
    """Give the shape's faces new triangles, within `deflection` mm and `angle` radians of them."""
    import MeshPart  # it takes half a second to load

    # Shape.tessellate cannot be given an angle, but it keeps the triangles that this leaves.
    MeshPart.meshFromShape(Shape=shape, LinearDeflection=deflection, AngularDeflection=angle)


def indexed_triangles(shape: Part.Shape) -> tuple[Floats, Ints]:
    """The points (n, 3) and triangles (m, 3) that `triangulate` gave a shape, or a face of it."""
    points, triangles = shape.tessellate(1e6)
    flat = np.fromiter((value for point in points for value in (point.x, point.y, point.z)), float)
    return flat.reshape(-1, 3), np.array(triangles, dtype=np.int64).reshape(-1, 3)


def face_triangles(shape: Part.Shape, deflection: float, angle: float = ANGLE) -> list[Floats]:
    """The triangles (n, 3, 3) of each face. The shape is left as it is."""
    copy = shape.copy()
    triangulate(copy, deflection, angle)
    return [points[triangles] for points, triangles in map(indexed_triangles, copy.Faces)]


def closed_mesh(shape: Part.Shape, deflection: float, angle: float = ANGLE) -> TriangleMesh:
    """The welded triangles of a shape's solids. The shape is left as it is."""
    meshes = []
    for solid in shape.copy().Solids:
        triangulate(solid, deflection, angle)
        meshes.append(TriangleMesh(*indexed_triangles(solid)).welded(1e-3 * deflection)[0])
    return TriangleMesh.joined(meshes)
