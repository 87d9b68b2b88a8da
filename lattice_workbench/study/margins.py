"""Warnings of the limits that are nearer than a check may be off."""

from collections.abc import Iterator
from dataclasses import replace

from ..optimization.as_built import Verification
from ..optimization.problem import Goal
from ..translation import tr
from ..verification.grid.bricks import WELL_RESOLVED
from .setup import Setup

_FIRST_YIELD, _BARE_YIELD, _OTHERS_YIELD, _OTHERS_BUCKLING = 1.4, 1.8, 1.25, 1.8
"""The most by which those loads have been overrated, against CalculiX."""


def with_narrow_margins(check: Verification, setup: Setup) -> Verification:
    goal, said = setup.settings.goal, list(check.warnings)
    is_limit = goal.strength == "first_yield" and check.solver == "grid"
    if is_limit and check.first_yield_load_factor < _FIRST_YIELD * goal.safety_factor:
        said.append(
            tr(
                "The highest stress is near {place}. The grid may overrate the load of first "
                "yield by {share:.0%} at a sharp inner corner, or where the surface cuts a strut "
                "to a neck. Verify with CalculiX, or raise the safety factor.",
                place=check.peak_place,
                share=_FIRST_YIELD - 1,
            )
        )
    if check.yield_load_factor < _BARE_YIELD * goal.safety_factor and setup.bare_load:
        said.append(
            tr(
                "{name!r} acts on bare struts. Where the surface cuts one to a sliver, that may "
                "bend for good before the check says so. Give it a pad or a skin to act on.",
                name=setup.bare_load.name,
            )
        )
    if (kind := setup.library.kind.name) not in WELL_RESOLVED:
        said += _of_other_cells(check, kind, goal)
    return replace(check, warnings=tuple(said))


def _of_other_cells(check: Verification, kind: str, goal: Goal) -> Iterator[str]:
    if check.yield_load_factor < _OTHERS_YIELD * goal.safety_factor:
        yield tr(
            "The joints of {kind} cells are small, and a check may overrate their yield load by "
            "{share:.0%}, most of all in plastics. Let the safety factor allow for that.",
            kind=kind,
            share=_OTHERS_YIELD - 1,
        )
    is_near = check.buckling_load_factor < _OTHERS_BUCKLING * goal.buckling_safety_factor
    if is_near and check.solver == "grid":
        yield tr(
            "The grid may overrate the buckling load of {kind} cells by {share:.0%}. Verify with "
            "CalculiX, or raise the buckling safety factor.",
            kind=kind,
            share=_OTHERS_BUCKLING - 1,
        )
