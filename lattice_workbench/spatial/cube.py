"""The unit cube: its corners, and trilinear interpolation between them."""

import itertools

import numpy as np

from ..arrays import Floats

CORNERS = np.array(list(itertools.product((0, 1), repeat=3)))
FACE_CORNERS = np.array([[np.flatnonzero(x == end) for end in (0, 1)] for x in CORNERS.T])


def shape_functions(points: Floats) -> Floats:
    """The trilinear shape functions (m, 8) at points (m, 3)."""
    return np.where(CORNERS, points[:, None], 1 - points[:, None]).prod(axis=2)
