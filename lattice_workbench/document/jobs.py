"""What can be done with a study: optimize, refine or grade it, and fill its part."""

from ..geometry.solid.assembly import assemble
from ..optimization.result import Result
from ..progress import Progress, silent, stage
from ..runtime.blas import one_blas_thread
from ..study.building import build_warnings, lattice_of
from ..study.filling import trimmed_lattice
from ..study.grading import Grading
from ..study.preflight import Review, reviewed
from ..study.refining import refined
from ..study.sizing import NO_ANALYSIS, graded, optimized
from .check import checked_result, store_check
from .filled import Filled, set_solid
from .reading import definition_of, setup_of
from .result import Design, current_setup, dependant, design_of, is_current, store_result
from .shapes import DocumentObject
from .study import Study


@one_blas_thread()
def review(study: DocumentObject, progress: Progress = silent) -> Review:
    """Check a study with no analysis being solved. It raises nothing that it can list."""
    Study.require(study)
    study.Document.recompute()
    found = reviewed(lambda loaded: definition_of(study, loaded), progress)
    if not study.Analyses:
        found.problems.insert(0, NO_ANALYSIS)
    return found


@one_blas_thread()
def optimize(study: DocumentObject, progress: Progress = silent) -> Result:
    """Size every cell, and keep the result in the document. Check its `feasible` before use."""
    progress(0.0, "Reading the study")
    setup = setup_of(study)
    store_result(study, setup, result := optimized(setup, progress))
    return result


@one_blas_thread()
def refine(study: DocumentObject, progress: Progress = silent) -> Result:
    """Size every joint against the part as it is built, until that passes and gains no more.

    It starts from the study's optimum, which it finds if need be. The result's figures are the
    built part's, and its `as_built` is the last check.
    """
    progress(0.0, "Reading the study")
    setup, design = setup_of(study), dependant(study, Design)
    if design and design.History and not design.Rounds and is_current(design):
        setup, start = current_setup(study), result_of(study)
    else:
        start = optimized(setup, stage(progress, 0, 0.1))
    result = refined(setup, start, stage(progress, 0.1, 1))
    store_check(store_result(study, setup, result), result.as_built)
    return result


@one_blas_thread()
def grade(
    study: DocumentObject, density: Grading, n: float | None = None, progress: Progress = silent
) -> Result:
    """Size the cells to a given relative density, and analyse them if the study has loads.

    `density` is a number, a function of x, y and z in mm, or the path of a CSV file with the
    columns x, y, z and density. The fillet parameter `n` is 5, or 0 if the study has no fillets.
    """
    progress(0.0, "Reading the study")
    setup = setup_of(study)
    store_result(study, setup, result := graded(setup, density, n, progress))
    return result


def result_of(study: DocumentObject) -> Result:
    """The result that the study last had. `is_up_to_date` says whether it still applies."""
    return checked_result(design_of(study))


def is_up_to_date(study: DocumentObject) -> bool:
    """Whether the part, the loads and the settings are still those of the study's result."""
    design = design_of(study)
    study.Document.recompute()
    return is_current(design)


@one_blas_thread()
def fill(study: DocumentObject, progress: Progress = silent) -> DocumentObject:
    """Build the study's result as one solid, the `Shape` of the object that is returned."""
    result, setup = result_of(study), current_setup(study)
    lattice = lattice_of(setup, result)
    trimmed, said = trimmed_lattice(setup, lattice, result.volume, stage(progress, 0, 0.75))
    solid = assemble(trimmed, stage(progress, 0.75, 0.99))
    warnings = build_warnings(trimmed.volume, trimmed.fragments, result) + said
    progress(1.0, " ".join(["Filled.", *warnings]))

    filled = Filled.made_from(design_of(study))
    set_solid(filled, solid)
    filled.Volume, filled.Warnings = trimmed.volume, warnings
    filled.DroppedFragments = len(trimmed.fragments)
    filled.DroppedVolume = float(sum(volume for volume, _ in trimmed.fragments))
    study.Document.recompute()
    return filled
