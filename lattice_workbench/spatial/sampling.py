"""Points spread evenly over a surface, or through a cube."""

import numpy as np

from ..arrays import Floats, unit
from .clipping import clip_triangles, vector_areas

_GOLDEN_STEPS = 1.2207440846057596 ** -np.arange(1.0, 4.0)


def surface_samples(triangles: Floats, count: int) -> tuple[Floats, Floats]:
    """Points (count, 3) spread evenly by area, and the outward normals there."""
    pieces = clip_triangles(triangles).triangles()[0]
    areas = vector_areas(pieces)
    running = np.cumsum(np.linalg.norm(areas, axis=1))
    chosen = np.searchsorted(running, (np.arange(count) + 0.5) / count * running[-1])
    shares = np.random.default_rng(0).dirichlet([1, 1, 1], count)
    return np.einsum("nk,nki->ni", shares, pieces[chosen]), unit(areas[chosen])


def even_shares(count: int) -> Floats:
    """Points (count, 3) of the unit cube. Any run of them is spread evenly."""
    return (np.arange(count)[:, None] * _GOLDEN_STEPS) % 1
