"""A software z-buffer renderer: a shaded picture of a mesh, with no display and no OpenGL."""

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from ..arrays import Floats, batches, ranges, unit
from ..spatial.clipping import vector_areas
from ..spatial.mesh import TriangleMesh

FROM_ABOVE = 0.45, -1.0, 0.5
_LIGHT = unit(np.array([-0.35, 0.55, 0.75]))
_OVERSAMPLING = 2
_DEPTH_STEPS = 16  # to a pixel


class Rendering:
    """An orthographic view of a mesh from the direction `toward`, with z up."""

    def __init__(
        self, mesh: TriangleMesh, width: int = 1400, toward: tuple[float, ...] = FROM_ABOVE
    ) -> None:
        out = unit(np.array(toward))
        right = unit(np.cross([0, 0, 1], out))
        self._turn = np.array([right, np.cross(out, right), out]).T
        seen = mesh.points @ self._turn
        self._low, sizes = seen.min(axis=0), np.ptp(seen, axis=0)[:2]
        self._scale = _OVERSAMPLING * (width - 2) / (sizes * [1, 1.4]).max()
        seen = self._scale * (seen - self._low)
        blocks = (seen.max(axis=0)[:2] // _OVERSAMPLING + 1).astype(np.int64)
        columns, rows = _OVERSAMPLING * blocks

        # Each pixel keeps the greatest of depth and triangle, packed into one number.
        nearest = np.full(rows * columns, -1, dtype=np.int64)
        for batch in batches(len(mesh.triangles), 100_000):
            corners = seen[mesh.triangles[batch]]
            facing = np.flatnonzero(vector_areas(corners)[:, 2] > 1e-9)
            x, y, depth, triangle = _rasterized(corners[facing])
            packed = (_DEPTH_STEPS * depth).clip(0).astype(np.int64) << 32
            np.maximum.at(nearest, y * columns + x, packed | (facing[triangle] + batch.start))

        self._covered = (nearest := nearest.reshape(rows, columns)) >= 0
        self._depth = (nearest >> 32) / _DEPTH_STEPS
        self.triangles = nearest[self._covered] & 0xFFFFFFFF
        """The triangle at each pixel that shows one."""
        shown, which = np.unique(self.triangles, return_inverse=True)
        normals = unit(vector_areas(seen[mesh.triangles[shown]]))
        self._lit = (0.45 + 0.55 * (normals @ _LIGHT).clip(0))[which]

    @property
    def points(self) -> Floats:
        """The points (n, 3) of the mesh that the pixels show."""
        y, x = np.nonzero(self._covered)
        seen = np.column_stack([x, y, self._depth[self._covered]])
        return (seen / self._scale + self._low) @ self._turn.T

    def image(self, colours: Floats) -> Floats:
        """The RGB image (rows, columns, 3), given the `colours` (n, 3) of the `points`."""
        rows, columns = self._covered.shape
        image = np.ones((rows, columns, 3))
        brightness = self._lit * _ambient_occlusion(self._depth)[self._covered]
        image[self._covered] = colours * brightness[:, None]
        blocks = image.reshape(rows // _OVERSAMPLING, _OVERSAMPLING, -1, _OVERSAMPLING, 3)
        return blocks.mean(axis=(1, 3))[::-1]

    def projected(self, points: Floats) -> Floats:
        """The column and the row (n, 2) at which its image has these points."""
        x, y, _ = (self._scale * (points @ self._turn - self._low)).T
        return np.column_stack([x, len(self._covered) - y]) / _OVERSAMPLING


def render(mesh: TriangleMesh, colour: Callable[[Floats], Floats], width: int = 1400) -> Floats:
    """An RGB image (rows, columns, 3), given the `colour` at the middles (n, 3) of triangles."""
    seen = Rendering(mesh, width)
    shown, which = np.unique(seen.triangles, return_inverse=True)
    return seen.image(colour(mesh.points[mesh.triangles[shown]].mean(axis=1))[which])


def _rasterized(corners: Floats) -> tuple[Floats, ...]:
    """The column, row and depth of each pixel that triangles (n, 3, 3) cover, and its triangle."""
    low, high = np.ceil(corners[..., 1].min(axis=1)), np.floor(corners[..., 1].max(axis=1))
    y, triangle = ranges(low.astype(np.int64), (high - low + 1).astype(np.int64))
    start = corners[triangle]
    run = np.roll(start, -1, axis=1) - start
    height = np.where(run[..., 1], run[..., 1], 1)
    crossing = start[..., 0] + (y[:, None] - start[..., 1]) * run[..., 0] / height
    left = np.ceil(np.where(run[..., 1] < 0, crossing, -np.inf).max(axis=1))
    right = np.floor(np.where(run[..., 1] > 0, crossing, np.inf).min(axis=1))
    x, row = ranges(left.astype(np.int64), (right - left + 1).clip(0).astype(np.int64))
    y, triangle = y[row], triangle[row]
    normal, origin = vector_areas(corners)[triangle], corners[triangle, 0]
    rise = normal[:, 0] * (x - origin[:, 0]) + normal[:, 1] * (y - origin[:, 1])
    return x, y, origin[:, 2] - rise / normal[:, 2], triangle


def _ambient_occlusion(depth: Floats) -> Floats:
    """A factor of brightness, which is lower where a pixel lies behind those around it."""
    spread = max(depth.shape) / 150
    behind = (ndimage.gaussian_filter(depth, spread) - depth).clip(0) / (4 * spread)
    return 0.5 + 0.5 * np.exp(-behind)
