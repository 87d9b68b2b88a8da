"""Rounding joints to a few sizes, so that the solid is made of copies, with every limit kept."""

from functools import partial

import numpy as np

from ..arrays import Floats, Ints
from ..design.tiling.layout import N_STEP, Layout
from ..design.tiling.volume import BuiltVolume
from ..models.homogenized.response import Response
from ..progress import Progress
from ..translation import tr

COARSE_RUNG = 0.025  # it changes a strut's area by 5 %, and leaves a part some dozens of sizes
_RUNGS = COARSE_RUNG, COARSE_RUNG / 4, COARSE_RUNG / 32
"""The relative steps between radii. A finer ladder is used only if the coarser breaks a limit."""
_REPAIRS = 40  # on each ladder, a bound on the time: each thickens a few joints, and takes a solve
_TOLERANCE = 3e-5  # of those solves, well within the slack of a verdict
_REACH = 0.03  # of a limit, or of a radius: about one coarse rung, which is all that repairs move
_MOST_RELIEF = 0.3  # joints that do this share of what the best does are thickened with it


def ladder(layout: Layout, rung: float) -> Floats:
    thinnest, thickest = layout.radius_range
    return np.geomspace(thinnest, thickest, int(np.ceil(np.log(thickest / thinnest) / rung)) + 1)


def rounded_n(n: Floats) -> Floats:
    return np.round(n / N_STEP) * N_STEP


def round_design(found: Response, built: BuiltVolume, progress: Progress) -> Response:
    """The analysis of the rounded design. `built` is the volume of the one that was found."""
    model, layout, goal = found.model, found.model.layout, found.model.problem.goal
    share = model.built_share(found.radius, found.n, built.fraction(found.radius, found.n))
    analysed = partial(Response, model, built_share=share, limits_whole=found.limits_whole)
    allowed = goal.volume_fraction if goal.objective == "stiffness" else np.inf
    repairable = found.worst_usage < 1 + _REACH
    tried: list[tuple[float, Floats, Floats]] = []
    for rung in _RUNGS if repairable else _RUNGS[:1]:
        radii = ladder(layout, rung)
        exact = np.interp(np.log(found.radius), np.log(radii), np.arange(len(radii)))
        n = rounded_n(found.n) if rung > _RUNGS[-1] else found.n
        floor = np.zeros(len(exact), dtype=np.int64)

        def volume(rungs: Ints, radii: Floats = radii, n: Floats = n) -> float:
            return built.fraction(radii[rungs], n)

        for _ in range(_REPAIRS if repairable else 1):
            progress(1.0 - 0.5 ** len(tried), tr("Rounding the radii"))
            # Joints that were thickened for a limit stay so; the others give the volume back.
            low, high = -_REACH / rung, 0.5
            for _ in range(16):
                bias = (low + high) / 2
                fits = volume(np.maximum(np.floor(exact + bias).astype(np.int64), floor)) <= allowed
                low, high = (bias, high) if fits else (low, bias)
            rungs = np.maximum(np.floor(exact + low).astype(np.int64), floor)
            response, fraction = analysed(radii[rungs], n, _TOLERANCE), volume(rungs)
            usage = max(response.worst_usage, fraction / allowed)
            if usage <= 1:
                return analysed(response.radius, n)
            tried.append((usage, response.radius, n))
            raised = np.where(_strained(response), np.minimum(rungs + 1, len(radii) - 1), 0)
            if fraction > allowed or (raised <= rungs).all():
                break
            floor = np.maximum(floor, raised)
    _, radius, n = min(tried, key=lambda attempt: attempt[0])
    return analysed(radius, n)


def _strained(response: Response) -> Floats:
    """The joints to thicken: those that do most to relieve the limits that are passed."""
    weights = {name: (usage > 1) / response.limits[name] for name, usage in response.usage.items()}
    relief = -response.gradient(0.0, 0.0, weights)[0] * response.radius
    relief[response.radius >= response.model.layout.radius_range[1] * (1 - 1e-9)] = 0
    return relief > _MOST_RELIEF * relief.max()
