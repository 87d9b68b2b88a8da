"""Points spread evenly through the core of a joint, fillets and all.

Every point of a core's surface can be seen from its centre. So the core is a bundle of thin cones
from there, each with a third of the flux of x through its base as its volume.
"""

from functools import lru_cache

import numpy as np

from ..arrays import Floats, unit
from . import bezier
from .fillet import quick_fillet
from .sharp_joint import Star, radial

_STEPS = (np.arange(8) + 0.5) / 8
_ALIKE = 0.04  # cores whose proportions differ by less than this share have the same cones
_LEAST_RATIO = 1e-3  # a smaller fillet than this share of the radius holds nothing


def core_points(
    star: Star, radius: Floats, fillet: Floats, length: Floats, shares: Floats
) -> Floats:
    """Offsets (n, k, 3) from the centres of n cores, evenly spread if `shares` (n, k, 2) are."""
    ratio, gap = (fillet / radius).clip(_LEAST_RATIO), length - star.reach * (radius + fillet)
    keys = np.round([np.log(ratio) / _ALIKE, gap / length / _ALIKE]).T
    kinds, kind = np.unique(keys, axis=0, return_inverse=True)
    points = np.zeros((*shares.shape[:2], 3))
    for number, (log_ratio, gap_share) in enumerate(_ALIKE * kinds):
        alike = kind.ravel() == number
        ends, running = _cones(star, np.exp(log_ratio), gap_share)
        points[alike] = ends[np.searchsorted(running, shares[alike, :, 0] * running[-1])]
    return radius[:, None, None] * np.cbrt(shares[..., 1:]) * points


@lru_cache(maxsize=512)
def _cones(star: Star, ratio: float, gap_share: float) -> tuple[Floats, Floats]:
    """For struts of radius 1: the centre (n, 3) of each cone's base, and their running volume."""
    fillet, length = quick_fillet(star, ratio), star.reach * (1 + ratio) / (1 - gap_share)
    u, v = np.meshgrid(_STEPS, _STEPS, indexing="ij")

    def patch(net: Floats, squeeze: Floats | float) -> tuple[Floats, Floats]:
        ends = bezier.surface_points(net, u, v * squeeze)
        flux = (ends * bezier.surface_normals(net, u, v * squeeze)).sum(axis=2)
        return ends, np.abs(flux) * squeeze

    # Each blend has a sector of two arms to itself: the wall above its edge, and the end of that.
    axis, limit = unit(np.array([star.reach, -1.0, 0.0])), np.tan(star.sweep / 2)
    foot = bezier.curve_points(fillet.blend[:, 0], u)
    out, rise = radial(foot, axis), length - foot @ axis
    turning = 4 * limit / (1 + (limit * (2 * u - 1)) ** 2)
    wall = foot + (v * rise)[..., None] * axis, turning * rise
    end = length * axis + np.sqrt(v)[..., None] * out, turning * length / 2

    creases = np.array([crease.frame for crease in star.creases])
    sectors = np.vstack([creases, creases * np.array([[1], [-1], [1]])])
    corners = np.array([star.creases_around(k)[0] for k in range(len(star.corners))])
    pieces = [
        (*patch(fillet.blend, 1.0), creases),
        (*patch(fillet.corner, 1 - u if star.sides == 3 else 1.0), corners),
        (*wall, sectors),
        (*end, sectors),
    ]
    ends = [(points.reshape(-1, 3) @ frames).reshape(-1, 3) for points, _, frames in pieces]
    volumes = [np.tile(flux.ravel(), len(frames)) for _, flux, frames in pieces]
    return np.vstack(ends).astype(np.float32), np.cumsum(np.concatenate(volumes), dtype=np.float32)
