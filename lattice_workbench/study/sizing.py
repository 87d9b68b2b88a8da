"""Sizing a study's cells, by optimizing or to a grading that the user gives."""

from dataclasses import replace

from ..errors import InputError, require_number
from ..mechanics.cell_types import MAX_N
from ..optimization.result import Result
from ..optimization.run import grade_problem, optimize_problem
from ..progress import Progress, stage
from .grading import Grading, density_field
from .setup import Setup

NO_ANALYSIS = "The study has no analysis. Give it one with a material, supports and loads."


def optimized(setup: Setup, progress: Progress) -> Result:
    if not setup.definition.analyses:
        raise InputError(NO_ANALYSIS)
    problem = setup.problem(stage(progress, 0, 0.1))
    return _finished(setup, optimize_problem(problem, stage(progress, 0.1, 1)), progress)


def graded(setup: Setup, density: Grading, n: float | None, progress: Progress) -> Result:
    n = MAX_N * setup.settings.fillets if n is None else n
    n = require_number("fillet parameter n", n, at_least=0, at_most=MAX_N)
    doubts: list[str] = []
    field = density_field(density, setup.frame.in_document(setup.part.mesh.points), doubts)
    problem = setup.problem(stage(progress, 0, 0.6))
    progress(0.6, "Grading the cells")
    result = grade_problem(problem, field, n)
    return _finished(setup, replace(result, warnings=(*doubts, *result.warnings)), progress)


def _finished(setup: Setup, result: Result, progress: Progress) -> Result:
    result = replace(result, warnings=(*setup.warnings(setup.interior.is_sealed), *result.warnings))
    progress(1.0, "Feasible" if result.feasible else f"Not feasible: {result.reason}")
    return result
