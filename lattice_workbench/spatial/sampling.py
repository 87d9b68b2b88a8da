"""Evenly spread sample points on a surface, or in the unit cube."""

import numpy as np

from ..arrays import Floats, unit
from .clipping import clip_triangles, vector_areas
from .distance import scattered

_GOLDEN_STEPS = 1.2207440846057596 ** -np.arange(1.0, 4.0)


def surface_samples(triangles: Floats, count: int) -> tuple[Floats, Floats]:
    """Points (count, 3) spread evenly by area, and the outward normals there."""
    pieces = clip_triangles(triangles).triangles()[0]
    points, owners = scattered(pieces, count)
    return points, unit(vector_areas(pieces[owners]))


def even_shares(count: int) -> Floats:
    """The first points (count, 3) of an additive low-discrepancy sequence in the unit cube."""
    return (np.arange(count)[:, None] * _GOLDEN_STEPS) % 1
