"""The verdict on a built part: either solver's response, judged against the problem's limits."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Sites
from ..problem.problem import MODES, Problem
from ..translation import tr
from ..verdict.allowances import Allowances
from ..verdict.judging import Margin, judge
from ..verdict.limits import BUCKLING, DISPLACEMENT, FIRST_YIELD, FREQUENCY, ROTATION, YIELD, Limit
from ..verdict.verification import REFINE, Verification
from .field import BuiltField
from .readings import Buckle, Readings
from .strength import Strength


class Finding(NamedTuple):
    """The response to one load case, with its load factors divided by the allowances."""

    strength: Strength
    compliance: float
    """F.u / 2 in N mm, or NaN for a submodel."""
    buckles: Sequence[Buckle] | None = None
    """The lowest buckling modes, ascending: empty if it cannot buckle, and None if not sought."""
    frequencies: tuple[float, ...] = ()

    @property
    def buckling(self) -> float:
        if self.buckles is None:
            return np.nan
        return self.buckles[0].factor if self.buckles else np.inf

    @property
    def readings(self) -> Readings:
        return self.strength.readings

    def furthest(self) -> tuple[float, Floats]:
        """The magnitude of the greatest displacement, in cells, and its place."""
        rows = self.readings.furthest
        lengths = np.linalg.norm(rows[:, :3], axis=1)
        return float(lengths.max()), rows[lengths.argmax(), 3:]


class BuiltResponse(NamedTuple):
    """A solver's results for a built part, with one `Finding` for each load case."""

    cases: Sequence[Finding]
    solver: str
    nodes: int
    allowances: Allowances
    warnings: Sequence[str]
    error_estimate: float = np.nan
    submodel_of: int = 0
    """The number of cells in the whole part if only a submodel was solved, and otherwise 0."""


def _margins(response: BuiltResponse, problem: Problem) -> Iterator[Margin]:
    """The critical load factor and place of each limit, in each load case."""
    for case, found in enumerate(response.cases):
        strength, goal, softer = found.strength, problem.goal, response.allowances.stiffness
        yields = {YIELD: strength.yielding(), FIRST_YIELD: strength.first_yield()}
        for limit, (factor, place) in yields.items():
            yield Margin(limit, factor, case, place)
        for mode in (found.buckles or [])[:1]:
            yield Margin(BUCKLING, mode.factor, case, mode.place)
        angles = np.linalg.norm(strength.rotations, axis=1)
        place = strength.regions.centres[angles.argmax()]
        yield Margin(ROTATION, ROTATION.factor(angles.max(), goal), case, place)
        if not response.submodel_of:
            moved, place = found.furthest()
            factor = DISPLACEMENT.factor(softer * problem.space.cell_size * moved, goal)
            yield Margin(DISPLACEMENT, factor, case, place)
        for frequency in found.frequencies[:1]:
            yield Margin(FREQUENCY, frequency / softer**0.5, case)


def verification_of(response: BuiltResponse, problem: Problem) -> Verification:
    """Judge a built part. The figures that need a homogenized model to compare with are NaN."""
    cases, frame, margins = response.cases, problem.space.frame, list(_margins(response, problem))
    verdict, whole = judge(margins, problem), not response.submodel_of
    cells = len(Sites(cases[0].readings.octants // 2))
    buckling = float(np.min([each.buckling for each in cases]))
    if reason := verdict.reason:
        reason = f"{reason} {tr(REFINE)}"
    elif not whole:
        reason = tr(
            "Only {cells:,} of its {count:,} cells were checked, for yield, and they pass. "
            "Use larger cells to have it checked whole.",
            cells=cells,
            count=response.submodel_of,
        )
    elif np.isnan(buckling):
        reason = tr("Buckling was not checked. All other limits hold.")
    warnings = list(dict.fromkeys(response.warnings))
    if buckling < BUCKLING.required(problem.goal):
        warnings.append(tr("The solid buckles at {factor:.2f} times its loads.", factor=buckling))

    def least(limit: Limit) -> float:
        return float(min(each.factor for each in margins if each.limit is limit))

    first = min((each.strength for each in cases), key=lambda each: each.first_spot()[0])
    moved = frame.cell_size * max(each.furthest()[0] for each in cases)
    yielded = np.max([each.readings.yielded for each in cases], axis=0)
    modes = None if np.isnan(buckling) else [m for each in cases for m in each.buckles or []]
    return Verification(
        whole=whole,
        cells=cells,
        nodes=response.nodes,
        compliance=sum(each.compliance for each in cases),
        predicted_compliance=np.nan,
        max_displacement=moved if whole else np.nan,
        predicted_max_displacement=np.nan,
        max_hill=np.nan,
        predicted_max_hill=np.nan,
        max_von_mises=problem.material.yield_strength * first.first_spot_stress(),
        peak_place=frame.name_place(first.first_spot()[1]),
        yielded_share=float(yielded.sum() / cases[0].readings.volumes.sum()),
        buckling_load_factor=buckling,
        predicted_buckling_load_factor=np.nan,
        warnings=tuple(warnings),
        passes=not reason,
        reason=reason,
        safety_factor=verdict.safety_factor,
        usage=verdict.usage,
        yield_load_factor=least(YIELD),
        first_yield_load_factor=least(FIRST_YIELD),
        error_estimate=response.error_estimate,
        solver=response.solver,
        frequencies=tuple(sorted(f for each in cases for f in each.frequencies)[:MODES]),
        strength=problem.goal.strength,
        packed_field=BuiltField.of([each.strength for each in cases], modes, problem).packed(),
        allowances=response.allowances[:3],
        stiffness_allowance=response.allowances.stiffness,
        rotation_load_factor=least(ROTATION),
        layer_strength=problem.weakest_material.yield_strength if problem.layers else 0.0,
    )
