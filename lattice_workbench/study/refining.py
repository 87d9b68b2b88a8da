"""Sizing a design against its built part: build it, solve it, resize it, and so on."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..optimization.as_built import Verification
from ..optimization.resizing import Figure, best_ratios
from ..optimization.response import Model, Response
from ..optimization.result import Result
from ..optimization.rounding import COARSE_RUNG, ladder
from ..optimization.run import described, response_of
from ..optimization.search import Step
from ..optimization.volume import BuiltVolume
from ..progress import Progress, StepMessage, stage
from ..verification.grid.demands import Demands, demands
from ..verification.grid.figures import built_result
from ..verification.grid.solving import BRICKS, ROUGH_BRICKS, BuiltPart
from ..verification.verdict import REFINE
from .building import built_triangles
from .setup import Setup

_AIM, _LEAST_USAGE = 0.96, 0.9
"""Of a limit: what a step aims to use, and the least that the lightest design must."""
_WORTHWHILE = 0.01  # the least gain for which another round is taken
_MOST_ROUNDS = {ROUGH_BRICKS: 10, BRICKS: 6}
_MODES, _FAR = 8, 0.15
"""So many buckling modes are followed, unless they use less than this share of their limit."""
_FIRST_STEP, _DAMPING = np.log(1.5), 0.55
"""The most by which a radius changes, and what is left of that when it turns back."""
_SHRINKING = 0.7  # of a step, since what is taken away may uncover what was not foreseen


class _Round(NamedTuple):
    radius: Floats
    volume: BuiltVolume
    result: Result
    check: Verification
    demands: Demands
    objective: float


def refined(setup: Setup, start: Result, progress: Progress) -> Result:
    """Most rounds are on a rough grid. The last is on that of a verification."""
    loop = _Loop(setup, start, progress)
    rough = loop.run(loop.start, ROUGH_BRICKS)
    best = loop.run(rough.radius, BRICKS)
    check = replace(best.check, reason=best.check.reason and _reason(best, loop.model))
    result = replace(
        best.result,
        feasible=check.passes,
        reason=check.reason,
        warnings=(*setup.warnings(setup.interior.is_sealed, False), *best.result.warnings),
        history=np.vstack([start.history, loop.history]),
        rounds=len(loop.history),
        as_built=check,
    )
    progress(1.0, result.verdict)
    return result


class _Loop:
    def __init__(self, setup: Setup, start: Result, progress: Progress) -> None:
        self._setup, self._progress = setup, progress
        response = response_of(setup.problem(stage(progress, 0, 0.02)), start)
        self.model, self.start, self._n = response.model, response.radius, response.n
        self._goal, self._layout = self.model.problem.goal, self.model.layout
        self._for_mass = self._goal.objective == "mass"
        self.history: list[Step] = []
        self._steps = np.full(len(self.start), _FIRST_STEP)
        self._last_move = np.zeros(len(self.start))
        self._overloaded = np.zeros(len(self.start))
        """For how many rounds in a row each joint has been."""
        self._buckling = np.inf
        """How much of that limit was used, when it was last looked for."""

    def run(self, radius: Floats, bricks: int) -> _Round:
        """The best design that is found from these radii."""
        rounds = [self._round(radius, bricks)]
        while len(rounds) < _MOST_ROUNDS[bricks]:
            if bricks == BRICKS and self._is_done(self._best(rounds)):
                break
            # Toward the end nothing is taken away from a design that fails.
            late = len(rounds) >= _MOST_ROUNDS[bricks] // 2 or bricks == BRICKS
            radius, gain = self._resized(rounds[-1], late and rounds[-1].check.fails)
            if (radius == rounds[-1].radius).all() or self._has_settled(rounds, gain):
                break
            rounds.append(self._round(radius, bricks))
        return self._best(rounds)

    def _best(self, rounds: Sequence[_Round]) -> _Round:
        if passing := [each for each in rounds if not each.check.fails]:
            return min(passing, key=lambda each: each.objective)
        return min(rounds, key=lambda each: each.check.usage)

    def _is_done(self, best: _Round) -> bool:
        return not best.check.fails and (not self._for_mass or best.check.usage >= _LEAST_USAGE)

    def _has_settled(self, rounds: Sequence[_Round], gain: float) -> bool:
        """Given the share of its objective that the next step promises to take from the last."""
        best, last = self._best(rounds), rounds[-1]
        if best.check.fails:
            usages = [each.check.usage for each in rounds]
            return len(rounds) > 3 and min(usages[-3:]) > (1 - _WORTHWHILE) * min(usages[:-3])
        promised = last.objective - gain * abs(last.objective)
        return self._is_done(best) and best.objective - promised < _WORTHWHILE * abs(best.objective)

    def _round(self, radius: Floats, bricks: int) -> _Round:
        number, model, n = len(self.history) + 1, self.model, self._n
        shares = 0.02 + 0.97 * (1 - 0.75 ** np.array([number - 1, number]))

        def progress(done: float, message: str) -> None:
            stage(self._progress, *shares)(done, f"Round {number}: {message}")

        progress(0.0, "Measuring the volume")
        volume = BuiltVolume(self._layout, radius, n)
        result = described(model.problem, self._layout, radius, n, volume)
        triangles = built_triangles(self._setup, result, stage(progress, 0.05, 0.1))
        part = BuiltPart(triangles, model, stage(progress, 0.1, 0.6), bricks)
        modes = _MODES if self._buckling > _FAR else int(bricks == BRICKS)
        cases = part.solved(modes, stage(progress, 0.6, 0.9))
        model.weigh(radius, n, result.volume_fraction)
        check = part.verification(cases, Response(model, radius, n))
        if modes:
            self._buckling = self._goal.buckling_safety_factor / check.buckling_load_factor
        asked = demands(part, cases, model, radius, n, stage(progress, 0.9, 1))

        self.history.append(step := Step(check.compliance, result.volume_fraction, check.usage))
        self._progress(shares[1], StepMessage.of(f"Round {number}", step))
        objective = result.volume_fraction if self._for_mass else asked.softness.value
        result = built_result(result, part, cases, check, model)
        return _Round(radius, volume, result, check, asked, objective)

    def _resized(self, last: _Round, only_growing: bool) -> tuple[Floats, float]:
        """The next radii, and the share that they promise to take from the objective."""
        asked, (thinnest, thickest) = last.demands, self._layout.radius_range
        high = np.minimum(np.exp(self._steps), thickest / last.radius)
        least = np.maximum(np.exp(-_SHRINKING * self._steps), thinnest / last.radius)
        usage = asked.yielding / _AIM
        # A joint that grows draws load to itself. If that has kept it overloaded, it grows faster.
        self._overloaded = (self._overloaded + 1) * (asked.yielding > 1)
        powers = np.where(usage > 1, (1 + self._overloaded.clip(1, 4)) / 4, 1 / 3)
        needed = np.maximum(usage**powers, (asked.buckling / _AIM) ** 0.25)
        low = needed.clip(least, high)
        if only_growing and self._for_mass:
            low = low.clip(1, high)

        volume = Figure(last.result.volume_fraction, asked.volume_slopes)
        limits = [limit.over(_AIM) for limit in asked.limits]
        if self._for_mass:
            objective = volume.over(volume.value)
        else:
            objective = asked.softness.over(max(abs(asked.softness.value), last.check.compliance))
            limits.append(volume.over(self._goal.volume_fraction))
        radius = self._on_ladder(last, best_ratios(objective, limits, low, high), low, least, high)

        move = np.log(radius / last.radius)
        self._steps[move * self._last_move < -(COARSE_RUNG**2)] *= _DAMPING
        self._steps = self._steps.clip(2 * COARSE_RUNG)
        self._last_move = move
        return radius, objective.value - objective.at(radius / last.radius)

    def _on_ladder(
        self, last: _Round, ratios: Floats, low: Floats, least: Floats, high: Floats
    ) -> Floats:
        """Rounded to a few sizes, within the volume. The `low` bounds are the last to give way."""
        rungs = ladder(self._layout, COARSE_RUNG / 2)
        between = np.sqrt(rungs[1:] * rungs[:-1])

        def shifted(shift: float) -> Floats:
            floor = np.maximum(low * np.exp(min(shift + 1, 0)), least * np.exp(min(shift + 2, 0)))
            wanted = (ratios * np.exp(shift)).clip(floor, high)
            return rungs[np.searchsorted(between, last.radius * wanted)]

        if self._for_mass:
            return shifted(0.0)
        fits, too_much = -5.0, 0.05
        for _ in range(20):
            shift = (fits + too_much) / 2
            within = last.volume.fraction(shifted(shift), self._n) <= self._goal.volume_fraction
            fits, too_much = (shift, too_much) if within else (fits, shift)
        return shifted(fits)


def _reason(best: _Round, model: Model) -> str:
    """Why the best that was found fails, with the cure."""
    lighter = f"reduce the loads to {np.floor(100 / best.check.usage):g} % or less"
    goal = model.problem.goal
    worst = best.demands.yielding.argmax()
    at_most = best.radius[worst] >= model.layout.radius_range[1] * (1 - 1e-6)
    if goal.objective == "stiffness" and not at_most:
        cure = f"Raise the volume fraction, or {lighter}."
    else:
        cure = (
            "Thicker struts do not cure that. Keep that region solid, give it a thicker pad or "
            f"skin, use a stronger material, or {lighter}."
        )
    return best.check.reason.replace(REFINE, cure)
