"""The built part for the 3D view: sectioned, and subdivided so that it can show a field."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...spatial.mesh import TriangleMesh
from .booleans import to_manifold

_LONGEST = 0.25  # edge, in cells, since colours and displacements are linear along each
_CREASE = 50  # degrees, from which an edge is drawn sharp


class Shaded(NamedTuple):
    mesh: TriangleMesh  # its points are duplicated along creases
    normals: Floats


class Cutaway:
    """Section views of a closed mesh. Lengths are in cells."""

    def __init__(self, mesh: TriangleMesh) -> None:
        self._solid = to_manifold(mesh)

    def shaded(self, normal: Floats | None = None, offset: float = 0.0) -> Shaded:
        """The whole mesh, or its part beyond `offset` along a `normal` with the cut capped."""
        solid = self._solid if normal is None else self._solid.trim_by_plane(tuple(normal), offset)
        mesh = solid.refine_to_length(_LONGEST).calculate_normals(_CREASE).to_mesh()
        values = np.array(mesh.vert_properties, dtype=float).reshape(-1, 6)
        return Shaded(TriangleMesh(values[:, :3], mesh.tri_verts.astype(np.int64)), values[:, 3:])
