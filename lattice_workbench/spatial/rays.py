"""Where a line of sight meets a mesh."""

import numpy as np

from ..arrays import Floats, square_to, unit
from .mesh import TriangleMesh


def first_hit(mesh: TriangleMesh, start: Floats, end: Floats) -> tuple[int, Floats] | None:
    """The triangle that a line meets first, going from `start` toward `end`, whatever is behind
    `start` included; and the weights (3,) of its corners there.
    """
    along = unit(end - start)
    across = square_to(along)
    x, y, depth = ((mesh.points - start) @ np.array([across, np.cross(along, across), along]).T).T
    x, y = x[mesh.triangles], y[mesh.triangles]
    areas = np.roll(x, -1, axis=1) * np.roll(y, 1, axis=1) - np.roll(x, 1, axis=1) * np.roll(
        y, -1, axis=1
    )
    totals = areas.sum(axis=1, keepdims=True)
    (met,) = np.nonzero((areas * totals >= 0).all(axis=1) & (totals[:, 0] != 0))
    if not len(met):
        return None
    weights = areas[met] / totals[met]
    first = (weights * depth[mesh.triangles[met]]).sum(axis=1).argmin()
    return int(met[first]), weights[first]
