"""The joints and struts of a periodic lattice. Lengths are in cells; cell (0, 0, 0) is [0, 1]^3."""

import itertools
from functools import cache

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints, Sites
from .cell_types import CellType

_SAME = 1e-7
_RING_GAP = 0.0193  # from fillet to ring. A round number would often meet a part's faces
_HATS = np.column_stack([np.arange(7.5, 0, -1), np.arange(0.5, 8)]) / 8
"""The linear shape functions (8, 2) of a strut's ends, at eight points along it."""


def ring_distance(
    kind: CellType, reach: Floats | float, radius: Floats | float, fillet: Floats | float
) -> Floats:
    """The distance from a joint with that `reach` to the rings where its struts begin."""
    wide = radius + fillet
    return reach * wide + np.minimum(_RING_GAP, reach * (kind.touching - wide) / 2)


def joints_of(kind: CellType, cells: Ints) -> tuple[Floats, Ints]:
    """The joints (j, 3) that shape the cells (n, 3), and the `members` (n, m) of each cell."""
    places = len(marks(kind)) * cells[:, None] + whole_places(kind, members(kind)[0])
    sites = Sites(places)
    return _true_places(kind, sites.points), sites.find(places)


def strut_axes(kind: CellType, count: int) -> Floats:
    """Points (n, 3) on the struts of the cell at the origin: `count` along each axis."""
    start, end = _struts_of_a_cell(kind)[0].swapaxes(0, 1)
    return (start + np.linspace(0, 1, count)[:, None, None] * (end - start)).reshape(-1, 3)


def clearance(kind: CellType, points: Floats) -> Floats:
    """The distance from each point to the nearest strut's axis."""
    return cKDTree(strut_axes(kind, 41)).query(points % 1)[0]


def struts_through(kind: CellType, cells: Ints, others: Ints) -> Floats:
    """The midpoints (k, 3) of the struts that lie at least half in any of the `cells` (n, 3).

    A strut in one of their faces counts too, unless it is also in a face of the `others`.
    """
    ends, shares = _struts_of_a_cell(kind)
    middles, scale = whole_places(kind, ends.mean(axis=1)), len(marks(kind))
    in_face = shares.max(axis=1) < 1
    found = [(scale * cells[:, None] + middles[own]).reshape(-1, 3) for own in (~in_face, in_face)]
    if in_face.any() and len(others):
        found[1] = found[1][Sites(scale * others[:, None] + middles[in_face]).find(found[1]) < 0]
    return _true_places(kind, Sites(np.vstack(found)).points)


def pieces_in_a_cell(kind: CellType) -> tuple[Floats, Floats]:
    """The ends (k, 2, 3) of the struts clipped to a cell, and their unclipped midpoints (k, 3)."""
    ends = _struts_of_a_cell(kind)[0]
    return ends.clip(0, 1), ends.mean(axis=1)  # only a strut that is square to a face passes it


@cache
def members(kind: CellType) -> tuple[Floats, Floats]:
    """The joints (m, 3) of the struts in a cell, and their weights (m,) in its mean radius."""
    ends, shares = _struts_of_a_cell(kind)
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1, keepdims=True)
    sites = Sites(places := whole_places(kind, ends))
    weights = np.bincount(sites.find(places).ravel(), (lengths * shares @ _HATS).ravel())
    return _true_places(kind, sites.points), weights / weights.sum()


@cache
def _struts_of_a_cell(kind: CellType) -> tuple[Floats, Floats]:
    """The ends (k, 2, 3) of a cell's struts, and its shares (k, 8) of them at the `_HATS`."""
    shifts = np.array(list(itertools.product((-1, 0, 1), repeat=3)))
    ends = (kind.segments + shifts[:, None, None]).reshape(-1, 2, 3)
    depths = 0.5 - np.abs(_HATS @ ends - 0.5)
    shares = np.where(np.abs(depths) < _SAME, 0.5, depths > 0).prod(axis=2)
    return ends[shares.any(axis=1)], shares[shares.any(axis=1)]


@cache
def marks(kind: CellType) -> Floats:
    """The distinct coordinates in [0, 1) of the joints and of the struts' midpoints."""
    places = np.append(kind.joints, kind.segments.mean(axis=1))
    return np.unique(np.append(places, 0).round(12) % 1)


def whole_places(kind: CellType, places: Floats) -> Ints:
    """Integer coordinates, with the same order, for joints or the midpoints of struts."""
    cells, within = np.divmod(places - _SAME, 1)
    return len(marks(kind)) * cells.astype(np.int64) + np.searchsorted(marks(kind), within)


def _true_places(kind: CellType, whole: Ints) -> Floats:
    cells, mark = np.divmod(whole, len(marks(kind)))
    return cells + marks(kind)[mark]
