"""The fields that colour a result, at any point of its surface. Places are in cell lengths."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..models.field import BuiltField, Motion, cell_at
from ..problem.goal import Goal
from ..results.result import Result
from ..spatial.frame import Frame
from ..translation import tr, translatable, users_unit
from ..verdict.limits import SLACK

FIELDS = {
    "stress": (translatable("Von Mises stress"), "MPa"),
    "relative_density": (translatable("Relative density"), ""),
    "strut_radius": (translatable("Strut radius"), "mm"),
    "fillet_radius": (translatable("Fillet radius"), "mm"),
    "hill": (translatable("Hill stress"), ""),
    "buckling": (translatable("Buckling utilization"), ""),
    "displacement": (translatable("Displacement"), "mm"),
}
"""The title and unit of each field. All but the first have one value for each cell."""
_ANALYSED = "stress", "hill", "buckling", "displacement"
_ALIKE = 0.01  # values that differ by a smaller share are shown in one colour


def field_title(name: str) -> str:
    title, unit = FIELDS[name]
    return f"{tr(title)}, {users_unit(unit)[1]}" if unit else tr(title)


def field_values(result: Result, name: str) -> Floats:
    """A field's value in each cell. With filled cells, density counts both lattice and solid."""
    values = getattr(result, name)
    if name == "relative_density" and len(result.solid_levels):
        inside = (result.share + result.solid_share).clip(1e-12)
        return (values * result.share + result.solid_share) / inside
    return np.linalg.norm(values, axis=1) if values.ndim > 1 else values


class Colouring(NamedTuple):
    """A field's values at some places, and the range of its colour scale, in the user's units."""

    title: str
    values: Floats
    low: float
    high: float
    over: Bools
    """Which places are over a limit."""

    @property
    def shares(self) -> Floats:
        """The position of each value on the colour scale, from 0 to 1."""
        return ((self.values - self.low) / (self.high - self.low)).clip(0, 1)


@dataclass(frozen=True, eq=False)
class Fields:
    """The fields of a result. With no `goal`, the limits are yield and buckling themselves."""

    result: Result
    goal: Goal | None = None

    @property
    def frame(self) -> Frame:
        return self.result.frame

    @cached_property
    def built(self) -> BuiltField | None:
        check = self.result.whole_check
        return BuiltField.unpacked(check.packed_field) if check and check.packed_field else None

    @cached_property
    def cells(self) -> Ints:
        return self.result.corners

    @cached_property
    def motion(self) -> Motion | None:
        """The deformed shape; None for an estimate of several cases, as each cell has its worst."""
        if self.built:
            return self.built.motion
        if len(self.result.compliances) != 1:
            return None
        moves = self.frame.turned_back(self.result.displacement) / self.frame.cell_size
        return Motion.through(self.frame.in_cells(self.result.centres), moves)

    def cell_at(self, places: Floats) -> Ints:
        return cell_at(self.cells, places)

    @cached_property
    def yielding(self) -> Floats:
        """Each cell's load over that at which it yields: as built, if that is known."""
        if not self.built:
            return np.nan_to_num(self.result.hill)
        return self._by_cell(self.built.cells, self.built.yielding)

    @cached_property
    def buckling(self) -> Floats:
        """Each cell's buckling utilization: as built, if that is known."""
        if not self.built or not self._has_built_buckling:
            return np.nan_to_num(self.result.buckling)
        return self._by_cell(self.built.cells, self.built.buckling)

    def _by_cell(self, cells: Ints, values: Floats) -> Floats:
        greatest = np.zeros(len(self.cells))
        np.maximum.at(greatest, self.cell_at(cells + 0.5), values)
        return greatest

    @cached_property
    def over(self) -> Bools:
        """Which cells are over a limit."""
        goal = self.goal or Goal()
        usage = self.yielding * goal.safety_factor
        is_limited = goal.buckling == "all" or self.result.kind.buckles_in_paper
        if is_limited or self.is_as_built("buckling"):
            usage = np.maximum(usage, self.buckling * goal.buckling_safety_factor)
        return usage > 1 + SLACK

    @property
    def hidden_peak(self) -> float:
        """The check's greatest stress in MPa, if the colours stop short of it, and else 0."""
        if not self.built or not (check := self.result.whole_check):
            return 0.0
        is_hidden = check.max_von_mises > (1 + _ALIKE) * self.built.greatest_stress
        return check.max_von_mises * is_hidden

    def shown_for(self, name: str) -> str:
        """The field itself, or else the nearest to it that the result has."""
        if name in _ANALYSED and not len(self.result.compliances):
            return "relative_density"
        return "hill" if name == "stress" and not self.built else name

    def is_as_built(self, name: str) -> bool:
        """Whether the values that are shown for that field are more than a prediction."""
        name = self.shown_for(name)
        known = {
            "hill": self.built,
            "buckling": self._has_built_buckling,
            "displacement": self._has_built_motion,
        }
        return bool(self.result.rounds or known.get(name, True))

    @property
    def _has_built_buckling(self) -> bool:
        return self.built is not None and not np.isnan(self.built.buckling).any()

    @property
    def _has_built_motion(self) -> bool:
        """Whether the built part's displacements are known for every load case."""
        return bool(self.built) and len(self.result.compliances) == 1

    def colouring(self, name: str, places: Floats, cells: Ints | None = None) -> Colouring:
        """The colouring of `places` (n, 3). `cells` gives the cell of each, if that is known."""
        name, cells = self.shown_for(name), self.cell_at(places) if cells is None else cells
        low = 0.0
        if self.built and name == "stress":
            values, high = self.built.stress_at(places), self.built.greatest_stress
        elif self.built and name == "displacement" and self._has_built_motion:
            values = self.frame.cell_size * np.linalg.norm(self.built.motion.at(places), axis=1)
            high = (self.result.whole_check or self.result).max_displacement
        else:
            usages = {"hill": self.yielding, "buckling": self.buckling}
            by_cell = usages[name] if name in usages else field_values(self.result, name)
            values, high = by_cell[cells], by_cell.max()
            low = 0.0 if name in _ANALYSED else by_cell.min()
        if high - low <= _ALIKE * high:
            low, high = 0.0, 2 * high or 1.0
        size, over = users_unit(FIELDS[name][1])[0], self.over[cells]
        return Colouring(field_title(name), values / size, low / size, high / size, over)
