"""Warnings of the limits that are nearer than a check may be off."""

from dataclasses import replace

from ..optimization.as_built import Verification
from ..translation import tr
from ..verification.grid.bricks import WELL_RESOLVED
from .setup import Setup

_FIRST_YIELD, _BARE_YIELD, _OTHER_CELLS = 1.4, 1.8, 1.25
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
    kind = setup.library.kind.name
    if kind not in WELL_RESOLVED and check.yield_load_factor < _OTHER_CELLS * goal.safety_factor:
        said.append(
            tr(
                "The joints of {kind} cells are small, and a check may overrate their yield load "
                "by {share:.0%}, most of all in plastics. Let the safety factor allow for that.",
                kind=kind,
                share=_OTHER_CELLS - 1,
            )
        )
    return replace(check, warnings=tuple(said))
