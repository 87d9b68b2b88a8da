"""What is kept of a solved load case, whichever solver found it: a few sums for each half cell.

Places are in cells, along the axes of the grid. Stresses are over the yield strength. The
*equivalent* stress is von Mises's, or that of the bond between layers where that is greater.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints, sum_by
from ..problem.layers import Layers
from ..problem.stress import von_mises
from ..spatial.cube import CORNERS

_PER_OCTAVE, _LOWEST = 8, -10
FACTORS = 2 ** (_LOWEST + np.arange(32 * _PER_OCTAVE) / _PER_OCTAVE)
"""The multiples of a load at which the excess over yield is tabulated."""

SPOTS = 3
"""Along an octant: the cubes by which its stress is drawn."""
_BINS = 16
"""Along a cell. A peak is read from the linear field that best fits the 2 x 2 x 2 around it."""
_LEAST_WINDOW = 0.5 / _BINS**3
_RIDGE = (0.05 / _BINS) ** 2


class Sample(NamedTuple):
    """The material of one cell, at points (m, 3) from the cell's corner."""

    cell: Ints
    points: Floats
    volumes: Floats
    moves: Floats
    """(m, 3), in cells."""
    stresses: Floats
    lattice: Floats
    """The volumes that are not wall."""
    surface: Floats
    """Other points (k, 3), on its surface."""


class Readings(NamedTuple):
    """A row for each octant of a cell that holds material."""

    octants: Ints
    """(n, 3), in half cells."""
    moments: Floats
    """(n, 4, 4): integrals of the products of 1, x, y and z."""
    moves: Floats
    """(n, 4, 3): those of each of the four, times the displacement."""
    squares: Floats
    """That of the equivalent stress squared."""
    excess: Floats
    """(n, factors): that of its square less 1, where it is over 1, at each of the FACTORS."""
    yielded: Floats
    """The volume in which it is over 1."""
    lattice_stress: Floats
    """(n, 6): the integral of the stress, but for the walls."""
    peaks: Floats
    """(n, 4): the greatest equivalent stress, and its place."""
    peak_mises: Floats
    """The von Mises stress there."""
    furthest: Floats
    """(n, 6): the greatest displacement, and its place."""
    spots: Floats
    """(n, SPOTS^3): the von Mises stress of each, or 0 if it is empty. At the surface, its peak."""

    @property
    def volumes(self) -> Floats:
        return self.moments[:, 0, 0]

    @property
    def centres(self) -> Floats:
        return self.moments[:, 0, 1:] / self.volumes[:, None]


class Buckle(NamedTuple):
    """A mode of buckling."""

    factor: float
    """The multiple of the loads that brings it about."""
    places: Floats
    shares: Floats
    """How much each of the `places` takes part in it, on any scale."""

    @property
    def place(self) -> Floats:
        return self.places[self.shares.argmax()]

    @property
    def utilizations(self) -> Floats:
        """The loads over those of buckling at its `place`, and less at the others."""
        return self.shares / self.shares.max() / self.factor


def joined(parts: Sequence[Readings]) -> Readings:
    return Readings(*map(np.concatenate, zip(*parts, strict=True)))


