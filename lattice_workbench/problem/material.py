"""The parent material of a lattice, and typical materials by name."""

import re
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import InputError, require_number
from ..translation import tr

YIELD_OFFSET = 2e-4
"""The permanent strain at which a lattice counts as yielded: the paper's 0.02 %."""

_PAPER_HARDENING = 4746.7 / 70e3  # the tangent modulus of Al 2024-T3, over its Young's modulus
_ALIKE = 1.35  # the factor by which the moduli in data sheets of one material differ


@dataclass(frozen=True)
class Material:
    """An isotropic, bilinear material with that `poisson_ratio`.

    `youngs_modulus`, `yield_strength` and `tangent_modulus` are in MPa. With no `tangent_modulus`
    it hardens as Al 2024-T3 does, at 6.8 % of its Young's modulus. With no `density` in kg/m^3,
    masses and frequencies are not known.

        steel = lw.Material(210e3, 0.3, 355, density=7850)
    """

    youngs_modulus: float
    """Young's modulus, in MPa."""
    poisson_ratio: float
    """Poisson's ratio, between -1 and 0.5."""
    yield_strength: float
    """The uniaxial yield stress, in MPa."""
    tangent_modulus: float | None = None
    """The slope of stress over strain beyond yield, in MPa."""
    density: float | None = None
    """The mass density, in kg/m^3."""

    def __post_init__(self) -> None:
        modulus = require_number(
            tr("Young's modulus in MPa"), self.youngs_modulus, above=0, at_most=2e6
        )
        require_number(tr("Poisson's ratio"), self.poisson_ratio, above=-1, below=0.5)
        require_number(
            tr(
                "yield strength in MPa, for a Young's modulus of {modulus:g} MPa "
                "(check both units),",
                modulus=modulus,
            ),
            self.yield_strength,
            above=0,
            below=modulus,
        )
        if self.tangent_modulus is not None:
            require_number(tr("tangent modulus"), self.tangent_modulus, at_least=0, below=modulus)
        if self.density is not None:
            require_number(tr("density in kg/m^3"), self.density, at_least=30, at_most=25e3)

    @property
    def shear_modulus(self) -> float:
        """The shear modulus, in MPa."""
        return self.youngs_modulus / (2 * (1 + self.poisson_ratio))

    @property
    def bulk_modulus(self) -> float:
        """The bulk modulus, in MPa."""
        return self.youngs_modulus / (3 * (1 - 2 * self.poisson_ratio))

    @property
    def yield_strain(self) -> float:
        """The yield strength over Young's modulus."""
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
"""The paper's aluminium: 70 GPa, yielding at 326 MPa. The shipped libraries were swept in it."""

TYPICAL_MATERIALS = {
    "Al 2024-T3": AL_2024_T3,
    "Ti-6Al-4V": Material(114e3, 0.34, 880.0, density=4430.0),
    "AlSi10Mg": Material(70e3, 0.33, 213.0, density=2670.0),
    "316L": Material(190e3, 0.3, 380.0, density=7950.0),
    "PA12": Material(1700.0, 0.4, 35.0, density=1010.0),
    "PLA": Material(3000.0, 0.36, 45.0, density=1240.0),
    "PETG": Material(1900.0, 0.38, 40.0, density=1270.0),
    "resin": Material(2200.0, 0.38, 40.0, density=1180.0),
}
"""A `Material` by name: Al 2024-T3, Ti-6Al-4V, AlSi10Mg, 316L, PA12, PLA, PETG and resin.

Typical values only: machines and treatments differ. A powder's strength is that of its weak
direction, as printed. That of PLA, PETG and resin is along the layers; across them, a study takes
its `layer_strength`.

    print(lw.TYPICAL_MATERIALS["PA12"].yield_strength)
"""


def typical_name(material: Material) -> str | None:
    """The name of the typical material with the same Young's modulus and density, if any."""
    own = material.youngs_modulus, material.density or 0
    for name, each in TYPICAL_MATERIALS.items():
        if np.allclose(own, (each.youngs_modulus, each.density or 0)):
            return name
    return None


def typical_material(name: str) -> Material:
    """One of the TYPICAL_MATERIALS, whatever the case and punctuation of its name."""

    def letters(text: str) -> str:
        return "".join(filter(str.isalnum, text)).lower()

    for known, material in TYPICAL_MATERIALS.items():
        if letters(known) == letters(str(name)):
            return material
    raise InputError.saying(
        "Unknown material {name!r}: use {known}.", name=name, known=", ".join(TYPICAL_MATERIALS)
    )


def is_as_stiff(typical: str, youngs_modulus: float) -> bool:
    """Whether a material with that modulus in MPa could be the `typical` one of that name."""
    return 1 / _ALIKE < youngs_modulus / typical_material(typical).youngs_modulus < _ALIKE


def matching_typical(name: str, youngs_modulus: float | None) -> str | None:
    """The one of the TYPICAL_MATERIALS that a material is named after, if it is as stiff.

    Stiffness alone tells nothing: all aluminium has the same, and yields at from 30 to 500 MPa.
    """
    for known in TYPICAL_MATERIALS:
        spelled = r"[\W_]*".join(filter(str.isalnum, known))
        if re.search(rf"(?<![a-z0-9]){spelled}(?![a-z0-9])", name, re.IGNORECASE):
            return known if not youngs_modulus or is_as_stiff(known, youngs_modulus) else None
    return None
