"""What can be done with a study: optimize it or grade it, and fill its part."""

from dataclasses import replace

from ..errors import InputError, require_number
from ..geometry.solid.assembly import assemble
from ..geometry.solid.trimming import Trimmed, require_buildable, trim
from ..mechanics.cell_types import MAX_N
from ..mechanics.lattice import Lattice
from ..optimization.result import Result
from ..optimization.run import grade_problem, optimize_problem
from ..progress import Progress, silent, stage
from ..runtime.blas import one_blas_thread
from ..runtime.processes import worker_count
from .filled import Filled, set_solid
from .grading import Grading, density_field
from .result import design_of, is_current, store_result, stored_result
from .setup import Setup
from .shapes import DocumentObject
from .study import Study

NO_ANALYSIS = "The study has no analysis. Give it one with a material, supports and loads."
_VOLUME_AGREEMENT = 0.02


def recomputed_setup(study: DocumentObject) -> Setup:
    Study.require(study)
    study.Document.recompute()
    return Setup(study)


@one_blas_thread()
def optimize(study: DocumentObject, progress: Progress = silent) -> Result:
    """Size every cell, and keep the result in the document. Check its `feasible` before use."""
    progress(0.0, "Reading the study")
    setup = recomputed_setup(study)
    if not setup.analyses:
        raise InputError(NO_ANALYSIS)
    return _kept(setup, optimize_problem(setup.problem(), progress), progress)


@one_blas_thread()
def grade(
    study: DocumentObject, density: Grading, n: float | None = None, progress: Progress = silent
) -> Result:
    """Size the cells to a given relative density, and analyse them if the study has loads.

    `density` is a number, a function of x, y and z in mm, or the path of a CSV file with the
    columns x, y, z and density. The fillet parameter `n` is 5, or 0 if the study has no fillets.
    """
    progress(0.0, "Reading the study")
    setup = recomputed_setup(study)
    n = require_number(
        "fillet parameter n", MAX_N * study.Fillets if n is None else n, at_least=0, at_most=MAX_N
    )
    return _kept(setup, grade_problem(setup.problem(), density_field(density), n), progress)


def _kept(setup: Setup, result: Result, progress: Progress) -> Result:
    result = replace(result, warnings=(*setup.notes(), *result.warnings))
    progress(1.0, "Feasible" if result.feasible else f"Not feasible: {result.reason}")
    store_result(setup, result)
    return result


def result_of(study: DocumentObject) -> Result:
    """The result that the study last had. `is_up_to_date` says whether it still applies."""
    return stored_result(design_of(study))


def is_up_to_date(study: DocumentObject) -> bool:
    """Whether the part, the loads and the settings are still those of the study's result."""
    design = design_of(study)
    study.Document.recompute()
    return is_current(design)


@one_blas_thread()
def fill(study: DocumentObject, progress: Progress = silent) -> DocumentObject:
    """Build the study's result as one solid, the `Shape` of the object that is returned."""
    result = result_of(study)
    trimmed = trimmed_lattice(current_setup(study), result, stage(progress, 0, 0.75))
    solid = assemble(trimmed, stage(progress, 0.75, 0.99))
    warnings = [f"Not feasible: {result.reason}"] if result.fails else []
    warnings += fill_warnings(trimmed, result)
    progress(1.0, " ".join(["Filled.", *warnings]))

    filled = Filled.made_from(design_of(study))
    set_solid(filled, solid)
    filled.Volume, filled.Warnings = trimmed.volume, warnings
    filled.DroppedFragments = len(trimmed.fragments)
    filled.DroppedVolume = float(sum(volume for volume, _ in trimmed.fragments))
    study.Document.recompute()
    return filled


def current_setup(study: DocumentObject) -> Setup:
    setup = recomputed_setup(study)
    if not is_current(design_of(study)):
        raise InputError(
            f"The result of {study.Label!r} is out of date: the part, a load or a setting has "
            "changed. Optimize it again."
        )
    return setup


def lattice_of(setup: Setup, result: Result) -> Lattice:
    size = setup.frame.cell_size
    return Lattice(
        setup.library.kind, result.joints, result.joint_radius / size, result.joint_fillet / size
    )


def trimmed_lattice(setup: Setup, result: Result, progress: Progress) -> Trimmed:
    require_buildable(setup.cell_count, setup.frame.cell_size)
    progress(0.0, "Preparing the part")
    return trim(lattice_of(setup, result), setup.regions, worker_count(), progress)


def fill_warnings(trimmed: Trimmed, result: Result) -> list[str]:
    said = []
    if trimmed.fragments:
        lost = sum(volume for volume, _ in trimmed.fragments)
        said.append(
            f"Loose fragments left out: {len(trimmed.fragments)}, {lost / trimmed.volume:.2%} "
            f"of the volume. The largest was near {trimmed.fragments[0][1]}."
        )
    if abs(error := trimmed.volume / result.volume - 1) > _VOLUME_AGREEMENT:
        said.append(
            f"The solid's volume differs from the result's by {error:+.1%}. Use smaller cells."
        )
    return said
