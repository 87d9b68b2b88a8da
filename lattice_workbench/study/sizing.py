"""Sizing a study's cells, by optimizing or to a grading that the user gives."""

from dataclasses import replace

from ..cells.cell_types import AUTO, MAX_N
from ..design.design import SolidRegions
from ..errors import GeometryError, InputError, SolverError, require_number
from ..geometry.limits import MOST_CELLS as MOST_BUILT
from ..optimization.run import graded_result, optimum
from ..optimization.shaping import shapings
from ..progress import Progress, stage
from ..results.result import Result
from ..runtime.packages import MANIFOLD, has_manifold
from ..translation import tr, translatable
from .building import built_mesh
from .choosing import best_of, best_type
from .grading import Grading, density_field
from .pads import with_room
from .setup import Setup

NO_GAIN = translatable("No cell was filled or left out, as that gained nothing.")
NO_ANALYSIS = translatable(
    "The study has no analysis. Give it one with a material, supports and loads."
)


def optimized(setup: Setup, progress: Progress) -> Result:
    if not setup.definition.analyses:
        raise InputError.saying(NO_ANALYSIS)
    if setup.settings.goal.allow_solid and not has_manifold():
        raise SolverError.saying("allow_solid needs manifold3d. {advice}", advice=MANIFOLD.advice)
    if setup.cell_type == AUTO:
        return best_type(setup, optimized, progress)
    return with_room(setup, lambda roomy: _of_one_type(roomy, progress))


def _of_one_type(setup: Setup, progress: Progress) -> Result:
    goal = setup.settings.goal
    if not (goal.allow_solid or goal.allow_void):
        return plain_optimum(setup, progress)
    found = [best := (plain := plain_optimum(setup, stage(progress, 0, 0.2)))]
    said = [tr(NO_GAIN)]
    for tier in shapings(setup.design_space(), stage(progress, 0.2, 0.4)):
        for regions in tier if best is plain or not best.feasible else []:
            start = 0.25 + 0.14 * (len(found) + len(said) - 1)
            try:
                found.append(
                    _shaped_optimum(setup, regions, stage(progress, start + 0.01, start + 0.15))
                )
            except (GeometryError, InputError, SolverError) as error:
                said.append(str(error))
        best = best_of(found, goal)
    if best is plain:
        best = replace(plain, warnings=(*plain.warnings, " ".join(said[:2])))
    return best


def plain_optimum(setup: Setup, progress: Progress) -> Result:
    """The optimum with the solid regions of the `setup`, and no others."""
    design_space = setup.design_space(stage(progress, 0, 0.1))
    return _warned(setup, optimum(design_space, stage(progress, 0.1, 1)))


def _shaped_optimum(plain: Setup, regions: SolidRegions, progress: Progress) -> Result:
    result = plain_optimum(setup := plain.with_regions(regions), stage(progress, 0, 0.9))
    if setup.interior.is_sealed and not plain.interior.is_sealed:
        raise GeometryError.saying("The solid that was tried would have closed a cavity.")
    if has_manifold() and setup.placed.cell_count < MOST_BUILT:
        # Building it raises an error unless it is one body.
        built_mesh(setup, result.design, result.volume, stage(progress, 0.9, 1))
    return result


def graded(setup: Setup, density: Grading, n: float | None, progress: Progress) -> Result:
    n = MAX_N * setup.settings.goal.fillets if n is None else n
    n = require_number(tr("fillet parameter n"), n, at_least=0, at_most=MAX_N)
    said: list[str] = []
    field = density_field(density, setup.frame.in_document(setup.part.mesh.points), said)

    def grade(roomy: Setup) -> Result:
        design_space = roomy.design_space(stage(progress, 0, 0.6))
        progress(0.6, tr("Grading the cells"))
        result = graded_result(design_space, field, n)
        return _warned(roomy, replace(result, warnings=(*said, *result.warnings)))

    return with_room(setup, grade)


def _warned(setup: Setup, result: Result) -> Result:
    known, doubts = setup.warnings(setup.interior.is_sealed), setup.library_warnings()
    return replace(
        result,
        warnings=(*known, *doubts, *result.warnings),
        estimate_warnings=(*doubts, *result.estimate_warnings),
    )
