"""The weakness of filament and resin prints across their layers, as a criterion on traction."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .stress import strain_operator

_TYPICAL = {"PLA": ("FDM", 12 / 45), "PETG": ("FDM", 14 / 40), "resin": ("resin", 0.8)}
"""The process of each typical plastic, and its strength across the layers over that along them.

The ratios for filament are the low ends of data sheets. Well cured resin is nearly isotropic.
"""
_OTHER_MATERIALS = {"FDM": 0.25, "resin": 0.8}
"""The ratios for other materials, which are no higher than the lowest that is known."""


class Layers(NamedTuple):
    """Planes of weakness, normal to the build direction `up`."""

    up: Floats
    share: float
    """The strength across the layers, over the yield strength along them."""

    def stress(self, stresses: Floats) -> Floats:
        """The equivalent stress on the bond, which fails at the yield strength, from (..., 6).

        It is von Mises' of the tension and the shear on the layers' plane. Compression is ignored.
        """
        traction = stresses @ strain_operator(self.up)
        normal = traction @ self.up
        shear = ((traction**2).sum(axis=-1) - normal**2).clip(0)
        return np.sqrt(normal.clip(0) ** 2 + 3 * shear) / self.share


def implied_process(process: str, typical: str | None) -> str:
    """The `process`, or for "none" the one by which the `typical` material is printed."""
    return _TYPICAL[typical][0] if process == "none" and typical in _TYPICAL else process


def layer_share(process: str, typical: str | None) -> float:
    """The usual `Layers.share`, which is 1 for a process whose layers fuse."""
    process = implied_process(process, typical)
    own, share = _TYPICAL.get(typical or "", ("", 1.0))
    return share if own == process else _OTHER_MATERIALS.get(process, 1.0)
