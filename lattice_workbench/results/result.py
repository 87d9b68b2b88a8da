"""The result that users get: a view of a design, its response and its verdict."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ..arrays import Floats, Ints
from ..cells.cell_types import CellType
from ..design.design import Design
from ..spatial.frame import Frame
from ..translation import tr
from ..verdict.verification import Verification
from . import summary
from .candidates import Candidate, table
from .cell_response import CellResponse
from .distribution import Distribution

Value = TypeVar("Value")


class View(Generic[Value]):
    """An attribute that shows the one at a dotted path, in some record of its owner."""

    def __init__(self, path: str) -> None:
        self._read = attrgetter(path)

    def __get__(self, owner: object, _: type | None = None) -> Value:
        return self._read(owner) if owner else self  # type: ignore[return-value]


class Advice(NamedTuple):
    """Changes that would make a design feasible: the first, or the other two. 0 is no change."""

    volume_fraction: float = 0.0
    load_share: float = 0.0
    min_frequency: float = 0.0


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A design and how it performs, as `optimize`, `refine`, `grade` and `result_of` return it.

    It is in mm, N and MPa, along the document's axes. Fields by cell are the worst of all load
    cases. A design that was graded with no loads is not analysed: its measures are NaN, and it is
    not `feasible`.

        print(lw.optimize(study).headline)
    """

    design: Design
    distribution: Distribution
    response: CellResponse
    feasible: bool
    """Whether it meets its limits. Only `is_cleared` says that its built part was found to."""
    reason: str
    """Why it is not feasible, where, and what to change. Empty if it is."""
    warnings: tuple[str, ...]
    """What may make it wrong, or not what is wanted."""
    estimate_warnings: tuple[str, ...] = ()
    """The `warnings` that concern only its estimates. A whole check takes them away."""
    history: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    """The compliance, volume fraction and greatest share of a limit, at each step of the search."""
    rounds: int = 0
    """How often its built part was solved to refine it. If at all, its figures are that part's."""
    candidates: list[Candidate] = field(default_factory=list)
    """What each cell type gave, if the study left the choice to the optimizer."""
    advice: Advice = field(default_factory=Advice)
    as_built: Verification | None = None
    """The last check of the built part. None if there has been none."""
    is_up_to_date: bool = True
    """Whether its study was still the same, when it was read. If not, it is not `feasible`."""

    volume_fraction = View[float]("distribution.volume_fraction")
    """The share of the part that is material, solid regions included."""
    volume = View[float]("distribution.volume")
    """The volume of that material, in mm^3."""
    mass = View[float]("distribution.mass")
    """The mass in kg; NaN if the material has no density."""
    centres = View[Floats]("distribution.centres")
    """The centres (n, 3) of the cells. The fields by cell have a row for each."""
    share = View[Floats]("distribution.share")
    """How much of each cell is lattice. With `solid_share`, how much is inside the part."""
    solid_share = View[Floats]("distribution.solid_share")
    """How much of each cell is skin, pad or other solid."""
    strut_radius = View[Floats]("distribution.strut_radius")
    """The strut radius of each cell, in mm."""
    fillet_radius = View[Floats]("distribution.fillet_radius")
    """The fillet radius of each cell, in mm."""
    relative_density = View[Floats]("distribution.relative_density")
    """The share of each cell's lattice that is material."""

    hill = View[Floats]("response.hill")
    """The loads over those at which each cell yields: as built if it was refined, or predicted.

    The prediction is Hill's stress; in solid, it is the von Mises stress over the yield strength.
    """
    buckling = View[Floats]("response.buckling")
    """The buckling utilization: compression over the buckling load, in each cell's worst strut."""
    displacement = View[Floats]("response.displacement")
    """The displacement (n, 3) of each cell's centre."""
    max_displacement = View[float]("response.max_displacement")
    """The greatest displacement of any point, in mm."""
    compliances = View[Floats]("response.compliances")
    """F.u / 2 of each load case."""
    loads = View[Floats]("response.loads")
    """The total force (cases, 3) of each load case."""
    reactions = View[Floats]("response.reactions")
    """The total force (cases, 3) of the supports in each load case."""
    support_reactions = View[Floats]("response.support_reactions")
    """The force (k, 3) of each support, case after case. A pin support has one for each bore."""
    frequencies = View[Floats]("response.frequencies")
    """The lowest four natural frequencies of any load case, in Hz. Empty with no density."""
    whole_buckling_factor = View[float]("response.whole_buckling_factor")
    """The multiple of the loads at which it is predicted to buckle as a whole; 0 if not known."""

    frame = View[Frame]("design.frame")
    """The grid of its cells, whose `in_document` takes places in cells to mm."""
    kind = View[CellType]("design.lattice.kind")
    """The cell type. If the study left the choice to the optimizer, it is the one that won."""
    cell_type = View[str]("design.lattice.kind.name")
    """The name of that cell type."""
    joints = View[Floats]("design.lattice.joints")
    """The joints (j, 3) as they are built, in cells along the grid's axes."""
    stubs = View[Floats]("design.lattice.stubs")
    """The middles (k, 3) of the struts that are left out, in cells as the `joints` are."""
    solid_levels = View[Floats]("design.regions.levels")
    """Corners of cells, each with a level: the part was made solid where that is over 0."""
    empty_cells = View[Floats]("design.regions.empty")
    """The corners of the cells that were left out. Both are in cells, as the `joints` are."""
    pad_thinning = View[float]("design.regions.pad_thinning")
    """The mm by which its pads are thinner than the study's, to leave room for the lattice."""

    advised_volume_fraction = View[float]("advice.volume_fraction")
    """A volume fraction at which a failed design would be feasible. 0 if none was found."""
    advised_load_share = View[float]("advice.load_share")
    """The share of the loads that a failed design would bear as it is. 0 for no change."""
    advised_min_frequency = View[float]("advice.min_frequency")
    """The `min_frequency` in Hz that it would meet with that share. 0 for no change."""

    @property
    def corners(self) -> Ints:
        return np.floor(self.frame.in_cells(self.centres)).astype(np.int64)

    @property
    def joint_radius(self) -> Floats:
        """The strut radius at each of the `joints`, in mm."""
        return self.frame.cell_size * self.design.lattice.radius

    @property
    def joint_fillet(self) -> Floats:
        """The fillet radius at each of the `joints`, in mm."""
        return self.frame.cell_size * self.design.lattice.fillet

    @property
    def cell_struts(self) -> Floats:
        """One strut (k, 2, 3) of each family, if the cell type is the user's."""
        return np.reshape(self.kind.own_struts or (), (-1, 2, 3))

    @property
    def tried_types(self) -> tuple[str, ...]:
        """The `cell_type` of each of the `candidates`."""
        return tuple(each.cell_type for each in self.candidates)

    @property
    def tried_reasons(self) -> tuple[str, ...]:
        """The `reason` of each of the `candidates`."""
        return tuple(each.reason for each in self.candidates)

    @property
    def tried_figures(self) -> Floats:
        """The other four fields of each of the `candidates`."""
        return np.array([each[2:] for each in self.candidates], dtype=float).reshape(-1, 4)

    @property
    def compliance(self) -> float:
        """F.u / 2, summed over the load cases."""
        return float(self.compliances.sum()) if self.is_analysed else np.nan

    @property
    def max_hill(self) -> float:
        """The greatest `hill` of any cell."""
        return float(self.hill.max())

    @property
    def max_buckling(self) -> float:
        """The greatest buckling utilization of any cell, which is 1 at buckling."""
        return float(self.buckling.max())

    @property
    def iterations(self) -> int:
        """How many steps its `history` has."""
        return len(self.history)

    @property
    def is_analysed(self) -> bool:
        return bool(len(self.compliances))

    @property
    def fails(self) -> bool:
        """Whether it was analysed, and is not feasible."""
        return self.is_analysed and not self.feasible

    @property
    def is_cleared(self) -> bool:
        """Whether it is feasible, and its built part was found to pass."""
        return self.feasible and bool(self.as_built and self.as_built.passes)

    @property
    def whole_check(self) -> Verification | None:
        """The last check, if that judged all of the built part."""
        check = self.as_built
        return check if check and check.whole and not np.isnan(check.usage) else None

    @property
    def predicted_yield_load_factor(self) -> float:
        """The multiple of the loads at which its first cell yields."""
        return _inverse(self.max_hill)

    @property
    def predicted_buckling_load_factor(self) -> float:
        """The multiple of the loads at which a strut buckles, or the whole part."""
        return min(_inverse(self.max_buckling), self.whole_buckling_factor or np.inf)

    @property
    def safety_factor(self) -> float:
        """The multiple of the loads at which it yields or buckles: as built, if that was checked.

        The prediction counts for what a check has left out. NaN with no loads, or if out of date.
        """
        if not self.is_up_to_date:
            return np.nan
        buckles = self.predicted_buckling_load_factor
        if check := self.whole_check:
            is_known = not np.isnan(check.buckling_load_factor)
            return check.strength_factor if is_known else min(check.strength_factor, buckles)
        partly = self.as_built.strength_factor if self.as_built else np.nan
        return float(np.fmin(min(self.predicted_yield_load_factor, buckles), partly))

    @property
    def all_warnings(self) -> list[str]:
        """The `warnings`, and those of its last check."""
        of_check = self.as_built.warnings if self.as_built else ()
        return list(dict.fromkeys(self.warnings + of_check))

    @property
    def verdict(self) -> str:
        """Whether it is feasible, and how much that says of the built part."""
        if not self.feasible:
            return tr("NOT FEASIBLE. {reason}", reason=self.reason)
        if self.as_built:
            return self.as_built.verdict
        return tr("The built part is unchecked, and its figures are estimates. Refine it.")

    @property
    def outcome(self) -> str:
        """Whether it passes or fails, and whether that is known of the built part."""
        return summary.outcome(self)

    @property
    def headline(self) -> str:
        """One line: the `outcome`, the safety factor, the mass, and the greatest displacement."""
        return summary.headline(self)

    @property
    def figures_heading(self) -> str:
        """What the `figures` are of."""
        return summary.figures_heading(self)

    def figures(self) -> dict[str, str]:
        """The main figures with their units, for people to read: as built, or else estimates."""
        return summary.figures(self)

    def explanations(self) -> list[str]:
        """A sentence on each of the `figures` that is not an everyday one."""
        return summary.explanations(self)

    def candidate_rows(self) -> list[Sequence[str]]:
        """The `candidates` under headings, for people to read. Empty if there was no choice."""
        return table(self.candidates, self.cell_type) if self.candidates else []

    def checked(self, check: Verification | None, fits: bool = False) -> "Result":
        """A copy with that `check`, which overrules the estimates.

        A design whose built part fails is not feasible. One that passes is, if its volume `fits`.
        """
        found = replace(self, as_built=check)
        if found.whole_check:
            left = (each for each in self.warnings if each not in self.estimate_warnings)
            found = replace(found, warnings=tuple(left))
        if check and check.fails and self.feasible:
            return replace(found, feasible=False, reason=check.reason)
        if check and check.passes and fits and not self.feasible:
            return replace(found, feasible=True, reason="", advice=Advice())
        return found

    def outdated(self) -> "Result":
        """A copy for a study that has changed since, of which nothing passes."""
        reason = tr(summary.OUT_OF_DATE)
        check = self.as_built and self.as_built.withdrawn(reason)
        return replace(self, is_up_to_date=False, feasible=False, reason=reason, as_built=check)

    def as_candidate(self) -> Candidate:
        figures = self.volume_fraction, self.compliance, self.max_displacement
        return Candidate(self.cell_type, self.reason, *figures, bool(self.rounds))

    def __repr__(self) -> str:
        return f"<Result of {len(self.centres)} cells, {'' if self.feasible else 'NOT '}feasible>"

    def __str__(self) -> str:
        return summary.text(self)


def _inverse(usage: float) -> float:
    return 1 / usage if usage else np.inf
