"""The field of element sizes with which gmsh meshes a lattice."""

from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

from ...design.lattice import Lattice

_LARGEST_ELEMENT = 0.25  # in cells: thicker struts are meshed as if this were their radius
_FIELD_STEP = 0.25  # in cells: the spacing of the field's samples


def sizing(lattice: Lattice, size: float, fineness: float, folder: Path) -> str:
    """The gmsh script for `fineness` elements to each strut's own radius."""
    low = lattice.joints.min(axis=0) - 1
    shape = np.ceil((lattice.joints.max(axis=0) + 1 - low) / _FIELD_STEP).astype(np.int64) + 1
    places = low + _FIELD_STEP * np.indices(shape).reshape(3, -1).T
    radii = lattice.radius[cKDTree(lattice.joints).query(places)[1]]
    sizes = size * np.minimum(radii, _LARGEST_ELEMENT) / fineness
    head = [size * low, [size * _FIELD_STEP] * 3, shape, sizes.round(6)]
    (folder / "sizes.txt").write_text("\n".join(" ".join(map(str, row)) for row in head) + "\n")
    return (
        'Field[1] = Structured; Field[1].FileName = "sizes.txt"; Field[1].TextFormat = 1;\n'
        "Background Field = 1;\nMesh.MeshSizeExtendFromBoundary = 0;\nMesh.MeshSizeFromPoints = 0;"
        "\nMesh.LcIntegrationPrecision = 1e-3;"
    )
