"""A library extended to void and to solid by power laws, for topology optimization."""

import numpy as np

from ..arrays import Floats
from ..problem.material import Material
from .library import DENSITY, Library
from .splines import Curves

_FAINTEST = 0.2  # of the thinnest radius: 4 % of its density, and 0.8 % of its stiffness
_FADING = np.array([2, 3, 3, 3, 2, 2, 2])
"""The exponents of the radius in the QUANTITIES below the thinnest lattice.

Stiffness falls faster than density, as in SIMP, so a faint cell is not worth its weight. Strength
falls slower than stiffness, which relaxes its stress limits so that it can vanish.
"""
_SOLID_STRENGTHS = np.array([1, 3**-0.5, 10])
"""The solid's strengths over the yield strength. Ten stands for the infinite hydrostatic one."""


class Continuum(Library):
    """A library in which radii beyond the `lattice` range only parameterize the density."""

    def __init__(
        self, library: Library, lattice: tuple[float, float], void: bool, solid: bool
    ) -> None:
        super().__init__(library.samples)
        self._real_radii = thinnest, thickest = lattice
        self._solid = thickest / np.sqrt(float(self.kind.density(thickest, 0.0)))
        self.radius_range = (
            thinnest * (_FAINTEST if void else 1),
            self._solid if solid else thickest,
        )

    def curves(self, radius: Floats, n: Floats, material: Material) -> Curves:
        real = radius.clip(*self._real_radii)
        values, by_radius, by_n = super().curves(real, n, material)
        beyond, span = np.log(radius / real)[:, None], np.log(self._solid / self._real_radii[1])
        strengths = material.yield_strength * _SOLID_STRENGTHS
        rises = np.log([1, *material.cubic_moduli, *strengths] / values) / span
        powers = np.where(beyond > 0, rises, _FADING)
        return Curves(
            values * np.exp(powers * beyond),
            np.where(np.abs(beyond) > 1e-9, powers, by_radius),
            by_n * (1 - beyond.clip(0) / span),
        )

    def buckling_force(self, radius: Floats, material: Material) -> tuple[Floats, Floats]:
        force, slope = super().buckling_force(real := radius.clip(*self._real_radii), material)
        radius, real = radius[:, None], real[:, None]
        power = np.where(radius < real, _FADING[DENSITY], 4)
        return force * (radius / real) ** power, np.where(radius == real, slope, power)
