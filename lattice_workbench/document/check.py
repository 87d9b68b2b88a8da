"""Verifying a study, and keeping the answer. Saved documents name its module and class."""

from ..errors import InputError, require_number
from ..files import PathLike
from ..mechanics.cell_types import find_cell_type
from ..progress import Progress, silent
from ..runtime.blas import one_blas_thread
from ..study.verifying import verified
from ..verification.plan import MOST_NODES, Plan, plan
from ..verification.record import Verification
from .proxy import record_properties, store_record, stored_fields
from .result import Derived, current_setup, design_of, frame_of, stored_result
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
    """What `verify` would analyse with these arguments, and its nodes, memory and time."""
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
    The mesh has `elements_per_radius` of a strut; more are slower, and truer.

        print(lw.verify(study).compliance)
    """
    job = estimate_verification(study, max_nodes=max_nodes, elements_per_radius=elements_per_radius)
    setup, design = current_setup(study), design_of(study)
    result = stored_result(design)
    found = verified(setup, result, job, buckling, elements_per_radius, keep, progress)
    store_record(Check.made_from(design), found)
    study.Document.recompute()
    return found


def stored_verification(design: DocumentObject) -> Verification | None:
    check = Check.matching(design)
    return Verification(**stored_fields(check, Verification)) if check else None
