"""How a sample's properties go with its material, and the shape of its yield surface.

Yield depends on the offset only through its share of the material's yield strain, which is what
*offset* means here.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from ..arrays import Floats
from ..errors import InputError
from ..translation import tr
from .yield_surface import TERMS, is_closed

OFFSETS = 0.003, 0.012, 0.05, 0.2
SHAPE_OFFSETS = 0.008, 0.1
_MARGIN = 1.03
"""On the stress. The shapes are estimates, and have sharper corners between the two offsets."""
_TESTS = "uniaxial", "shear", "hydrostatic"
TREND_COLUMNS = [
    *(f"{name}_compliance_by_poisson" for name in ("bulk", "tetragonal", "shear")),
    *(f"{test}_yield_by_poisson" for test in _TESTS),
    *(f"{test}_yield_at_{offset}" for offset in OFFSETS for test in _TESTS),
    *(f"term_{term + 1}_at_{offset}" for offset in SHAPE_OFFSETS for term in range(TERMS)),
]


class Trends(NamedTuple):
    """Of one sample, or with more leading axes of many."""

    compliance_by_poisson: Floats
    """(3,): the slopes of Young's modulus over the bulk, tetragonal and shear moduli."""
    yield_by_poisson: Floats
    """(3,): those of the logarithms of the yield stresses."""
    yield_by_offset: Floats
    """(OFFSETS, 3): the yield stresses, over the sample's."""
    shapes: Floats
    """(SHAPE_OFFSETS, TERMS)."""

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
        """Of the samples (radii, ns)."""
        sound = (self.yield_by_offset > 0).all(axis=(2, 3)) & is_closed(self.shapes).all(axis=2)
        sound &= (np.abs(self.yield_by_poisson) < 10).all(axis=2)
        if not sound.all():
            row, column = np.argwhere(~sound)[0]
            raise InputError(
                tr(
                    "The library's trends at R/L = {radius:g}, n = {n:g} are impossible.",
                    radius=radii[row],
                    n=ns[column],
                )
            )

    def log_yield(self, offset: float) -> Floats:
        """(3,). Below the least offset it goes on falling, and above the greatest it stays."""
        knots, logs = np.log(OFFSETS), np.log(self.yield_by_offset)
        below = min(np.log(offset) - knots[0], 0) / (knots[1] - knots[0])
        within = PchipInterpolator(knots, logs, axis=-2)(np.log(offset).clip(*knots[[0, -1]]))
        return within + below * (logs[..., 1, :] - logs[..., 0, :])

    def shape(self, offset: float) -> Floats:
        share = np.interp(np.log(offset), np.log(SHAPE_OFFSETS), [0, 1])
        return _MARGIN**4 * (np.array([1 - share, share]) @ self.shapes)
