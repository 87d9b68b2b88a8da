"""The structural problem as plain data: what a model analyses, and what a verdict is about.

Places are in the frame of the part's `Space`, whose unit of length is called a cell.
"""

from dataclasses import dataclass, replace
from functools import cached_property

from ..arrays import Floats
from ..errors import InputError
from .goal import Goal
from .layers import Layers
from .load_case import LoadCase
from .material import YIELD_OFFSET, Material
from .printer import Printer
from .space import Space

MODES = 4
"""The number of natural frequencies that are found and reported."""


@dataclass(frozen=True, eq=False)
class Problem:
    space: Space
    material: Material
    cases: list[LoadCase]
    goal: Goal
    printer: Printer
    up: Floats
    """The build direction."""
    layer_share: float = 1.0
    """The material's strength across its layers, over its yield strength."""
    yield_offset: float = YIELD_OFFSET
    """The permanent strain at which the built part counts as yielded."""

    def __post_init__(self) -> None:
        if self.material.density is None:
            for case in self.cases:
                if case.has_weight:
                    raise InputError.saying(
                        "{case!r} has self weight, but the material has no density.", case=case.name
                    )
            if self.goal.min_frequency:
                raise InputError.saying(
                    "The study has a least frequency, but the material has no density."
                )

    @cached_property
    def vibrating_cases(self) -> list[int]:
        """The first load case with each set of supports and masses; none with no density."""
        first = {case.mounting: k for k, case in reversed([*enumerate(self.cases)])}
        return sorted(first.values()) if self.material.density else []

    @property
    def layers(self) -> Layers | None:
        return Layers(self.up, self.layer_share) if self.layer_share < 1 else None

    @cached_property
    def weakest_material(self) -> Material:
        """The material, if it were in all directions as weak as across its layers."""
        strength = self.layer_share * self.material.yield_strength
        return replace(self.material, yield_strength=strength)

    def unit_weights(self, case: int, places: Floats) -> Floats:
        """The weight of the parent material at places (..., 3), in N/mm^3."""
        return 1e-9 * (self.material.density or 0) * self.cases[case].accelerations(places)
