"""Rough zero contours of the height on a face, by Chebyshev interpolation and marching squares.

The face's (u, v) are scaled to the unit square.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ....arrays import Floats
from ..brep.evaluation import arc_lengths

_DEGREE = 8  # enough for one turn about a strut, to a thousandth of its radius
_STEPS = 36
_NODES = -np.cos(np.linspace(0, np.pi, _DEGREE + 1))
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_TO_GRID = chebyshev.chebvander(np.linspace(-1, 1, _STEPS + 1), _DEGREE)
_CORNERS = (0, 0), (1, 0), (1, 1), (0, 1)

PROBES = np.stack(np.meshgrid(_NODES, _NODES, indexing="ij"), axis=-1).reshape(-1, 2) / 2 + 0.5
"""The Chebyshev grid (n, 2) at which `contours` needs the heights."""


class Contours(NamedTuple):
    lines: list[Floats]
    """Polylines (n, 2) with negative heights on their left. A closed one ends where it starts."""
    islands: Floats
    """Points (m, 2) at which the height has an extremum that a closed contour may surround."""


def contours(heights: Floats) -> Contours:
    """The zero contours, given the heights at `PROBES`."""
    series = _TO_SERIES @ heights.reshape(_DEGREE + 1, -1) @ _TO_SERIES.T
    grid = _TO_GRID @ series @ _TO_GRID.T
    error = np.abs(series[-1]).sum() + np.abs(series[:, -1]).sum()
    lines = _marching_squares(grid)
    closed = [line[:1] for line in lines if (line[0] == line[-1]).all()]
    return Contours(lines, np.vstack([_near_misses(grid, error), *closed]))


def _near_misses(grid: Floats, error: float) -> Floats:
    """The local extrema that may reach zero between the grid's points."""
    middle = grid[1:-1, 1:-1]
    rises = np.array([grid[:-2, 1:-1], grid[2:, 1:-1], grid[1:-1, :-2], grid[1:-1, 2:]]) - middle
    turns = (rises * np.sign(middle) > 1e-9 * np.ptp(grid)).all(axis=0)
    near = np.abs(middle) < error + np.abs(rises.sum(axis=0)) / 4
    return (np.argwhere(turns & near) + 1) / _STEPS


def _marching_squares(grid: Floats) -> list[Floats]:
    """The zero contours. A side of a square is named by its corners, the negative one first."""
    below = grid < 0
    counts = below[:-1, :-1].astype(np.int64) + below[1:, :-1] + below[1:, 1:] + below[:-1, 1:]
    signs, following = below.tolist(), {}
    for i, j in np.argwhere(counts % 4).tolist():
        corners = [(i + a, j + b) for a, b in _CORNERS]
        inside = [signs[a][b] for a, b in corners]
        for k in range(4):
            if inside[k - 1] and not inside[k]:
                back = next(m % 4 for m in range(k + 1, k + 4) if inside[m % 4])
                following[corners[k - 1] + corners[k]] = corners[back] + corners[back - 1]

    lines, reached = [], set(following.values())
    for start in sorted(following, key=reached.__contains__):
        sides = [start]
        while sides[-1] in following:
            sides.append(following.pop(sides[-1]))
        if len(sides) > 1:
            ends = np.reshape(sides, (-1, 2, 2))
            low, high = grid[ends[..., 0], ends[..., 1]].T
            share = (low / (low - high)).clip(1e-6, 1 - 1e-6)[:, None]
            lines.append((ends[:, 0] + share * (ends[:, 1] - ends[:, 0])) / _STEPS)
    return lines


def join(lines: list[Floats], starts: Floats, ends: Floats) -> list[tuple[int, Floats]] | None:
    """The index of the end that each start (n, 2) leads to on its contour, and the path there.

    None if starts and ends do not alternate along the contours.
    """
    if not lines:
        return None
    places = np.vstack([starts, ends])
    tails, heads = np.vstack([k[:-1] for k in lines]), np.vstack([k[1:] for k in lines])
    line_of = np.repeat(np.arange(len(lines)), [len(line) - 1 for line in lines])
    steps, offsets = heads - tails, places[:, None] - tails
    shares = (offsets * steps).sum(axis=2) / (steps * steps).sum(axis=1)
    feet = tails + shares.clip(0, 1)[..., None] * steps
    step = np.linalg.norm(places[:, None] - feet, axis=2).argmin(axis=1)
    feet = feet[np.arange(len(places)), step]
    order = np.lexsort((shares[np.arange(len(places)), step], step))

    found = {}
    for line in np.unique(line_of[step]).tolist():
        met = order[line_of[step[order]] == line].tolist()
        if met[0] >= len(starts) and (lines[line][0] == lines[line][-1]).all():
            met.append(met.pop(0))
        if len(met) % 2:
            return None
        own = np.flatnonzero(line_of == line)
        for start, end in zip(met[::2], met[1::2], strict=True):
            if not start < len(starts) <= end:
                return None
            passed = np.roll(own, own[0] - step[start])[: (step[end] - step[start]) % len(own)]
            path = np.vstack([feet[start], heads[passed], feet[end]])
            found[start] = end - len(starts), _pinned(path, places[start], places[end])
    return [found[start] for start in range(len(starts))]


def _pinned(path: Floats, start: Floats, end: Floats) -> Floats:
    """The path, shifted gradually onto these ends. To move only its ends would kink it."""
    lengths = arc_lengths(path)
    if not lengths[-1]:
        return np.array([start, end])
    share = lengths[:, None] / lengths[-1]
    return path + (1 - share) * (start - path[0]) + share * (end - path[-1])
