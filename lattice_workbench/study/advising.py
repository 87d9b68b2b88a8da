"""A result that is not feasible, with what to change."""

from dataclasses import replace

from ..errors import GeometryError, SolverError
from ..models.homogenized.model import Model
from ..models.homogenized.response import Response
from ..optimization import advice
from ..optimization.search import Step
from ..progress import Progress, stage
from ..results.result import Advice, Result
from ..translation import tr
from ..verdict.limits import BUCKLING, DISPLACEMENT, ROTATION, YIELD, fits_volume
from .refining import least_fraction_as_built
from .setup import Setup

_BUILT_MARGIN = 1.12
"""The room in advice on a refined part: refining anew ends elsewhere, and aims 4 % inside."""


def advised(setup: Setup, result: Result, progress: Progress) -> Result:
    """The `result` with advice added to its reason, if it fails."""
    if not result.fails:
        return result

    def looking(done: float, message: str) -> None:
        progress(done, tr("It fails. Looking for what would hold"))

    try:
        found, words = _found(setup.of_design(result.design), result, looking)
    except (GeometryError, SolverError) as error:  # the result is worth keeping all the same
        found, words = Advice(), tr("What would hold could not be found. {why}", why=error)
    return replace(result, reason=f"{result.reason} {words}".strip(), advice=found)


def _found(setup: Setup, result: Result, progress: Progress) -> tuple[Advice, str]:
    design_space, rest = setup.design_space(stage(progress, 0, 0.1)), stage(progress, 0.1, 1)
    if result.rounds:
        found = _as_built(setup, result, rest)
        others = (
            [] if found.volume_fraction else _other_ways(tr("More material did not help."), found)
        )
    else:
        response = Response.of(Model(design_space), result.design, result.volume_fraction)
        if result.iterations:
            found, others = advice.for_a_new_search(response, rest), []
            if not found.volume_fraction and not advice.thickest_holds(response):
                others = _other_ways(tr("Even the thickest lattice fails."), found)
        else:
            found, others = (
                advice.for_this_design(response, 1.0),
                [tr("Or give it a greater density.")],
            )
    return found, " ".join([advice.worded(found, design_space.problem), *others]).strip()


def _as_built(setup: Setup, result: Result, progress: Progress) -> Advice:
    check, goal = result.as_built, setup.settings.goal
    assert check
    moved, frequency = check.with_allowance()
    usage = max(
        YIELD.usage(check.yielding_factor, goal),
        ROTATION.usage(check.rotation_load_factor, goal),
        BUCKLING.usage(check.buckling_load_factor, goal),
        moved / DISPLACEMENT.allowed(goal),
    )
    if not fits_volume(result.volume_fraction, goal):  # then only some earlier round is a guide
        rounds = [Step(*row) for row in result.history[-result.rounds :]]
        fitting = [each.usage for each in rounds if fits_volume(each.volume_fraction, goal)]
        usage = min(fitting, default=0.0)
        frequency = goal.min_frequency / usage if usage else 0.0
    frequency *= frequency < _BUILT_MARGIN * goal.min_frequency
    can_grow = goal.objective == "stiffness"
    fraction = least_fraction_as_built(setup, result, progress) if can_grow else 0.0
    return advice.with_margin(_BUILT_MARGIN, fraction, usage, frequency)


def _other_ways(opening: str, found: Advice) -> list[str]:
    stronger = tr(
        "You may also spread the load or the support over a larger area, keep that region solid, "
        "give it a thicker pad or skin, or use a stronger material."
    )
    stiffer = tr("A skin would raise its frequency, and so would holding it in more places.")
    return [opening] + [stronger] * bool(found.load_share) + [stiffer] * bool(found.min_frequency)
