"""Libraries: a cell type's properties as splines through homogenized samples, in any material."""

from functools import cache, lru_cache
from operator import attrgetter
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

from ..arrays import Floats
from ..errors import InputError, require_number
from ..paths import PathLike
from ..problem.material import Material
from ..translation import tr
from .cell_types import MAX_N, CellType, find_cell_type, remember
from .columns import buckling_force
from .fits import PolynomialFit, polynomial_fits
from .properties import Properties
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
_quantities = attrgetter(*QUANTITIES)
DENSITY, MODULI, STRENGTHS = 0, slice(1, 4), slice(4, 7)
_POISSON_RANGE, _POISSON_RANGE_WITHOUT_TRENDS, _STRAIN_RANGE_WITHOUT_TRENDS = 0.15, 0.07, 1.5
"""How far a material may be from the samples' before `warnings` says so."""
_SHIPPED = Path(__file__).parent / "data"
_latest: dict[CellType, "Library"] = {}
"""The library that was last swept or read, for each of the user's cell types."""


class Library:
    """A smooth model of a cell type's properties, through its homogenized `samples`.

    `library` gives one. It keeps those `samples`, their cell type as `kind`, and their least and
    greatest relative radius as `radius_range`. It has bicubic splines through the logarithms of
    density, moduli and strengths, over log R and n. All three moduli are then positive, so the
    stiffness is positive definite everywhere.

        print(lw.library("PC").radius_range)
    """

    def __init__(self, samples: Samples) -> None:
        self.samples, self.kind = samples, samples.kind
        radii = sorted({radius for radius, _ in samples.rows})
        ns = sorted({n for _, n in samples.rows})
        if len(radii) < 3 or ns[0] != 0 or ns[-1] != MAX_N:
            raise InputError.saying(
                "A library needs at least three radii, each with n from 0 to 5."
            )
        if missing := [(r, n) for r in radii for n in ns if (r, n) not in samples.rows]:
            raise InputError.saying(
                "The library lacks {count} samples, the first at R/L = {radius:g}, n = {n:g}. "
                "Run its sweep again to finish it.",
                count=len(missing),
                radius=missing[0][0],
                n=missing[0][1],
            )
        self._table = np.array([[_quantities(samples.rows[r, n]) for n in ns] for r in radii])
        if self._table.min() <= 0:
            row, column, quantity = np.argwhere(self._table <= 0)[0]
            raise InputError.saying(
                "The library's {quantity} at R/L = {radius:g}, n = {n:g} is not positive.",
                quantity=QUANTITIES[quantity],
                radius=radii[row],
                n=ns[column],
            )
        self._trends = None
        if samples.has_trends:
            columns = [[samples.trends[r, n] for n in ns] for r in radii]
            self._trends = Trends.from_columns(np.array(columns))
            self._trends.check(radii, ns)
        elif not self.kind.is_shipped:
            raise InputError.saying("The library lacks the trends of its samples. Sweep it again.")
        self.radius_range = self._real_radii = radii[0], radii[-1]
        self._knots = np.log(radii), np.array(ns, dtype=float)
        self._logs: dict[Material, Splines] = {}
        self._shapes: dict[float, Splines] = {}

    def properties(
        self, relative_radius: float, n: float, material: Material | None = None
    ) -> Properties:
        """The `Properties` of a lattice, in MPa, with its yield stresses.

        `relative_radius` is the strut radius over the cell size, within the `radius_range`. The
        fillet parameter `n` runs from 0 to 5. The `material` is by default the library's own.

            print(lw.library("BCC").properties(0.1, 4, lw.TYPICAL_MATERIALS["316L"]).c44)
        """
        low, high = self.radius_range
        radius = require_number(
            tr("relative radius in the {cell_type} library", cell_type=self.kind.name),
            relative_radius,
            at_least=low * (1 - 1e-9),
            at_most=high * (1 + 1e-9),
        )
        n = require_number(tr("fillet parameter n"), n, at_least=0, at_most=MAX_N + 1e-9)
        curves = self.curves(np.array([radius]), np.array([n]), material or self.samples.material)
        return Properties.from_moduli(*curves.values[0].tolist())

    def curves(self, radius: Floats, n: Floats, material: Material) -> Curves:
        """The properties of many cells in a `material` at once, unchecked.

        `radius` and `n` are arrays (m,) of the arguments of `properties`. The `values` (m, 7) that
        come back are the relative density; the bulk, tetragonal and shear moduli; and the uniaxial,
        shear and hydrostatic yield stresses, in MPa. `by_radius` and `by_n` are the slopes of their
        logarithms, over log R and n.

            found = lw.library("BCC").curves(np.array([0.1, 0.2]), np.zeros(2), lw.AL_2024_T3)
        """
        if material not in self._logs:
            self._logs[material] = Splines(self._knots, np.log(self._in_material(material)))
        logs, by_radius, by_n = self._logs[material].at(radius, n)
        return Curves(np.exp(logs), by_radius, by_n)

    def yield_surface(
        self, radius: Floats, n: Floats, material: Material, criterion: str = "safe"
    ) -> Curves:
        """The coefficients (m, 11) of each cell's quartic yield surface, and their slopes.

        `radius`, `n` and `material` are as in `curves`. The `criterion` is by default "safe", or
        else "paper" for Hill's quadratic.

            found = lw.library("PC").yield_surface(np.array([0.2]), np.zeros(1), lw.AL_2024_T3)
        """
        strengths = Curves(*(each[:, STRENGTHS] for each in self.curves(radius, n, material)))
        if criterion == "paper":
            return hill_surface(strengths)
        offset = self.samples.yield_offset / material.yield_strain
        return scaled_surface(self._shape(radius, n, offset), strengths)

    def buckling_force(self, radius: Floats, material: Material) -> tuple[Floats, Floats]:
        """The forces (m, k) at which struts buckle, and their logarithms' slopes over log R.

        There is one for each kind of column in the cell. They are in N, for cells of 1 mm, and grow
        with the square of the size. `radius` and `material` are as in `curves`.

            forces, slopes = lw.library("PC").buckling_force(np.array([0.1]), lw.AL_2024_T3)
        """
        return buckling_force(self.kind, radius, material)

    def _shape(self, radius: Floats, n: Floats, offset: float) -> Curves:
        """The yield surface for strengths of 1. It is constant beyond the radii of real cells."""
        source = _shipped(self.kind) if self._trends is None else self
        within = radius.clip(*self._real_radii).clip(*source._real_radii)
        values, by_radius, by_n = source._shape_splines(offset).at(within, n)
        return Curves(values, by_radius * np.isclose(within, radius, 1e-9)[:, None], by_n)

    def _shape_splines(self, offset: float) -> Splines:
        assert self._trends is not None
        if offset not in self._shapes:
            self._shapes[offset] = Splines(self._knots, self._trends.shape(offset))
        return self._shapes[offset]

    def _in_material(self, material: Material) -> Floats:
        """The samples' table, scaled by the `material`'s modulus and strength, and by the trends.

        With no trends, another Poisson's ratio shifts the compliance by as much as the parent's.
        """
        own, table, trends = self.samples.material, self._table.copy(), self._trends
        step = material.poisson_ratio - own.poisson_ratio
        slopes = trends.compliance_by_poisson if trends else np.array([-6, 2, 2])
        compliances = own.youngs_modulus / table[..., MODULI] + step * slopes
        if compliances.min() <= 0:
            raise InputError.saying(
                "The library's slopes over Poisson's ratio are wrong. Sweep it again."
            )
        table[..., MODULI] = material.youngs_modulus / compliances
        table[..., STRENGTHS] *= material.yield_strength / own.yield_strength
        if trends:
            new, old = (
                trends.log_yield(self.samples.yield_offset / m.yield_strain)
                for m in (material, own)
            )
            table[..., STRENGTHS] *= np.exp(new - old + step * trends.yield_by_poisson)
        return table

    def warnings(self, material: Material) -> list[str]:
        """A sentence on each way in which the `material` is too far from that of the samples.

        The list is empty if there is none.

            print(lw.library("BCC").warnings(lw.TYPICAL_MATERIALS["PA12"]))
        """
        own, offset, said = self.samples.material, self.samples.yield_offset, []
        reach = _POISSON_RANGE if self._trends else _POISSON_RANGE_WITHOUT_TRENDS
        if abs(material.poisson_ratio - own.poisson_ratio) > reach:
            said.append(
                tr(
                    "The library was made for a Poisson's ratio of {own:g}, not {wanted:g}, "
                    "so its figures are less exact.",
                    own=own.poisson_ratio,
                    wanted=material.poisson_ratio,
                )
            )
        ratio = material.yield_strain / own.yield_strain
        if abs(np.log(ratio)) > np.log(_STRAIN_RANGE_WITHOUT_TRENDS):
            if not self._trends:
                said.append(
                    tr(
                        "The material yields at {ratio:.2g} times the strain of the library's, so "
                        "yield here means a permanent strain of {strain:.2g} %, not {offset:g} %.",
                        ratio=ratio,
                        strain=100 * ratio * offset,
                        offset=100 * offset,
                    )
                )
            elif not OFFSETS[0] <= offset / material.yield_strain <= OFFSETS[-1]:
                said.append(
                    tr(
                        "The material yields at a strain of {strain:.2g} %, "
                        "which is beyond the library's, so its yield stresses are less exact.",
                        strain=100 * material.yield_strain,
                    )
                )
        hardening, usual = (m.plastic_modulus / m.youngs_modulus for m in (material, own))
        if hardening < usual / 2:
            said.append(
                tr(
                    "The material hardens less than the library's, "
                    "whose yield stresses may then be some 5 % too high."
                )
            )
        advice = tr("Sweep a library for this material.")
        return [f"{each} {advice}" for each in said]

    def left_out_errors(self) -> dict[str, float]:
        """The greatest relative error of each property, by name, in leave-one-out validation.

        Each inner radius, and each inner n, is left out in turn and predicted from the rest. That
        doubles the gap, so the whole library is several times nearer than this.

            print(lw.library("BCC").left_out_errors()["shear_modulus"])
        """
        errors, logs = [np.zeros(len(QUANTITIES))], np.log(self._table)
        for axis, knots in enumerate(self._knots):
            for k in range(1, len(knots) - 1):
                rest = CubicSpline(np.delete(knots, k), np.delete(logs, k, axis), axis=axis)
                misses = np.expm1(rest(knots[k]) - logs.take(k, axis))
                errors.append(np.abs(misses).max(axis=0))
        return dict(zip(QUANTITIES, np.max(errors, axis=0).tolist(), strict=True))

    def polynomial_fits(self) -> dict[str, PolynomialFit]:
        """The paper's regressions through these samples, by the name of the property.

        There is a `PolynomialFit` of the relative density, of c11, c12 and c44, and of each yield
        stress.

            print(lw.library("BCC").polynomial_fits()["c44"])
        """
        return polynomial_fits(self.samples)


