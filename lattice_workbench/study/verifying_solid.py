"""Solving the built part's solid with CalculiX."""

from pathlib import Path

from ..errors import GeometryError
from ..fe.gmsh import mesh_solid
from ..fe.mesh import Mesh
from ..geometry.limits import require_buildable
from ..geometry.solid.assembly import assemble
from ..geometry.solid.regions import Regions
from ..geometry.solid.trimming import trim
from ..models.calculix.element_sizes import sizing
from ..models.calculix.solving import solve_solid
from ..models.calculix.submodel import within
from ..models.calculix.window import Submodel, Window
from ..paths import PathLike, working_folder
from ..progress import Progress, stage, ticker
from ..results.result import Result
from ..runtime.packages import MESHIO
from ..runtime.processes import CCX, GMSH, worker_count
from ..translation import tr
from ..verdict.allowances import ErrorSources, allowances
from ..verdict.verification import Verification
from .exact_interior import UnlikeRegionsError
from .filling import meshes_can_mend
from .plan import Plan
from .setup import Setup
from .verifying import beside_prediction, prediction

_MENDING = 0.04  # of a cell: the elements where gmsh's facets have crossed


def verified_by_calculix(
    setup: Setup,
    result: Result,
    job: Plan,
    buckling: bool,
    elements_per_radius: float,
    keep: PathLike | None,
    progress: Progress,
) -> Verification:
    progress(0.0, tr("Verifying {job}", job=job))
    for program in (GMSH, CCX):
        program.locate()
    MESHIO.module()
    require_buildable(job.cells, setup.frame.cell_size)
    predicted = prediction(design_space := setup.design_space(), result)
    submodel = job.window and Submodel(job.window, predicted.displacements_at, len(result.centres))
    allowed = allowances(ErrorSources.of(result.design.lattice, bool(setup.bare_load)), "calculix")
    with working_folder(keep) as folder:
        mesh, said = solid_mesh(
            setup, result, job.window, elements_per_radius, folder, stage(progress, 0, 0.5)
        )
        solving = stage(progress, 0.5, 0.99)
        built = solve_solid(
            design_space.problem, mesh, submodel, allowed, buckling, folder, solving
        )
    return beside_prediction(built._replace(warnings=[*built.warnings, *said]), predicted)


def solid_mesh(
    setup: Setup,
    result: Result,
    window: Window | None,
    elements_per_radius: float,
    folder: Path,
    progress: Progress,
) -> tuple[Mesh, list[str]]:
    """The solid as tetrahedra, in mm along the grid's axes, with any warnings."""
    lattice = result.design.lattice
    regions, warnings = _regions(setup, result, stage(progress, 0, 0.04))
    if window:
        lattice, regions = within(window, lattice, setup.part.solid, regions)
    trimmed = trim(lattice, regions, worker_count(), stage(progress, 0.04, 0.3))
    solid = assemble(trimmed, stage(progress, 0.3, 0.4))
    sizes = sizing(lattice, setup.frame.cell_size, elements_per_radius, folder)
    tick, mending = ticker(progress, 0.4, tr("Meshing the solid")), _MENDING * setup.frame.cell_size
    return mesh_solid(solid, trimmed.volume, sizes, folder, tick, mending), warnings


def _regions(setup: Setup, result: Result, progress: Progress) -> tuple[Regions, list[str]]:
    """The cavity and the walls as OpenCascade's shapes, with any warnings."""
    try:
        return setup.interior.exact.checked_regions(result.volume, progress), []
    except UnlikeRegionsError as error:
        return error.regions, [
            tr(
                "The skin and pads that were analysed are OpenCascade's, which are not quite those "
                "that are built. They differ by {share:+.1%} of the volume.",
                share=error.share,
            )
        ]
    except GeometryError as error:
        if not meshes_can_mend(error):
            raise
        raise GeometryError.saying(
            "{fault} CalculiX cannot verify the part, since gmsh needs exact walls. Verify it "
            "on the grid, or try a slightly different thickness.",
            fault=error.fault,
        ) from error
