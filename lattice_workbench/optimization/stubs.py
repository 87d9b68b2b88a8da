"""Finding the struts that end in the air, and so carry nothing. Lengths are in cells.

A strut is looked at in a row of stations. It is of use if it runs unbroken between two joints that
each lead on to something else, or if it is anchored: if it meets a wall, a support or a load.
"""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ..analysis.boundary import sample
from ..analysis.load_case import LoadCase, Region
from ..analysis.space import Space
from ..arrays import Bools, Floats, Ints, components, unit
from ..errors import InputError
from ..mechanics.lattice import Lattice
from ..spatial.distance import Distance, as_triangles

_STATIONS = 10
_RIM = 0.9 * np.exp(2j * np.pi * np.arange(8) / 8)
"""Where a station is probed besides its centre, in radii."""


class StubFinder:
    def __init__(self, space: Space, cases: Sequence[LoadCase]) -> None:
        self._cavity = space.cavity
        self._regions = [region for case in cases for region in case.regions]
        anchors = np.vstack([space.interface, *map(as_triangles, self._regions)])
        self._anchors = Distance(anchors) if len(anchors) else None

    def stubs(self, lattice: Lattice, near: Bools) -> Floats:
        """The middles (k, 3) of the struts to leave out. Only joints `near` the surface are cut."""
        ends = lattice.struts[:, :2]
        stations, radii = _stations(lattice)
        present, cut = np.ones(radii.shape, dtype=bool), near[ends].any(axis=1)
        axes = lattice.kind.star.arms[lattice.struts[cut, 2]]
        present[cut] = self._holds_some(stations[cut], radii[cut], axes)
        knots, through = self._knots(lattice, near), present.all(axis=1)

        anchored = np.zeros(len(ends), dtype=bool)
        if self._anchors:
            # A wall may come between a joint and its first station.
            inside = self._cavity.contains(lattice.joints)[ends].any(axis=1)
            doubtful = ~_leading_on(through, knots, knots[:0, 0]) & (present.any(axis=1) | inside)
            reach = radii + np.linalg.norm(stations[:, 1:2] - stations[:, :1], axis=2) / 2
            distances = self._anchors.nearest(stations[doubtful].reshape(-1, 3), 0.01).distances
            anchored[doubtful] = (distances.reshape(-1, _STATIONS) < reach[doubtful]).any(axis=1)
            anchored[self._nearest_struts(stations[cut], reach[cut], present[cut], cut)] = True
        held = knots[anchored[:, None] & (present[:, [0, -1]] | ~present.any(axis=1)[:, None])]
        useful = anchored | _leading_on(through, knots, held)
        if not useful.any():
            raise InputError(
                'Every strut of the lattice is a stub, so stubs="remove" would leave nothing. '
                "Use smaller cells, or keep the stubs."
            )

        # A strut that is wholly outside goes only if it would keep a useless joint in being.
        removed = present.any(axis=1) & ~useful
        idle = np.zeros(len(lattice.joints), dtype=bool)
        idle[ends[removed]] = True
        idle[ends[useful]] = False
        return lattice.strut_middles[removed | idle[ends].any(axis=1)]

    def _holds_some(self, stations: Floats, radii: Floats, axes: Floats) -> Bools:
        present = self._cavity.contains(stations)
        across = unit(np.cross(axes, [0.3, 0.5, 0.81]))[:, None]
        rims = _RIM.real[:, None] * across + _RIM.imag[:, None] * np.cross(axes[:, None], across)
        strut = np.nonzero(~present)[0]
        probes = stations[~present, None] + radii[~present, None, None] * rims[strut]
        present[~present] = self._cavity.contains(probes).any(axis=1)
        return present

    def _knots(self, lattice: Lattice, near: Bools) -> Ints:
        """For both ends (s, 2) of each strut, a label that it shares with the arms that it joins.

        A joint whose centre is outside may leave several knots of arms, or none.
        """
        star, count = lattice.kind.star, len(lattice.joints)
        outward = np.array([crease.frame[0] for crease in star.creases])
        webs = np.hypot(star.reach, 1) * (lattice.radius + lattice.fillet) - lattice.fillet
        joined = np.ones((count, len(outward)), dtype=bool)
        probes = lattice.joints[near, None] + 0.95 * webs[near, None, None] * outward
        joined[near] = self._cavity.contains(probes)
        joined[near] |= self._cavity.contains(lattice.joints[near])[:, None]
        joint, crease = np.nonzero(joined)
        arms = len(star.arms)
        pairs = arms * joint[:, None] + np.array([crease.arms for crease in star.creases])[crease]
        start, end, arm = lattice.struts.T
        labels = components(arms * count, pairs)
        return labels[np.column_stack([arms * start + arm, arms * end + arm + arms // 2])]

    def _nearest_struts(self, stations: Floats, reach: Floats, present: Bools, cut: Bools) -> Ints:
        """Those that take the loads and supports which fall between struts."""
        if not present.any():
            return np.zeros(0, dtype=int)
        tree, reach = cKDTree(stations[present]), reach[present]

        def nearest(region: Region) -> Ints:
            distances, found = tree.query(sample(region, 2).points)
            is_face = region.shape[1] == 3
            return found[:0] if is_face and (distances < reach[found]).any() else found

        found = np.concatenate([np.zeros(0, dtype=int), *map(nearest, self._regions)])
        return np.flatnonzero(cut)[np.nonzero(present)[0][found]]


def _stations(lattice: Lattice) -> tuple[Floats, Floats]:
    """Their centres (s, k, 3) and radii (s, k), from where a strut leaves its neighbours."""
    ends, kind = lattice.struts[:, :2], lattice.kind
    first, last = (kind.star.reach * lattice.radius[ends] / kind.strut_length).T
    shares = np.linspace(first, 1 - last, _STATIONS, axis=1)
    weights = np.stack([1 - shares, shares], axis=2)
    return weights @ lattice.joints[ends], (weights @ lattice.radius[ends, None])[..., 0]


def _leading_on(struts: Bools, knots: Ints, held: Ints) -> Bools:
    """What is left of `struts` when dead ends are taken off one by one, but at `held` knots."""
    left = struts.copy()
    while True:
        meeting = np.bincount(knots[left].ravel(), minlength=knots.max() + 1)
        meeting[held] += 1
        if not (dead := left & (meeting[knots] < 2).any(axis=1)).any():
            return left
        left &= ~dead
