"""A shaded picture of a mesh, with no display and no OpenGL."""

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from ..arrays import Floats, batches, ranges, unit
from ..spatial.clipping import vector_areas
from ..spatial.mesh import TriangleMesh

_LIGHT = unit(np.array([-0.35, 0.55, 0.75]))
_OVERSAMPLING = 2


def render(
    mesh: TriangleMesh,
    colour: Callable[[Floats], Floats],
    width: int = 1400,
    toward: tuple[float, float, float] = (0.45, -1.0, 0.5),
) -> Floats:
    """RGB (rows, columns, 3) as seen from `toward`, given the `colour` of points (n, 3)."""
    seen = _view(mesh, width, toward)(mesh.points)
    columns, rows = (_OVERSAMPLING * (seen.max(axis=0)[:2] // _OVERSAMPLING + 1)).astype(int)

    # Each pixel keeps the greatest of depth and triangle, packed into one number.
    nearest = np.full(rows * columns, -1, dtype=np.int64)
    for batch in batches(len(mesh.triangles), 100_000):
        corners = seen[mesh.triangles[batch]]
        facing = np.flatnonzero(vector_areas(corners)[:, 2] > 1e-9)
        x, y, depth, triangle = _pixels(corners[facing])
        packed = (16 * depth).clip(0).astype(np.int64) << 32 | (facing[triangle] + batch.start)
        np.maximum.at(nearest, y * columns + x, packed)

    covered = nearest >= 0
    shown, which = np.unique(nearest[covered] & 0xFFFFFFFF, return_inverse=True)
    lit = 0.4 + 0.6 * (unit(vector_areas(seen[mesh.triangles[shown]])) @ _LIGHT).clip(0)
    image = np.ones((rows * columns, 3))
    image[covered] = (colour(mesh.points[mesh.triangles[shown]].mean(axis=1)) * lit[:, None])[which]
    image[covered] *= _openness((nearest >> 32).reshape(rows, columns) / 16).ravel()[covered, None]
    blocks = image.reshape(rows // _OVERSAMPLING, _OVERSAMPLING, -1, _OVERSAMPLING, 3)
    return blocks.mean(axis=(1, 3))[::-1]


def projected(
    mesh: TriangleMesh, points: Floats, width: int, toward: tuple[float, float, float]
) -> Floats:
    """The column and the row (n, 2) at which its picture has these points."""
    view = _view(mesh, width, toward)
    x, y, _ = view(points).T / _OVERSAMPLING
    return np.column_stack([x, view(mesh.points)[:, 1].max() / _OVERSAMPLING - y])


def _view(
    mesh: TriangleMesh, width: int, toward: tuple[float, float, float]
) -> Callable[[Floats], Floats]:
    out = unit(np.array(toward))
    right = unit(np.cross([0, 0, 1], out))
    seen = mesh.points @ (turn := np.array([right, np.cross(out, right), out]).T)
    low, scale = (
        seen.min(axis=0),
        _OVERSAMPLING * (width - 2) / (np.ptp(seen, axis=0)[:2] * [1, 1.4]).max(),
    )
    return lambda points: scale * (points @ turn - low)


def _pixels(corners: Floats) -> tuple[Floats, ...]:
    """The column, row and depth of each pixel that triangles (n, 3, 3) cover, and its triangle."""
    low, high = np.ceil(corners[..., 1].min(axis=1)), np.floor(corners[..., 1].max(axis=1))
    y, triangle = ranges(low.astype(int), (high - low + 1).astype(int))
    start = corners[triangle]
    run = np.roll(start, -1, axis=1) - start
    crossing = start[..., 0] + (y[:, None] - start[..., 1]) * run[..., 0] / np.where(
        run[..., 1], run[..., 1], 1
    )
    left = np.ceil(np.where(run[..., 1] < 0, crossing, -np.inf).max(axis=1))
    right = np.floor(np.where(run[..., 1] > 0, crossing, np.inf).min(axis=1))
    x, row = ranges(left.astype(int), (right - left + 1).clip(0).astype(int))
    y, triangle = y[row], triangle[row]
    normal, origin = vector_areas(corners)[triangle], corners[triangle, 0]
    rise = normal[:, 0] * (x - origin[:, 0]) + normal[:, 1] * (y - origin[:, 1])
    return x, y, origin[:, 2] - rise / normal[:, 2], triangle


def _openness(depth: Floats) -> Floats:
    """Darker where a pixel lies behind those around it."""
    spread = max(depth.shape) / 150
    behind = (ndimage.gaussian_filter(depth, spread) - depth).clip(0) / (4 * spread)
    return 0.5 + 0.5 * np.exp(-behind)
