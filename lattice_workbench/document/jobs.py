"""What can be done with a study: optimize, refine or grade it, and fill its part."""

from ..geometry.solid.assembly import assemble
from ..progress import Progress, Resumable, Stored, silent, stage
from ..results.result import Result
from ..spatial.mesh import TriangleMesh
from ..study.advising import advised
from ..study.building import build_warnings, shown_mesh
from ..study.filling import trimmed_lattice
from ..study.grading import Grading
from ..study.preflight import Review, reviewed
from ..study.refining import refined
from ..study.room import require_room_to_fill, require_room_to_optimize
from ..study.setup import Setup
from ..study.sizing import NO_ANALYSIS, graded, optimized
from ..translation import tr
from .calls import study_call
from .check import checked_result, is_released, note_failure, store_check
from .filled import Filled, set_solid
from .intact import whole_or_not_at_all
from .reading import definition_of, setup_of
from .result import Design, current_setup, dependant, design_of, refresh, store_result
from .shapes import DocumentObject
from .study import Study


@study_call()
def review(study: DocumentObject, progress: Progress = silent) -> Review:
    """Check the `study` with nothing being solved. It raises nothing that it can list.

    The record has its `problems`, which would stop `optimize`, and its `warnings`. `progress` is as
    for `optimize`.

        assert not lw.review(study).problems
    """
    Study.require(study)
    study.Document.recompute()
    found = reviewed(lambda loaded: definition_of(study, loaded), progress)
    if not study.Analyses:
        found.problems.insert(0, tr(NO_ANALYSIS))
    return found


@study_call()
def optimize(study: DocumentObject, progress: Progress = silent) -> Result:
    """Size every cell of the `study` as a homogenized material, and keep the result in it.

    That is quick, but leaves the built part unchecked: `refine` or `verify` it before you load it.
    If the result is not `feasible`, its `reason` says what to change. `progress` is called with the
    share done and a message, and cancels the work by raising `Cancelled`.

        print(lw.optimize(study).headline)
    """
    progress(0.0, tr("Reading the study"))
    setup = setup_of(study)
    require_room_to_optimize(setup)
    return _kept(study, setup, optimized(setup, stage(progress, 0, 0.9)), progress)


def _kept(study: DocumentObject, setup: Setup, result: Result, progress: Progress) -> Result:
    result = advised(setup, result, stage(progress, 0.9, 0.99))
    progress(1.0, tr("Keeping the result"))
    return _stored(study, setup, result)


def _stored(study: DocumentObject, setup: Setup, result: Result) -> Result:
    """Keep the `result`, and return it with any check that this very design has had."""
    with whole_or_not_at_all(study):
        if earlier := dependant(study, Design):
            note_failure(earlier)
        store_check(design := store_result(study, setup, result), result.as_built)
    return checked_result(design, result)


@study_call()
def refine(study: DocumentObject, progress: Progress = silent) -> Result:
    """Size every joint against the part as it is built, until that passes and gains no more.

    It starts from the `study`'s optimum, which it finds if need be. The result's figures are the
    built part's, and its `as_built` is the last check. `progress` is as for `optimize`. If it
    cancels, the study keeps the best round so far, unless it had a design that passes.

        assert lw.refine(study).is_cleared
    """
    progress(0.0, tr("Reading the study"))
    setup, design = setup_of(study), dependant(study, Design)
    earlier = design and result_of(study)
    if earlier and earlier.is_up_to_date and earlier.iterations and not earlier.rounds:
        setup, start = current_setup(study), earlier
    else:
        require_room_to_optimize(setup)
        start = optimized(setup, stage(progress, 0, 0.1))
    rounds = Resumable(stage(progress, 0.1, 0.9))

    def keep(best: Result) -> None:
        if not (earlier and is_released(earlier)):
            kept = _stored(study, setup, best)
            said = tr("The best so far is kept. {headline}", headline=kept.headline)
            rounds.rest()(0.0, Stored(said))

    return _kept(study, setup, refined(setup, start, rounds, keep), progress)


@study_call()
def grade(
    study: DocumentObject, density: Grading, n: float | None = None, progress: Progress = silent
) -> Result:
    """Size the cells to a given relative density, and analyse them if the study has loads.

    `density` is a number, a function of x, y and z in mm, or the path of a CSV file with the
    columns x, y, z and density. The fillet parameter `n` is 5, or 0 if the study has no fillets.
    The result is kept in the `study`, and `progress` is as for `optimize`.

        lw.grade(study, lambda x, y, z: 0.4 - x / 100)
    """
    progress(0.0, tr("Reading the study"))
    setup = setup_of(study)
    if study.Analyses:
        require_room_to_optimize(setup)
    return _kept(study, setup, graded(setup, density, n, stage(progress, 0, 0.9)), progress)


@study_call()
def result_of(study: DocumentObject) -> Result:
    """The result that the `study` last had. If that is out of date, it is not `feasible`.

    print(lw.result_of(study).mass)
    """
    refresh(design := design_of(study))
    return checked_result(design)


@study_call()
def is_up_to_date(study: DocumentObject) -> bool:
    """Whether the part, the loads and the settings are still those of the `study`'s result.

    assert lw.is_up_to_date(study)
    """
    refresh(design := design_of(study))
    return not design.OutOfDate


@study_call()
def fill(study: DocumentObject, progress: Progress = silent) -> DocumentObject:
    """Build the `study`'s result as one solid, the `Shape` of the object that is returned.

    That has its `Volume` in mm^3 and its `Warnings` too. A print file needs no solid: see `export`.
    Its label says so while the design is unchecked, or fails. `progress` is as for `optimize`.

        lw.fill(study).Shape.exportBrep("bracket.brep")
    """
    result, setup = result_of(study), current_setup(study)
    require_room_to_fill(setup, result)
    lattice = result.design.lattice
    trimmed, said = trimmed_lattice(setup, lattice, result.volume, stage(progress, 0, 0.75))
    solid = assemble(trimmed, stage(progress, 0.75, 0.99))
    warnings = [*build_warnings(trimmed.volume, trimmed.fragments, result), *said]
    progress(1.0, " ".join([tr("Filled."), *warnings]))

    with whole_or_not_at_all(study):
        filled = Filled.made_from(design_of(study))
        set_solid(filled, solid)
        filled.Volume, filled.Warnings = trimmed.volume, warnings
        filled.DroppedFragments = len(trimmed.fragments)
        filled.DroppedVolume = float(sum(volume for volume, _ in trimmed.fragments))
        study.Document.recompute()
    return filled


@study_call()
def built_view(study: DocumentObject, progress: Progress = silent) -> TriangleMesh:
    """The part as it will be printed, for the 3D view. In cells, along the axes of the grid."""
    return shown_mesh(current_setup(study), result_of(study).design, progress)
