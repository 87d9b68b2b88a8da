"""The volume of a lattice as it will be built: tapered, and trimmed to the part."""

import numpy as np

from ..analysis.brick import CORNERS
from ..analysis.grid import Grid
from ..arrays import Floats, Sites, unit
from ..mechanics.lattice import Lattice
from ..spatial.body import WHOLE_CELL

_SAMPLES = 400_000
_LEAST_PAIRS, _MOST_PAIRS = 4, 256
_GOLDEN_STEPS = 1.2207440846057596 ** -np.arange(1.0, 4.0)  # spread points evenly in a cube


class Trimming:
    """How much of each core and cone is inside the part, by sampling those near its surface.

    The shares change slowly with the radii, so one measurement serves for similar designs.
    """

    def __init__(self, grid: Grid, lattice: Lattice) -> None:
        self._space = grid.space
        whole = grid.cells.points[(grid.cavity_weights == WHOLE_CELL).all(axis=1)]
        near = np.ones(len(lattice.joints), dtype=bool)
        if len(whole):
            around = np.floor(lattice.joints[:, None] + 0.98 * (CORNERS - 0.5)).astype(int)
            near = (Sites(whole).find(around) < 0).any(axis=1)
        joints, struts = (
            np.flatnonzero(near),
            np.flatnonzero(near[lattice.struts[:, :2]].any(axis=1)),
        )
        pairs = int(
            np.clip(_SAMPLES // (2 * (len(joints) + len(struts)) + 1), _LEAST_PAIRS, _MOST_PAIRS)
        )
        random = np.random.default_rng(0)

        def spread(count: int) -> Floats:
            return (random.random((count, 1, 3)) + np.arange(pairs)[:, None] * _GOLDEN_STEPS) % 1

        self._cores, self._cones = np.ones(len(near)), np.ones(len(lattice.struts))
        arms = lattice.kind.star.arms

        # Points come in opposite pairs, so a plane through the middle gives exactly a half.
        t, reach, turn = spread(len(joints)).transpose(2, 0, 1)
        arm, turn = np.divmod(turn * len(arms), 1)
        axis = arms[arm.astype(int)]
        offsets = (t * lattice.ring_distance[joints, None])[..., None] * axis
        offsets += lattice.radius[joints, None, None] * _in_disc(axis, reach, turn)
        overlaps = (offsets @ arms.T > 0) & (
            (offsets**2).sum(axis=2, keepdims=True) - (offsets @ arms.T) ** 2
            <= lattice.radius[joints, None, None] ** 2
        )
        weights = np.tile(1 / overlaps.sum(axis=2).clip(1), 2)
        self._cores[joints] = self._share(
            lattice.joints[joints, None] + np.hstack([offsets, -offsets]), weights
        )

        t, reach, turn = spread(len(struts)).transpose(2, 0, 1)
        disc = _in_disc(arms[lattice.struts[struts, 2], None], reach, turn)
        t, disc = np.hstack([t, 1 - t])[..., None], np.hstack([disc, -disc])
        ends, radii = lattice.cone_ends()[struts], lattice.radius[lattice.struts[struts, :2], None]
        radius = (1 - t) * radii[:, :1] + t * radii[:, 1:]
        points = (1 - t) * ends[:, :1] + t * ends[:, 1:] + radius * disc
        self._cones[struts] = self._share(points, radius[..., 0] ** 2)

    def _share(self, points: Floats, weights: Floats) -> Floats:
        return (self._space.cavity.contains(points) * weights).sum(axis=1) / weights.sum(axis=1)

    def volume_fraction(self, lattice: Lattice) -> float:
        """Of the whole part, with what stays solid."""
        inside = self._cores @ lattice.core_volumes() + self._cones @ lattice.cone_volumes()
        return float(inside + self._space.solid_volume) / self._space.volume


def _in_disc(axis: Floats, reach: Floats, turn: Floats) -> Floats:
    """Points of the unit disc about `axis` (..., 3), evenly spread if the shares (...) are."""
    across = unit(np.cross(axis, [0.3, 0.5, 0.81]))
    point = np.sqrt(reach) * np.exp(2j * np.pi * turn)
    return point.real[..., None] * across + point.imag[..., None] * np.cross(axis, across)
