"""Why a design fails its limits, and what to change."""

import numpy as np

from ..errors import InputError
from ..mechanics.continuum import Continuum
from .design import Layout
from .problem import Goal
from .response import Response
from .rounding import holds
from .volume import BuiltVolume

_GLANCE = 20_000  # samples, which give a volume to a few percent
FREQUENCY_CURE = (
    "Lower the least frequency, allow more material, add a skin, or hold the part in more places."
)
_WORDS = {
    "hill": ("The lattice is over its yield limit in {cells}", "Hill stress"),
    "solid": ("The solid is over its yield limit in {cells}", "stress over yield strength"),
    "buckling": ("Struts are over their buckling limit in {cells}", "buckling factor"),
    "displacement": ("The part moves too far", "displacement in mm"),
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
        causes = [f"its thinnest {layout.kind.name} lattice"]
        if (thinnest := layout.radius_range[0]) > layout.library.radius_range[0]:
            causes.append(f"struts of {2 * space.cell_size * thinnest:.4g} mm")
        if solid := walls + space.solid_volume / space.volume:
            causes.append(f"the {solid:.1%} that stays solid")
        raise InputError(
            f"A volume fraction of {goal.volume_fraction:g} is below the least that the part can "
            f"have with {' and '.join(causes)}. Use at least {np.ceil(least * 1e3) / 1e3:g}."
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
        count = sum(
            not holds(worst) for worst in usage.max(axis=0).reshape(usage.shape[1], -1).max(axis=1)
        )
        what, measure = _WORDS[name]
        said.append(
            f"{what.format(cells=f'{count} cells' if count > 1 else '1 cell')}: the {measure} is "
            f"{response.measures[name].max():.3g} against {response.limits[name]:.3g} at "
            f"{grid.space.frame.name_place(place)} in {model.problem.cases[case].name!r}."
        )
    if said:
        return " ".join([*said, _advice(response)])
    return "" if volume_fraction is None else excess_volume(volume_fraction, goal)


def _of_the_whole(response: Response, name: str, row: int) -> str:
    problem, found = response.model.problem, 1 / response.measures[name].max()
    if name == "period":
        return (
            f"It vibrates at {found:.4g} Hz against {problem.goal.min_frequency:g} "
            f"Hz, as it is held in {problem.cases[problem.vibrating_cases[row]].name!r}."
        )
    return f"It buckles as a whole at {found:.3g} times the loads of {problem.cases[row].name!r}."


def excess_volume(fraction: float, goal: Goal) -> str:
    """Why a design that meets its limits has too much volume. Empty if it has not."""
    if goal.objective == "mass" or holds(fraction / goal.volume_fraction):
        return ""
    return (
        f"The limits hold only at a volume fraction of {fraction:.3f}, above the "
        f"{goal.volume_fraction:g} allowed. Raise the volume fraction."
    )


def _advice(response: Response) -> str:
    layout = response.model.layout
    ones = np.ones(len(layout.joints))
    thickest = Response(response.model, layout.radius_range[1] * ones, layout.n_range[1] * ones)
    if not holds(response.usage.get("period", np.zeros(1)).max()):
        return FREQUENCY_CURE
    lighter = f"reduce the loads to {np.floor(100 / response.worst_usage):g} % or less"
    if holds(thickest.worst_usage):
        return f"A heavier lattice would hold: raise the volume fraction, or {lighter}."
    return (
        "Even the thickest lattice fails. Spread the load or the support over a larger area, keep "
        f"that region solid, use a stronger material, or {lighter}."
    )
