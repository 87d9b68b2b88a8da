"""The verdict on a design, from the margins that any model has found against the limits."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from ..arrays import Floats
from ..problem.goal import Goal
from ..problem.problem import Problem
from ..translation import tr, translatable
from .limits import FREQUENCY, MOST_ROTATION, Limit, fits_volume, holds

NEAR = translatable(" near {place}")
IN_SOLID = translatable(" in its solid near {place}")
AS_A_WHOLE = translatable(" as a whole")


class Margin(NamedTuple):
    """How far one load case is from one limit."""

    limit: Limit
    factor: float
    """The multiple of the loads at which the limit is reached, or else a frequency in Hz."""
    case: int
    place: Floats | None = None
    where: str = NEAR
    """The words that tell of the `place`."""

    def described(self, problem: Problem) -> str:
        place = "" if self.place is None else problem.space.frame.name_place(self.place)
        required = self.limit.required(problem.goal)
        return tr(
            self.limit.failure,
            where=tr(self.where, place=place),
            factor=self.factor,
            degrees=math.degrees(MOST_ROTATION),
            case=problem.cases[self.case].name,
            required=required,
            wanted=tr(", where {factor:g} times is asked", factor=required) * (required != 1),
        )


class Verdict(NamedTuple):
    reason: str
    """A sentence on the worst failure of each kind, the worst first. Empty if all limits hold."""
    usage: float
    """The greatest share of any limit that is used."""
    safety_factor: float
    """The multiple of the loads at which the first limit is reached."""


def judge(margins: Iterable[Margin], problem: Problem) -> Verdict:
    """Hold the margins against the problem's limits. Those that it does not have are ignored."""

    def usage(margin: Margin) -> float:
        return margin.limit.usage(margin.factor, problem.goal)

    limited = (each for each in margins if each.limit.required(problem.goal))
    ranked, worst = sorted(limited, key=usage, reverse=True), dict[object, Margin]()
    for margin in ranked:
        worst.setdefault((margin.limit, margin.where), margin)
    return Verdict(
        " ".join(each.described(problem) for each in worst.values() if not holds(usage(each))),
        float(usage(ranked[0])),
        float(min(each.factor for each in ranked if each.limit is not FREQUENCY)),
    )


def with_excess_volume(failed: str, fraction: float, goal: Goal) -> str:
    """Adds to the limits that have `failed`, if any, that the design has too much volume."""
    if fits_volume(fraction, goal):
        return failed
    figures = {"found": fraction, "allowed": goal.volume_fraction}
    if failed:
        over = translatable(
            "And its volume fraction is {found:.4g}, above the {allowed:g} allowed."
        )
        return f"{failed} {tr(over, **figures)}"
    only = translatable(
        "The limits hold only at a volume fraction of {found:.4g}, above the {allowed:g} allowed."
    )
    return tr(only, **figures)
