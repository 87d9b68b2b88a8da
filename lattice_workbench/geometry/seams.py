"""Where the seam of a strut is, from which both builders measure angles about it."""

import math
from functools import cache

import numpy as np

from ..arrays import Floats, unit
from ..mechanics.sharp_joint import Star, radial

TURN = 2 * math.pi


@cache
def strut_frame(star: Star, arm: int) -> tuple[Floats, Floats]:
    """The axis of the strut along `arm` and the direction of its seam, alike from both ends."""
    axis = star.arms[arm % (len(star.arms) // 2)]
    corner = star.corners[np.argmax((star.corners @ axis).round(9))]
    return axis, unit(radial(corner, axis))


def ring_angles(star: Star, arm: int, offsets: Floats) -> Floats:
    """About the strut along `arm`, of points (..., 3) measured from anywhere on its axis."""
    axis, across = strut_frame(star, arm)
    return (np.arctan2(offsets @ np.cross(axis, across), offsets @ across) + 1e-4) % TURN
