"""The connectivity of a trimmed lattice, as a graph of struts and joints. Lengths are in cells.

Each strut near the surface is probed at a row of *stations*. The arms of a joint that still hold
together form a *hub*; a joint whose centre is outside the cavity may have several.
"""

import numpy as np

from ...arrays import Bools, Floats, Ints, components, square_to
from ...cells.sharp_joint import JointType
from ...spatial.body import Body
from ...spatial.distance import Distance
from ..lattice import Lattice

STATIONS = 10
_RIM = 0.95 * np.exp(2j * np.pi * np.arange(8) / 8)
"""The probes around a station's centre, as complex numbers in strut radii."""
_WEB = np.array([0, 0.268, 0.5, 0.732, 1])  # where along a crease its fillet is probed
_SLACK = 0.01  # of a distance that is compared with a strut's radius


class Connections:
    """The parts of a lattice that trimming leaves, and how they are joined."""

    def __init__(self, lattice: Lattice, cavity: Body, near: Bools) -> None:
        """Find what the `cavity` leaves of a lattice. Only joints `near` its surface may be cut."""
        self.lattice, self._cavity = lattice, cavity
        ends = lattice.struts[:, :2]
        self.cut = near[ends].any(axis=1)
        radius, lengths = lattice.radius[ends[self.cut]], lattice.strut_lengths[self.cut, None]
        first, last = (lattice.reach[ends[self.cut]] * radius / lengths).T
        shares = np.linspace(first, 1 - last, STATIONS, axis=1)
        weights = np.stack([1 - shares, shares], axis=2)
        self.stations: Floats = weights @ lattice.joints[ends[self.cut]]
        """The points (c, k, 3) along each `cut` strut, over its free length between the joints."""
        self.radii: Floats = (weights @ radius[..., None])[..., 0]
        self.reach: Floats = self.radii + lengths * np.diff(shares[:, :2]) / 2
        """The radius of the ball of material that each station stands for."""

        self.centred = ~near
        """A mask of the joints whose centres are in the cavity."""
        self.centred[near] = cavity.contains(lattice.joints[near])
        self.present = np.ones((len(ends), STATIONS), dtype=bool)
        self.present[self.cut] = self._stations_with_material()
        self.present &= lattice.kept_struts[:, None]

        self._arm_hubs = self._hubs()
        self.hubs: Ints = self._arm_hubs[ends, lattice.strut_arms]
        """The hub (s, 2) at each end of each strut."""

    def touching(self, surface: Distance, chosen: Bools) -> Bools:
        """A mask of the `chosen` stations (s, k) whose material reaches the surface."""
        found, own = np.zeros_like(chosen), chosen[self.cut]
        is_near = surface.nearest(self.stations[own], _SLACK).distances < self.reach[own]
        found[chosen & self.cut[:, None]] = is_near
        return found

    def loose(self, struts: Bools, walls: Distance | None) -> tuple[Bools, Bools]:
        """The arms (j, a) and stations (s, k) joined neither to the main body nor to a wall."""
        present, whole = self.present & struts[:, None], struts & ~self.cut
        own, hubs, first = present[self.cut], self.hubs[self.cut], self._arm_hubs.max() + 1
        stations = first + np.arange(own.size).reshape(own.shape)
        chains = np.hstack([hubs[:, :1], stations, hubs[:, 1:]])
        there = np.pad(own, ((0, 0), (1, 1)), constant_values=True)
        links = np.stack([chains[:, :-1], chains[:, 1:]], axis=2)[there[:, :-1] & there[:, 1:]]
        labels = components(first + own.size, np.vstack([links, self.hubs[whole]]))
        of_cut, of_whole = labels[stations], labels[self.hubs[whole, 0]]
        squares = (self.lattice.radius[self.lattice.struts[whole, :2]] ** 2).mean(axis=1)
        sizes = np.bincount(of_cut[own], self.radii[own] ** 2, labels.max() + 1)
        sizes = sizes + np.bincount(of_whole, STATIONS * squares, len(sizes))
        # A component with no station in it is too small to count as loose.
        is_loose = sizes > 0
        is_loose[sizes.argmax()] = False
        loose = np.zeros_like(present)
        if walls:
            loose[self.cut] = own & is_loose[of_cut]
            is_loose[of_cut[self.touching(walls, loose)[self.cut]]] = False
        loose[self.cut], loose[whole] = is_loose[of_cut], is_loose[of_whole, None]
        return is_loose[labels[self._arm_hubs]], loose

    def _stations_with_material(self) -> Bools:
        stations, radii = self.stations, self.radii
        present = self._cavity.contains(stations)
        axes = self.lattice.kind.directions[:, None]
        across = square_to(axes)
        rims = _RIM.real[:, None] * across + _RIM.imag[:, None] * np.cross(axes, across)
        arm = self.lattice.struts[self.cut, 2][np.nonzero(~present)[0]]
        probes = stations[~present, None] + radii[~present, None, None] * rims[arm]
        present[~present] = self._cavity.contains(probes).any(axis=1)
        return present

    def _hubs(self) -> Ints:
        """The hub (j, a) of each arm. Arms hold together by the joint's centre, or by a fillet."""
        lattice, arms = self.lattice, len(self.lattice.kind.directions)
        pairs = []
        for joint_type, joints in lattice.by_joint_type(np.arange(len(lattice.joints))):
            joined = np.ones((len(joints), len(joint_type.creases)), dtype=bool)
            outside = ~self.centred[joints]
            joined[outside] = self._has_webs(joint_type, joints[outside])
            joint, crease = np.nonzero(joined)
            pairs.append(
                arms * joints[joint, None] + np.array([c.arms for c in joint_type.creases])[crease]
            )
        return components(arms * len(lattice.joints), np.vstack(pairs)).reshape(-1, arms)

    def _has_webs(self, joint_type: JointType, joints: Ints) -> Bools:
        """A mask (joints, creases) of the creases with some of their fillet in the cavity."""
        lattice, creases = self.lattice, joint_type.creases
        outward, _, sideways = np.stack([crease.frame for crease in creases], axis=1)[..., None, :]
        angles = np.array([crease.ellipse.angles(_WEB) for crease in creases])[..., None]
        peaks = np.array([crease.ellipse.peak for crease in creases])[:, None, None]
        radius, fillet = (
            each[joints, None, None, None] for each in (lattice.radius, lattice.fillet)
        )
        probes = (peaks * (radius + fillet) - fillet) * np.cos(angles) * outward
        probes += radius * np.sin(angles) * sideways
        return self._cavity.contains(lattice.joints[joints, None, None] + 0.95 * probes).any(axis=2)
