"""How a sample's properties change with the parent material, and the shape of its yield surface.

Yield depends on the offset only through its ratio to the material's yield strain, so that ratio is
what *offset* means here.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from ..arrays import Floats
from ..errors import InputError
from .yield_surface import TERMS, is_closed

OFFSETS = 0.003, 0.012, 0.05, 0.2  # for 0.02 %, these span yield strains from 6.7 % to 0.1 %
SHAPE_OFFSETS = 0.008, 0.1
_MARGIN = 1.03
"""A safety factor on stress: the shapes are estimates, and sharper between their two offsets."""
_TESTS = "uniaxial", "shear", "hydrostatic"
TREND_COLUMNS = [
    *(f"{name}_compliance_by_poisson" for name in ("bulk", "tetragonal", "shear")),
    *(f"{test}_yield_by_poisson" for test in _TESTS),
    *(f"{test}_yield_at_{offset}" for offset in OFFSETS for test in _TESTS),
    *(f"term_{term + 1}_at_{offset}" for offset in SHAPE_OFFSETS for term in range(TERMS)),
]


class Trends(NamedTuple):
    """The trends of one sample, or with leading axes those of many."""

    compliance_by_poisson: Floats
    """The derivatives (3,) of Young's modulus over each cubic modulus, by Poisson's ratio."""
    yield_by_poisson: Floats
    """The derivatives (3,) of the yield stresses' logarithms, by Poisson's ratio."""
    yield_by_offset: Floats
    """The yield stresses (OFFSETS, 3) at each offset, over the sample's own."""
    shapes: Floats
    """The yield surface's coefficients (SHAPE_OFFSETS, TERMS), for strengths of 1."""

    @classmethod
    def from_columns(cls, values: Floats | Sequence[float]) -> "Trends":
        compliances, yields, ratios, shapes = np.split(
            np.asarray(values), np.cumsum([3, 3, 3 * len(OFFSETS)]), axis=-1
        )
        lead = yields.shape[:-1]
        return cls(
            compliances, yields, ratios.reshape(*lead, -1, 3), shapes.reshape(*lead, -1, TERMS)
        )

    @property
    def columns(self) -> list[float]:
        return np.concatenate([each.ravel() for each in self]).tolist()

    def check(self, radii: Sequence[float], ns: Sequence[float]) -> None:
        """Refuse impossible trends in a grid of samples (radii, ns)."""
        sound = (self.yield_by_offset > 0).all(axis=(2, 3)) & is_closed(self.shapes).all(axis=2)
        sound &= (np.abs(self.yield_by_poisson) < 10).all(axis=2)
        if not sound.all():
            row, column = np.argwhere(~sound)[0]
            raise InputError.saying(
                "The library's trends at R/L = {radius:g}, n = {n:g} are impossible.",
                radius=radii[row],
                n=ns[column],
            )

    def log_yield(self, offset: float) -> Floats:
        """The logarithms (3,) of `yield_by_offset`: extrapolated below, and constant above."""
        knots, logs = np.log(OFFSETS), np.log(self.yield_by_offset)
        below = min(np.log(offset) - knots[0], 0) / (knots[1] - knots[0])
        within = PchipInterpolator(knots, logs, axis=-2)(np.log(offset).clip(*knots[[0, -1]]))
        return within + below * (logs[..., 1, :] - logs[..., 0, :])

    def shape(self, offset: float) -> Floats:
        share = np.interp(np.log(offset), np.log(SHAPE_OFFSETS), [0, 1])
        return _MARGIN**4 * (np.array([1 - share, share]) @ self.shapes)
