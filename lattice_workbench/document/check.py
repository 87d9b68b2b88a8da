"""Verifying a study, and keeping the answer. Saved documents name its module and class."""

from ..errors import InputError, require_number
from ..fe.gmsh import mesh_solid
from ..files import PathLike, working_folder
from ..geometry.solid.assembly import assemble
from ..geometry.solid.trimming import require_buildable, trim
from ..mechanics.cell_types import find_cell_type
from ..optimization.run import response_of
from ..progress import Progress, silent, stage, ticker
from ..runtime.blas import one_blas_thread
from ..runtime.processes import CCX, GMSH, worker_count
from ..verification.analysis import analyse
from ..verification.plan import MOST_NODES, Plan, plan, sizing
from ..verification.record import Verification
from ..verification.submodel import within
from .jobs import current_setup, lattice_of
from .proxy import record_properties, store_record, stored_fields
from .result import Derived, design_of, frame_of, stored_result
from .shapes import DocumentObject

_TOOLTIPS = {
    "whole": "Whether the whole solid was analysed, and not a submodel",
    "compliance": "Of the solid, in N mm",
    "predicted_compliance": "Of the homogenized model, in N mm",
    "max_displacement": "Of the solid, in mm",
    "predicted_max_displacement": "Of the homogenized model, in mm",
    "max_hill": "From the solid's mean stress in each cell",
    "predicted_max_hill": "Of the same cells in the homogenized model",
    "max_von_mises": "At any point of the solid, in MPa",
    "yielded_share": "How much of the material is over the yield strength",
    "buckling_load_factor": "The multiple of the loads at which the solid buckles",
    "warnings": "What is doubtful",
}


class Check(Derived):
    label = "Lattice verification"
    properties = (*Derived.properties, *record_properties(Verification, "Verification", _TOOLTIPS))


def estimate_verification(
    study: DocumentObject, *, max_nodes: int = MOST_NODES, elements_per_radius: float = 1.0
) -> Plan:
    """What `verify` would analyse, and the nodes, memory and time that it would take."""
    design = design_of(study)
    if not design.Compliances:
        raise InputError(f"{study.Label!r} has no loads to verify it under. Give it an analysis.")
    return plan(
        stored_result(design),
        find_cell_type(design.CellType),
        frame_of(design),
        require_number("greatest number of nodes", max_nodes, above=0),
        require_number("number of elements per radius", elements_per_radius, at_least=0.5),
    )


@one_blas_thread()
def verify(
    study: DocumentObject,
    progress: Progress = silent,
    *,
    buckling: bool = False,
    max_nodes: int = MOST_NODES,
    elements_per_radius: float = 1.0,
    keep: PathLike | None = None,
) -> Verification:
    """Solve the filled solid with CalculiX, and compare it with the prediction.

    A solid that would take over `max_nodes` is verified in a submodel around its most stressed
    cell. With `buckling`, its linear buckling load is found too. The last deck is left in `keep`.
    """
    job = estimate_verification(study, max_nodes=max_nodes, elements_per_radius=elements_per_radius)
    setup, design = current_setup(study), design_of(study)
    progress(0.0, f"Verifying {job}")
    for program in (GMSH, CCX):
        program.locate()
    require_buildable(job.cells, design.CellSize)
    result = stored_result(design)
    response = response_of(setup.problem(), result)
    lattice, regions = lattice_of(setup, result), setup.regions
    if job.window:
        lattice, regions = within(job.window, lattice, setup.part, regions)
    trimmed = trim(lattice, regions, worker_count(), stage(progress, 0.02, 0.15))
    solid = assemble(trimmed, stage(progress, 0.15, 0.2))

    with working_folder(keep) as folder:
        sizes = sizing(lattice, design.CellSize, elements_per_radius, folder)
        mesh = mesh_solid(
            solid, trimmed.volume, sizes, folder, ticker(progress, 0.2, "Meshing the solid")
        )
        found = analyse(mesh, response, job.window, buckling, folder, stage(progress, 0.5, 0.99))
    progress(1.0, "Verified")
    store_record(Check.made_from(design), found)
    study.Document.recompute()
    return found


def stored_verification(design: DocumentObject) -> Verification | None:
    check = Check.matching(design)
    return Verification(**stored_fields(check, Verification)) if check else None
