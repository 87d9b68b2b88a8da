"""The parent material, and the effective properties of a lattice made of it."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import InputError, require_number

YIELD_OFFSET = 2e-4
"""The permanent strain at which a lattice counts as yielded: the paper's 0.02 %."""

_PAPER_HARDENING = 4746.7 / 70e3


@dataclass(frozen=True)
class Material:
    """An isotropic, bilinear material. Moduli and strength are in MPa, density in kg/m^3.

    With no `tangent_modulus` it hardens as Al 2024-T3 does, at 6.8 % of its Young's modulus.
    """

    youngs_modulus: float
    poisson_ratio: float
    yield_strength: float
    tangent_modulus: float | None = None
    density: float | None = None

    def __post_init__(self) -> None:
        modulus = require_number(
            "Young's modulus in MPa", self.youngs_modulus, above=0, at_most=2e6
        )
        require_number("Poisson's ratio", self.poisson_ratio, above=-1, below=0.5)
        require_number(
            f"yield strength in MPa, for a Young's modulus of {modulus:g} MPa (check both units),",
            self.yield_strength,
            above=0,
            below=modulus,
        )
        if self.tangent_modulus is not None:
            require_number("tangent modulus", self.tangent_modulus, at_least=0, below=modulus)
        if self.density is not None:
            require_number("density in kg/m^3", self.density, at_least=30, at_most=25e3)

    @property
    def shear_modulus(self) -> float:
        return self.youngs_modulus / (2 * (1 + self.poisson_ratio))

    @property
    def bulk_modulus(self) -> float:
        return self.youngs_modulus / (3 * (1 - 2 * self.poisson_ratio))

    @property
    def yield_strain(self) -> float:
        return self.yield_strength / self.youngs_modulus

    @property
    def cubic_moduli(self) -> Floats:
        """The bulk, tetragonal and shear moduli, as a lattice has them."""
        return np.array([self.bulk_modulus, self.shear_modulus, self.shear_modulus])

    @property
    def plastic_modulus(self) -> float:
        """The slope of stress over plastic strain."""
        modulus, tangent = self.youngs_modulus, self.tangent_modulus
        if tangent is None:
            tangent = _PAPER_HARDENING * modulus
        return modulus * tangent / (modulus - tangent)


AL_2024_T3 = Material(70e3, 0.3, 326.0, tangent_modulus=4746.7, density=2780.0)

TYPICAL_MATERIALS = {
    "Al 2024-T3": AL_2024_T3,
    "Ti-6Al-4V": Material(114e3, 0.34, 880.0, density=4430.0),
    "AlSi10Mg": Material(70e3, 0.33, 230.0, density=2670.0),
    "316L": Material(190e3, 0.3, 400.0, density=7950.0),
    "PA12": Material(1700.0, 0.4, 35.0, density=1010.0),
    "PLA": Material(3000.0, 0.36, 45.0, density=1240.0),
    "PETG": Material(1900.0, 0.38, 40.0, density=1270.0),
    "resin": Material(2200.0, 0.38, 40.0, density=1180.0),
}
"""Typical values only: those of printed material depend on the machine, direction and treatment."""


def is_layered(material: Material) -> bool:
    """Whether it is one of the typical plastics whose layers hold less well than they do."""
    return any(
        np.allclose(
            [material.youngs_modulus, material.density or 0],
            [each.youngs_modulus, each.density or 0],
        )
        for each in map(TYPICAL_MATERIALS.__getitem__, ("PLA", "PETG", "resin"))
    )


def typical_material(name: str) -> Material:
    """One of the TYPICAL_MATERIALS, whatever the case and punctuation of its name."""

    def letters(text: str) -> str:
        return "".join(filter(str.isalnum, text)).lower()

    for known, material in TYPICAL_MATERIALS.items():
        if letters(known) == letters(str(name)):
            return material
    raise InputError(f"Unknown material {name!r}: use {', '.join(TYPICAL_MATERIALS)}.")


@dataclass(frozen=True)
class Properties:
    """A lattice as a material of cubic symmetry, in MPa. Yield stresses are None unless tested."""

    relative_density: float
    c11: float
    c12: float
    c44: float
    yield_uniaxial: float | None = None
    yield_shear: float | None = None
    yield_hydrostatic: float | None = None

    @classmethod
    def from_moduli(
        cls, density: float, bulk: float, tetragonal: float, shear: float, *strengths: float
    ) -> "Properties":
        """From the bulk modulus, (C11 - C12) / 2 and C44, and the yield stresses if any."""
        return cls(density, bulk + 4 / 3 * tetragonal, bulk - 2 / 3 * tetragonal, shear, *strengths)

    @classmethod
    def of_solid(cls, material: Material) -> "Properties":
        """The parent material's own stiffness."""
        return cls.from_moduli(1.0, *material.cubic_moduli.tolist())

    @property
    def bulk_modulus(self) -> float:
        return (self.c11 + 2 * self.c12) / 3

    @property
    def tetragonal_modulus(self) -> float:
        """(C11 - C12) / 2: the shear modulus on planes at 45 degrees to the cell's axes."""
        return (self.c11 - self.c12) / 2

    @property
    def youngs_modulus(self) -> float:
        """Along an axis of the cell."""
        return 6 * self.bulk_modulus * self.tetragonal_modulus / (self.c11 + self.c12)

    @property
    def shear_modulus(self) -> float:
        return self.c44

    @property
    def poisson_ratio(self) -> float:
        return self.c12 / (self.c11 + self.c12)

    def modulus_along(self, directions: Floats) -> Floats:
        """Young's modulus (...) along unit directions (..., 3)."""
        x, y, z = np.moveaxis(directions**2, -1, 0)
        anisotropy = 1 / self.tetragonal_modulus - 1 / self.c44
        return 1 / (1 / self.youngs_modulus - anisotropy * (x * y + y * z + z * x))
