"""Picking: the first intersection of a line of sight with a mesh."""

import numpy as np

from ..arrays import Floats, square_to, unit
from .mesh import TriangleMesh


def first_hit(mesh: TriangleMesh, start: Floats, end: Floats) -> tuple[int, Floats] | None:
    """The first triangle on the infinite line from `start` to `end`, and barycentric weights."""
    along = unit(end - start)
    across = square_to(along)
    x, y, depth = ((mesh.points - start) @ np.array([across, np.cross(along, across), along]).T).T
    x, y = x[mesh.triangles], y[mesh.triangles]
    areas = np.cross(x, y)  # twice that between the line and the side opposite each corner
    totals = areas.sum(axis=1, keepdims=True)
    (met,) = np.nonzero((areas * totals >= 0).all(axis=1) & (totals[:, 0] != 0))
    if not len(met):
        return None
    weights = areas[met] / totals[met]
    first = (weights * depth[mesh.triangles[met]]).sum(axis=1).argmin()
    return int(met[first]), weights[first]
