"""Meshing a solid with the gmsh program."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import Part

from ..errors import SolverError
from ..runtime.processes import GMSH, run
from .mesh import Mesh


def mesh_solid(
    solid: Part.Shape, volume: float, sizing: str, folder: Path, tick: Callable[[], None]
) -> Mesh:
    """Mesh a solid of known `volume`. `sizing` is the gmsh script that sets the element size."""
    try:
        import meshio
    except ImportError as error:
        raise SolverError(
            "Meshing needs the Python package meshio. Install it with the Addon Manager, "
            "with pip into FreeCAD's Python, or as Debian's python3-meshio."
        ) from error
    (folder / "solid.brep").write_text(solid.exportBrepToString())
    (folder / "solid.geo").write_text(
        'SetFactory("OpenCASCADE");\nMerge "solid.brep";\nPhysical Volume(1) = Volume{:};\n'
        f"{sizing}\nMesh.ElementOrder = 2;\nMesh.MshFileVersion = 2.2;\n"
    )
    result = folder / "solid.msh"
    result.unlink(missing_ok=True)
    run(GMSH, ["-3", "solid.geo", "-o", result.name], folder / "gmsh.log", "Error", tick)
    is_whole = result.exists() and result.read_bytes().rstrip().endswith(b"$EndElements")
    if not is_whole or "tetra10" not in (read := meshio.read(result, "gmsh")).cells_dict:
        raise SolverError("gmsh ended without making a mesh. Check the free disk space.")
    used, elements = np.unique(read.cells_dict["tetra10"], return_inverse=True)
    mesh = Mesh(read.points[used], elements.reshape(-1, 10)).unfolded()
    volumes = mesh.point_volumes()
    if volumes.min() <= 0 or abs(volumes.sum() / volume - 1) > 0.01:
        raise SolverError("gmsh's mesh does not follow the solid. Use smaller elements.")
    return mesh
