"""Why a design fails its limits."""

import numpy as np

from ..cells.continuum import Continuum
from ..design.tiling.layout import Layout
from ..design.tiling.volume import BuiltVolume
from ..errors import NoRoomError, all_of
from ..models.homogenized.response import Response
from ..problem.goal import Goal
from ..translation import tr, translatable
from .rounding import holds

_GLANCE = 20_000  # samples, which give a volume to a few percent
_WORDS = {
    "hill": translatable(
        "The lattice is over its yield limit in {count} of its cells: the Hill stress is "
        "{found:.3g} against {limit:.3g} at {place} in {case!r}."
    ),
    "solid": translatable(
        "The solid is over its yield limit in {count} of its cells: the stress over the yield "
        "strength is {found:.3g} against {limit:.3g} at {place} in {case!r}."
    ),
    "buckling": translatable(
        "Struts are over their buckling limit in {count} of the cells: the buckling utilization "
        "is {found:.3g} against {limit:.3g} at {place} in {case!r}."
    ),
    "rotation": translatable(
        "It bends too far for linear theory, so its figures do not hold: the rotation is "
        "{found:.3g} degrees against {limit:.3g} at {place} in {case!r}."
    ),
    "displacement": translatable(
        "The part moves too far: by {found:.3g mm} against {limit:.3g mm} at {place} in {case!r}."
    ),
}


def require_enough_volume(layout: Layout, goal: Goal, walls: float = 0.0) -> None:
    """`walls` is a share of the part that will stay solid, though the layout has lattice there."""
    if goal.allow_void or isinstance(layout.library, Continuum):
        return
    ones, space = np.ones(len(layout.joints)), layout.grid.space
    lightest = layout.radius_range[0] * ones, layout.n_range[0] * ones
    allowed = (goal.volume_fraction - walls) / (1 - walls)
    if BuiltVolume(layout, *lightest, _GLANCE).fraction(*lightest) < 0.9 * allowed:
        return
    least = walls + (1 - walls) * BuiltVolume(layout, *lightest).fraction(*lightest)
    if least > goal.volume_fraction:
        causes = [tr("its thinnest {kind} lattice", kind=layout.kind.name)]
        if (thinnest := layout.radius_range[0]) > layout.library.radius_range[0]:
            causes.append(tr("struts of {size:.4g mm}", size=2 * space.cell_size * thinnest))
        if solid := walls + space.solid_volume / space.volume:
            causes.append(tr("the {share:.1%} that stays solid", share=solid))
        raise NoRoomError(
            tr(
                "A volume fraction of {given:g} is below the least that the part can have with "
                "{causes}. Use at least {least:g}.",
                given=goal.volume_fraction,
                causes=all_of(causes),
                least=np.ceil(least * 1e3) / 1e3,
            )
        )


def failure(response: Response, volume_fraction: float | None) -> str:
    """Empty if all limits hold. Give the `volume_fraction` as built if it was limited."""
    model, said = response.model, []
    grid, goal = model.grid, model.problem.goal
    for name, usage in response.usage.items():
        if holds(usage.max(initial=0)):
            continue
        case, index = np.unravel_index(usage.argmax(), usage.shape)[:2]
        if name in ("period", "whole"):
            said.append(_of_the_whole(response, name, int(case)))
            continue
        places = model.probe_points if name == "displacement" else grid.centres
        place = places[model.structure.solid_cells[index] if name == "solid" else index]
        by_cell = usage.max(axis=0).reshape(usage.shape[1], -1).max(axis=1)
        shown = np.degrees if name == "rotation" else float
        said.append(
            tr(
                _WORDS[name],
                count=sum(not holds(worst) for worst in by_cell),
                found=shown(response.measures[name].max()),
                limit=shown(response.limits[name]),
                place=grid.space.frame.name_place(place),
                case=model.problem.cases[case].name,
            )
        )
    failed = " ".join(said)
    return failed if volume_fraction is None else with_excess_volume(failed, volume_fraction, goal)


def _of_the_whole(response: Response, name: str, row: int) -> str:
    problem, found = response.model.problem, 1 / response.measures[name].max()
    if name == "period":
        return tr(
            "It vibrates at {found:.4g} Hz against {least:g} Hz, as it is held in {case!r}.",
            found=found,
            least=problem.goal.min_frequency,
            case=problem.cases[problem.vibrating_cases[row]].name,
        )
    return tr(
        "It buckles as a whole at {found:.3g} times the loads of {case!r}.",
        found=found,
        case=problem.cases[row].name,
    )


def fits_volume(fraction: float, goal: Goal) -> bool:
    return goal.objective == "mass" or holds(fraction / goal.volume_fraction)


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
