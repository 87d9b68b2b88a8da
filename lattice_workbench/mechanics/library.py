"""A smooth model of a cell type's properties, through the samples of a library file."""

from functools import cache, lru_cache
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

from ..arrays import Floats
from ..errors import InputError, require_number
from ..files import PathLike
from .cell_types import MAX_N, CellType, find_cell_type, remember
from .fits import PolynomialFit, polynomial_fits
from .limits import buckling_force
from .material import Material, Properties
from .samples import Samples
from .splines import Curves, Splines
from .trends import OFFSETS, Trends
from .yield_surface import hill_surface, scaled_surface

QUANTITIES = (
    "relative_density",
    "bulk_modulus",
    "tetragonal_modulus",
    "shear_modulus",
    "yield_uniaxial",
    "yield_shear",
    "yield_hydrostatic",
)
DENSITY, MODULI, STRENGTHS = 0, slice(1, 4), slice(4, 7)
_POISSON_RANGE, _POISSON_RANGE_WITHOUT_TRENDS, _STRAIN_RANGE_WITHOUT_TRENDS = 0.15, 0.07, 1.5
_SHIPPED = Path(__file__).parent / "data"
_latest: dict[CellType, "Library"] = {}
"""For each of the user's cell types, the last that was swept or read."""


class Library:
    """Bicubic splines through the logarithms of the QUANTITIES, over log R and n.

    All three moduli are then positive, so the stiffness is positive definite everywhere.
    """

    def __init__(self, samples: Samples) -> None:
        self.samples, self.kind = samples, samples.kind
        radii = sorted({radius for radius, _ in samples.rows})
        ns = sorted({n for _, n in samples.rows})
        if len(radii) < 3 or ns[0] != 0 or ns[-1] != MAX_N:
            raise InputError("A library needs at least three radii, each with n from 0 to 5.")
        if missing := [(r, n) for r in radii for n in ns if (r, n) not in samples.rows]:
            raise InputError(
                f"The library lacks {len(missing)} samples, the first at R/L = {missing[0][0]:g}, "
                f"n = {missing[0][1]:g}. Run its sweep again to finish it."
            )
        self._table = np.array([[_quantities(samples.rows[r, n]) for n in ns] for r in radii])
        if self._table.min() <= 0:
            row, column, quantity = np.argwhere(self._table <= 0)[0]
            raise InputError(
                f"The library's {QUANTITIES[quantity]} at R/L = {radii[row]:g}, "
                f"n = {ns[column]:g} is not positive."
            )
        self._trends = None
        if samples.has_trends:
            columns = [[samples.trends[r, n] for n in ns] for r in radii]
            self._trends = Trends.from_columns(np.array(columns))
            self._trends.check(radii, ns)
        elif not self.kind.is_shipped:
            raise InputError("The library lacks the trends of its samples. Sweep it again.")
        self.radius_range = radii[0], radii[-1]
        self._knots = np.log(radii), np.array(ns, dtype=float)
        self._logs: dict[Material, Splines] = {}
        self._shapes: dict[float, Splines] = {}

    def properties(
        self, relative_radius: float, n: float, material: Material | None = None
    ) -> Properties:
        """The lattice's properties, in the library's own material unless another is given."""
        low, high = self.radius_range
        radius = require_number(
            f"relative radius in the {self.kind.name} library",
            relative_radius,
            at_least=low * (1 - 1e-9),
            at_most=high * (1 + 1e-9),
        )
        n = require_number("fillet parameter n", n, at_least=0, at_most=MAX_N + 1e-9)
        curves = self.curves(np.array([radius]), np.array([n]), material or self.samples.material)
        return Properties.from_moduli(*curves.values[0].tolist())

    def curves(self, radius: Floats, n: Floats, material: Material) -> Curves:
        """The QUANTITIES of many cells (m,) at once, and the slopes of their logarithms."""
        if material not in self._logs:
            self._logs[material] = Splines(self._knots, np.log(self._in_material(material)))
        logs, by_radius, by_n = self._logs[material].at(radius, n)
        return Curves(np.exp(logs), by_radius, by_n)

    def yield_surface(
        self, radius: Floats, n: Floats, material: Material, criterion: str = "safe"
    ) -> Curves:
        """The factors of the terms of each cell's."""
        strengths = Curves(*(each[:, STRENGTHS] for each in self.curves(radius, n, material)))
        if criterion == "paper":
            return hill_surface(strengths)
        offset = self.samples.yield_offset / material.yield_strain
        return scaled_surface(self._shape(radius, n, offset), strengths)

    def buckling_force(self, radius: Floats, material: Material) -> tuple[Floats, Floats]:
        """Those (m, k) of struts in cells of size 1, and their logarithms' slopes over log R."""
        return buckling_force(self.kind, radius, material)

    def _shape(self, radius: Floats, n: Floats, offset: float) -> Curves:
        if self._trends is None:
            return _shipped(self.kind)._shape(radius, n, offset)
        if offset not in self._shapes:
            self._shapes[offset] = Splines(self._knots, self._trends.shape(offset))
        within = radius.clip(*np.exp(self._knots[0][[0, -1]]))
        values, by_radius, by_n = self._shapes[offset].at(within, n)
        return Curves(values, by_radius * np.isclose(within, radius, 1e-9)[:, None], by_n)

    def _in_material(self, material: Material) -> Floats:
        """Moduli scale with Young's modulus, and yield stresses with the yield strength.

        With no trends, another Poisson's ratio shifts the compliance by as much as the parent's.
        """
        own, table, trends = self.samples.material, self._table.copy(), self._trends
        step = material.poisson_ratio - own.poisson_ratio
        slopes = trends.compliance_by_poisson if trends else np.array([-6, 2, 2])
        compliances = own.youngs_modulus / table[..., MODULI] + step * slopes
        if compliances.min() <= 0:
            raise InputError("The library's slopes over Poisson's ratio are wrong. Sweep it again.")
        table[..., MODULI] = material.youngs_modulus / compliances
        table[..., STRENGTHS] *= material.yield_strength / own.yield_strength
        if trends:
            new, old = (
                trends.log_yield(self.samples.yield_offset / m.yield_strain)
                for m in (material, own)
            )
            table[..., STRENGTHS] *= np.exp(new - old + step * trends.yield_by_poisson)
        return table

    def doubts(self, material: Material) -> list[str]:
        """Warnings, if the material is beyond what the samples can tell of."""
        own, offset, said = self.samples.material, self.samples.yield_offset, []
        reach = _POISSON_RANGE if self._trends else _POISSON_RANGE_WITHOUT_TRENDS
        if abs(material.poisson_ratio - own.poisson_ratio) > reach:
            said.append(
                f"The library was made for a Poisson's ratio of {own.poisson_ratio:g}, not "
                f"{material.poisson_ratio:g}, so its figures are less exact."
            )
        ratio = material.yield_strain / own.yield_strain
        if abs(np.log(ratio)) > np.log(_STRAIN_RANGE_WITHOUT_TRENDS):
            if not self._trends:
                said.append(
                    f"The material yields at {ratio:.2g} times the strain of the library's, so "
                    f"yield here means a permanent strain of {100 * ratio * offset:.2g} %, "
                    f"not {100 * offset:g} %."
                )
            elif not OFFSETS[0] <= offset / material.yield_strain <= OFFSETS[-1]:
                said.append(
                    f"The material yields at a strain of {100 * material.yield_strain:.2g} %, "
                    "which is beyond the library's, so its yield stresses are less exact."
                )
        hardening, usual = (m.plastic_modulus / m.youngs_modulus for m in (material, own))
        if hardening < usual / 2:
            said.append(
                "The material hardens less than the library's, whose yield stresses may then be "
                "some 5 % too high."
            )
        return [f"{each} Sweep a library for this material." for each in said]

    def left_out_errors(self) -> dict[str, float]:
        """For each of the QUANTITIES, the greatest relative error on samples that are left out.

        Each inner radius, and each inner n, is left out in turn and predicted from the rest. That
        doubles the gap, so the whole library is several times nearer than this.
        """
        errors, logs = [np.zeros(len(QUANTITIES))], np.log(self._table)
        for axis, knots in enumerate(self._knots):
            for k in range(1, len(knots) - 1):
                rest = CubicSpline(np.delete(knots, k), np.delete(logs, k, axis), axis=axis)
                misses = np.expm1(rest(knots[k]) - logs.take(k, axis))
                errors.append(np.abs(misses).max(axis=0))
        return dict(zip(QUANTITIES, np.max(errors, axis=0).tolist(), strict=True))

    def polynomial_fits(self) -> dict[str, PolynomialFit]:
        """The paper's regressions through these samples, by the name of the property."""
        return polynomial_fits(self.samples)


