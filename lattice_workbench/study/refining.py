"""Sizing a design against its built part: build it, solve it, resize it, and so on."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import GeometryError, SolverError
from ..models.built.sensitivities import sensitivities
from ..models.built.solving import BuiltPart
from ..models.check import REFINE
from ..models.homogenized.model import Model
from ..models.homogenized.response import Response
from ..models.voxels.voxel_model import ROUGH_BRICKS, verdict_bricks
from ..optimization.advice import for_least_mass
from ..optimization.resizer import Resizer, Sensitivities, Sizes
from ..optimization.run import described, response_of
from ..optimization.search import Step
from ..optimization.shaping import Shaping
from ..optimization.verdict import fits_volume, with_excess_volume
from ..progress import Progress, StepMessage, stage
from ..results.candidates import Candidate, packed
from ..results.result import Result
from ..runtime.memory import refuse
from ..translation import tr
from ..verdict.verification import SLACK, Verification
from .building import built_triangles
from .built_figures import built_result
from .choosing import best_of, labelled, objective_of, rivals
from .plan import grid_shortage
from .setup import Setup
from .sizing import NO_GAIN, optimized, plain_optimum

_LEAST_USAGE = 0.9  # of its governing limit, by a lightest design
_FAR_AHEAD = 0.65  # of a plain lattice's predicted objective, which refining has never reached
_NEARLY = 1.04  # the usage that will do on the rough grid
_WORTHWHILE = 0.01  # the least gain for which a design is left
_PROMISING = 0.005  # and that which a step must promise. It mostly brings twice as much
_MOST_ROUGH_ROUNDS, _MOST_FINE_ROUNDS = 10, 6
_MODES, _FAR = 8, 0.15
"""So many buckling modes are followed, unless they use less than this share of their limit."""

Keep = Callable[[Result], object]


class _Round(NamedTuple):
    sizes: Sizes
    result: Result
    check: Verification
    sensitivities: Sensitivities
    objective: float
    usage: float
    """Of the nearest limit. The volume counts as one if it is passed."""


def refined(
    setup: Setup, start: Result, progress: Progress, keep: Keep = lambda best: None
) -> Result:
    """If its cell type was chosen, those that came near it are refined too, and may win.

    `keep` is given the best design so far, whenever a round has changed which that is.
    """
    names = [start.cell_type, *rivals(start, setup.settings.goal.objective)]
    shares = np.linspace(0, 0.99, len(names) + 1).tolist()
    found = [_with_plain(setup, start, stage(progress, *shares[:2]), keep)]
    table = {each.cell_type: each for each in start.candidates}
    for name, begin, end in zip(names[1:], shares[1:], shares[2:], strict=False):
        rival = setup.of_type(name).shaped(Shaping())
        own = labelled(name, stage(progress, begin, end))
        try:
            optimum = optimized(rival, stage(own, 0, 0.1))
            if_best = _if_best(keep, found, setup)
            found.append(_with_plain(rival, optimum, stage(own, 0.1, 1), if_best))
        except (GeometryError, SolverError) as error:
            table[name] = Candidate.refused(name, str(error))
    table |= {each.cell_type: each.as_candidate() for each in found if table}
    return replace(best_of(found, setup.settings.goal), **packed(list(table.values())))


def _if_best(keep: Keep, finished: list[Result], setup: Setup) -> Keep:
    """A design that is still being refined replaces a `finished` one only once it is cleared."""
    best = best_of(finished, setup.settings.goal)
    return lambda new: keep(best_of([best, new], setup.settings.goal) if new.is_cleared else best)


def _with_plain(setup: Setup, start: Result, progress: Progress, keep: Keep) -> Result:
    """One with filled or empty cells is set against the plain lattice, unless it is far ahead."""
    refuse(grid_shortage(start, setup.frame))
    shaped, goal = setup.shaped_as(start), setup.settings.goal
    if shaped.shaping.is_plain:
        found = [_refined(shaped, start, progress, keep)]
    else:
        found = [first := _refined(shaped, start, stage(progress, 0, 0.6), keep)]
        plain = plain_optimum(setup := shaped.shaped(Shaping()), stage(progress, 0.6, 0.65))
        is_behind = objective_of(first, goal) > _FAR_AHEAD * objective_of(plain, goal)
        if not first.feasible or (is_behind and plain.feasible):
            other = _refined(setup, plain, stage(progress, 0.65, 1), _if_best(keep, found, setup))
            found.append(replace(other, warnings=(*other.warnings, tr(NO_GAIN))))
    return best_of(found, goal)


def _refined(setup: Setup, start: Result, progress: Progress, keep: Keep) -> Result:
    """Most rounds are on a rough grid. The last are on that of a verification."""
    found = response_of(setup.problem(stage(progress, 0, 0.02)), start)
    known = setup.warnings(setup.interior.is_sealed, predicted=False)

    def result_of(best: _Round, check: Verification) -> Result:
        failed = check.reason * check.fails
        reason = with_excess_volume(failed, best.result.volume_fraction, setup.settings.goal)
        return replace(
            best.result,
            solid_levels=start.solid_levels,
            empty_cells=start.empty_cells,
            pad_thinning=setup.pad_thinning,
            feasible=not reason,
            reason=reason,
            warnings=(*known, *best.result.warnings, *check.warnings, *loop.warnings),
            history=np.vstack([start.history, loop.history]),
            rounds=len(loop.history),
            as_built=check,
        )

    def on_best(best: _Round, is_rough: bool) -> None:
        check = best.check
        if is_rough and not check.fails:
            why = tr("Refining stopped on its rough grid, where the limits hold. Verify it.")
            check = replace(check, passes=False, reason=why)
        keep(result_of(best, check))

    loop = _Loop(setup, model := found.model, stage(progress, 0.02, 0.99), on_best)
    rough = loop.run(Sizes.measured(model.layout, found.radius, found.n), ROUGH_BRICKS)
    best = loop.run(rough.sizes, verdict_bricks(model.layout.kind))
    reason = best.check.reason.removesuffix(tr(REFINE)).strip()
    return result_of(best, replace(best.check, reason=reason))


def least_fraction_as_built(setup: Setup, failing: Result, progress: Progress) -> float:
    """The volume fraction at which a design passes once it may grow; 0 if it does not."""
    found = response_of(for_least_mass(setup.problem()), failing)
    sizes = Sizes.measured(found.model.layout, found.radius, found.n)
    best = _Loop(setup, found.model, progress).run(sizes, ROUGH_BRICKS)
    if best.usage > _NEARLY:
        return 0.0
    return max(best.result.volume_fraction, failing.volume_fraction)


class _Loop:
    def __init__(
        self,
        setup: Setup,
        model: Model,
        progress: Progress,
        on_best: Callable[[_Round, bool], object] = lambda best, is_rough: None,
    ) -> None:
        self._setup, self._model, self._progress, self._on_best = setup, model, progress, on_best
        self._goal = model.problem.goal
        self._for_mass = self._goal.objective == "mass"
        self._resizer = Resizer(model.layout, self._goal)
        self._buckling = np.inf
        """How much of that limit was used, when it was last looked for."""
        self.history: list[Step] = []
        self.warnings: list[str] = []

    def run(self, sizes: Sizes, bricks: int) -> _Round:
        """The best design that is found from this one, which is left only for a clear gain."""
        is_rough = bricks == ROUGH_BRICKS
        allowed = _NEARLY if is_rough else 1 + SLACK
        most = _MOST_ROUGH_ROUNDS if is_rough else _MOST_FINE_ROUNDS
        rounds: list[_Round] = []

        def solve(design: Sizes) -> None:
            rounds.append(new := self._round(design, bricks))
            if _best(rounds, allowed) is new:
                self._on_best(new, is_rough)
            self._report()

        solve(sizes)
        while len(rounds) < most:
            best, last = _best(rounds, allowed), rounds[-1]
            will_do = self._for_mass * _LEAST_USAGE <= best.usage <= allowed
            if (will_do and not is_rough) or _has_stalled(rounds, allowed, will_do):
                break
            late = not is_rough or len(rounds) >= most // 2
            sizes, gain = self._resizer.resized(
                last.sizes, last.sensitivities, last.check.fails, late
            )
            gain -= (last.objective - best.objective) / abs(best.objective)
            if (sizes.radius == last.sizes.radius).all() or (will_do and gain < _PROMISING):
                break
            try:
                solve(sizes)
            except (GeometryError, SolverError) as error:
                self.warnings.append(
                    tr("Refining was cut short, as a step could not be built. {why}", why=error)
                )
                break
        best = _best(rounds, allowed)
        return best if not is_rough or _is_better(best, rounds[0], allowed) else rounds[0]

    def _report(self) -> None:
        """Only once a round has been kept, since users cancel on seeing its figures."""
        name = tr("Round {number}", number=(number := len(self.history)))
        self._progress(1 - 0.75**number, StepMessage.of(name, self.history[-1]))

    def _round(self, sizes: Sizes, bricks: int) -> _Round:
        number, model, (radius, n, volume) = len(self.history) + 1, self._model, sizes
        start, end = 1 - 0.75 ** (number - 1), 1 - 0.75**number
        name = tr("Round {number}", number=number)

        def progress(done: float, message: str) -> None:
            self._progress(min(start + done * (end - start), end), f"{name}: {message}")

        result = described(model.problem, model.layout, radius, n, volume)
        triangles = built_triangles(self._setup, result, stage(progress, 0, 0.1))
        part = BuiltPart(triangles, model, stage(progress, 0.1, 0.6), bricks, n.max())
        modes = _MODES if self._buckling > _FAR else int(bricks > ROUGH_BRICKS)
        cases = part.solved(modes, stage(progress, 0.6, 0.9), vibrating=bricks > ROUGH_BRICKS)
        model.weigh(radius, n, fraction := result.volume_fraction)
        check = part.verification(cases, Response(model, radius, n))
        check = replace(check, warnings=part.warnings)  # none is predicted
        if modes:
            self._buckling = self._goal.buckling_safety_factor / check.buckling_load_factor
        asked = sensitivities(part, cases, model, radius, n, stage(progress, 0.9, 1))

        self.history.append(Step(check.compliance, fraction, check.usage))
        objective, usage = fraction if self._for_mass else check.compliance, check.usage
        if not fits_volume(fraction, self._goal):
            usage = max(usage, fraction / self._goal.volume_fraction)
        result = built_result(result, part, cases, check, model)
        return _Round(sizes, result, check, asked, objective, usage)


def _best(rounds: Sequence[_Round], allowed: float) -> _Round:
    """Of those that use no more of any limit than is `allowed`, or else the nearest."""
    return min(rounds, key=lambda each: (max(each.usage, allowed), each.objective))


def _is_better(new: _Round, old: _Round, allowed: float) -> bool:
    if old.usage > allowed:
        return new.usage <= max((1 - _WORTHWHILE) * old.usage, allowed)
    return old.objective - new.objective >= _WORTHWHILE * abs(old.objective)


def _has_stalled(rounds: Sequence[_Round], allowed: float, will_do: bool) -> bool:
    """Whether the last two rounds have brought nothing. A design that fails is given three.

    One that passes by too much is kept only until a lighter one that fails has been mended.
    """
    best = _best(rounds, allowed)
    if not will_do and best.usage <= allowed < rounds[-1].usage:
        return False
    earlier = rounds[: -2 if best.usage <= allowed else -3]
    return bool(earlier) and not _is_better(best, _best(earlier, allowed), allowed)
