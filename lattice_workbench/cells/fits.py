"""The paper's polynomial regressions. They are poor for thin struts, so designs do not use them."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..problem.material import Material
from .properties import Properties
from .samples import Samples

Powers = tuple[tuple[int, int], ...]

_THIRD_ORDER = tuple((i, j) for i in (3, 2, 1, 0) for j in range(4 - i))
_EQUATION_16 = (5, 0), (4, 0), (3, 0), (2, 0), (1, 0), (1, 1), (0, 0)
_EQUATIONS_26_TO_28 = (4, 0), (3, 0), (2, 0), (1, 0), (1, 1)


@dataclass(frozen=True)
class PolynomialFit:
    """A property over the parent's (Eq. 15), as the sum of coefficient R^i n^j over `powers`.

    Call it with a `relative_radius` and a fillet parameter `n`, or arrays of them, for its value.
    It prints as its formula.

        print(lw.library("BCC").polynomial_fits()["c44"](0.1, 4))
    """

    powers: Powers
    """The exponents (i, j) of each term."""
    coefficients: tuple[float, ...]
    """The coefficient of each term."""
    r_squared: float
    """The coefficient of determination on the samples."""

    def __call__(self, relative_radius: Floats | float, n: Floats | float) -> Floats:
        return _terms(self.powers, relative_radius, n) @ np.array(self.coefficients)

    def __str__(self) -> str:
        def power(symbol: str, exponent: int) -> str:
            return {0: "", 1: f" {symbol}"}.get(exponent, f" {symbol}^{exponent}")

        terms = zip(self.coefficients, self.powers, strict=True)
        formula = " ".join(f"{c:+.5g}{power('R', i)}{power('n', j)}" for c, (i, j) in terms)
        return f"{formula} (R-squared {self.r_squared:.5f})"


_FORMS = {
    "relative_density": _THIRD_ORDER,
    **dict.fromkeys(("c11", "c12", "c44"), _EQUATION_16),
    **dict.fromkeys(("yield_uniaxial", "yield_shear", "yield_hydrostatic"), _EQUATIONS_26_TO_28),
}


def parent_values(material: Material) -> dict[str, float]:
    """The parent material's value of each property, by which Eq. (15) normalizes it."""
    solid = Properties.of_solid(material)
    return {
        name: material.yield_strength if "yield" in name else getattr(solid, name)
        for name in _FORMS
    }


def polynomial_fits(samples: Samples) -> dict[str, PolynomialFit]:
    radius, n = np.transpose(list(samples.rows))
    fits = {}
    for name, scale in parent_values(samples.material).items():
        powers = _FORMS[name]
        values = np.array([getattr(sample, name) for sample in samples.rows.values()]) / scale
        terms = _terms(powers, radius, n)
        coefficients = np.linalg.lstsq(terms, values, rcond=None)[0]
        unexplained = np.mean((terms @ coefficients - values) ** 2) / values.var()
        fits[name] = PolynomialFit(powers, tuple(coefficients.tolist()), float(1 - unexplained))
    return fits


def _terms(powers: Powers, radius: Floats | float, n: Floats | float) -> Floats:
    return np.stack([np.power(radius, i) * np.power(n, j) for i, j in powers], axis=-1)