def library(source: PathLike | CellType) -> Library:
    """The library of the cell type that `source` names, and otherwise the one in that file.

    For a cell type of your own, it is the last that was swept or read.

        print(lw.library("BCC").properties(0.1, 4, lw.AL_2024_T3).relative_density)
    """
    if not isinstance(source, CellType) and (not isinstance(source, str) or Path(source).suffix):
        return offered(Library(Samples.load(source)))
    if (kind := find_cell_type(source)).is_shipped:
        return _shipped(kind)
    if kind not in _latest:
        raise InputError(
            f"The cell type {kind.name!r} has no library yet. Sweep one, or give its file."
        )
    return _latest[kind]


def offered(found: Library) -> Library:
    """From now on, if its cell type is the user's, that one's name stands for both."""
    if not found.kind.is_shipped:
        _latest[remember(found.kind)] = found
    return found


def own_libraries() -> list[Library]:
    return list(_latest.values())


@lru_cache(maxsize=8)
def carried_library(text: str) -> Library:
    return Library(Samples.from_text(text, "of the study"))


def shipped_path(cell_type: str) -> Path:
    return _SHIPPED / f"{find_cell_type(cell_type).name}.json"


@cache
def _shipped(kind: CellType) -> Library:
    return Library(Samples.load(shipped_path(kind.name)))


def _quantities(properties: Properties) -> list[float]:
    return [getattr(properties, name) for name in QUANTITIES]
