"""Solving the built solid with CalculiX."""

from dataclasses import replace

from ..errors import GeometryError
from ..fe.gmsh import mesh_solid
from ..files import PathLike, working_folder
from ..geometry.solid.assembly import assemble
from ..geometry.solid.regions import Regions
from ..geometry.solid.trimming import require_buildable, trim
from ..optimization.result import Result
from ..optimization.run import response_of
from ..progress import Progress, stage, ticker
from ..runtime.processes import CCX, GMSH, worker_count
from ..verification.analysis import analyse
from ..verification.plan import Plan, sizing
from ..verification.record import Verification
from ..verification.submodel import within
from .building import lattice_of
from .filling import first_sentence, meshes_can_mend
from .interior import UnlikeRegionsError
from .setup import Setup


def verified(
    setup: Setup,
    result: Result,
    job: Plan,
    buckling: bool,
    elements_per_radius: float,
    keep: PathLike | None,
    progress: Progress,
) -> Verification:
    size = setup.frame.cell_size
    progress(0.0, f"Verifying {job}")
    for program in (GMSH, CCX):
        program.locate()
    require_buildable(job.cells, size)
    response = response_of(setup.problem(), result)
    lattice = lattice_of(setup, result)
    regions, doubts = _regions(setup, result, stage(progress, 0, 0.02))
    if job.window:
        lattice, regions = within(job.window, lattice, setup.part.solid, regions)
    trimmed = trim(lattice, regions, worker_count(), stage(progress, 0.02, 0.15))
    solid = assemble(trimmed, stage(progress, 0.15, 0.2))

    with working_folder(keep) as folder:
        sizes = sizing(lattice, size, elements_per_radius, folder)
        mesh = mesh_solid(
            solid, trimmed.volume, sizes, folder, ticker(progress, 0.2, "Meshing the solid")
        )
        found = analyse(mesh, response, job.window, buckling, folder, stage(progress, 0.5, 0.99))
    progress(1.0, "Verified")
    return replace(found, warnings=(*found.warnings, *doubts))


def _regions(setup: Setup, result: Result, progress: Progress) -> tuple[Regions, list[str]]:
    """With what is doubtful about them."""
    try:
        return setup.interior.exact_regions(result.volume, progress), []
    except UnlikeRegionsError as error:
        return error.regions, [
            "The skin and pads that were analysed are OpenCascade's, which are not quite those "
            f"that are built. They differ by {error.share:+.1%} of the volume."
        ]
    except GeometryError as error:
        if not meshes_can_mend(error):
            raise
        raise GeometryError(
            f"{first_sentence(error)} The part can be filled and exported with faceted inner "
            "walls, but not verified: gmsh needs exact ones. Try a slightly different thickness, "
            "or verify it with no skin and no pads."
        ) from error
