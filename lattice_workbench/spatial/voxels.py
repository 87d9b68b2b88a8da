"""Exact voxelization of a closed mesh: the moments of the material in each voxel and on its faces.

Lengths are in cells unless said otherwise.
"""

import heapq
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, groups, sum_by
from ..runtime.threads import in_threads
from .clipping import clip_triangles, simplex_rule, vector_areas

OPEN = 1e-4  # the least share of a voxel's face through which material counts as connected

_FIRST, _SECOND = np.array(list(itertools.combinations_with_replacement(range(4), 2))).T
"""A moment is the integral of a product of two of (1, x, y, z)."""
_MOMENT = np.zeros((4, 4), dtype=np.int64)
_MOMENT[_FIRST, _SECOND] = _MOMENT[_SECOND, _FIRST] = range(10)
_ACROSS = [np.flatnonzero((axis + 1 != _FIRST) & (axis + 1 != _SECOND)) for axis in range(3)]
"""The indices of the six moments of a face normal to each axis."""
_IN_FACE = np.searchsorted(_ACROSS[2], _MOMENT[:3, :3])
_ON_TOP = _IN_FACE[_FIRST % 3, _SECOND % 3]
_Z_POWER = (_FIRST == 3).astype(np.int64) + (_SECOND == 3)
_SIMPLEX = {
    2: np.sqrt(2) * np.array([[1, 0], [-0.5, np.sqrt(0.75)], [-0.5, -np.sqrt(0.75)]]),
    3: np.array([[1.0, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]),
}
"""The fewest points with a mean of 0 and a covariance of 1."""


class Voxels(NamedTuple):
    """One cell in n^3 voxels. Moments are about a voxel's corner, with its side as the unit."""

    cell: Ints
    moments: Floats
    """The moments (n, n, n, 10) up to the second order, of which the first is the volume."""
    sections: Floats
    """The area moments (3, n + 1, n, n, 6) of the material on the planes normal to each axis."""
    surface: Floats
    """The surface (n, n, n, 7) in each voxel: its area, first moments and vector area."""


def voxelized(triangles: Floats, count: int) -> Iterator[Voxels]:
    """The voxels, `count` along an edge, of each cell with material, sorted by x, y and z.

    By the divergence theorem, a section is the previous one less the flux of the surface between.
    """
    pieces, cells = _inward_pieces(triangles)
    surfaces = {tuple(cells[group[0]].tolist()): group for group in groups(cells)}
    entries: dict[tuple[int, ...], Floats] = {}
    waiting = sorted(surfaces)
    crossed = in_threads(lambda at: _fluxes((pieces[surfaces[at]] - at) * count, count), [*waiting])
    while waiting:
        cell = heapq.heappop(waiting)
        beneath, fluxes, surface = next(crossed) if cell in surfaces else _fluxes(pieces[:0], count)
        sections = np.zeros((3, count + 1, count, count, 6))
        sections[:, 0] = entries.pop(cell, 0)
        for axis, planes in enumerate(sections):
            planes[1:] = planes[0] - np.moveaxis(fluxes[..., axis, :], axis, 0).cumsum(axis=0)
            if planes[-1, ..., 0].max() > 1e-9:
                after = tuple(np.add(cell, np.eye(3, dtype=np.int64)[axis]).tolist())
                if after not in surfaces and after not in entries:
                    heapq.heappush(waiting, after)
                entries.setdefault(after, np.zeros((3, count, count, 6)))[axis] = planes[-1]
        tops = np.moveaxis(sections[2, 1:], 0, 2)[..., _ON_TOP]
        yield Voxels(np.array(cell), (beneath + tops) / (_Z_POWER + 1), sections, surface)


def _inward_pieces(triangles: Floats) -> tuple[Floats, Ints]:
    """Triangles clipped to the unit grid, and their cells: on a grid plane, the cell behind."""
    if not len(triangles):
        return triangles, np.zeros((0, 3), dtype=np.int64)
    clipped = clip_triangles(triangles)
    pieces, polygon = clipped.triangles()
    cells = clipped.cells[polygon]
    return pieces, cells - ((pieces == cells[:, None]).all(axis=1) & (vector_areas(pieces) > 0))


def _fluxes(triangles: Floats, count: int) -> tuple[Floats, Floats, Floats]:
    """The surface's terms in each voxel's moments (10,) and sections (3, 6), and its own (7,)."""
    pieces, voxels = _inward_pieces(triangles)
    voxels = voxels.clip(0, count - 1)
    shapes, shares = simplex_rule(3, 2)
    points = np.tensordot(shapes, (pieces - voxels[:, None]).T, (1, 1)).swapaxes(0, 1)
    factors = np.concatenate([np.ones_like(points[:1]), points])
    products, areas = factors[_FIRST] * factors[_SECOND], vector_areas(pieces).T
    means = shares @ products
    parts = [shares @ (products * points[2]) * areas[2]]
    parts += [means[across] * area for across, area in zip(_ACROSS, areas, strict=True)]
    parts += [means[:4] * np.linalg.norm(areas, axis=0), areas]
    sums = sum_by(voxels @ [count**2, count, 1], np.vstack(parts).T, count**3)
    shape = count, count, count
    beneath, fluxes, surface = np.split(sums.reshape(*shape, -1), [10, 28], axis=3)
    return beneath, fluxes.reshape(*shape, 3, 6), surface


def sample_points(moments: Floats) -> Floats:
    """Quadrature points, four in a voxel or three in a section, that match the given moments.

    Their weights are equal, and so are positive however little material there is.
    """
    index = _MOMENT if moments.shape[1] == 10 else _IN_FACE
    means = (moments / moments[:, :1])[:, index]
    centres = means[:, 0, 1:]
    covariance = means[:, 1:, 1:] - centres[:, :, None] * centres[:, None]
    points = np.repeat(centres.clip(0, 1)[:, None], len(index), axis=1)
    for axis, steps in enumerate(_SIMPLEX[len(index) - 1].T):  # Cholesky, proof against rounding
        column = covariance[:, axis] / np.sqrt(covariance[:, axis, axis, None].clip(1e-9))
        column = column.clip(-0.5, 0.5)
        covariance = covariance - column[:, :, None] * column[:, None]
        points += steps[:, None] * column[:, None]
    return points
