"""Sizing a design against its built part, beside the rivals that may yet turn out better."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..design.tiling.volume import Sizes
from ..errors import GeometryError, SolverError
from ..models.homogenized.model import Model
from ..progress import Progress, stage
from ..results.candidates import Candidate
from ..results.distribution import Distribution, trimming_warnings
from ..results.result import Result
from ..runtime.memory import refuse
from ..translation import tr
from ..verdict.judging import with_excess_volume
from ..verdict.verification import REFINE, Verification
from .choosing import best_of, labelled, objective_of, rivals
from .plan import grid_shortage
from .rounds import NEARLY, Round, Rounds
from .setup import Setup
from .sizing import NO_GAIN, optimized, plain_optimum

_FAR_AHEAD = 0.65  # of a plain lattice's predicted objective, which refining has never reached

Keep = Callable[[Result], object]


def refined(
    setup: Setup, start: Result, progress: Progress, keep: Keep = lambda best: None
) -> Result:
    """The refined design. If its cell type was chosen, the runners-up are refined too, and may win.

    `keep` is given the best design so far, whenever a round has changed which that is.
    """
    names = [start.cell_type, *rivals(start, setup.settings.goal.objective)]
    shares = np.linspace(0, 0.99, len(names) + 1).tolist()
    found = [_with_plain(setup, start, stage(progress, *shares[:2]), keep)]
    table = {each.cell_type: each for each in start.candidates}
    for name, begin, end in zip(names[1:], shares[1:], shares[2:], strict=False):
        rival = setup.of_type(name).plain()
        own = labelled(name, stage(progress, begin, end))
        try:
            optimum = optimized(rival, stage(own, 0, 0.1))
            if_best = _if_best(keep, found, setup)
            found.append(_with_plain(rival, optimum, stage(own, 0.1, 1), if_best))
        except (GeometryError, SolverError) as error:
            table[name] = Candidate.refused(name, str(error))
    table |= {each.cell_type: each.as_candidate() for each in found if table}
    return replace(best_of(found, setup.settings.goal), candidates=list(table.values()))


def _if_best(keep: Keep, finished: list[Result], setup: Setup) -> Keep:
    """A `keep` by which a design replaces a `finished` one only once it is cleared."""
    best = best_of(finished, setup.settings.goal)
    return lambda new: keep(best_of([best, new], setup.settings.goal) if new.is_cleared else best)


def _with_plain(setup: Setup, start: Result, progress: Progress, keep: Keep) -> Result:
    """Refine a design; and the plain lattice too, unless filled or empty cells put it far ahead."""
    refuse(grid_shortage(start))
    shaped, goal = setup.of_design(start.design), setup.settings.goal
    if shaped.regions.is_plain:
        found = [_refined(shaped, start, progress, keep)]
    else:
        found = [first := _refined(shaped, start, stage(progress, 0, 0.6), keep)]
        plain = plain_optimum(setup := shaped.plain(), stage(progress, 0.6, 0.65))
        is_behind = objective_of(first, goal) > _FAR_AHEAD * objective_of(plain, goal)
        if not first.feasible or (is_behind and plain.feasible):
            other = _refined(setup, plain, stage(progress, 0.65, 1), _if_best(keep, found, setup))
            found.append(replace(other, warnings=(*other.warnings, tr(NO_GAIN))))
    return best_of(found, goal)


def _refined(setup: Setup, start: Result, progress: Progress, keep: Keep) -> Result:
    model = Model(setup.design_space(stage(progress, 0, 0.02)))
    known = list(setup.warnings(setup.interior.is_sealed))

    def result_of(best: Round, check: Verification) -> Result:
        sizes, failed = best.sizes, check.reason * check.fails
        reason = with_excess_volume(failed, sizes.fraction, setup.settings.goal)
        return Result(
            sizes.design(),
            Distribution.of(sizes),
            best.response,
            feasible=not reason,
            reason=reason,
            warnings=(*known, *trimming_warnings(sizes), *check.warnings, *rounds.warnings),
            history=np.vstack([start.history, rounds.history]),
            rounds=len(rounds.history),
            as_built=check,
        )

    def on_best(best: Round, is_rough: bool) -> None:
        check = best.check
        if is_rough and not check.fails:
            why = tr("Refining stopped on its rough grid, where the limits hold. Verify it.")
            check = replace(check, passes=False, reason=why)
        keep(result_of(best, check))

    rounds = Rounds(setup, model, stage(progress, 0.02, 0.99), on_best)
    rough = rounds.run(_sizes_of(start, model), is_rough=True)
    best = rounds.run(rough.sizes, is_rough=False)
    reason = best.check.reason.removesuffix(tr(REFINE)).strip()
    return result_of(best, replace(best.check, reason=reason))


def least_fraction_as_built(setup: Setup, failing: Result, progress: Progress) -> float:
    """The volume fraction at which a design passes once it may grow; 0 if it does not."""
    model = Model(setup.design_space().for_least_mass())
    best = Rounds(setup, model, progress).run(_sizes_of(failing, model), is_rough=True)
    return max(best.sizes.fraction, failing.volume_fraction) if best.usage <= NEARLY else 0.0


def _sizes_of(result: Result, model: Model) -> Sizes:
    return Sizes.measured(model.layout, *model.layout.variables_of(result.design.lattice))
