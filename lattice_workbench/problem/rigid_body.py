"""Rigid-body motions, and those of them that a load case's supports leave free."""

import numpy as np

from ..arrays import Floats


def rigid_motions(points: Floats) -> Floats:
    """(n, 3, 6): how points move in the three slides, and the three turns about the origin."""
    motions, axes = np.zeros((len(points), 3, 6)), np.arange(3)
    motions[:, axes, axes] = 1
    motions[:, axes, [4, 5, 3]] = points[:, [2, 0, 1]]
    motions[:, axes, [5, 3, 4]] = -points[:, [1, 2, 0]]
    return motions
