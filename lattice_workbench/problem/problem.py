"""What is to be optimized, as plain data. Places are in cells, along the axes of the grid."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from ..arrays import Floats
from ..cells.library import Library
from ..errors import InputError
from ..translation import tr
from .goal import Goal
from .layers import Layers
from .load_case import LoadCase
from .material import Material
from .printer import Printer
from .space import Space

MOST_ROTATION = math.radians(10)
"""Up to this, linear theory has a cantilever's deflection within 2 %, and its moment within 1 %."""


@dataclass(frozen=True, eq=False)
class Problem:
    space: Space
    library: Library
    material: Material
    cases: list[LoadCase]
    goal: Goal
    printer: Printer
    up: Floats
    """The build direction."""
    layer_share: float = 1.0
    """The material's strength across its layers, over its yield strength."""
    has_bare_load: bool = False
    """Whether some load acts on the ends of struts, with no solid over them."""

    def __post_init__(self) -> None:
        if self.material.density is None:
            for case in self.cases:
                if case.has_weight:
                    raise InputError(
                        tr(
                            "{case!r} has self weight, but the material has no density.",
                            case=case.name,
                        )
                    )
            if self.goal.min_frequency:
                raise InputError(
                    tr("The study has a least frequency, but the material has no density.")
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

    @property
    def yield_offset(self) -> float:
        """The permanent strain at which the built part counts as yielded."""
        return self.library.samples.yield_offset

    def unit_weights(self, case: int, places: Floats) -> Floats:
        """Of the parent material at places (..., 3), in N/mm^3."""
        return 1e-9 * (self.material.density or 0) * self.cases[case].accelerations(places)
