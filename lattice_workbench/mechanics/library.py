"""A smooth model of a cell type's properties, through the samples of a library file."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from ..arrays import Floats, groups
from ..errors import InputError, require_number
from ..files import PathLike
from .cell_types import MAX_N, find_cell_type
from .fits import PolynomialFit, polynomial_fits
from .limits import buckling_force
from .material import Material, Properties
from .samples import Samples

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
_POISSON_RANGE, _STRAIN_RANGE = 0.07, 1.5
_SHIPPED = Path(__file__).parent / "data"


class Curves(NamedTuple):
    """The QUANTITIES (..., 7), and the slopes of their logarithms over log R and over n."""

    values: Floats
    by_radius: Floats
    by_n: Floats


class Library:
    """Bicubic splines through the logarithms of the QUANTITIES, over log R and n.

    All three moduli are then positive, so the stiffness is positive definite everywhere.
    """

    def __init__(self, samples: Samples) -> None:
        self.samples, self.kind = samples, find_cell_type(samples.cell_type)
        radii = sorted({radius for radius, _ in samples.rows})
        ns = sorted({n for _, n in samples.rows})
        if len(radii) < 3 or ns[0] != 0 or ns[-1] != MAX_N:
            raise InputError("A library needs at least three radii, each with n from 0 to 5.")
        if missing := [(r, n) for r in radii for n in ns if (r, n) not in samples.rows]:
            raise InputError(
                f"The library lacks {len(missing)} samples, the first at R/L = {missing[0][0]:g}, "
                f"n = {missing[0][1]:g}. Run its sweep again to finish it."
            )
        table = np.array([[_quantities(samples.rows[r, n]) for n in ns] for r in radii])
        if table.min() <= 0:
            row, column, quantity = np.argwhere(table <= 0)[0]
            raise InputError(
                f"The library's {QUANTITIES[quantity]} at R/L = {radii[row]:g}, "
                f"n = {ns[column]:g} is not positive."
            )
        self.radius_range = radii[0], radii[-1]
        self._knots = np.log(radii), np.array(ns, dtype=float)
        self._logs = np.log(table)
        along_radius = CubicSpline(self._knots[0], self._logs).c
        pieces = CubicSpline(self._knots[1], along_radius, axis=2).c
        self._pieces = pieces.transpose(3, 1, 2, 0, 4).reshape(len(radii) - 1, -1, 16, 7)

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
        """Values and analytic gradients for many cells (m,) at once."""
        i, r_powers, r_slopes = _cubic_terms(self._knots[0], np.log(radius))
        j, n_powers, n_slopes = _cubic_terms(self._knots[1], n)
        logs, by_radius, by_n = np.empty((3, len(radius), len(QUANTITIES)))
        for own in groups(np.column_stack([i, j])):
            piece = self._pieces[i[own[0]], j[own[0]]].reshape(4, -1)
            level, rising = (
                (each[own] @ piece).reshape(len(own), 4, -1) for each in (r_powers, r_slopes)
            )
            logs[own] = np.einsum("nk,nkq->nq", n_powers[own], level)
            by_radius[own] = np.einsum("nk,nkq->nq", n_powers[own], rising)
            by_n[own] = np.einsum("nk,nkq->nq", n_slopes[own], level)
        return self._in_material(Curves(np.exp(logs), by_radius, by_n), material)

    def buckling_force(self, radius: Floats, material: Material) -> tuple[Floats, Floats]:
        """That of a strut in a cell of size 1, and the slope of its logarithm over log R."""
        return buckling_force(self.kind, radius, material)

    def _in_material(self, curves: Curves, material: Material) -> Curves:
        """Moduli scale with Young's modulus, and yield stresses with the yield strength.

        Another Poisson's ratio shifts the lattice's compliance by as much as the parent's. That is
        exact for a solid and for struts in tension, and close between them.
        """
        own, (values, by_radius, by_n) = self.samples.material, curves
        alike = replace(own, poisson_ratio=material.poisson_ratio)
        shift = 1 / alike.cubic_moduli - 1 / own.cubic_moduli
        ratio = 1 / (1 + shift * values[:, MODULI])
        values[:, MODULI] *= ratio * material.youngs_modulus / own.youngs_modulus
        values[:, STRENGTHS] *= material.yield_strength / own.yield_strength
        by_radius[:, MODULI] *= ratio
        by_n[:, MODULI] *= ratio
        return curves

    def doubts(self, material: Material) -> list[str]:
        """Warnings, if the material is far from the one that the samples were made for."""
        own, said = self.samples.material, []
        cure = "Sweep a library for this material."
        if abs(material.poisson_ratio - own.poisson_ratio) > _POISSON_RANGE:
            said.append(
                f"The library was made for a Poisson's ratio of {own.poisson_ratio:g}, not "
                f"{material.poisson_ratio:g}, so its figures are less exact. {cure}"
            )
        ratio = material.yield_strain / own.yield_strain
        if not 1 / _STRAIN_RANGE < ratio < _STRAIN_RANGE:
            offset = self.samples.yield_offset
            said.append(
                f"The material yields at {ratio:.2g} times the strain of the library's, so yield "
                f"here means a permanent strain of {100 * ratio * offset:.2g} %, "
                f"not {100 * offset:g} %. {cure}"
            )
        return said

    def left_out_errors(self) -> dict[str, float]:
        """For each of the QUANTITIES, the greatest relative error on samples that are left out.

        Each inner radius, and each inner n, is left out in turn and predicted from the rest. That
        doubles the gap, so the whole library is several times nearer than this.
        """
        errors = [np.zeros(len(QUANTITIES))]
        for axis, knots in enumerate(self._knots):
            for k in range(1, len(knots) - 1):
                rest = CubicSpline(np.delete(knots, k), np.delete(self._logs, k, axis), axis=axis)
                misses = np.expm1(rest(knots[k]) - self._logs.take(k, axis))
                errors.append(np.abs(misses).max(axis=0))
        return dict(zip(QUANTITIES, np.max(errors, axis=0).tolist(), strict=True))

    def polynomial_fits(self) -> dict[str, PolynomialFit]:
        """The paper's regressions through these samples, by the name of the property."""
        return polynomial_fits(self.samples)


def library(source: PathLike) -> Library:
    """The shipped library if `source` names a cell type, and otherwise the one in that file.

    print(lw.library("BCC").properties(0.1, 4, lw.AL_2024_T3).relative_density)
    """
    if isinstance(source, str) and not Path(source).suffix:
        return _shipped(find_cell_type(source).name)
    return Library(Samples.load(source))


def shipped_path(cell_type: str) -> Path:
    return _SHIPPED / f"{find_cell_type(cell_type).name}.json"


@cache
def _shipped(name: str) -> Library:
    return Library(Samples.load(shipped_path(name)))


def _quantities(properties: Properties) -> list[float]:
    return [getattr(properties, name) for name in QUANTITIES]


def _cubic_terms(knots: Floats, at: Floats) -> tuple[Floats, Floats, Floats]:
    """The interval that each value is in, its powers from 3 down to 0 there, and their slopes."""
    interval = np.clip(np.searchsorted(knots, at) - 1, 0, len(knots) - 2)
    t, one = at - knots[interval], np.ones(len(at))
    powers, slopes = [t * t * t, t * t, t, one], [3 * t * t, 2 * t, one, 0 * one]
    return interval, np.stack(powers, axis=1), np.stack(slopes, axis=1)