def read(sample: Sample, layers: Layers | None) -> Readings:
    def equivalent(stresses: Floats, mises: Floats) -> Floats:
        return np.maximum(mises, layers.stress(stresses)) if layers else mises

    cell, points, volumes, moves, stresses, lattice, surface = sample
    octant, used = _octant(points), equivalent(stresses, mises := von_mises(stresses))
    members, basis, weighted = _weighted_basis(cell, points, volumes)

    first_over = np.ceil(_PER_OCTAVE * (-np.log2(used.clip(1e-30)) - _LOWEST))
    slots = octant * (len(FACTORS) + 1) + first_over.clip(0, len(FACTORS)).astype(np.int64)
    over, squares = (
        np.bincount(slots, each, 8 * (len(FACTORS) + 1)).reshape(8, -1).cumsum(axis=1)
        for each in (volumes, volumes * used**2)
    )
    probes = np.vstack([surface, points[(members * used).argmax(axis=1)]])
    peaks = von_mises(probed := _smoothed(points, volumes, stresses, probes))
    own_peaks = (_octant(probes) == np.arange(8)[:, None]) * equivalent(probed, peaks)
    worst = own_peaks.argmax(axis=1)
    furthest = (members * (moves**2).sum(axis=1)).argmax(axis=1)
    found = Readings(
        2 * cell + CORNERS,
        weighted @ basis,
        weighted @ moves,
        squares[:, -1],
        (FACTORS**2 * squares[:, :-1] - over[:, :-1]).astype(np.float32),
        over[:, -_PER_OCTAVE * _LOWEST],
        members * lattice @ stresses,
        np.column_stack([own_peaks.max(axis=1), cell + probes[worst]]),
        peaks[worst],
        np.column_stack([moves[furthest], cell + points[furthest]]),
        _spot_stresses(points, volumes, mises, probes, peaks),
    )
    return Readings(*(column[found.volumes > 0] for column in found))


def read_moves(cell: Ints, points: Floats, volumes: Floats, moves: Floats) -> Floats:
    """(k, 8, 4, 3): `Readings.moves` of all of a cell's octants, for several fields (k, m, 3)."""
    return _weighted_basis(cell, points, volumes)[2] @ moves[:, None]


def _weighted_basis(cell: Ints, points: Floats, volumes: Floats) -> tuple[Bools, Floats, Floats]:
    """Which points each octant has; 1, x, y and z at them; and (8, 4, m) to integrate with."""
    members = _octant(points) == np.arange(8)[:, None]
    basis = np.column_stack([np.ones(len(points)), points + cell])
    return members, basis, (members * volumes)[:, None] * basis.T


def _octant(points: Floats) -> Ints:
    return (points >= 0.5) @ [4, 2, 1]


def _spot_stresses(
    points: Floats, volumes: Floats, mises: Floats, probes: Floats, peaks: Floats
) -> Floats:
    def spot(places: Floats) -> Ints:
        index = (2 * SPOTS * places).astype(np.int64).clip(0, 2 * SPOTS - 1)
        return index // SPOTS @ [4, 2, 1] * SPOTS**3 + index % SPOTS @ [SPOTS**2, SPOTS, 1]

    count, own = 8 * SPOTS**3, spot(points)
    held, greatest = np.bincount(own, volumes, count), np.zeros(count)
    means = np.bincount(own, volumes * mises, count) / held.clip(_LEAST_WINDOW)
    np.maximum.at(greatest, spot(probes), peaks)
    return np.where(greatest > 0, greatest, means).reshape(8, -1).astype(np.float32)


def _smoothed(points: Floats, volumes: Floats, stresses: Floats, probes: Floats) -> Floats:
    """Stresses at the probes that stay finite at a sharp corner, yet keep a strut's bending."""
    strides = [_BINS**2, _BINS, 1]
    bins = (points * _BINS).astype(np.int64).clip(0, _BINS - 1) @ strides
    basis = np.column_stack([np.ones(len(points)), points])
    products = (volumes[:, None] * basis)[..., None] * np.hstack([basis, stresses])[:, None]
    sums = sum_by(bins, products, _BINS**3)
    first, window = np.unique(
        (np.round(probes * _BINS).astype(np.int64).clip(1, _BINS - 1) - 1) @ strides,
        return_inverse=True,
    )
    sums = sums[first + (CORNERS @ strides)[:, None]].sum(axis=0)
    means = sums / sums[:, :1, :1].clip(_LEAST_WINDOW) * (sums[:, :1, :1] >= _LEAST_WINDOW)
    spread = means[:, 1:, 1:] - means[:, 1:, :1] * means[:, :1, 1:]
    slopes = np.linalg.solve(spread[..., :3] + _RIDGE * np.eye(3), spread[..., 3:])
    arms = probes - means[window, 0, 1:4]
    return means[window, 0, 4:] + (arms[:, None] @ slopes[window])[:, 0]
