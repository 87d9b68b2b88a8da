"""One unit cell, by its type, size, strut radius and fillet radius."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from scipy.optimize import brentq

from ..errors import FilletError, InputError, require_number
from ..translation import tr, users_unit
from .cell_types import MAX_N, THINNEST_STRUT, CellType, find_cell_type

_ROUNDING = 1e-12
_SMALLEST_FILLET = 1e-5  # of the cell size


@dataclass(frozen=True)
class Cell:
    """A cubic cell of a lattice. It cannot be changed, and one that cannot be built is refused.

    `cell_type` is "BCC", "PC", "octet", "FCC", "Kelvin" or one of your own. Its edge `size`, its
    `strut_radius` and its `fillet_radius` are in mm. The last is by default 0, for sharp joints.
    One that is too large raises `FilletError`.

        cell = lw.Cell("BCC", size=5.0, strut_radius=0.5, fillet_radius=0.4)
    """

    cell_type: str | CellType
    """The cell type, which is kept as its name."""
    size: float
    """The length of an edge, in mm."""
    strut_radius: float
    """The radius of the struts, in mm."""
    fillet_radius: float = 0.0
    """The radius of the fillets, in mm."""

    def __post_init__(self) -> None:
        kind = find_cell_type(self.cell_type)
        # The type is kept too: its name may be redefined, and is unknown in other processes.
        vars(self).update(cell_type=kind.name, _kind=kind)
        size = require_number(tr("cell size"), self.size, above=0, unit="mm")
        require_number(
            tr("strut radius of a {size:g mm} {cell_type} cell", size=size, cell_type=kind.name),
            self.strut_radius,
            at_least=(THINNEST_STRUT - _ROUNDING) * size,
            at_most=(kind.widest + _ROUNDING) * size,
            unit="mm",
        )
        fillet = require_number(tr("fillet radius"), self.fillet_radius, at_least=0, unit="mm")
        room = max(kind.widest * size - self.strut_radius, 0.0)
        largest = min(room, kind.largest_ball * self.strut_radius)
        if fillet > largest + _ROUNDING * size:
            raise FilletError(
                tr(
                    "A fillet of {fillet:g mm} does not fit a {size:g mm} {cell_type} cell with "
                    "struts of radius {radius:g mm}. The largest that does is {largest: mm}.",
                    fillet=fillet,
                    size=size,
                    cell_type=kind.name,
                    radius=self.strut_radius,
                    largest=_rounded_down(largest),
                ),
                largest,
            )
        if 0 < fillet < _SMALLEST_FILLET * size:
            raise InputError.saying(
                "A fillet of {fillet:g mm} is too small to build. "
                "Use at least {least:g mm}, or 0 for sharp joints.",
                fillet=fillet,
                least=_SMALLEST_FILLET * size,
            )

    @classmethod
    def from_parameters(
        cls, cell_type: str | CellType, size: float, relative_radius: float, n: float = 0.0
    ) -> "Cell":
        """The cell of that `cell_type` and `size` in mm, with the paper's parameters.

        `relative_radius` is the strut radius over the size, R/L. The fillet parameter `n` runs from
        0, the default, for sharp joints, to 5 for full fillets.

            cell = lw.Cell.from_parameters("BCC", 5.0, relative_radius=0.1, n=4)
        """
        kind = find_cell_type(cell_type)
        size = require_number(tr("cell size"), size, above=0)
        radius = require_number(tr("relative radius"), relative_radius, above=0)
        n = require_number(tr("fillet parameter n"), n, at_least=0, at_most=MAX_N)
        return cls(cell_type, size, radius * size, max(float(kind.fillet(radius, n)), 0.0) * size)

    @classmethod
    def from_density(
        cls, cell_type: str | CellType, size: float, relative_density: float, n: float = 0.0
    ) -> "Cell":
        """The cell of that `cell_type` and `size` in mm whose solid share is `relative_density`.

        The fillet parameter `n` is as in `from_parameters`, and by default 0.

            print(lw.Cell.from_density("PC", 5.0, 0.25, n=5).strut_radius)
        """
        return _of_density(
            lambda radius: cls.from_parameters(cell_type, size, radius, n),
            *find_cell_type(cell_type).radius_range,
            relative_density,
        )

    @classmethod
    def from_density_and_fillet(
        cls, cell_type: str | CellType, size: float, relative_density: float, fillet_radius: float
    ) -> "Cell":
        """The cell of that `cell_type` and `size` in mm whose solid share is `relative_density`.

        It has a `fillet_radius` in mm, where `from_density` takes the fillet parameter.

            print(lw.Cell.from_density_and_fillet("PC", 5.0, 0.25, 0.3).strut_radius)
        """
        kind = find_cell_type(cell_type)
        thinnest, thickest = kind.radius_range
        size = require_number(tr("cell size"), size, above=0)
        carrying = require_number(tr("fillet radius"), fillet_radius) / size / kind.largest_ball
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
        """The cell type itself, of which `cell_type` is the name."""
        return vars(self)["_kind"]

    @property
    def relative_radius(self) -> float:
        """The strut radius over the size."""
        return self.strut_radius / self.size

    @property
    def relative_fillet(self) -> float:
        """The fillet radius over the size."""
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
        """The volume fraction of material in the cell, fillets included."""
        return float(self.kind.density(self.relative_radius, self.relative_fillet))


def _of_density(
    cell: Callable[[float], Cell], thinnest: float, thickest: float, density: float
) -> Cell:
    target = require_number(
        tr(
            "relative density of a {cell_type} cell with this fillet",
            cell_type=cell(thinnest).cell_type,
        ),
        density,
        at_least=cell(thinnest).relative_density,
        at_most=cell(thickest).relative_density,
    )
    radius = brentq(lambda r: cell(r).relative_density - target, thinnest, thickest, xtol=1e-14)
    return cell(radius)


def _rounded_down(length: float) -> float:
    """A length that still fits if typed as shown: mm to five decimals, others to four digits."""
    if users_unit("mm")[0] == 1:
        return math.floor(length * 1e5 + 1e-7) / 1e5
    return length * (1 - 5e-4)
