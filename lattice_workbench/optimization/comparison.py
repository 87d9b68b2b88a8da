"""Designs of one part, side by side."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..tables import aligned
from .as_built import Verification
from .result import Result

HEADINGS = "", "Mass, g", "Volume fraction", "Displacement, mm", "Safety factor", "Found"


class Design(NamedTuple):
    mass: float
    """In kg; NaN if the material has no density."""
    volume_fraction: float
    max_displacement: float
    compliance: float
    safety_factor: float
    """The multiple of the loads at which it yields or buckles."""
    feasible: bool
    as_built: bool
    """Whether these are of the built part, and not predicted."""

    @classmethod
    def of(cls, result: Result) -> "Design":
        """As built, if it was checked whole."""
        if (check := result.as_built) and check.whole and not math.isnan(check.usage):
            return cls.checked(result.mass, result.volume_fraction, check)._replace(
                feasible=result.feasible
            )
        factor = 1 / max(result.max_hill, result.max_buckling)
        factor = min(factor, result.whole_buckling_factor or math.inf)
        figures = result.max_displacement, result.compliance, factor, result.feasible
        return cls(result.mass, result.volume_fraction, *figures, False)

    @classmethod
    def checked(cls, mass: float, volume_fraction: float, check: Verification) -> "Design":
        factor = min(check.yield_load_factor, check.buckling_load_factor)  # unless that is NaN
        figures = check.max_displacement, check.compliance, factor, not check.fails
        return cls(mass, volume_fraction, *figures, True)

    def row(self, name: str) -> list[str]:
        figures = 1000 * self.mass, self.volume_fraction, self.max_displacement, self.safety_factor
        how = ("as built" if self.as_built else "predicted") + ", fails" * (not self.feasible)
        return [name, *("" if math.isnan(each) else f"{each:.4g}" for each in figures), how]


class Comparison(NamedTuple):
    design: Design
    solid: Design
    uniform: Design
    """The even lattice that is nearest the design in mass, with the study's skin and pads."""

    def rows(self) -> Iterator[list[str]]:
        return map(Design.row, self, ("This design", "The solid part", "A uniform lattice"))

    @property
    def warnings(self) -> list[str]:
        if self.design.as_built == self.uniform.as_built:
            return []
        return ["Only one of the two lattices was solved as built, so they compare only roughly."]

    def __str__(self) -> str:
        return "\n".join([table(self.rows()), *self.warnings])


def table(rows: Iterator[list[str]]) -> str:
    return "\n".join(aligned([HEADINGS, *rows]))
