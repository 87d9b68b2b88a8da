"""Whether the built part meets its limits, from what either solver found."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, sum_by
from ..cells.yield_surface import Usage
from ..optimization.rounding import holds
from ..problem.problem import MOST_ROTATION, Problem
from ..translation import tr, translatable
from ..verdict.allowances import Allowances
from ..verdict.verification import Verification
from .field import BuiltField
from .homogenized.modes import MODES
from .homogenized.response import Response
from .readings import Buckle, Readings, joined
from .strength import Strength

_FAILURES = {
    "yield": translatable("It yields{where} at {factor:.3g} times the loads of {case!r}{wanted}."),
    "first_yield": translatable(
        "Its first spot yields{where} at {factor:.3g} times the loads of {case!r}{wanted}."
    ),
    "buckling": translatable(
        "It buckles{where} at {factor:.3g} times the loads of {case!r}{wanted}."
    ),
    "rotation": translatable(
        "It bends too far for linear theory, so its figures do not hold: its rotation reaches "
        "{degrees:g} degrees{where} at {factor:.3g} times the loads of {case!r}{wanted}."
    ),
    "displacement": translatable(
        "It reaches its displacement limit{where} at {factor:.3g} times the loads of {case!r}."
    ),
}
REFINE = translatable("Refine the design, which adds material there.")


class Finding(NamedTuple):
    """Of one load case. What was not looked for is NaN, or None."""

    strength: Strength
    compliance: float
    buckles: Sequence[Buckle] | None = None
    """The lowest modes, rising. There are none if no load makes it buckle."""
    frequencies: tuple[float, ...] = ()

    @property
    def buckling(self) -> float:
        if self.buckles is None:
            return np.nan
        return self.buckles[0].factor if self.buckles else np.inf

    @property
    def readings(self) -> Readings:
        return self.strength.readings

    def furthest(self) -> tuple[Floats, Floats]:
        """The greatest displacement (3,), and its place."""
        rows = self.readings.furthest
        row = rows[np.linalg.norm(rows[:, :3], axis=1).argmax()]
        return row[:3], row[3:]


class Margin(NamedTuple):
    limit: str
    factor: float
    """The multiple of the loads at which the limit is reached, or else a frequency."""
    wanted: float
    place: Floats | None
    case: int

    @property
    def usage(self) -> float:
        return self.wanted / self.factor

    def described(self, problem: Problem) -> str:
        case, place, frame = problem.cases[self.case].name, self.place, problem.space.frame
        if self.limit == "frequency":
            return tr(
                "It vibrates at {found:.4g} Hz as it is held in {case!r}, where {least:g} Hz is "
                "asked.",
                found=self.factor,
                case=case,
                least=self.wanted,
            )
        return tr(
            _FAILURES[self.limit],
            where="" if place is None else tr(" near {place}", place=frame.name_place(place)),
            factor=self.factor,
            degrees=np.degrees(MOST_ROTATION),
            case=case,
            wanted=tr(", where {factor:g} times is asked", factor=self.wanted) * (self.wanted != 1),
        )


def margins(findings: Sequence[Finding], problem: Problem, whole: bool = True) -> Iterator[Margin]:
    goal = problem.goal
    for case, found in enumerate(findings):
        factor, place = found.strength.yielding()
        yield Margin("yield", factor, goal.safety_factor, place, case)
        if goal.strength == "first_yield":
            factor, place = found.strength.first_yield()
            yield Margin("first_yield", factor, goal.safety_factor, place, case)
        for mode in (found.buckles or [])[:1]:
            yield Margin("buckling", mode.factor, goal.buckling_safety_factor, mode.place, case)
        angles = np.linalg.norm(found.strength.rotations, axis=1).clip(1e-300)
        place = found.strength.regions.centres[angles.argmax()]
        yield Margin("rotation", MOST_ROTATION / angles.max(), goal.safety_factor, place, case)
        if goal.max_displacement and whole:
            move, place = found.furthest()
            factor = goal.max_displacement / (problem.space.cell_size * np.linalg.norm(move))
            yield Margin("displacement", float(factor), 1.0, place, case)
        if goal.min_frequency and found.frequencies:
            yield Margin("frequency", found.frequencies[0], goal.min_frequency, None, case)


def failures(found: Sequence[Margin], problem: Problem) -> list[str]:
    """The worst of each kind."""
    passed = sorted((each for each in found if not holds(each.usage)), key=lambda m: -m.usage)
    worst = {margin.limit: margin for margin in reversed(passed)}
    return [margin.described(problem) for margin in reversed(worst.values())]


def judged(
    findings: Sequence[Finding],
    response: Response,
    whole: bool,
    solver: str,
    nodes: int,
    allowances: Allowances,
    warnings: Sequence[str],
    error_estimate: float = np.nan,
) -> Verification:
    """The `findings` have been lowered by the `allowances`."""
    problem, grid = response.model.problem, response.model.grid
    frame, strength = problem.space.frame, problem.material.yield_strength
    found, everything = (
        list(margins(findings, problem, whole)),
        joined([f.readings for f in findings]),
    )
    present = np.unique(grid.locate(everything.centres))
    cells = len(np.unique(grid.cell_of[present]))
    buckling = float(np.min([each.buckling for each in findings]))
    if said := failures(found, problem):
        said.append(tr(REFINE))
    elif not whole:
        said = [
            tr(
                "Only {cells:,} of its {count:,} cells were checked, for yield, and they pass. "
                "Use larger cells to have it checked whole.",
                cells=cells,
                count=len(grid.largest),
            )
        ]
    elif np.isnan(buckling):
        said = [tr("Buckling was not checked. All other limits hold.")]

    compliance = sum(each.compliance for each in findings)
    predicted = float(response.compliances.sum())
    warnings = list(dict.fromkeys(warnings))
    if buckling < problem.goal.buckling_safety_factor:
        warnings.append(tr("The solid buckles at {factor:.2f} times its loads.", factor=buckling))
    first = min((each.strength for each in findings), key=lambda each: each.first_spot()[0])
    moved = frame.cell_size * np.linalg.norm(everything.furthest[:, :3], axis=1).max()
    compression = response.measures["buckling"][:, present].max()
    hill, predicted_hill = _hill_stresses(findings, response)
    yielded = np.max([each.readings.yielded for each in findings], axis=0)
    modes = None if np.isnan(buckling) else [m for each in findings for m in each.buckles or []]
    field = BuiltField.of([each.strength for each in findings], modes, problem)
    return Verification(
        whole=whole,
        cells=cells,
        nodes=nodes,
        compliance=compliance,
        predicted_compliance=predicted,
        max_displacement=float(moved) if whole else np.nan,
        predicted_max_displacement=float(np.linalg.norm(response.probed, axis=2).max()),
        max_hill=hill,
        predicted_max_hill=predicted_hill,
        max_von_mises=strength * first.first_spot_stress(),
        peak_place=frame.name_place(first.first_spot()[1]),
        yielded_share=float(yielded.sum() / findings[0].readings.volumes.sum()),
        buckling_load_factor=buckling,
        predicted_buckling_load_factor=float(1 / compression) if compression > 0 else np.inf,
        warnings=tuple(warnings),
        passes=not said,
        reason=" ".join(said),
        safety_factor=float(min(each.factor for each in found if each.limit != "frequency")),
        usage=float(max(margin.usage for margin in found)),
        yield_load_factor=min(each.strength.yielding()[0] for each in findings),
        first_yield_load_factor=min(each.strength.first_yield()[0] for each in findings),
        error_estimate=error_estimate,
        solver=solver,
        frequencies=tuple(sorted(f for each in findings for f in each.frequencies)[:MODES]),
        strength=problem.goal.strength,
        packed_field=field.packed(),
        allowances=tuple(allowances),
        rotation_load_factor=float(min(m.factor for m in found if m.limit == "rotation")),
        layer_strength=problem.weakest_material.yield_strength if problem.layers else 0.0,
    )


def _hill_stresses(findings: Sequence[Finding], response: Response) -> tuple[float, float]:
    """The greatest in the solid and in the model, of the cells that are at least half lattice."""
    grid, strength = response.model.grid, response.model.problem.material.yield_strength
    cell = grid.locate(findings[0].readings.centres)
    compared = np.intersect1d(cell, np.flatnonzero(grid.cavity_share >= 0.5))
    if not len(compared):
        return np.nan, np.nan
    sums = [sum_by(cell, f.readings.lattice_stress, len(grid.cells))[compared] for f in findings]
    means = strength * np.array(sums) / grid.cavity_share[compared, None]
    found = max(Usage(mean, response.surface.values[compared]).values.max() for mean in means)
    return float(found), float(response.measures["hill"][:, compared].max())
