"""A lattice, trimmed to its part with faces that OpenCascade can hold."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from ..design.lattice import Lattice
from ..errors import GeometryError
from ..geometry.fragments import FallsApartError
from ..geometry.limits import require_buildable
from ..geometry.solid.checking import require_valid
from ..geometry.solid.meshing import mesh_lattice
from ..geometry.solid.trimming import Trimmed, trim
from ..progress import Progress, Resumable, stage
from ..runtime.packages import has_manifold
from ..runtime.processes import worker_count
from ..spatial.mesh import TriangleMesh
from ..translation import tr
from .setup import Setup

if TYPE_CHECKING:
    from ..geometry.traced.building import Traced


class Filling(NamedTuple):
    trimmed: Trimmed
    warnings: list[str]
    """Remarks on how it had to be made."""


def trimmed_lattice(setup: Setup, lattice: Lattice, volume: float, progress: Progress) -> Filling:
    """The lattice of about that `volume`, trimmed exactly or, if that fails, by way of a mesh."""
    progress = Resumable(progress)
    try:
        trimmed = _exactly_trimmed(setup, lattice, volume, stage(progress, 0, 0.95))
        if setup.interior.walls:
            # Cut pieces have been checked, but not the walls that have got new outlines from them.
            curved = [face for face in trimmed.faces if not face.surface.is_flat]
            require_valid(curved, setup.frame, worker_count(), stage(progress, 0.95, 1))
        return Filling(trimmed, [])
    except GeometryError as error:
        if not meshes_can_mend(error):
            raise
        failure = error.fault
    traced = _traced(setup, lattice, progress.rest())
    return Filling(traced.trimmed, [" ".join([failure, *_blemishes(traced)])])


def meshed_solid(
    setup: Setup, lattice: Lattice, volume: float, tolerance: float, progress: Progress
) -> tuple[TriangleMesh, Trimmed]:
    """A mesh in mm along the document's axes, and the exact solid that it is a mesh of."""
    trimmed = _exactly_trimmed(setup, lattice, volume, stage(progress, 0, 0.65))
    rest = stage(progress, 0.65, 1)
    return mesh_lattice(trimmed, setup.frame, tolerance, worker_count(), rest), trimmed


def meshes_can_mend(error: GeometryError) -> bool:
    return has_manifold() and not isinstance(error, FallsApartError)


def _exactly_trimmed(setup: Setup, lattice: Lattice, volume: float, progress: Progress) -> Trimmed:
    require_buildable(setup.placed.cell_count, setup.frame.cell_size)
    progress(0.0, tr("Preparing the part"))
    regions = setup.interior.exact.checked_regions(volume, stage(progress, 0, 0.1))
    return trim(lattice, regions, worker_count(), stage(progress, 0.1, 1))


def _traced(setup: Setup, lattice: Lattice, progress: Progress) -> "Traced":
    from ..geometry.traced.building import trace

    part, cavity = setup.part, setup.interior.cavity(stage(progress, 0, 0))
    return trace(lattice, part.solid, part.mesh, cavity, setup.frame, worker_count(), progress)


def _blemishes(traced: "Traced") -> Iterator[str]:
    yield tr(
        "So the solid was traced from a mesh: where struts are cut, "
        "its edges are only within {tolerance:.2g mm} of their faces.",
        tolerance=traced.tolerance,
    )
    if traced.wall_facets:
        yield tr("Its inner walls are {count:,} flat facets.", count=traced.wall_facets)
    if names := ", ".join(f"Face{number + 1}" for number in traced.faceted_faces):
        yield tr("Of the part's own faces, these are faceted in places: {names}.", names=names)
    if traced.strut_facets:
        yield tr("Cut struts and joints have {count:,} flat faces.", count=traced.strut_facets)
