"""A design and how it performs."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..mechanics.cell_types import CellType, cell_type_of
from ..tables import aligned
from .as_built import Verification
from .candidates import HEADINGS, Candidate, rows


def _no_rows() -> Floats:
    return np.zeros((0, 3))


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """In mm, N and MPa, along the document's axes. Fields by cell are the worst of all load cases.

    A design that was graded with no loads is not analysed: its measures are NaN, and it is not
    `feasible`.
    """

    feasible: bool
    reason: str
    """Why it is not feasible, where, and what to change. Empty if it is."""
    warnings: tuple[str, ...]
    volume_fraction: float
    volume: float
    mass: float
    """In kg; NaN if the material has no density."""

    centres: Floats
    share: Floats
    """How much of each cell is lattice. With `solid_share`, how much is inside the part."""
    solid_share: Floats
    strut_radius: Floats
    fillet_radius: Floats
    relative_density: Floats

    joints: Floats
    """(j, 3): the joints as they are built, in cells along the grid's axes."""
    joint_radius: Floats
    joint_fillet: Floats

    hill: Floats
    """Hill's stress, which is 1 at yield; in solid, von Mises stress over the yield strength.

    Once refined, it is the loads over those at which the built part yields there.
    """
    buckling: Floats
    """Compression over the buckling load, in each cell's worst strut."""
    displacement: Floats
    """(n, 3), of each cell's centre."""
    max_displacement: float = np.nan
    compliances: Floats = field(default_factory=lambda: np.zeros(0))
    """F.u / 2 of each load case."""
    loads: Floats = field(default_factory=_no_rows)
    reactions: Floats = field(default_factory=_no_rows)
    history: Floats = field(default_factory=_no_rows)
    """The compliance, volume fraction and greatest share of a limit, at each step of the search."""
    stubs: Floats = field(default_factory=_no_rows)
    """(k, 3): the middles of the struts that are left out, in cells as the `joints` are."""
    rounds: int = 0
    """How often its built part was solved to refine it. If at all, its figures are that part's."""
    support_reactions: Floats = field(default_factory=_no_rows)
    """(k, 3): the force of each support, case after case. A pin support has one for each bore."""
    frequencies: Floats = field(default_factory=lambda: np.zeros(0))
    """The lowest natural ones in Hz, however the load cases hold it. None with no density."""
    whole_buckling_factor: float = 0.0
    """The multiple of the loads at which it is predicted to buckle as a whole; 0 if not known."""
    solid_levels: Floats = field(default_factory=lambda: np.zeros((0, 4)))
    """Cells, each with a level: the optimizer has made the part solid where that is over 0."""
    empty_cells: Floats = field(default_factory=_no_rows)
    """Those that it has left out. Both are by their corners, in cells as the `joints` are."""
    cell_type: str = ""
    cell_struts: Floats = field(default_factory=lambda: np.zeros((0, 2, 3)))
    """One of each family, if the cell type is the user's."""
    tried_types: tuple[str, ...] = ()
    tried_reasons: tuple[str, ...] = ()
    tried_figures: Floats = field(default_factory=lambda: np.zeros((0, 4)))
    """These three hold the `candidates`."""
    as_built: Verification | None = field(default=None, metadata={"stored": False})
    """The last check of the built part. None if there has been none."""

    def checked(self, check: Verification | None) -> "Result":
        """With that check. A design whose built part fails is not feasible."""
        if check and check.fails and self.feasible:
            return replace(self, as_built=check, feasible=False, reason=check.reason)
        return replace(self, as_built=check)

    @cached_property
    def kind(self) -> CellType:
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
        return [HEADINGS, *rows(self.candidates, self.cell_type)] if self.tried_types else []

    @property
    def is_cleared(self) -> bool:
        """Whether it is feasible, and its built part was found to pass."""
        return self.feasible and bool(self.as_built and self.as_built.passes)

    @property
    def verdict(self) -> str:
        """Whether it is feasible, and how much that says of the built part."""
        if not self.feasible:
            return f"NOT FEASIBLE. {self.reason}"
        if self.as_built:
            return f"Feasible. {self.as_built.verdict}"
        return "Feasible. That is of an even material: the built part is unchecked. Refine it."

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
        return float(self.hill.max())

    @property
    def max_buckling(self) -> float:
        return float(self.buckling.max())

    @property
    def iterations(self) -> int:
        return len(self.history)

    def __repr__(self) -> str:
        return f"<Result of {len(self.centres)} cells, {'' if self.feasible else 'NOT '}feasible>"

    def figures(self) -> dict[str, str]:
        """The main figures that it has, with their units, for people to read."""
        figures = {
            "cells": (len(self.centres), ""),
            "cells filled": ((self.solid_levels[:, 3] > 0).sum() or np.nan, ""),
            "cells left out": (len(self.empty_cells) or np.nan, ""),
            "volume fraction": (self.volume_fraction, ""),
            "mass": (1000 * self.mass, "g"),
            "compliance": (self.compliance, "N mm"),
            "greatest Hill stress": (self.max_hill, ""),
            "greatest buckling factor": (self.max_buckling, ""),
            "greatest displacement": (self.max_displacement, "mm"),
            "lowest frequency": (min(self.frequencies, default=np.nan), "Hz"),
            "iterations": (self.iterations or np.nan, ""),
            "rounds of refining": (self.rounds or np.nan, ""),
        }
        return {
            name: f"{value:.{4 if value < 1e4 else 6}g} {units}".rstrip()
            for name, (value, units) in figures.items()
            if not np.isnan(value)
        }

    def __str__(self) -> str:
        lines = [self.verdict]
        lines += [f"{name:26}{text}" for name, text in self.figures().items()]
        lines += aligned(self.candidate_rows())
        return "\n".join(lines + [f"Warning: {warning}" for warning in self.warnings])
