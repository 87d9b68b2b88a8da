"""Uniform sampling of the volume of a joint's core, fillets included.

The core is star-shaped about its centre, so it is a bundle of thin cones from there. By the
divergence theorem, the volume of each is a third of the flux of x through its base.
"""

from functools import lru_cache

import numpy as np

from ..arrays import Floats
from .fillet import blend_feet, patch_fluxes, unit_fillet
from .sharp_joint import JointType

_STEPS = (np.arange(8) + 0.5) / 8
_ALIKE = 0.04  # cores whose proportions differ by less than this share have the same cones
_LEAST_RATIO = 1e-3  # a smaller fillet than this share of the radius holds nothing


def core_points(
    joint_type: JointType, radius: Floats, fillet: Floats, length: Floats, shares: Floats
) -> Floats:
    """Offsets (n, k, 3) from the centres of n cores, uniform if the `shares` (n, k, 2) are."""
    ratio, gap = (fillet / radius).clip(_LEAST_RATIO), length - joint_type.reach * (radius + fillet)
    keys = np.round([np.log(ratio) / _ALIKE, gap / length / _ALIKE]).T
    kinds, kind = np.unique(keys, axis=0, return_inverse=True)
    points = np.zeros((*shares.shape[:2], 3))
    for number, (log_ratio, gap_share) in enumerate(_ALIKE * kinds):
        alike = kind.ravel() == number
        ends, running = _cones(joint_type, np.exp(log_ratio), gap_share)
        points[alike] = ends[np.searchsorted(running, shares[alike, :, 0] * running[-1])]
    return radius[:, None, None] * np.cbrt(shares[..., 1:]) * points


@lru_cache(maxsize=512)
def _cones(joint_type: JointType, ratio: float, gap_share: float) -> tuple[Floats, Floats]:
    """The centres (n, 3) of the cones' bases and their cumulative volumes, for a radius of 1."""
    fillet = unit_fillet(joint_type, ratio)
    length = joint_type.reach * (1 + ratio) / (1 - gap_share)
    # Each blend has a sector of two arms to itself: the wall above its edge, and the end of that.
    feet, turning = blend_feet(joint_type, fillet, _STEPS)
    feet, turning, v = feet[..., None, :], turning[:, None, :, None, None], _STEPS[:, None]
    axes = joint_type.directions[[crease.arms for crease in joint_type.creases]][:, :, None, None]
    rise = length - (feet * axes).sum(axis=-1, keepdims=True)
    wall = feet + v * rise * axes
    end = length * axes + np.sqrt(v) * (feet + (rise - length) * axes)
    ones = np.ones_like(wall[..., :1])
    pieces = [
        patch_fluxes(joint_type, fillet, _STEPS),
        (wall, turning * rise * ones),
        (end, turning * length / 2 * ones),
    ]
    return (
        np.vstack([points.reshape(-1, 3) for points, _ in pieces]).astype(np.float32),
        np.cumsum(np.concatenate([np.abs(flux).ravel() for _, flux in pieces]), dtype=np.float32),
    )
