"""Sizing a study's cells, by optimizing or to a grading that the user gives."""

from dataclasses import replace

from ..cells.cell_types import AUTO, MAX_N
from ..errors import GeometryError, InputError, SolverError, require_number
from ..geometry.limits import MOST_CELLS as MOST_BUILT
from ..optimization.run import grade_problem, optimize_problem
from ..optimization.shaping import Shaping, shapings
from ..progress import Progress, stage
from ..results.result import Result
from ..runtime.packages import MANIFOLD, has_manifold
from ..translation import tr, translatable
from .building import built_triangles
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
        raise InputError(tr(NO_ANALYSIS))
    if setup.settings.allow_solid and not has_manifold():
        raise SolverError(tr("allow_solid needs manifold3d. {advice}", advice=MANIFOLD.advice))
    if setup.cell_type == AUTO:
        return best_type(setup, optimized, progress)
    return with_room(setup, lambda roomy: _of_one_type(roomy, progress))


def _of_one_type(setup: Setup, progress: Progress) -> Result:
    goal = setup.settings.goal
    if not (goal.allow_solid or goal.allow_void):
        return plain_optimum(setup, progress)
    found = [best := (plain := plain_optimum(setup, stage(progress, 0, 0.2)))]
    said = [tr(NO_GAIN)]
    for tier in shapings(setup.problem(), stage(progress, 0.2, 0.4)):
        for shaping in tier if best is plain or not best.feasible else []:
            start = 0.25 + 0.14 * (len(found) + len(said) - 1)
            try:
                found.append(
                    _shaped_optimum(setup, shaping, stage(progress, start + 0.01, start + 0.15))
                )
            except (GeometryError, InputError, SolverError) as error:
                said.append(str(error))
        best = best_of(found, goal)
    if best is plain:
        best = replace(plain, warnings=(*plain.warnings, " ".join(said[:2])))
    return best


def plain_optimum(setup: Setup, progress: Progress) -> Result:
    """With the cells that the `setup` has filled and left out, and no others."""
    problem = setup.problem(stage(progress, 0, 0.1))
    return _warned(setup, optimize_problem(problem, stage(progress, 0.1, 1)))


def _shaped_optimum(plain: Setup, shaping: Shaping, progress: Progress) -> Result:
    result = plain_optimum(setup := plain.shaped(shaping), stage(progress, 0, 0.9))
    if setup.interior.is_sealed and not plain.interior.is_sealed:
        raise GeometryError(tr("The solid that was tried would have closed a cavity."))
    if has_manifold() and setup.cell_count < MOST_BUILT:
        built_triangles(setup, result, stage(progress, 0.9, 1))  # it raises unless it is one body
    return result


def graded(setup: Setup, density: Grading, n: float | None, progress: Progress) -> Result:
    n = MAX_N * setup.settings.fillets if n is None else n
    n = require_number(tr("fillet parameter n"), n, at_least=0, at_most=MAX_N)
    said: list[str] = []
    field = density_field(density, setup.frame.in_document(setup.part.mesh.points), said)

    def grade(roomy: Setup) -> Result:
        problem = roomy.problem(stage(progress, 0, 0.6))
        progress(0.6, tr("Grading the cells"))
        result = grade_problem(problem, field, n)
        return _warned(roomy, replace(result, warnings=(*said, *result.warnings)))

    return with_room(setup, grade)


def _warned(setup: Setup, result: Result) -> Result:
    return replace(
        result,
        warnings=(*setup.warnings(setup.interior.is_sealed), *result.warnings),
        estimate_warnings=(*setup.library.warnings(setup.material), *result.estimate_warnings),
        solid_levels=setup.shaping.levels,
        empty_cells=setup.shaping.empty,
        pad_thinning=setup.pad_thinning,
    )
