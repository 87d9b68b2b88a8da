"""All that a result depends on, in mm, N and MPa along the document's axes."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..problem.layers import implied_process, layer_share
from ..problem.material import Material
from .settings import Settings
from .workpiece import Marker, Named, Workpiece


@dataclass(frozen=True, eq=False)
class Condition:
    """A support if it has `distances`, by axis, and otherwise a load."""

    name: str
    shapes: list[Named]
    distances: dict[int, float] = field(default_factory=dict)
    force: Floats = field(default_factory=lambda: np.zeros(3))
    pressure: float = 0.0
    marker: Marker | None = None
    """The solid within which it acts: on the `shapes`, or with none on any of the surface."""
    kind: str = "even"
    """How it is spread: "even", "bearing", "remote", "pin" or "mass"."""
    point: Floats | None = None
    """Where a remote load or a mass is. None stands for the middle of where it acts."""
    moment: Floats = field(default_factory=lambda: np.zeros(3))
    mass: float = 0.0
    """A point mass, in kg."""
    axes: Floats | None = None
    """The axes (3, 3) of its distances or its force, if they are not the document's."""
    is_round: bool = False
    """Whether they are away from, around and along its cylinders. `axes` then gives that sense."""

    @property
    def is_support(self) -> bool:
        return bool(self.distances)


class Spin(NamedTuple):
    """A steady rotation of the whole part about the line through a point."""

    name: str
    point: Floats
    axis: Floats
    frequency: float
    """The turns in a second."""


@dataclass
class Analysis:
    name: str
    materials: list[Material] = field(default_factory=list)
    conditions: list[Condition] = field(default_factory=list)
    gravity: Floats = field(default_factory=lambda: np.zeros(3))
    warnings: list[str] = field(default_factory=list)
    spins: list[Spin] = field(default_factory=list)
    typical: str | None = None
    """The name of the typical material that its own is, if any."""


@dataclass(frozen=True, eq=False)
class Definition:
    workpiece: Workpiece
    settings: Settings
    grid: Floats
    """The axes and corner of a cell as a matrix (4, 4), before the grid is centred."""
    analyses: list[Analysis] = field(default_factory=list)
    skin_faces: list[Named] = field(default_factory=list)
    keep_solid: list[Named] = field(default_factory=list)

    @property
    def conditions(self) -> list[Condition]:
        return [condition for analysis in self.analyses for condition in analysis.conditions]

    @property
    def _typical(self) -> str | None:
        return next((each.typical for each in self.analyses if each.typical), None)

    @property
    def layer_share(self) -> float:
        """The material's strength across its layers, over its yield strength."""
        if given := self.settings.layer_strength:
            return min(given / self.material.yield_strength, 1.0)
        return layer_share(self.settings.process, self._typical)

    def judged_by(self, strength: str) -> "Definition":
        """A copy with that rule of strength. "auto" is first yield for resin, which is brittle."""
        if strength == "auto":
            is_resin = implied_process(self.settings.process, self._typical) == "resin"
            strength = "first_yield" if is_resin or self._typical == "resin" else "yield"
        goal = replace(self.settings.goal, strength=strength)
        return replace(self, settings=replace(self.settings, goal=goal))

    @cached_property
    def material(self) -> Material:
        """The analyses' one material; with no analysis, the library's."""
        materials = {material for analysis in self.analyses for material in analysis.materials}
        if len(materials) > 1:
            raise InputError.saying(
                "The study has materials that differ. A lattice is made of one."
            )
        if materials:
            return materials.pop()
        own = next(iter(self.settings.libraries.values())).samples.material
        strength = self.settings.yield_strength or own.yield_strength
        return Material(own.youngs_modulus, own.poisson_ratio, strength)
