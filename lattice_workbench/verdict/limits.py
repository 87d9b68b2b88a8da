"""The table of limits, by which every model's response is judged and every search constrained.

A model measures something for each limit, in proportion to the loads: a stress over its strength,
a rotation or a displacement. The limit's capacity over that measure is a load factor, which must
be at least the required one. Vibration fits the same form, as a frequency is 1 over a period.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from ..problem.goal import Goal
from ..translation import translatable

MOST_ROTATION = math.radians(10)
"""Up to this, linear theory has a cantilever's deflection within 2 %, and its moment within 1 %."""
SLACK = 1e-3
"""The share by which a limit may be passed and still count as met, which allows for rounding."""


class Limit(NamedTuple):
    failure: str
    """The sentence that tells users of it, when it is not met."""
    required: Callable[[Goal], float]
    """The least factor that the goal accepts, or 0 if the goal does not have this limit."""
    capacity: Callable[[Goal], float] = lambda goal: 1.0
    """The value of its measure at which the factor is 1."""

    def allowed(self, goal: Goal) -> float:
        """The greatest value that its measure may have."""
        return self.capacity(goal) / required if (required := self.required(goal)) else math.inf

    def usage(self, factor: float, goal: Goal) -> float:
        """The share of the limit that a design with that `factor` uses. Over 1, it fails."""
        return self.required(goal) / factor

    def factor(self, measure: float, goal: Goal) -> float:
        return self.capacity(goal) / measure if measure > 0 else math.inf


YIELD = Limit(
    translatable("It yields{where} at {factor:.3g} times the loads of {case!r}{wanted}."),
    lambda goal: goal.safety_factor,
)
FIRST_YIELD = Limit(
    translatable(
        "Its first spot yields{where} at {factor:.3g} times the loads of {case!r}{wanted}."
    ),
    lambda goal: goal.safety_factor * (goal.strength == "first_yield"),
)
BUCKLING = Limit(
    translatable("It buckles{where} at {factor:.3g} times the loads of {case!r}{wanted}."),
    lambda goal: goal.buckling_safety_factor,
)
ROTATION = Limit(
    translatable(
        "It bends too far for linear theory, so its figures do not hold: its rotation reaches "
        "{degrees:g} degrees{where} at {factor:.3g} times the loads of {case!r}{wanted}."
    ),
    lambda goal: goal.safety_factor,
    lambda goal: MOST_ROTATION,
)
DISPLACEMENT = Limit(
    translatable(
        "It reaches its displacement limit{where} at {factor:.3g} times the loads of {case!r}."
    ),
    lambda goal: float(bool(goal.max_displacement)),
    lambda goal: goal.max_displacement,
)
FREQUENCY = Limit(
    translatable(
        "It vibrates at {factor:.4g} Hz as it is held in {case!r}, where {required:g} Hz is asked."
    ),
    lambda goal: goal.min_frequency,
)


def holds(usage: float) -> bool:
    return usage <= 1 + SLACK


def fits_volume(fraction: float, goal: Goal) -> bool:
    return goal.objective == "mass" or holds(fraction / goal.volume_fraction)
