"""The report's lists of what was and was not checked in a result."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..problem.goal import Goal
from ..results.result import Result
from ..translation import amount, tr, translatable
from ..verdict.limits import holds

NEVER_CHECKED = (
    translatable(
        "Fatigue. Small spots in the joints yield before the part keeps the permanent strain that "
        "counts as yield, by default 0.02 %."
    ),
    translatable(
        "The print itself: roughness, pores and residual stress. The material is taken as sound, "
        "and all that is left to the safety factors."
    ),
    translatable(
        "Anything that is not linear and static: impact, creep, heat, and slip or preload at "
        "bolts. Real struts, never quite straight, buckle sooner."
    ),
)


class Item(NamedTuple):
    name: str
    reached: str
    asked: str
    is_met: bool | None
    """Whether the limit holds; None if there is no limit."""
    how: str

    def row(self) -> list[str]:
        outcome = {True: tr("holds"), False: tr("FAILS"), None: ""}[self.is_met]
        return [self.name, self.reached, self.asked, outcome, self.how]


def checked(result: Result, goal: Goal) -> Iterator[Item]:
    """One item for each limit, with the figure as built where that is known."""
    check, built, predicted = result.whole_check, tr("as built"), tr("estimated")
    how = built if check else predicted
    is_strict = check and check.strength == "first_yield"
    yield _least(
        tr("Safety factor against first yield") if is_strict else tr("Safety factor against yield"),
        check.yielding_factor if check else result.predicted_yield_load_factor,
        goal.safety_factor,
        ".3g",
        how,
    )
    if check and not is_strict:
        yield _least(tr("Load factor of first yield"), check.first_yield_load_factor, 0, ".3g", how)
    is_built = check and not math.isnan(check.buckling_load_factor)
    yield _least(
        tr("Buckling load factor"),
        check.buckling_load_factor if check and is_built else result.predicted_buckling_load_factor,
        goal.buckling_safety_factor,
        ".3g",
        built if is_built else predicted,
    )
    if check and not math.isnan(turned := check.rotation_load_factor):
        name = tr("Load factor up to which linear theory holds")
        yield _least(name, turned, goal.safety_factor, ".3g", built)
    moved, frequency = (check or result).max_displacement, check and min(check.frequencies or [0])
    if check and (goal.max_displacement or goal.min_frequency):
        (moved, frequency), how = check.with_allowance(), tr("as built, with its allowance")
    yield _most(tr("Greatest displacement"), moved, goal.max_displacement, ".3g mm", how)
    if lowest := frequency or min(result.frequencies, default=0.0):
        how = how if frequency else predicted
        yield _least(tr("Lowest natural frequency"), lowest, goal.min_frequency, ".4g Hz", how)
    if goal.objective == "stiffness" and result.iterations:
        yield _most(
            tr("Volume fraction"), result.volume_fraction, goal.volume_fraction, ".3g", built
        )


def _least(name: str, value: float, limit: float, form: str, how: str) -> Item:
    asked = tr("at least {limit}", limit=amount(limit, form)) if limit else ""
    is_met = bool(value and holds(limit / value)) if limit else None
    return Item(name, amount(value, form), asked, is_met, how)


def _most(name: str, value: float, limit: float, form: str, how: str) -> Item:
    asked = tr("at most {limit}", limit=amount(limit, form)) if limit else ""
    is_met = bool(holds(value / limit)) if limit else None
    return Item(name, amount(value, form), asked, is_met, how)


def unchecked(result: Result, has_process: bool) -> Iterator[str]:
    check = result.as_built
    if not len(result.compliances):
        yield tr("Strength and stiffness: the study has no loads.")
    elif not result.whole_check:
        yield tr(
            "The built part as a whole. It has not been verified, and the lattice was analysed as "
            "a homogenized material. That misjudges walls which are only a few cells thick, bare "
            "struts under a load or a support, and the buckling of a skin between struts."
        )
    elif check and math.isnan(check.buckling_load_factor):
        yield tr("The buckling of the built part.")
    if not has_process:
        yield tr("Whether it can be printed: the study has no process.")
    yield from map(tr, NEVER_CHECKED)
