"""A cell type repeated without end. Lengths are in cells; cell (0, 0, 0) is [0, 1]^3."""

import itertools
from functools import cache

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints, Sites
from .cell_types import CellType

_SAME = 1e-7
_RING_GAP = 0.0193  # not a round number, which a part's faces would often meet
_HATS = np.column_stack([np.arange(7.5, 0, -1), np.arange(0.5, 8)]) / 8
"""How much each end of a strut counts, at eight places along it."""


def ring_distance(
    kind: CellType, reach: Floats | float, radius: Floats | float, fillet: Floats | float
) -> Floats:
    """Of a joint whose type has that `reach`."""
    wide = radius + fillet
    return reach * wide + np.minimum(_RING_GAP, reach * (kind.touching - wide) / 2)


def joints_of(kind: CellType, cells: Ints) -> tuple[Floats, Ints]:
    """The joints (j, 3) that shape the cells (n, 3), and the `members` (n, m) of each cell."""
    places = len(marks(kind)) * cells[:, None] + whole_places(kind, members(kind)[0])
    sites = Sites(places)
    return _true_places(kind, sites.points), sites.find(places)


def strut_axes(kind: CellType, count: int) -> Floats:
    """So many points (n, 3) along the axis of each strut of the cell at the origin."""
    start, end = _struts_of_a_cell(kind)[0].swapaxes(0, 1)
    return (start + np.linspace(0, 1, count)[:, None, None] * (end - start)).reshape(-1, 3)


def clearance(kind: CellType, points: Floats) -> Floats:
    """The distance from each point to the nearest strut's axis."""
    return cKDTree(strut_axes(kind, 41)).query(points % 1)[0]


def struts_through(kind: CellType, cells: Ints, others: Ints) -> Floats:
    """The middles (k, 3) of the struts that run in any of the `cells` (n, 3), if only for half.

    Those in their faces count too, unless they are also in one of the `others`.
    """
    ends, shares = _struts_of_a_cell(kind)
    middles, scale = whole_places(kind, ends.mean(axis=1)), len(marks(kind))
    in_face = shares.max(axis=1) < 1
    found = [(scale * cells[:, None] + middles[own]).reshape(-1, 3) for own in (~in_face, in_face)]
    if in_face.any() and len(others):
        found[1] = found[1][Sites(scale * others[:, None] + middles[in_face]).find(found[1]) < 0]
    return _true_places(kind, Sites(np.vstack(found)).points)


def pieces_in_a_cell(kind: CellType) -> tuple[Floats, Floats]:
    """The ends (k, 2, 3) of what a cell has of each strut, and the whole struts' middles (k, 3)."""
    ends = _struts_of_a_cell(kind)[0]
    return ends.clip(0, 1), ends.mean(axis=1)  # only a strut that is square to a face passes it


@cache
def members(kind: CellType) -> tuple[Floats, Floats]:
    """The joints (m, 3) whose struts run in a cell, and their shares (m,) in its mean radius."""
    ends, shares = _struts_of_a_cell(kind)
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1, keepdims=True)
    sites = Sites(places := whole_places(kind, ends))
    weights = np.bincount(sites.find(places).ravel(), (lengths * shares @ _HATS).ravel())
    return _true_places(kind, sites.points), weights / weights.sum()


@cache
def _struts_of_a_cell(kind: CellType) -> tuple[Floats, Floats]:
    """Their ends (k, 2, 3), and the cell's shares (k, 8) of them at the places of the `_HATS`."""
    shifts = np.array(list(itertools.product((-1, 0, 1), repeat=3)))
    ends = (kind.segments + shifts[:, None, None]).reshape(-1, 2, 3)
    depths = 0.5 - np.abs(_HATS @ ends - 0.5)
    shares = np.where(np.abs(depths) < _SAME, 0.5, depths > 0).prod(axis=2)
    return ends[shares.any(axis=1)], shares[shares.any(axis=1)]


@cache
def marks(kind: CellType) -> Floats:
    """The places along an edge of the cell that joints or the middles of struts are abreast of."""
    places = np.append(kind.joints, kind.segments.mean(axis=1))
    return np.unique(np.append(places, 0).round(12) % 1)


def whole_places(kind: CellType, places: Floats) -> Ints:
    """Whole numbers, in the same order, for the places of joints or of the middles of struts."""
    cells, within = np.divmod(places - _SAME, 1)
    return len(marks(kind)) * cells.astype(np.int64) + np.searchsorted(marks(kind), within)


def _true_places(kind: CellType, whole: Ints) -> Floats:
    cells, mark = np.divmod(whole, len(marks(kind)))
    return cells + marks(kind)[mark]
