"""Triangles of blocks, as a mesh file would hold them."""

import numpy as np
from manifold3d import Manifold

from lattice_workbench.files.stl import write_stl
from lattice_workbench.geometry.mesh.booleans import to_mesh
from lattice_workbench.progress import silent
from lattice_workbench.spatial.mesh import TriangleMesh


def block(corner, size):
    return Manifold.cube(size).translate(corner)


def corners(solid):
    return to_mesh(solid).corners


def as_read(*triangles):
    """As an STL file holds them."""
    rounded = np.vstack(triangles).astype(np.float32).astype(float).reshape(-1, 3)
    points, indices = np.unique(rounded + 0.0, axis=0, return_inverse=True)
    return TriangleMesh(points, indices.reshape(-1, 3))


def stl(folder, *triangles, scale=1):
    write_stl(as_read(*triangles).scaled(scale), path := folder / "bar.stl", silent)
    return path


SOLID = block((0, 0, 0), (40, 10, 10))
BAR = corners(SOLID)
OTHER = corners(block((0, 60, 0), (40, 12, 10)))
