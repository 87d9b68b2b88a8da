"""A design and how it performs."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..cells.cell_types import CellType, cell_type_of
from ..tables import aligned
from ..translation import tr, translatable
from ..verdict.verification import Verification, listed, worded
from .candidates import Candidate, table

OUT_OF_DATE = translatable("Out of date: the part, a load or a setting has changed.")


def _inverse(usage: float) -> float:
    return 1 / usage if usage else np.inf


def _no_rows() -> Floats:
    return np.zeros((0, 3))


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A design and how it performs, as `optimize`, `refine`, `grade` and `result_of` return it.

    It is in mm, N and MPa, along the document's axes. Fields by cell are the worst of all load
    cases. A design that was graded with no loads is not analysed: its measures are NaN, and it is
    not `feasible`.

        print(lw.optimize(study).headline)
    """

    feasible: bool
    """Whether it meets its limits. Only `is_cleared` says that its built part was found to."""
    reason: str
    """Why it is not feasible, where, and what to change. Empty if it is."""
    warnings: tuple[str, ...]
    """What may make it wrong, or not what is wanted."""
    volume_fraction: float
    """The share of the part that is material, solid regions included."""
    volume: float
    """Of that material, in mm^3."""
    mass: float
    """In kg; NaN if the material has no density."""

    centres: Floats
    """(n, 3), of the cells. The fields by cell have a row for each."""
    share: Floats
    """How much of each cell is lattice. With `solid_share`, how much is inside the part."""
    solid_share: Floats
    """How much of each cell is skin, pad or other solid."""
    strut_radius: Floats
    """By cell, in mm."""
    fillet_radius: Floats
    """By cell, in mm."""
    relative_density: Floats
    """By cell, the share of its lattice that is material."""

    joints: Floats
    """(j, 3): the joints as they are built, in cells along the grid's axes."""
    joint_radius: Floats
    """The strut radius at each of the `joints`, in mm."""
    joint_fillet: Floats
    """The fillet radius at each of the `joints`, in mm."""

    hill: Floats
    """Hill's stress, which is 1 at yield; in solid, von Mises stress over the yield strength.

    Once refined, it is the loads over those at which the built part yields there.
    """
    buckling: Floats
    """The buckling utilization: compression over the buckling load, in each cell's worst strut."""
    displacement: Floats
    """(n, 3), of each cell's centre."""
    max_displacement: float = np.nan
    """The greatest of any point, in mm."""
    compliances: Floats = field(default_factory=lambda: np.zeros(0))
    """F.u / 2 of each load case."""
    loads: Floats = field(default_factory=_no_rows)
    """(cases, 3): the total force of each load case."""
    reactions: Floats = field(default_factory=_no_rows)
    """(cases, 3): the total force of the supports in each load case."""
    history: Floats = field(default_factory=_no_rows)
    """The compliance, volume fraction and greatest share of a limit, at each step of the search."""
    stubs: Floats = field(default_factory=_no_rows)
    """(k, 3): the middles of the struts that are left out, in cells as the `joints` are."""
    rounds: int = 0
    """How often its built part was solved to refine it. If at all, its figures are that part's."""
    support_reactions: Floats = field(default_factory=_no_rows)
    """(k, 3): the force of each support, case after case. A pin support has one for each bore."""
    frequencies: Floats = field(default_factory=lambda: np.zeros(0))
    """The lowest four natural ones of any load case, in Hz. Empty with no density."""
    whole_buckling_factor: float = 0.0
    """The multiple of the loads at which it is predicted to buckle as a whole; 0 if not known."""
    solid_levels: Floats = field(default_factory=lambda: np.zeros((0, 4)))
    """Cells, each with a level: the optimizer has made the part solid where that is over 0."""
    empty_cells: Floats = field(default_factory=_no_rows)
    """Those that it has left out. Both are by their corners, in cells as the `joints` are."""
    cell_type: str = ""
    """Its name. If the study left the choice to the optimizer, it is the one that won."""
    cell_struts: Floats = field(default_factory=lambda: np.zeros((0, 2, 3)))
    """One of each family, if the cell type is the user's."""
    tried_types: tuple[str, ...] = ()
    """The `cell_type` of each of the `candidates`."""
    tried_reasons: tuple[str, ...] = ()
    """The `reason` of each of the `candidates`."""
    tried_figures: Floats = field(default_factory=lambda: np.zeros((0, 4)))
    """The other four fields of each of the `candidates`."""
    advised_volume_fraction: float = 0.0
    """If it is not feasible, a volume fraction at which it would be. 0 if none was found."""
    advised_load_share: float = 0.0
    """Or else, the share of the loads that it would bear. 0 for no change."""
    advised_min_frequency: float = 0.0
    """With that share, the `min_frequency` in Hz that it would meet. 0 for no change."""
    pad_thinning: float = 0.0
    """By how many mm its pads are thinner than the study's, to leave room for the lattice."""
    estimate_warnings: tuple[str, ...] = ()
    """Those of the `warnings` that concern only its estimates. A whole check takes them away."""
    is_up_to_date: bool = field(default=True, metadata={"stored": False})
    """Whether its study was still the same, when it was read. If not, it is not `feasible`."""
    as_built: Verification | None = field(default=None, metadata={"stored": False})
    """The last check of the built part. None if there has been none."""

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
            found = replace(found, advised_volume_fraction=0.0, advised_load_share=0.0)
            return replace(found, feasible=True, reason="", advised_min_frequency=0.0)
        return found

    def outdated(self) -> "Result":
        """A copy for a study that has changed since, of which nothing passes."""
        reason = tr(OUT_OF_DATE)
        check = self.as_built and self.as_built.withdrawn(reason)
        return replace(self, is_up_to_date=False, feasible=False, reason=reason, as_built=check)

    @cached_property
    def kind(self) -> CellType:
        """The cell type itself, of which `cell_type` is the name."""
        return cell_type_of(self.cell_type, self.cell_struts if len(self.cell_struts) else None)

    @property
    def candidates(self) -> list[Candidate]:
        """What each cell type gave, if the study left the choice to the optimizer."""
        tried = zip(self.tried_types, self.tried_reasons, self.tried_figures.tolist(), strict=True)
        return [Candidate(name, why, a, b, c, bool(built)) for name, why, (a, b, c, built) in tried]

    def as_candidate(self) -> Candidate:
        figures = self.volume_fraction, self.compliance, self.max_displacement
        return Candidate(self.cell_type, self.reason, *figures, bool(self.rounds))

    def candidate_rows(self) -> list[Sequence[str]]:
        """With their headings, for people to read. Empty if there was no choice."""
        return table(self.candidates, self.cell_type) if self.tried_types else []

    @property
    def is_cleared(self) -> bool:
        """Whether it is feasible, and its built part was found to pass."""
        return self.feasible and bool(self.as_built and self.as_built.passes)

    @property
    def verdict(self) -> str:
        """Whether it is feasible, and how much that says of the built part."""
        if not self.feasible:
            return tr("NOT FEASIBLE. {reason}", reason=self.reason)
        if self.as_built:
            return self.as_built.verdict
        return tr("The built part is unchecked, and its figures are estimates. Refine it.")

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
    def all_warnings(self) -> list[str]:
        """Its `warnings`, and those of its last check."""
        return list(
            dict.fromkeys(self.warnings + (self.as_built.warnings if self.as_built else ()))
        )

    @property
    def safety_factor(self) -> float:
        """The multiple of the loads at which it yields or buckles: as built, if that was checked.

        Of what a check has left out, the prediction counts. NaN if it has no loads, or is out of
        date.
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
    def outcome(self) -> str:
        """Whether it passes or fails, and whether that is known of the built part."""
        check = self.as_built
        if not self.is_up_to_date:
            return tr("Out of date")
        if not len(self.compliances):
            return tr("Not analysed, as it has no loads")
        if self.is_cleared:
            return tr("Passes as built")
        if self.feasible and check:
            return tr("Only partly checked as built")
        if self.feasible:
            return tr("Unchecked as built")
        if self.rounds or (check and (check.fails or check.passes)):
            return tr("Fails as built")
        return tr("Fails as predicted, unchecked as built")

    @property
    def headline(self) -> str:
        """One line: the `outcome`, the safety factor, the mass, and the greatest displacement."""
        if not self.is_up_to_date:
            return tr(OUT_OF_DATE)
        share = self.volume_fraction
        if np.isnan(self.mass):
            said = [tr("{share:.0%} of the solid part's mass", share=share)]
        else:
            said = [
                tr(
                    "mass {mass:.4g g}, {share:.0%} of the solid part's {solid:.4g g}",
                    mass=1000 * self.mass,
                    share=share,
                    solid=1000 * self.mass / share,
                )
            ]
        if check := self.whole_check:
            factors = tr(
                "safety factor {factor:.3g}; yield at {yielding:.3g} and first yield at "
                "{first:.3g} times the loads",
                factor=self.safety_factor,
                yielding=check.yield_load_factor,
                first=check.first_yield_load_factor,
            )
            moved = tr("greatest displacement {moved:.3g mm}", moved=check.max_displacement)
            said = [factors, *said, moved]
        elif len(self.compliances):
            factor = tr("estimated safety factor {factor:.3g}", factor=self.safety_factor)
            moved = tr("estimated displacement {moved:.3g mm}", moved=self.max_displacement)
            said = [factor, *said, moved]
        return f"{self.outcome}: {'; '.join(said)}."

    @property
    def compliance(self) -> float:
        """F.u / 2, summed over the load cases."""
        return float(self.compliances.sum()) if len(self.compliances) else np.nan

    @property
    def fails(self) -> bool:
        """Whether it was analysed, and is not feasible."""
        return not self.feasible and bool(len(self.compliances))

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

    def __repr__(self) -> str:
        return f"<Result of {len(self.centres)} cells, {'' if self.feasible else 'NOT '}feasible>"

    def figures(self) -> dict[str, str]:
        """The main figures with their units, for people to read: as built, or else estimates."""
        check = self.whole_check
        return worded(
            {
                tr("cells"): (len(self.centres), ""),
                tr("cells filled"): ((self.solid_levels[:, 3] > 0).sum() or np.nan, ""),
                tr("cells left out"): (len(self.empty_cells) or np.nan, ""),
                tr("volume fraction"): (self.volume_fraction, ""),
                tr("mass"): (1000 * self.mass, " g"),
                **(check.figures() if check else self._estimates()),
                tr("iterations"): (self.iterations or np.nan, ""),
                tr("rounds of refining"): (self.rounds or np.nan, ""),
            }
        )

    def _estimates(self) -> dict[str, tuple[float, str]]:
        return {
            tr("greatest Hill stress"): (self.max_hill, ""),
            tr("buckling utilization"): (self.max_buckling, ""),
            tr("greatest displacement"): (self.max_displacement, " mm"),
            tr("lowest frequency"): (min(self.frequencies, default=np.nan), " Hz"),
            tr("compliance"): (self.compliance, " N mm"),
        }

    @property
    def figures_heading(self) -> str:
        """What the `figures` are of."""
        if not self.is_up_to_date:
            return tr("Of the study as it was, and no longer valid:")
        if self.whole_check or self.rounds or not len(self.compliances):
            return tr("As built:")
        return tr("Estimates, for a homogenized material:")

    def explanations(self) -> list[str]:
        """A sentence on each of the `figures` that is not an everyday one."""
        if not len(self.compliances):
            return []
        if self.whole_check:
            said = [
                tr("A load factor is the multiple of the loads at which that limit is reached."),
                tr(
                    "Yield leaves a cell bent for good. First yield is of one small spot, and "
                    "limits brittle parts and those that are loaded again and again."
                ),
            ]
        else:
            said = [
                tr("Hill stress is the load over that at which a cell yields, so 1 is yield."),
                tr("Buckling utilization is the load over that at which it buckles."),
            ]
        work = tr("Compliance is the energy that the loads store in the part. Less is stiffer.")
        return [*said, work]

    def __str__(self) -> str:
        if not self.is_up_to_date:
            return f"{self.headline} {tr('Optimize it again.')}"
        opening = tr("Feasible.") if self.is_cleared else tr("NOT FEASIBLE.") * self.fails
        lines = [f"{opening} {self.headline}".strip()]
        lines += filter(None, [self.reason or (self.as_built.reason if self.as_built else "")])
        lines += [self.figures_heading, *listed(self.figures())]
        lines += aligned(self.candidate_rows()) + self.explanations()
        return "\n".join(lines + [tr("Warning: {text}", text=each) for each in self.warnings])
