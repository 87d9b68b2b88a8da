"""The post-processing of a solved load case, for either solver: integrals over each cell octant.

Lengths are in cells, along the grid's axes, and stresses are divided by the yield strength. The
*equivalent* stress is the von Mises stress, or that between print layers where it is nearer
failure.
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
"""The load factors at which the excess over yield is tabulated: 0.001 to 4e6, in steps of 9 %."""

SPOTS = 3  # along an octant: the cubes in which stress is stored for display
_BINS = 16
"""The bins along a cell. A peak is recovered from 2 x 2 x 2 of them, an eighth of a cell wide."""
_LEAST_VOLUME = 0.5 / _BINS**3  # half a bin: a patch with less material gives no stress
_RIDGE = (0.05 / _BINS) ** 2  # regularizes the stress gradient across a sliver of a bin


class Sample(NamedTuple):
    """The solution in one cell, at quadrature points (m, 3) measured from the cell's corner."""

    cell: Ints
    points: Floats
    volumes: Floats
    moves: Floats
    """The displacements (m, 3)."""
    stresses: Floats
    lattice: Floats
    """The `volumes` of the lattice alone, with 0 in skins and pads."""
    surface: Floats
    """The points (k, 3) on the surface at which peak stresses are sought."""


class Readings(NamedTuple):
    """Integrals and peaks of a solution, with a row for each octant of a cell that has material."""

    octants: Ints
    """The positions (n, 3), in half cells."""
    moments: Floats
    """The integrals (n, 4, 4) of the products of 1, x, y and z."""
    moves: Floats
    """The integrals (n, 4, 3) of 1, x, y and z times the displacement."""
    squares: Floats
    """The integral of s^2, where s is the equivalent stress."""
    excess: Floats
    """The integrals (n, factors) of max(s^2 - 1, 0), under each of the FACTORS times the loads."""
    yielded: Floats
    """The volume in which s > 1."""
    lattice_stress: Floats
    """The integral (n, 6) of the stress in the lattice, without skins and pads."""
    peaks: Floats
    """The peak of s, and its place (n, 4)."""
    peak_mises: Floats
    """The von Mises stress at that peak."""
    furthest: Floats
    """The greatest displacement, and its place (n, 6)."""
    spots: Floats
    """The von Mises stress (n, SPOTS^3) of each cube: its peak at the surface, or else its mean."""

    @property
    def volumes(self) -> Floats:
        return self.moments[:, 0, 0]

    @property
    def centres(self) -> Floats:
        return self.moments[:, 0, 1:] / self.volumes[:, None]


class Buckle(NamedTuple):
    """A buckling mode: its load factor, and each place's share in it, on any scale."""

    factor: float
    places: Floats
    shares: Floats

    @property
    def place(self) -> Floats:
        return self.places[self.shares.argmax()]

    @property
    def utilizations(self) -> Floats:
        """The inverse load factor at the mode's `place`, and in proportion at the other places."""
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
    peaks = von_mises(probed := _recovered_stresses(points, volumes, stresses, probes))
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
    """The `Readings.moves` (k, 8, 4, 3) of a cell's octants, for several fields (k, m, 3)."""
    return _weighted_basis(cell, points, volumes)[2] @ moves[:, None]


def _weighted_basis(cell: Ints, points: Floats, volumes: Floats) -> tuple[Bools, Floats, Floats]:
    """The octants' masks (8, m), the basis 1, x, y, z (m, 4), and its weights (8, 4, m)."""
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
    filled, greatest = np.bincount(own, volumes, count), np.zeros(count)
    means = np.bincount(own, volumes * mises, count) / filled.clip(_LEAST_VOLUME)
    np.maximum.at(greatest, spot(probes), peaks)
    return np.where(greatest > 0, greatest, means).reshape(8, -1).astype(np.float32)


def _recovered_stresses(
    points: Floats, volumes: Floats, stresses: Floats, probes: Floats
) -> Floats:
    """Patch recovery by linear fits, which keep a strut's bending but stay finite at a notch."""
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
    means = sums / sums[:, :1, :1].clip(_LEAST_VOLUME) * (sums[:, :1, :1] >= _LEAST_VOLUME)
    spread = means[:, 1:, 1:] - means[:, 1:, :1] * means[:, :1, 1:]
    slopes = np.linalg.solve(spread[..., :3] + _RIDGE * np.eye(3), spread[..., 3:])
    arms = probes - means[window, 0, 1:4]
    return means[window, 0, 4:] + (arms[:, None] @ slopes[window])[:, 0]
