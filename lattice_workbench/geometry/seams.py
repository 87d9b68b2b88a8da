"""The seam of a strut: the direction from which all builders measure angles about its axis."""

import math
from functools import cache

import numpy as np

from ..arrays import Floats, unit
from ..cells.sharp_joint import JointType, radial

TURN = 2 * math.pi


@cache
def strut_frame(joint_type: JointType, arm: int) -> tuple[Floats, Floats]:
    """The axis of the strut along `arm` and the direction of its seam, alike from both ends."""
    axis = joint_type.directions[arm % (len(joint_type.directions) // 2)]
    sizes = np.abs(axis).round(9)
    # Most joints have a corner that way, and then their rings are in one piece.
    toward = np.ones(3) if sizes.max() == 1 else np.eye(3)[sizes.argmax()]
    return axis, unit(radial(toward, axis))


def ring_angles(joint_type: JointType, arm: int, offsets: Floats) -> Floats:
    """The angles about the strut along `arm` of points (..., 3), given as offsets from its axis."""
    axis, across = strut_frame(joint_type, arm)
    return (np.arctan2(offsets @ np.cross(axis, across), offsets @ across) + 1e-4) % TURN


@cache
def arm_seam(joint_type: JointType, arm: int) -> tuple[int, float]:
    """The corner at which an arm's own seam must start, and its angle from the strut's seam."""
    axis, across = strut_frame(joint_type, arm)
    corners = [
        corner for k, _ in joint_type.creases_of(arm) for corner in joint_type.creases[k].corners
    ]
    toward = unit(radial(joint_type.corners[corners], axis))
    x, y = (np.array([across, np.cross(axis, across)]) @ toward.T).round(12) + 0.0
    best = int(x.argmax() if x.max() == 1 else x.argmin())
    return corners[best], math.atan2(y[best], x[best]) % TURN
