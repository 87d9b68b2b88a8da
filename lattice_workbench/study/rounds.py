"""The loop of refining: build a design, solve it, resize its joints by shape derivatives, repeat.

Most rounds are on a rough grid. The last are on the grid of a check, and give the verdict.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..design.tiling.volume import Sizes
from ..errors import GeometryError, SolverError
from ..models.built.resolution import Resolution
from ..models.built.sensitivities import Sensitivities, Variables, sensitivities
from ..models.built.solving import BuiltPart
from ..models.homogenized.model import Model
from ..models.homogenized.response import Response
from ..optimization.resizer import Resizer
from ..optimization.search import Step
from ..progress import Progress, StepMessage, stage
from ..results.cell_response import CellResponse
from ..translation import tr
from ..verdict.allowances import ErrorSources
from ..verdict.limits import BUCKLING, SLACK, fits_volume
from ..verdict.verification import Verification
from .building import built_mesh
from .setup import Setup
from .verifying import beside_prediction

NEARLY = 1.04
"""The usage that will do on the rough grid. One step on the fine grid, which aims 4 % inside each
limit, takes up that much."""
_LEAST_USAGE = 0.9  # a lightest design that uses less of every limit is worth another round
_WORTHWHILE = 0.01  # the least gain for which a design is left: the grid's own error is greater
_PROMISING = 0.005  # the least gain that a step must promise. It mostly brings twice as much
_MOST_ROUGH_ROUNDS, _MOST_FINE_ROUNDS = 10, 6  # bounds on the time. Most parts stop far sooner
_MODES, _FAR = 8, 0.15
"""The number of buckling modes that are followed, since stiffening one uncovers the next; and the
share of their limit under which they are not worth the time."""


class Round(NamedTuple):
    sizes: Sizes
    response: CellResponse
    check: Verification
    sensitivities: Sensitivities
    objective: float
    usage: float
    """The share of the nearest limit that is used. The volume counts as one if it is passed."""


class Rounds:
    def __init__(
        self,
        setup: Setup,
        model: Model,
        progress: Progress,
        on_best: Callable[[Round, bool], object] = lambda best, is_rough: None,
    ) -> None:
        self._setup, self._model, self._progress, self._on_best = setup, model, progress, on_best
        self._goal = model.problem.goal
        self._for_mass = self._goal.objective == "mass"
        self._resizer = Resizer(model.layout, self._goal)
        self._buckling = np.inf
        """The share of the buckling limit that was used, when modes were last sought."""
        self.history: list[Step] = []
        self.warnings: list[str] = []

    def run(self, sizes: Sizes, is_rough: bool) -> Round:
        """The best design that is found from this one, which is left only for a clear gain."""
        allowed = NEARLY if is_rough else 1 + SLACK
        most = _MOST_ROUGH_ROUNDS if is_rough else _MOST_FINE_ROUNDS
        rounds: list[Round] = []

        def solve(design: Sizes) -> None:
            rounds.append(new := self._round(design, is_rough))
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
        """Tell of a round only once it has been kept, since users cancel on seeing its figures."""
        name = tr("Round {number}", number=(number := len(self.history)))
        self._progress(1 - 0.75**number, StepMessage.of(name, self.history[-1]))

    def _round(self, sizes: Sizes, is_rough: bool) -> Round:
        number, problem, layout = len(self.history) + 1, self._model.problem, sizes.layout
        start, end = 1 - 0.75 ** (number - 1), 1 - 0.75**number
        name = tr("Round {number}", number=number)

        def progress(done: float, message: str) -> None:
            self._progress(min(start + done * (end - start), end), f"{name}: {message}")

        design, fraction = sizes.design(), sizes.fraction
        volume = fraction * problem.space.volume * problem.space.cell_size**3
        mesh = built_mesh(self._setup, design, volume, stage(progress, 0, 0.1))
        sources = ErrorSources.of(design.lattice, bool(self._setup.bare_load))
        fine = Resolution.for_lattice(layout.kind, sources)
        resolution = fine.rough() if is_rough else fine
        part = BuiltPart(problem, mesh, resolution, stage(progress, 0.1, 0.6))
        modes = _MODES if self._buckling > _FAR else int(not is_rough)
        cases = part.solved(modes, stage(progress, 0.6, 0.9), vibrating=not is_rough)
        predicted = Response.of(self._model, design, fraction, whole=False)
        check = replace(beside_prediction(part.response(cases), predicted), warnings=part.warnings)
        if modes:
            self._buckling = BUCKLING.usage(check.buckling_load_factor, self._goal)
        asked = sensitivities(part, cases, variables_of(sizes), stage(progress, 0.9, 1))

        self.history.append(Step(check.compliance, fraction, check.usage))
        objective, usage = fraction if self._for_mass else check.compliance, check.usage
        if not fits_volume(fraction, self._goal):
            usage = max(usage, fraction / self._goal.volume_fraction)
        response = CellResponse.built(part, cases, check, layout.grid)
        return Round(sizes, response, check, asked, objective, usage)


def variables_of(sizes: Sizes) -> Variables:
    layout, radius, n, _ = sizes
    can_grow = radius < layout.radius_range[1] * (1 - 1e-6)
    return Variables(layout.lattice(radius, n), layout.sized_as, layout.joints, radius, can_grow)


def _best(rounds: Sequence[Round], allowed: float) -> Round:
    """The best round that uses no more of any limit than is `allowed`, or else the nearest."""
    return min(rounds, key=lambda each: (max(each.usage, allowed), each.objective))


def _is_better(new: Round, old: Round, allowed: float) -> bool:
    if old.usage > allowed:
        return new.usage <= max((1 - _WORTHWHILE) * old.usage, allowed)
    return old.objective - new.objective >= _WORTHWHILE * abs(old.objective)


def _has_stalled(rounds: Sequence[Round], allowed: float, will_do: bool) -> bool:
    """Whether the last two rounds have brought nothing. A design that fails is given three.

    One that passes by too much is kept only until a lighter one that fails has been mended.
    """
    best = _best(rounds, allowed)
    if not will_do and best.usage <= allowed < rounds[-1].usage:
        return False
    earlier = rounds[: -2 if best.usage <= allowed else -3]
    return bool(earlier) and not _is_better(best, _best(earlier, allowed), allowed)
