"""A lattice, trimmed to its part with faces that OpenCascade can hold."""

from typing import NamedTuple

from ..geometry.solid.meshing import mesh_lattice
from ..geometry.solid.trimming import Trimmed, require_buildable, trim
from ..mechanics.lattice import Lattice
from ..progress import Progress, stage
from ..runtime.processes import worker_count
from ..spatial.mesh import TriangleMesh
from .setup import Setup


class Filling(NamedTuple):
    trimmed: Trimmed
    warnings: list[str]
    """About how it had to be made."""


def trimmed_lattice(setup: Setup, lattice: Lattice, progress: Progress) -> Filling:
    require_buildable(setup.cell_count, setup.frame.cell_size)
    progress(0.0, "Preparing the part")
    return Filling(trim(lattice, setup.interior.regions, worker_count(), progress), [])


def meshed_solid(
    setup: Setup, lattice: Lattice, tolerance: float, progress: Progress
) -> tuple[TriangleMesh, Filling]:
    """In mm along the document's axes; and what it is a mesh of."""
    filling = trimmed_lattice(setup, lattice, stage(progress, 0, 0.65))
    rest = stage(progress, 0.65, 1)
    return mesh_lattice(filling.trimmed, setup.frame, tolerance, worker_count(), rest), filling
