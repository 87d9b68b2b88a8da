"""What to change so that a design becomes feasible.

Each figure comes from a design that was analysed and would then meet its limits.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ..design.tiling.volume import BuiltVolume
from ..errors import all_of
from ..models.homogenized.response import Response
from ..problem.problem import Problem
from ..progress import Progress
from ..translation import tr
from .rounding import holds
from .run import optimize_problem

PREDICTED_MARGIN = 1.04
"""A new search does not find the very design that the advice came from, and so needs some room."""
_LEAST_SCALE = 0.01  # of the radii, at which all are the thinnest allowed


class Advice(NamedTuple):
    """Either the volume fraction will do, or the other two together. 0 stands for no change."""

    volume_fraction: float = 0.0
    load_share: float = 0.0
    min_frequency: float = 0.0
    """In Hz."""

    @classmethod
    def within(cls, margin: float, fraction: float, usage: float, frequency: float) -> "Advice":
        """From the volume `fraction` of a design that holds; and the `usage` of the limits on
        loads and the lowest `frequency` of one that fits the volume. 0 is for none of them.
        """
        return cls(
            min(math.ceil(100 * margin * fraction) / 100, 1.0),
            _rounded_down(min(1 / (margin * usage), 1.0)) % 1 if usage else 0.0,
            _rounded_down(frequency / margin),
        )

    def worded(self, problem: Problem) -> str:
        """The changes that it has figures for."""
        easier = []
        if self.load_share:
            easier.append(_lighter(self.load_share, problem))
        if self.min_frequency:
            easier.append(tr("lower the least frequency to {hz:g} Hz", hz=self.min_frequency))
        ways = [all_of(easier)] if easier else []
        if self.volume_fraction:
            ways.insert(0, tr("raise the volume fraction to {to:g}", to=self.volume_fraction))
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
    """To two digits."""
    step = 10.0 ** (math.floor(math.log10(value)) - 1) if value else 1.0
    return float(f"{math.floor(value / step) * step:.2g}")


def for_this_design(response: Response, margin: float, fraction: float = 0.0) -> Advice:
    """The loads and the least frequency that it meets as it is."""
    usage = {name: float(each.max(initial=0)) for name, each in response.usage.items()}
    slowness, least = usage.pop("period", 0.0), response.model.problem.goal.min_frequency
    frequency = least / slowness if slowness * margin > 1 else 0.0
    return Advice.within(margin, fraction, max(usage.values()), frequency)


def for_a_new_search(response: Response, progress: Progress) -> Advice:
    """The `response` is of the design at which a search has ended."""
    problem = response.model.problem
    if problem.goal.objective == "mass":
        return for_this_design(response, PREDICTED_MARGIN)
    lightest = optimize_problem(for_least_mass(problem), progress)
    fraction = max(lightest.volume_fraction, problem.goal.volume_fraction) * lightest.feasible
    return for_this_design(_within_volume(response), PREDICTED_MARGIN, fraction)


def for_least_mass(problem: Problem) -> Problem:
    return replace(problem, goal=replace(problem.goal, objective="mass"))


def thickest_holds(response: Response) -> bool:
    layout = response.model.layout
    ones = np.ones(len(layout.joints))
    thickest = Response(response.model, layout.radius_range[1] * ones, layout.n_range[1] * ones)
    return holds(thickest.worst_usage)


def _within_volume(response: Response) -> Response:
    """A search that cannot meet all limits passes the volume too, which must be given back."""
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
    return Response(model, (scale * radius).clip(layout.radius_range[0]), n)
