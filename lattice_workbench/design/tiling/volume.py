"""The volume of a lattice as it will be built: trimmed, and less stubs and loose fragments."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints, square_to
from ...cells.core_points import core_points
from ...spatial.sampling import even_shares
from ..design import Design
from ..lattice import MOST_DROPPED, Lattice
from .connections import STATIONS, Connections
from .layout import Layout
from .stubs import find_stubs

_SAMPLES = 400_000  # in all, which bounds the time; each piece gets between these many pairs:
_LEAST_PAIRS, _MOST_PAIRS = 4, 512


class BuiltVolume:
    """The share of each core and cone that is built, by quasi-Monte Carlo at the cavity's surface.

    The shares change slowly with the radii, so one measurement serves for similar designs.
    """

    def __init__(self, layout: Layout, radius: Floats, n: Floats, samples: int = _SAMPLES) -> None:
        self._layout, self._space = layout, layout.grid.space
        lattice = layout.lattice(radius, n)
        near = layout.grid.near_surface(lattice.joints)
        joined = Connections(lattice, self._space.cavity, near)
        self.is_all_stubs = False
        """Whether every strut is a stub, in which case all are kept."""
        if layout.removes_stubs:
            stubs = find_stubs(joined, self._space.walls, layout.acted_on)
            self.is_all_stubs = stubs is None
            lattice = lattice if stubs is None else lattice.without(stubs)
        self.kept_struts = lattice.kept_struts

        loose_arms, loose_stations = joined.loose(lattice.kept_struts, self._space.walls)
        joints = np.flatnonzero((near | lattice.lopped.any(axis=1)) & lattice.kept_joints)
        struts = np.flatnonzero(near[lattice.struts[:, :2]].any(axis=1) & lattice.kept_struts)
        # Points come in opposite pairs, so a plane through the middle gives exactly a half.
        pairs = samples // (2 * (len(joints) + len(struts)) + 1)
        steps = even_shares(min(max(pairs, _LEAST_PAIRS), _MOST_PAIRS))
        starts = np.random.default_rng(0).random((len(joints) + len(struts), 1, 3))
        spread = (starts + steps) % 1
        kept = np.concatenate([lattice.kept_joints, lattice.kept_struts])
        loose = np.concatenate(
            [(loose_arms | ~lattice.has_arm).all(axis=1), loose_stations.all(axis=1)]
        )
        shares = 1.0 * np.array([kept, kept & loose])
        shares[:, joints] = self._core_shares(lattice, joints, loose_arms, spread[: len(joints)])
        shares[:, len(near) + struts] = self._cone_shares(
            lattice, struts, loose_stations, spread[len(joints) :]
        )
        inside, lost = shares @ _volumes(lattice)
        self.loose_share = float(lost / (inside + self._space.solid_volume or 1))
        # A lattice that falls apart is not built at all, and must not pass for a light one.
        self._shares = shares[0] - shares[1] * (self.loose_share <= MOST_DROPPED)

    def fraction(self, radius: Floats, n: Floats) -> float:
        """The share of the whole part that is material, its solid regions included."""
        inside = self._shares @ _volumes(self._layout.lattice(radius, n))
        return float(inside + self._space.solid_volume) / self._space.volume

    def _core_shares(self, lattice: Lattice, joints: Ints, loose: Bools, spread: Floats) -> Floats:
        """The shares (2, n) of each core that are inside, and that are inside but loose."""
        offsets = np.zeros((len(joints), 2 * spread.shape[1], 3))
        for joint_type, own in lattice.by_joint_type(joints):
            cores = joints[own]
            points = partial(
                core_points,
                joint_type,
                lattice.radius[cores],
                lattice.fillet[cores],
                lattice.ring_distance[cores],
            )
            half = points(spread[own, :, :2])
            other = -half if joint_type.is_centric else points(1 - spread[own, :, :2])
            offsets[own] = np.hstack([half, other])
        built = self._space.cavity.contains(lattice.joints[joints, None] + offsets)
        heights = offsets @ lattice.kind.directions.T - ~lattice.has_arm[joints, None]
        beyond = heights > lattice.lop_distance[joints, None, None]
        built &= ~(beyond & lattice.lopped[joints, None]).any(axis=2)
        return np.mean([built, built & loose[joints[:, None], heights.argmax(axis=2)]], axis=2)

    def _cone_shares(self, lattice: Lattice, struts: Ints, loose: Bools, spread: Floats) -> Floats:
        t, reach, turn = spread.transpose(2, 0, 1)
        disc = _in_disc(lattice.kind.directions[lattice.struts[struts, 2], None], reach, turn)
        t, disc = np.hstack([t, 1 - t])[..., None], np.hstack([disc, -disc])
        ends, radii = lattice.cone_ends()[struts], lattice.radius[lattice.struts[struts, :2], None]
        radius = (1 - t) * radii[:, :1] + t * radii[:, 1:]
        points = (1 - t) * ends[:, :1] + t * ends[:, 1:] + radius * disc
        weights, built = radius[..., 0] ** 2, self._space.cavity.contains(points)
        lost = (
            built
            & loose[struts[:, None], (t[..., 0] * STATIONS).astype(np.int64).clip(max=STATIONS - 1)]
        )
        return (np.array([built, lost]) * weights).sum(axis=2) / weights.sum(axis=1)


class Sizes(NamedTuple):
    """A point of the design space: the radius and n of each of a layout's joints."""

    layout: Layout
    radius: Floats
    n: Floats
    volume: BuiltVolume
    """A measurement of this design's volume, or of one that is very like it."""

    @classmethod
    def measured(cls, layout: Layout, radius: Floats, n: Floats) -> "Sizes":
        return cls(layout, radius, n, BuiltVolume(layout, radius, n))

    @property
    def fraction(self) -> float:
        """The share of the part that is material."""
        return self.volume.fraction(self.radius, self.n)

    def design(self) -> Design:
        layout = self.layout
        lattice = layout.lattice(self.radius, self.n).without(~self.volume.kept_struts)
        return Design(layout.problem.space.frame, lattice, layout.design_space.regions)


def _volumes(lattice: Lattice) -> Floats:
    return np.concatenate([lattice.core_volumes(), lattice.cone_volumes()])


def _in_disc(axis: Floats, reach: Floats, turn: Floats) -> Floats:
    """Points of the unit disc about `axis` (..., 3), evenly spread if the shares (...) are."""
    across = square_to(axis)
    point = np.sqrt(reach) * np.exp(2j * np.pi * turn)
    return point.real[..., None] * across + point.imag[..., None] * np.cross(axis, across)
