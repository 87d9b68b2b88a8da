"""The step of refining: new radii from the built part's sensitivities, within move limits.

This is sequential convex programming. Each joint has its own move limit, which shrinks when the
joint oscillates, as in the method of moving asymptotes.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..design.tiling.layout import Layout
from ..design.tiling.volume import BuiltVolume, Sizes
from ..models.built.sensitivities import Linearization, Sensitivities
from ..problem.goal import Goal
from ..verdict.limits import holds
from .resizing import approximated, best_ratios
from .rounding import COARSE_RUNG, ladder

_AIM = 0.96  # of each limit: a step aims short of it, as the approximation is a few percent off
_FIRST_STEP, _DAMPING = np.log(2), 0.55
"""The first move limit, on the logarithm of a radius, and its factor when the radius turns back."""
_SHRINKING = 0.4
"""The share of its move limit by which a joint may shrink where limits govern. A thinner joint may
fail in a way that the last solve did not show."""
_DEAR, _FIRMNESS = 0.7, 100
"""The cap on a limit's multiplier, which doubles while the design fails, so that one limit that
cannot be met does not take all the material. The volume's is so many times higher: it must hold."""
_FILLET_PAYS = 0.7
"""The `fillet_worth` from which a fillet is made full: under 1, since bricks blur its stress."""
_MEASUREMENTS, _NEARLY_ALL = 3, 0.996
"""The volume is sampled at most so often in a step, until that share of it is used."""


class _Range(NamedTuple):
    """Bounds on each joint's new radius over its old: move limits, and what its stress needs."""

    least: Floats
    needed: Floats
    most: Floats


class Resizer:
    def __init__(self, layout: Layout, goal: Goal) -> None:
        self._layout, self._goal, count = layout, goal, len(layout.joints)
        self._for_mass = goal.objective == "mass"
        self._steps, self._last_move = np.full(count, _FIRST_STEP), np.zeros(count)
        self._overloaded = np.zeros(count)
        """The number of rounds in a row for which each joint has been over its yield limit."""
        self._dearest = _DEAR / 2

    def resized(
        self, old: Sizes, asked: Sensitivities, fails: bool, late: bool
    ) -> tuple[Sizes, float]:
        """The next design, and the share that it promises to take from the objective.

        When it is `late`, nothing is taken away from a lightest design that `fails`.
        """
        self._overloaded = (self._overloaded + 1) * (asked.yielding > 1)
        self._dearest = 2 * self._dearest if fails else _DEAR
        pays = (asked.fillet_worth > _FILLET_PAYS) & (not self._for_mass)
        n = np.where((self._overloaded > 1) | pays, self._layout.n_range[1], old.n)
        allowed = self._range(old.radius, asked, self._for_mass and fails and late)

        volume = Linearization(old.volume.fraction(old.radius, n), asked.volume_slopes)
        objective, limits = volume.over(volume.value), [each.over(_AIM) for each in asked.limits]
        if not self._for_mass:
            objective, (used, slopes) = asked.compliance, volume.over(self._goal.volume_fraction)
            limits.append(Linearization(1 + _FIRMNESS * (used - 1), _FIRMNESS * slopes))
        ratios = best_ratios(objective, limits, allowed.needed, allowed.most, self._dearest)

        new = old
        for _ in range(_MEASUREMENTS):  # thinner struts may leave more loose, and thicker ones less
            radius = self._on_ladder(old.radius, n, ratios, allowed, new.volume)
            new = Sizes.measured(self._layout, radius, n)
            used = new.fraction / self._goal.volume_fraction
            if self._for_mass or (used > _NEARLY_ALL and holds(used)):
                break

        move = np.log(new.radius / old.radius)
        self._steps[move * self._last_move < -(COARSE_RUNG**2)] *= _DAMPING
        self._steps, self._last_move = self._steps.clip(2 * COARSE_RUNG), move
        gain = objective.value - approximated(objective, np.exp(move))
        if not self._for_mass:  # larger fillets bring at least what their volume costs
            gain += (old.fraction - volume.value) * objective.slopes.sum() / volume.slopes.sum()
        return new, gain

    def _range(self, radius: Floats, asked: Sensitivities, only_growing: bool) -> _Range:
        thinnest, thickest = self._layout.radius_range
        most = np.minimum(np.exp(self._steps), thickest / radius)
        shrinking = _SHRINKING if self._for_mass or asked.yielding.max() > _AIM else 1
        least = np.maximum(np.exp(-shrinking * self._steps * (not only_growing)), thinnest / radius)
        usage = asked.yielding / _AIM
        # Stress ratio rule: bending stress goes with R^-3, and Euler's load with R^4. A joint that
        # grows draws load to itself, so one that has stayed overloaded gets a greater power.
        powers = np.where(usage > 1, (1 + self._overloaded.clip(1, 4)) / 4, 1 / 3)
        needed = np.maximum(usage**powers, (asked.buckling / _AIM) ** 0.25)
        return _Range(least, needed.clip(least, most), most)

    def _on_ladder(
        self, radius: Floats, n: Floats, ratios: Floats, allowed: _Range, volume: BuiltVolume
    ) -> Floats:
        """The new radii, rounded to a few sizes within the volume. Needed growth gives way last."""
        rungs = ladder(self._layout, COARSE_RUNG / 2)
        between = np.sqrt(rungs[1:] * rungs[:-1])

        def shifted(shift: float) -> Floats:
            needed, least = np.exp(np.minimum([shift + 1, shift + 2], 0))
            floor = np.maximum(needed * allowed.needed, least * allowed.least)
            wanted = (ratios * np.exp(shift)).clip(floor, allowed.most)
            return rungs[np.searchsorted(between, radius * wanted)]

        if self._for_mass:
            return shifted(0.0)
        fits, too_much = -5.0, 0.1  # shifts of the logarithm: all at their least, and well over
        for _ in range(20):
            shift = (fits + too_much) / 2
            within = volume.fraction(shifted(shift), n) <= self._goal.volume_fraction
            fits, too_much = (shift, too_much) if within else (fits, shift)
        return shifted(fits)
