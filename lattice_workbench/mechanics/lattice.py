"""A graded lattice as joints and struts. Lengths are in cells; cell (0, 0, 0) is [0, 1]^3.

Each joint has its own strut radius and fillet. Its *core* ends at one ring on each arm, just past
the fillets, and a strut is the cone between two rings. Where a strut is left out, the arms that led
to it are *lopped*: the core is cut off square to each, just clear of its other arms.
"""

import itertools
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Bools, Floats, Ints, Sites
from .cell_types import CellType
from .fillet import excess_volume

MOST_DROPPED = 0.05
"""If trimming leaves a greater share of a lattice loose, it has fallen apart."""
_DIVISIONS = 12  # joints stand at whole twelfths of a cell
_RING_GAP = 0.0193  # not a round number, which a part's faces would often meet
_STUMP = 0.01  # by this a lopped arm stands proud of the others, so that its cut is no tangency


@dataclass(frozen=True, eq=False)
class Lattice:
    kind: CellType
    joints: Floats
    """(j, 3), sorted as `joints_of` gives them."""
    radius: Floats
    fillet: Floats
    stubs: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    """The middles (k, 3) of the struts that are left out."""

    @classmethod
    def uniform(cls, kind: CellType, cells: Ints, radius: float, fillet: float) -> "Lattice":
        joints = joints_of(kind, cells)[0]
        return cls(kind, joints, np.full(len(joints), radius), np.full(len(joints), fillet))

    def resized(self, radius: Floats, fillet: Floats) -> "Lattice":
        """It shares the struts, which are slow to find."""
        other = replace(self, radius=radius, fillet=fillet)
        vars(other)["struts"] = self.struts
        return other

    @cached_property
    def struts(self) -> Ints:
        """(s, 3): the joint that each starts from, the one that it ends at, and its first's arm."""
        sites = Sites(_whole(self.joints))
        ends = sites.find(_whole(self.joints[:, None] + np.array(self.kind.struts)))
        start, arm = np.nonzero(ends >= 0)
        return np.column_stack([start, ends[start, arm], arm])

    @cached_property
    def strut_middles(self) -> Floats:
        return self.joints[self.struts[:, :2]].mean(axis=1)

    @cached_property
    def kept_struts(self) -> Bools:
        if not len(self.stubs):
            return np.ones(len(self.struts), dtype=bool)
        return Sites(_whole(self.stubs)).find(_whole(self.strut_middles)) < 0

    @cached_property
    def lopped(self) -> Bools:
        """(j, arms): the arms whose struts are left out."""
        arms = len(self.kind.star.arms)
        start, end, arm = self.struts[~self.kept_struts].T
        lopped = np.zeros((len(self.joints), arms), dtype=bool)
        lopped[start, arm] = lopped[end, arm + arms // 2] = True
        return lopped

    @cached_property
    def kept_joints(self) -> Bools:
        """All but those that have lost every strut."""
        kept = ~self.lopped.any(axis=1)
        kept[self.struts[self.kept_struts, :2]] = True
        return kept

    @cached_property
    def lop_distance(self) -> Floats:
        """How far from each joint the cut across a lopped arm is."""
        arms = self.kind.star.arms
        cosine = (arms[1:] @ arms[0]).max()
        clear = self.ring_distance * cosine + self.radius * np.sqrt(1 - cosine**2)
        return clear + np.minimum(_STUMP, (self.ring_distance - clear) / 2)

    @cached_property
    def ring_distance(self) -> Floats:
        """How far from each joint its core ends."""
        return ring_distance(self.kind, self.radius, self.fillet)

    def core_volumes(self) -> Floats:
        star = self.kind.star
        arms = len(star.arms) * np.pi * self.radius**2 * self.ring_distance
        return arms + excess_volume(star, self.radius, self.fillet)

    def cone_volumes(self) -> Floats:
        ends = self.struts[:, :2]
        a, b = self.radius[ends].T
        length = self.kind.strut_length - self.ring_distance[ends].sum(axis=1)
        return np.pi * length * (a * a + a * b + b * b) / 3

    def cone_ends(self) -> Floats:
        """The centres (s, 2, 3) of each strut's two rings."""
        ends, axes = self.struts[:, :2], self.kind.star.arms[self.struts[:, 2]]
        along = self.ring_distance[ends] * [1, -1]
        return self.joints[ends] + along[..., None] * axes[:, None]


def ring_distance(kind: CellType, radius: Floats | float, fillet: Floats | float) -> Floats:
    reach = kind.star.reach * (radius + fillet)
    return reach + np.minimum(_RING_GAP, (kind.strut_length / 2 - reach) / 2)


def joints_of(kind: CellType, cells: Ints) -> tuple[Floats, Ints]:
    """The joints (j, 3) that shape the cells (n, 3), and the `members` (n, m) of each cell."""
    places = _whole(cells[:, None] + members(kind)[0])
    sites = Sites(places)
    return sites.points / _DIVISIONS, sites.find(places)


def clearance(kind: CellType, points: Floats) -> Floats:
    """The distance from each point to the nearest strut's axis."""
    lattice = Lattice.uniform(kind, np.zeros((1, 3), dtype=int), 0.1, 0.0)
    start, end = lattice.joints[lattice.struts[:, :2].T]
    axes = start + np.linspace(0, 1, 41)[:, None, None] * (end - start)
    return cKDTree(axes.reshape(-1, 3)).query(points % 1)[0]


def struts_through(kind: CellType, cells: Ints) -> Floats:
    """The middles (k, 3) of the struts that run in any of the cells (n, 3), if only for half."""
    one = Lattice.uniform(kind, np.zeros((1, 3), dtype=int), 0.0, 0.0)
    quarters = np.array([[0.75, 0.25], [0.25, 0.75]]) @ one.joints[one.struts[:, :2]]
    own = one.strut_middles[(np.abs(quarters - 0.5) < 0.5).all(axis=2).any(axis=1)]
    return Sites(_whole(cells[:, None] + own)).points / _DIVISIONS


@cache
def members(kind: CellType) -> tuple[Floats, Floats]:
    """The joints (m, 3) whose struts run in a cell, and their shares (m,) in its mean radius."""
    along = (np.arange(8) + 0.5) / 8
    shares: dict[tuple[float, ...], float] = {}
    for cell in itertools.product((-1, 0, 1), repeat=3):
        for joint, arm in itertools.product(kind.joints, kind.strut_length * kind.star.arms):
            place = np.add(cell, joint)
            within = (np.abs(place + along[:, None] * arm - 0.5) < 0.5 + 1e-9).all(axis=1)
            if within.any():
                shares[tuple(place)] = shares.get(tuple(place), 0) + (1 - along[within]).sum()
    weights = np.array(list(shares.values()))
    return np.array(list(shares)), weights / weights.sum()


def _whole(places: Floats) -> Ints:
    return np.round(places * _DIVISIONS).astype(int)
