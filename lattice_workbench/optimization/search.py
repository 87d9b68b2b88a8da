"""The optimizer: an augmented Lagrangian method, whose inner problems L-BFGS-B solves.

Its variables are the strut radius and fillet parameter of each cell. It has a constraint for each
cell and strut, and one adjoint solve for each load case gives the gradient of them all.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, brentq, minimize

from ..arrays import Floats
from ..cells.library import DENSITY
from ..design.tiling.volume import BuiltVolume
from ..models.homogenized.model import Model
from ..models.homogenized.response import Measures, Response
from ..progress import Progress, StepMessage
from ..translation import tr
from ..verdict.limits import BUCKLING
from .least_volume import require_enough_volume

_ROUNDS, _STEPS_PER_ROUND = 16, 24
"""A bound on the time. Multipliers are renewed after each round; most take half as many."""
_WINDOW, _CRAWL = 6, 4e-4
"""A round ends once so many steps have taken less than this share from the merit."""
_MEASURED_ROUNDS = 0, 1, 3, 6, 10, 13
"""The rounds that sample the built volume anew. That is slow, and later designs differ little."""
_GLANCE, _NEAR = 1, 0.8
"""The buckling of the whole part is slow to follow. So it is looked at after this round and the
last, and becomes a constraint only once it uses that share of its limit."""
_MARGIN, _WIDE_MARGIN = 0.003, 0.012
"""The search stays this far within the limits, to leave room for rounding the radii.
The second is for when that was not enough."""
_SETTLED = 1e-3  # a round that changes the objective by less than this share is the last
_TOLERANCE = 3e-4  # of each solve. The objective's error is its square
_N_SCALE = 0.004  # the change of radius that matters about as much as a change of 1 in n
_CURVATURE, _STIFFENING = 144.0, 0.1
"""Guesses at the merit's second derivative by a radius: 1 / R^2 of a thin strut in a free cell,
and the share of the penalty that a cell near its limit adds. They only scale the variables."""
_VOLUME_PENALTY = 30.0  # holds the volume to a few percent before its multiplier has settled
_FIRST_PENALTY, _LAST_PENALTY, _PENALTY_GROWTH = 10.0, 1e5, 2.5
"""The penalty on limits: soft at first so material can move, and capped before L-BFGS-B stalls."""
_FAR_OVER, _NO_NEARER, _PATIENCE = 0.03, 0.97, 3
"""No design meets a limit that is passed by this share, and by this share of the last round's
excess, for this many rounds."""
_GOOD_FALL = 4  # a round that divides the excess by this much needs no greater penalty
_ACTIVE = 0.8  # a cell that uses more of a limit may meet it within the round
_LINE_STEPS = 8  # of one line search. SciPy's 20 could use up most of a round
_UNUSED, _UNLOADED = 1e-9, 1e-12
"""Floors on a usage and a measure, which keep the logarithm of an idle cell's finite."""
_SAME = 1e-13  # scaling a design and scaling it back changes it by less than this share
_USUAL_STEPS = 120  # their number is not known ahead, so progress nears its end at this pace
_SURVEY_ROUNDS = 10  # a survey is only to show a shape, so its limits need not settle


class Step(NamedTuple):
    compliance: float
    volume_fraction: float
    usage: float
    """The greatest of all limited measures over their limits."""


