"""Designs of one part, side by side."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..tables import aligned
from ..translation import amount, tr, users_unit
from ..verdict.verification import Verification
from .result import Result

_SAME_MASS = 0.01


def headings() -> list[str]:
    """The headings of the columns of `Performance.row`."""
    return [
        "",
        tr("Mass, {unit}", unit=users_unit("g")[1]),
        tr("Volume fraction"),
        tr("Displacement, {unit}", unit=users_unit("mm")[1]),
        tr("Safety factor"),
        tr("Found"),
    ]


class Performance(NamedTuple):
    """The main figures of one design, in a comparison or a trade-off."""

    mass: float
    """The mass in kg; NaN if the material has no density."""
    volume_fraction: float
    """The share of the part that is material."""
    max_displacement: float
    """The greatest displacement, in mm."""
    compliance: float
    """F.u / 2, in N mm."""
    safety_factor: float
    """The multiple of the loads at which it yields or buckles."""
    feasible: bool
    """Whether it meets the study's limits."""
    as_built: bool
    """Whether these are of the built part, and not predicted."""

    @classmethod
    def of(cls, result: Result) -> "Performance":
        """The figures of a `result`: as built, if it was checked whole."""
        known = result.whole_check or result
        figures = known.max_displacement, known.compliance, result.safety_factor, result.feasible
        return cls(result.mass, result.volume_fraction, *figures, known is not result)

    @classmethod
    def checked(cls, mass: float, volume_fraction: float, check: Verification) -> "Performance":
        figures = check.max_displacement, check.compliance, check.strength_factor, not check.fails
        return cls(mass, volume_fraction, *figures, True)

    def row(self, name: str) -> list[str]:
        mass, moved = 1000 * self.mass / users_unit("g")[0], self.max_displacement
        figures = mass, self.volume_fraction, moved / users_unit("mm")[0], self.safety_factor
        how = tr("as built") if self.as_built else tr("estimated")
        how = how if self.feasible else tr("{how}, fails", how=how)
        return [name, *("" if math.isnan(each) else amount(each, ".4g") for each in figures), how]


class Comparison(NamedTuple):
    """Three versions of one part, as `compare` returns them. It prints as a table."""

    design: Performance
    """The study's result."""
    solid: Performance
    """The part with no lattice."""
    uniform: Performance
    """The uniform lattice that is nearest the design in mass, with the study's skin and pads."""

    def rows(self) -> Iterator[list[str]]:
        return map(
            Performance.row,
            self,
            (tr("This design"), tr("The solid part"), tr("A uniform lattice")),
        )

    @property
    def warnings(self) -> list[str]:
        """A sentence on each way in which the two lattices are not on equal terms."""
        said, excess = [], self.uniform.volume_fraction / self.design.volume_fraction - 1
        if self.design.as_built != self.uniform.as_built:
            said.append(
                tr("Only one of the lattices was solved as built, so they compare only roughly.")
            )
        if abs(excess) > _SAME_MASS:
            said.append(
                tr(
                    "No uniform lattice has the design's mass. The nearest differs by "
                    "{excess:+.0%}.",
                    excess=excess,
                )
            )
        return said

    def __str__(self) -> str:
        return "\n".join([table(self.rows()), *self.warnings])


def table(rows: Iterator[list[str]]) -> str:
    return "\n".join(aligned([headings(), *rows]))
