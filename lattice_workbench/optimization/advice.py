"""Advice on what to change so that a design becomes feasible.

Each figure comes from a design that was analysed and would then meet its limits.
"""

import math

import numpy as np
from scipy.optimize import brentq

from ..design.tiling.volume import BuiltVolume
from ..errors import all_of
from ..models.homogenized.response import Response
from ..problem.problem import Problem
from ..progress import Progress
from ..results.result import Advice
from ..translation import tr
from ..verdict.limits import holds
from .run import optimum

PREDICTED_MARGIN = 1.04
"""A new search does not find the very design that the advice came from, and so needs some room."""
_LEAST_SCALE = 0.01  # of the radii, at which all are the thinnest allowed


def with_margin(margin: float, fraction: float, usage: float, frequency: float) -> Advice:
    """Round figures that leave a `margin`. Each argument is 0 if it is not known.

    `fraction` is the volume of a design that holds. `usage` is that of the limits on loads, and
    `frequency` the lowest in Hz, of a design that fits the volume.
    """
    return Advice(
        min(math.ceil(100 * margin * fraction) / 100, 1.0),
        _rounded_down(min(1 / (margin * usage), 1.0)) % 1 if usage else 0.0,
        _rounded_down(frequency / margin),
    )


def worded(advice: Advice, problem: Problem) -> str:
    """A sentence with the changes that the advice has figures for."""
    easier = []
    if advice.load_share:
        easier.append(_lighter(advice.load_share, problem))
    if advice.min_frequency:
        easier.append(tr("lower the least frequency to {hz:g} Hz", hz=advice.min_frequency))
    ways = [all_of(easier)] if easier else []
    if advice.volume_fraction:
        ways.insert(0, tr("raise the volume fraction to {to:g}", to=advice.volume_fraction))
    return tr("To make it hold, {ways}.", ways=tr(", or ").join(ways)) if ways else ""


def _lighter(share: float, problem: Problem) -> str:
    if any(case.has_weight or case.moves_a_support for case in problem.cases):
        return tr(
            "reduce the loads to {percent:g} % or less, with accelerations and prescribed "
            "displacements",
            percent=100 * share,
        )
    return tr("reduce the loads to {percent:g} % or less", percent=100 * share)


def _rounded_down(value: float) -> float:
    """The `value` cut to two significant digits."""
    step = 10.0 ** (math.floor(math.log10(value)) - 1) if value else 1.0
    return float(f"{math.floor(value / step) * step:.2g}")


def for_this_design(response: Response, margin: float, fraction: float = 0.0) -> Advice:
    """The loads and the least frequency that a design meets as it is."""
    usage = {name: float(each.max(initial=0)) for name, each in response.usage.items()}
    slowness, least = usage.pop("period", 0.0), response.model.problem.goal.min_frequency
    frequency = least / slowness if slowness * margin > 1 else 0.0
    return with_margin(margin, fraction, max(usage.values()), frequency)


def for_a_new_search(response: Response, progress: Progress) -> Advice:
    """Advice for searching again, given the `response` at which a search has ended."""
    problem = response.model.problem
    if problem.goal.objective == "mass":
        return for_this_design(response, PREDICTED_MARGIN)
    lightest = optimum(response.model.layout.design_space.for_least_mass(), progress)
    fraction = max(lightest.volume_fraction, problem.goal.volume_fraction) * lightest.feasible
    return for_this_design(_within_volume(response), PREDICTED_MARGIN, fraction)


def thickest_holds(response: Response) -> bool:
    layout = response.model.layout
    ones = np.ones(len(layout.joints))
    thickest = response.resized(layout.radius_range[1] * ones, layout.n_range[1] * ones)
    return holds(thickest.worst_usage)


def _within_volume(response: Response) -> Response:
    """The design thinned to its volume, which a search passes when it cannot meet all limits."""
    model, radius, n = response.model, response.radius, response.n
    layout, built = model.layout, BuiltVolume(model.layout, radius, n)

    def excess(scale: float) -> float:
        thinner = (scale * radius).clip(layout.radius_range[0])
        return built.fraction(thinner, n) - model.problem.goal.volume_fraction

    if excess(1.0) <= 0:
        return response
    if excess(_LEAST_SCALE) > 0:
        n = np.full(len(n), layout.n_range[0])
    scale = brentq(excess, _LEAST_SCALE, 1.0) if excess(_LEAST_SCALE) * excess(1.0) < 0 else 1.0
    return response.resized((scale * radius).clip(layout.radius_range[0]), n)
