"""Choosing the cell type that suits a study best."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..errors import GeometryError, InputError
from ..problem.goal import Goal
from ..progress import Progress, stage
from ..results.candidates import Candidate
from ..results.result import Result
from ..translation import tr
from .setup import Setup

Sizing = Callable[[Setup, Progress], Result]
_NEAR, _MOST_RIVALS = {"stiffness": 1.25, "mass": 1.1}, 2
"""A rival is refined too if its predicted objective is within this factor of the best, since the
prediction for a part of few cells is often off by as much."""


def best_type(setup: Setup, size: Sizing, progress: Progress) -> Result:
    """The best of the designs with each of the study's libraries, with the table of them all."""
    libraries, results, table = setup.settings.libraries, [], []
    for number, name in enumerate(libraries):
        own = stage(progress, number / len(libraries), (number + 1) / len(libraries))
        try:
            results.append(result := size(setup.of_type(name), labelled(name, own)))
        except (GeometryError, InputError) as error:
            table.append(Candidate.refused(name, str(error)))
        else:
            table.append(result.as_candidate())
    if not results:
        raise no_type_will_do({each.cell_type: each.reason for each in table})
    return replace(best_of(results, setup.settings.goal), candidates=table)


def rivals(chosen: Result, aim: str) -> list[str]:
    """The other cell types that may yet be better as built for that objective, nearest first."""

    def objective(each: Candidate) -> float:
        return each.volume_fraction if aim == "mass" else each.compliance

    bound = _NEAR[aim] * objective(chosen.as_candidate())
    others = [c for c in chosen.candidates if c.cell_type != chosen.cell_type and not c.reason]
    nearest = sorted(others, key=objective)[:_MOST_RIVALS]
    return [each.cell_type for each in nearest if objective(each) < bound]


def no_type_will_do(reasons: dict[str, str]) -> InputError:
    if len(set(reasons.values())) == 1:
        return InputError(next(iter(reasons.values())))
    return InputError("\n".join([tr("No cell type will do."), *map(": ".join, reasons.items())]))


def labelled(name: str, progress: Progress) -> Progress:
    """Progress under a `name`, as plain text: the steps of several searches make no one curve."""
    return lambda done, message: progress(done, f"{name}: {message}")


def best_of(results: Sequence[Result], goal: Goal) -> Result:
    """The first that is feasible and has the least objective; or else that nearest its limits."""

    def rank(result: Result) -> tuple[bool, float]:
        if not result.feasible:
            usage = result.as_built.usage if result.as_built else result.history[-1, 2]
            return True, max(
                usage, (goal.objective != "mass") * result.volume_fraction / goal.volume_fraction
            )
        return False, objective_of(result, goal)

    return min(results, key=rank)


def objective_of(result: Result, goal: Goal) -> float:
    return result.volume if goal.objective == "mass" else result.compliance
