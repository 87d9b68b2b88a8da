"""One cell of a lattice, by its dimensions."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from scipy.optimize import brentq

from ..errors import FilletError, InputError, require_number
from .cell_types import MAX_N, THINNEST_STRUT, CellType, find_cell_type

_ROUNDING = 1e-12
_SMALLEST_FILLET = 1e-5


@dataclass(frozen=True)
class Cell:
    """A cubic cell of edge `size`, with its strut and fillet radii, all in mm."""

    cell_type: str | CellType
    """It is kept as its name."""
    size: float
    strut_radius: float
    fillet_radius: float = 0.0

    def __post_init__(self) -> None:
        kind = find_cell_type(self.cell_type)
        # Another cell type may come to have its name, and other processes know none of the user's.
        vars(self).update(cell_type=kind.name, _kind=kind)
        size = require_number("cell size", self.size, above=0)
        require_number(
            f"strut radius of a {size:g} mm {kind.name} cell",
            self.strut_radius,
            at_least=(THINNEST_STRUT - _ROUNDING) * size,
            at_most=(kind.widest + _ROUNDING) * size,
        )
        fillet = require_number("fillet radius", self.fillet_radius, at_least=0)
        room = max(kind.widest * size - self.strut_radius, 0.0)
        largest = min(room, kind.largest_ball * self.strut_radius)
        if fillet > largest + _ROUNDING * size:
            shown = math.floor(largest * 1e5 + 1e-7) / 1e5  # down, so that it fits as typed
            raise FilletError(
                f"A fillet of {fillet:g} mm does not fit a {size:g} mm {kind.name} cell with "
                f"struts of radius {self.strut_radius:g} mm. The largest that does is {shown} mm.",
                largest,
            )
        if 0 < fillet < _SMALLEST_FILLET * size:
            raise InputError(
                f"A fillet of {fillet:g} mm is too small to build. "
                f"Use at least {_SMALLEST_FILLET * size:g} mm, or 0 for sharp joints."
            )

    @classmethod
    def from_parameters(
        cls, cell_type: str | CellType, size: float, relative_radius: float, n: float = 0.0
    ) -> "Cell":
        """The cell with the paper's parameters: R/L, and the fillet parameter from 0 to 5."""
        kind = find_cell_type(cell_type)
        size = require_number("cell size", size, above=0)
        radius = require_number("relative radius", relative_radius, above=0)
        n = require_number("fillet parameter n", n, at_least=0, at_most=MAX_N)
        return cls(cell_type, size, radius * size, max(float(kind.fillet(radius, n)), 0.0) * size)

    @classmethod
    def from_density(
        cls, cell_type: str | CellType, size: float, relative_density: float, n: float = 0.0
    ) -> "Cell":
        """The cell with fillet parameter `n` whose solid share is `relative_density`."""
        return _of_density(
            lambda radius: cls.from_parameters(cell_type, size, radius, n),
            *find_cell_type(cell_type).radius_range,
            relative_density,
        )

    @classmethod
    def from_density_and_fillet(
        cls, cell_type: str | CellType, size: float, relative_density: float, fillet_radius: float
    ) -> "Cell":
        """The cell with a fillet of that radius, in mm, whose solid share is `relative_density`."""
        kind = find_cell_type(cell_type)
        thinnest, thickest = kind.radius_range
        size = require_number("cell size", size, above=0)
        carrying = require_number("fillet radius", fillet_radius) / size / kind.largest_ball
        thinnest = max(thinnest, min(carrying, kind.widest / (1 + kind.largest_ball)))
        lightest = cls(cell_type, size, thinnest * size, fillet_radius)
        return _of_density(
            lambda radius: cls(cell_type, size, radius * size, fillet_radius),
            thinnest,
            min(thickest, kind.widest - lightest.relative_fillet),
            relative_density,
        )

    @property
    def kind(self) -> CellType:
        return vars(self)["_kind"]

    @property
    def relative_radius(self) -> float:
        return self.strut_radius / self.size

    @property
    def relative_fillet(self) -> float:
        return self.fillet_radius / self.size

    @property
    def n(self) -> float:
        """The fillet parameter. It exceeds 5 where the fillet is larger than the law's."""
        if not self.fillet_radius:
            return 0.0
        step = float(self.kind.fillet(self.relative_radius, 1.0))
        return self.relative_fillet / step if step > 0 else math.inf

    @property
    def relative_density(self) -> float:
        return float(self.kind.density(self.relative_radius, self.relative_fillet))


def _of_density(
    cell: Callable[[float], Cell], thinnest: float, thickest: float, density: float
) -> Cell:
    target = require_number(
        f"relative density of a {cell(thinnest).cell_type} cell with this fillet",
        density,
        at_least=cell(thinnest).relative_density,
        at_most=cell(thickest).relative_density,
    )
    return cell(
        brentq(
            lambda radius: cell(radius).relative_density - target, thinnest, thickest, xtol=1e-14
        )
    )
