"""Parts that are so small or so large that they were drawn in another unit."""

import numpy as np

from ..errors import UnitInDoubt
from ..spatial.mesh import TriangleMesh
from ..translation import tr

_LEAST_VOLUME, _GREATEST_LENGTH = 8.0, 2000.0
"""Bounds in mm^3 and mm. No smaller part has room for a lattice, and few printers for a larger."""


def require_plausible(name: str, length: float, volume: float, cure: str) -> None:
    if round(volume, 4) < _LEAST_VOLUME or length > _GREATEST_LENGTH:
        doubt = tr(
            "{name!r} is {length:.4g mm} long and has {volume:.3g mm³}. Is that so?",
            name=name,
            length=length,
            volume=volume,
        )
        raise UnitInDoubt(f"{doubt} {cure}")


def require_plausible_mesh(name: str, mesh: TriangleMesh, cure: str) -> None:
    """Refuse a mesh in the wrong unit, by its largest body: a project's plates lie far apart."""
    shell, volumes = mesh.shells()
    largest = mesh.corners[shell == volumes.argmax()]
    require_plausible(name, float(np.ptp(largest, axis=(0, 1)).max()), mesh.volume, cure)
