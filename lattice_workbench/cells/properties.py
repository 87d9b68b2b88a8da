"""The effective properties of a lattice, as a homogeneous material."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..problem.material import Material


@dataclass(frozen=True)
class Properties:
    """A lattice as a material of cubic symmetry, in MPa. Yield stresses are None unless tested.

    `c11`, `c12` and `c44` are its elastic constants along the axes of the cell.

        print(lw.library("BCC").properties(0.1, 4).youngs_modulus)
    """

    relative_density: float
    """The volume fraction of material in the cell."""
    c11: float
    """Normal stress over the strain along it."""
    c12: float
    """Normal stress over a strain across it."""
    c44: float
    """Shear stress over engineering shear strain."""
    yield_uniaxial: float | None = None
    """The yield stress along an axis of the cell."""
    yield_shear: float | None = None
    """The yield stress in shear between two axes of the cell."""
    yield_hydrostatic: float | None = None
    """The yield stress under equal stress along all three axes."""

    @classmethod
    def from_moduli(
        cls, density: float, bulk: float, tetragonal: float, shear: float, *strengths: float
    ) -> "Properties":
        """The properties with a relative `density`, three moduli, and any three `strengths`.

        The moduli are the `bulk` one, the `tetragonal` (C11 - C12) / 2, and the `shear` one, C44.
        """
        return cls(density, bulk + 4 / 3 * tetragonal, bulk - 2 / 3 * tetragonal, shear, *strengths)

    @classmethod
    def of_solid(cls, material: Material) -> "Properties":
        """The parent `material`'s own stiffness."""
        return cls.from_moduli(1.0, *material.cubic_moduli.tolist())

    @property
    def bulk_modulus(self) -> float:
        """The bulk modulus, (C11 + 2 C12) / 3."""
        return (self.c11 + 2 * self.c12) / 3

    @property
    def tetragonal_modulus(self) -> float:
        """(C11 - C12) / 2: the shear modulus on planes at 45 degrees to the cell's axes."""
        return (self.c11 - self.c12) / 2

    @property
    def youngs_modulus(self) -> float:
        """Young's modulus along an axis of the cell."""
        return 6 * self.bulk_modulus * self.tetragonal_modulus / (self.c11 + self.c12)

    @property
    def shear_modulus(self) -> float:
        """The shear modulus between two axes of the cell, `c44`."""
        return self.c44

    @property
    def poisson_ratio(self) -> float:
        """Poisson's ratio under stress along an axis of the cell."""
        return self.c12 / (self.c11 + self.c12)

    def modulus_along(self, directions: Floats) -> Floats:
        """Young's modulus (...) along unit `directions` (..., 3)."""
        x, y, z = np.moveaxis(directions**2, -1, 0)
        anisotropy = 1 / self.tetragonal_modulus - 1 / self.c44
        return 1 / (1 / self.youngs_modulus - anisotropy * (x * y + y * z + z * x))
