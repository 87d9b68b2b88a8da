"""Writing binary STL, in mm."""

from pathlib import Path

import numpy as np

from ..arrays import batches
from ..progress import Progress, silent
from ..spatial.clipping import vector_areas
from ..spatial.mesh import TriangleMesh
from ..translation import tr
from .meshes.stl import FACET


def write_stl(mesh: TriangleMesh, path: Path, progress: Progress = silent) -> None:
    points = mesh.points.astype("<f4")
    with path.open("wb") as file:
        file.write(b"Graded Lattice, in mm".ljust(80) + len(mesh.triangles).to_bytes(4, "little"))
        for batch in batches(len(mesh.triangles), 50_000):
            progress(batch.start / len(mesh.triangles), tr("Writing the file"))
            corners = points[mesh.triangles[batch]]
            areas, facets = vector_areas(corners), np.zeros(len(corners), FACET)
            facets["corners"] = corners
            facets["normal"] = areas / np.linalg.norm(areas, axis=1, keepdims=True).clip(1e-30)
            file.write(facets.tobytes())
