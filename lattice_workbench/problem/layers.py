"""The strength of filament and resin across their layers.

Stresses are (..., 6), in the order xx, yy, zz, xy, xz, yz.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .stress import strain_operator

_TYPICAL = {"PLA": ("FDM", 12 / 45), "PETG": ("FDM", 14 / 40), "resin": ("resin", 0.8)}
"""The process of each typical plastic, and its strength across the layers over that along them.

Those of filament are the low ends of data sheets. Well cured resin is nearly isotropic.
"""
_OF_ANY = {"FDM": 0.25, "resin": 0.8}
"""For another material: no more than the weakest that is known."""


class Layers(NamedTuple):
    """Planes of weakness, square to the build direction."""

    up: Floats
    share: float
    """Their strength, over the yield strength along them."""

    def stress(self, stresses: Floats) -> Floats:
        """The equivalent stress of the bond between them, which fails at the yield strength.

        It is von Mises's, of the tension and the shear on their plane. Pressure parts no layers.
        """
        traction = stresses @ strain_operator(self.up)
        normal = traction @ self.up
        shear = ((traction**2).sum(axis=-1) - normal**2).clip(0)
        return np.sqrt(normal.clip(0) ** 2 + 3 * shear) / self.share


def implied_process(process: str, typical: str | None) -> str:
    """A study's own, or with none that by which its `typical` material is printed."""
    return _TYPICAL[typical][0] if process == "none" and typical in _TYPICAL else process


def layer_share(process: str, typical: str | None) -> float:
    """The usual `Layers.share`, which is 1 for a process whose layers fuse."""
    process = implied_process(process, typical)
    own, share = _TYPICAL.get(typical or "", ("", 1.0))
    return share if own == process else _OF_ANY.get(process, 1.0)