def library(source: PathLike | CellType) -> Library:
    """The `Library` of the cell type that `source` names, and otherwise the one in that file.

    A file is what `sweep` writes. For a cell type of your own, it is the last that was swept or
    read.

        print(lw.library("BCC").properties(0.1, 4, lw.AL_2024_T3).relative_density)
    """
    if not isinstance(source, CellType) and (not isinstance(source, str) or Path(source).suffix):
        return offered(Library(Samples.load(source)))
    if (kind := find_cell_type(source)).is_shipped:
        return _shipped(kind)
    if kind not in _latest:
        raise InputError.saying(
            "The cell type {cell_type!r} has no library yet. Sweep one, or give its file.",
            cell_type=kind.name,
        )
    return _latest[kind]


def offered(found: Library) -> Library:
    """Register the library of a user's cell type, so that the type's name finds both."""
    if not found.kind.is_shipped:
        _latest[remember(found.kind)] = found
    return found


def own_libraries() -> list[Library]:
    return list(_latest.values())


@lru_cache(maxsize=8)
def carried_library(text: str) -> Library:
    return Library(Samples.from_text(text, tr("of the study")))


def shipped_path(cell_type: str) -> Path:
    return _SHIPPED / f"{find_cell_type(cell_type).name}.json"


@cache
def _shipped(kind: CellType) -> Library:
    path = shipped_path(kind.name)  # its encoding is known, so it needs no charset-normalizer
    return Library(Samples.from_text(path.read_text(encoding="utf-8"), str(path)))