class Search:
    """A search, whose design is in `response`. Limits and volume enter by their logarithms."""

    most_rounds = _ROUNDS

    def __init__(self, model: Model, progress: Progress) -> None:
        self._model, self._progress, self._goal = model, progress, model.problem.goal
        layout, grid = model.layout, model.grid
        self.history: list[Step] = []
        self._solid = grid.space.solid_volume / grid.space.volume
        self._for_mass = self._goal.objective == "mass"
        self._count = float(grid.space.volume)
        self._round, self._margin = 0, _MARGIN

        self._built_share, self._limits_whole = 1.0, False
        self._ranges = np.array([layout.radius_range, layout.n_range])
        start = np.array([[self._uniform_radius()], [np.mean(layout.n_range)]])
        self._design = np.tile(start, len(grid.cells))
        """The radius and n (2, cells) of each cell, before they are averaged at the joints."""
        self.response = self._analyse(self._design)
        self._multipliers = {name: np.zeros_like(u) for name, u in self.response.usage.items()}
        self._volume_multiplier, self._penalty = 1.0, _FIRST_PENALTY

    def _uniform_radius(self) -> float:
        """The radius at which a uniform lattice has the volume that is allowed."""
        layout = self._model.layout
        thinnest, thickest = layout.radius_range
        if self._for_mass:
            return (thinnest + thickest) / 2
        require_enough_volume(layout)
        wanted = (self._goal.volume_fraction - self._solid) / self._model.joint_volumes.sum()
        problem = self._model.problem

        def density(radius: float) -> float:
            curves = layout.library.curves(np.array([radius]), np.zeros(1), problem.material)
            return float(curves.values[0, DENSITY])

        low, high = map(density, layout.radius_range)
        if not low < wanted < high:
            return thinnest if wanted <= low else thickest
        return brentq(lambda radius: density(radius) - wanted, thinnest, thickest)

    def run(self) -> bool:
        """Search, and return whether that ended at an optimum or at limits that nothing meets."""
        last, stalled, excess = np.inf, 0, np.inf
        rounds = min(_ROUNDS, self.most_rounds)
        for self._round in range(rounds):
            self._calibrate()
            steps = self._descend()
            self._multipliers = self._next_multipliers()
            self._volume_multiplier = self._next_volume_multiplier()
            before, excess = excess, self.response.worst_usage - 1 + self._margin
            objective = self._volume() if self._for_mass else self.response.compliance
            settled = abs(objective - last) < _SETTLED * self._scale
            settled &= excess < self._margin and self._meets_volume()
            if (settled or self._round in (_GLANCE, rounds - 1)) and self._nears_buckling():
                stalled, excess = 0, np.inf
                continue
            if settled:
                return True
            stalled = stalled + 1 if excess > max(_FAR_OVER, _NO_NEARER * before) else 0
            if stalled == _PATIENCE:
                return True
            if excess > max(self._margin / 2, before / _GOOD_FALL):
                # A round that was over at once had too little to do.
                growth = _PENALTY_GROWTH ** (
                    2 if steps <= 2 * _WINDOW and excess > _FAR_OVER else 1
                )
                self._penalty = min(self._penalty * growth, _LAST_PENALTY)
            last = objective
        return False

    def run_with_more_room(self, progress: Progress) -> bool:
        """Go on from where `run` has ended, but further within the limits."""
        self._margin, self._progress = _WIDE_MARGIN, progress
        return self.run()

    def _nears_buckling(self) -> bool:
        """Whether the whole part has come near to buckling, which is then a limit from now on."""
        goal = self._goal
        if self._limits_whole or goal.buckling != "all":
            return False
        if _NEAR * self.response.whole_buckling_factor > BUCKLING.required(goal):
            return False
        self._limits_whole = True
        self.response = self._analyse(self._design)
        self._multipliers["whole"] = np.zeros_like(self.response.usage["whole"])
        return True

    def _calibrate(self) -> None:
        """Match the smooth volume to the one that is built, and scale the objective to about 1."""
        response = self.response
        if self._round in _MEASURED_ROUNDS:
            self._built = BuiltVolume(self._model.layout, response.radius, response.n)
        built = self._built.fraction(response.radius, response.n)
        self._built_share = self._model.built_share(response.radius, response.n, built)
        if any(case.has_weight for case in self._model.problem.cases):
            self.response = self._analyse(self._design)
        self._scale = built if self._for_mass else response.compliance

    def _descend(self) -> int:
        """Minimize the merit with fixed multipliers, and return the number of steps."""
        scales, best, merits = self._scales(), self._design, [np.inf]

        def scaled_merit(variables: Floats) -> tuple[float, Floats]:
            nonlocal best
            merit, slopes = self._merit(design := variables.reshape(2, -1) / scales)
            best = design if merit < merits[-1] else best
            merits.append(min(merit, merits[-1]))
            crawls = merits[-1 - _WINDOW :][0] - merit < _CRAWL * self._count and best is design
            if crawls and self._meets_volume():
                raise StopIteration
            return merit, (slopes / scales).ravel()

        with suppress(StopIteration):
            minimize(
                scaled_merit,
                (self._design * scales).ravel(),
                jac=True,
                method="L-BFGS-B",
                bounds=Bounds(*((self._ranges[:, side, None] * scales).ravel() for side in (0, 1))),
                options={"maxfun": _STEPS_PER_ROUND, "maxls": _LINE_STEPS, "ftol": 0, "gtol": 0},
            )
        self._move_to(best)
        return len(merits) - 1

    def _scales(self) -> Floats:
        """A diagonal preconditioner (2, cells), which makes the merit's curvature about 1."""
        grid, layout, usage = self._model.grid, self._model.layout, self.response.usage
        worst = np.max(
            [
                u.reshape(len(u), len(grid.cells), -1).max(axis=(0, 2))
                for name, u in usage.items()
                if name in ("hill", "buckling")
            ],
            axis=0,
        )
        steepness = (worst > _ACTIVE) * (2 / self.response.cell_radius) ** 2
        limits = (
            self._penalty * _STIFFENING * (layout.to_joints.T @ (layout.to_cells.T @ steepness))
        )
        scale = np.sqrt(_CURVATURE * (grid.cavity_share + grid.solid_share) + limits)
        return np.stack([scale, _N_SCALE * scale])

    def _move_to(self, design: Floats) -> None:
        if not np.allclose(design, self._design, _SAME, 0):
            self._design, self.response = design, self._analyse(design)

    def _analyse(self, design: Floats) -> Response:
        radius, n = (self._model.layout.to_joints @ row for row in design)
        share, whole = self._built_share, self._limits_whole
        return Response(self._model, radius, n, _TOLERANCE, built_share=share, limits_whole=whole)

    def _volume(self) -> float:
        return self._solid + self._built_share * self.response.lattice_volume

    def _volume_excess(self) -> float:
        return float(np.log(self._volume() / self._goal.volume_fraction))

    def _meets_volume(self) -> bool:
        is_free = self._for_mass or not self._volume_multiplier
        return is_free or abs(self._volume_excess()) < _SETTLED

    def _next_volume_multiplier(self) -> float:
        return max(self._volume_multiplier + _VOLUME_PENALTY * self._volume_excess(), 0.0)

    def _penalty_of(self, limit: str) -> float:
        """The penalty on a limit. A mode is of the whole part, and so weighs as many cells do."""
        return self._penalty * (self._count / _FIRST_PENALTY if limit in ("period", "whole") else 1)

    def _next_multipliers(self) -> Measures:
        """The first-order update of each multiplier: the slope of its term in the merit."""
        return {
            name: (
                self._multipliers[name]
                + self._penalty_of(name) * (np.log(usage.clip(_UNUSED)) + self._margin)
            ).clip(0)
            for name, usage in self.response.usage.items()
        }

    def _merit(self, design: Floats) -> tuple[float, Floats]:
        """The augmented Lagrangian and its gradient, scaled so that each cell adds about 1."""
        self._move_to(design)
        response, count = self.response, self._count
        if self._for_mass:
            by_compliance, by_volume = 0.0, count / self._scale
            merit = count * self._volume() / self._scale
        else:
            multiplier = self._next_volume_multiplier()
            merit = count * (
                response.compliance / self._scale + multiplier**2 / (2 * _VOLUME_PENALTY)
            )
            by_compliance, by_volume = count / self._scale, count * multiplier / self._volume()
        weights = {}
        for name, multipliers in self._next_multipliers().items():
            if multipliers.any():
                merit += float((multipliers**2).sum()) / (2 * self._penalty_of(name))
                weights[name] = multipliers / response.measures[name].clip(_UNLOADED)
        slopes = response.gradient(by_compliance, by_volume * self._built_share, weights)
        self._report()
        return merit, np.array([self._model.layout.to_joints.T @ row for row in slopes])

    def _report(self) -> None:
        step = Step(
            float(self.response.compliances.sum()), self._volume(), self.response.worst_usage
        )
        self.history.append(step)
        message = StepMessage.of(tr("Step {number}", number=len(self.history)), step)
        self._progress(1 - np.exp(-len(self.history) / _USUAL_STEPS), message)


class Survey(Search):
    """A topology optimization, whose cells range from void to solid. It only finds a shape."""

    most_rounds = _SURVEY_ROUNDS

    @property
    def radius(self) -> Floats:
        """The radius of each element, before the joints average it with its neighbours'."""
        return self._design[0]

    def _calibrate(self) -> None:
        self._scale = self._volume() if self._for_mass else self.response.compliance
