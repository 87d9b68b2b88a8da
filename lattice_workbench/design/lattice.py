"""A graded lattice as joints and struts. Lengths are in cells; cell (0, 0, 0) is [0, 1]^3.

Each joint has its own strut radius and fillet. Its *core* ends at one ring on each arm, just past
the fillets, and a strut is the cone between two rings. Where a strut is left out, the arms that led
to it are *lopped*: the core is cut off square to each, just clear of its other arms.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..cells.cell_types import CellType
from ..cells.fillet import excess_volume
from ..cells.periodic import ring_distance
from ..cells.sharp_joint import JointType

MOST_DROPPED = 0.05
"""The share of a lattice that trimming may leave loose. With more, it has fallen apart."""
_STUMP = 0.01  # by this a lopped arm stands proud of the others, so that its cut is no tangency


def freeze(record: object) -> None:
    """Give a dataclass read-only views of its arrays. Those that were passed stay as they are."""
    for name, value in vars(record).items():
        if isinstance(value, np.ndarray):
            vars(record)[name] = view = value.view()
            view.flags.writeable = False


@dataclass(frozen=True, eq=False)
class Lattice:
    """Joints and the struts between them, each listed with its sizes."""

    kind: CellType
    """The cell type, which gives the shapes of the joints and the directions of their arms."""
    joints: Floats
    """The centres (j, 3) of the joints."""
    sorts: Ints
    """The index, for each joint, of the cell type's joint whose shape it has."""
    radius: Floats
    """The strut radius at each joint."""
    fillet: Floats
    """The fillet radius at each joint."""
    struts: Ints
    """Rows (s, 3) of a strut's first and second joint, and the arm by which it leaves the first."""
    kept_struts: Bools
    """Whether each strut is built. The arms that lead to the others are lopped."""

    def __post_init__(self) -> None:
        freeze(self)

    def resized(self, radius: Floats, fillet: Floats) -> "Lattice":
        return replace(self, radius=radius, fillet=fillet)

    def without(self, struts: Bools) -> "Lattice":
        """A copy in which the chosen `struts` are left out too."""
        return replace(self, kept_struts=self.kept_struts & ~struts)

    def among(self, joints: Bools) -> "Lattice":
        """The chosen `joints` alone, with the struts that run between two of them."""
        between, numbers = joints[self.struts[:, :2]].all(axis=1), np.cumsum(joints) - 1
        struts = np.column_stack([numbers[self.struts[between, :2]], self.struts[between, 2]])
        by_joint = (each[joints] for each in (self.joints, self.sorts, self.radius, self.fillet))
        centres, sorts, radius, fillet = by_joint
        return Lattice(self.kind, centres, sorts, radius, fillet, struts, self.kept_struts[between])

    @property
    def n(self) -> Floats:
        """The fillet parameter of each joint."""
        return self.fillet / self.kind.fillet(self.radius, 1.0)

    def joint_type(self, joint: int) -> JointType:
        return self.kind.joint_types[self.sorts[joint]]

    def by_joint_type(self, joints: Ints) -> Iterator[tuple[JointType, Ints]]:
        """Each joint type, and the indices among `joints` of those that have it."""
        joint_types = self.kind.joint_types
        firsts = np.array([joint_types.index(joint_type) for joint_type in joint_types])[
            self.sorts[joints]
        ]
        return ((joint_types[k], np.flatnonzero(firsts == k)) for k in np.unique(firsts))

    @cached_property
    def has_arm(self) -> Bools:
        """Whether each joint has an arm in each of the cell type's directions."""
        return (self.kind.lengths > 0)[self.sorts]

    @cached_property
    def reach(self) -> Floats:
        """How far each joint extends along its arms, over the sum of its two radii."""
        return self.kind.reaches[self.sorts]

    @cached_property
    def strut_arms(self) -> Ints:
        """The arm (s, 2) of the joint at each end of each strut."""
        return self.struts[:, 2:] + [0, len(self.kind.directions) // 2]

    @cached_property
    def strut_lengths(self) -> Floats:
        return self.kind.lengths[self.sorts[self.struts[:, 0]], self.struts[:, 2]]

    @cached_property
    def strut_middles(self) -> Floats:
        return self.joints[self.struts[:, :2]].mean(axis=1)

    @property
    def stubs(self) -> Floats:
        """The middles (k, 3) of the struts that are left out."""
        return self.strut_middles[~self.kept_struts]

    @cached_property
    def lopped(self) -> Bools:
        """Whether each arm (j, directions) leads to a strut that is left out."""
        lopped, gone = np.zeros_like(self.has_arm), ~self.kept_struts
        lopped[self.struts[gone, :2], self.strut_arms[gone]] = True
        return lopped

    @cached_property
    def kept_joints(self) -> Bools:
        """Whether each joint is built: all are, but those that have lost every strut."""
        kept = ~self.lopped.any(axis=1)
        kept[self.struts[self.kept_struts, :2]] = True
        return kept

    @cached_property
    def lop_distance(self) -> Floats:
        """How far from each joint the cut across a lopped arm is."""
        cosine = ((self.reach**2 - 1) / (self.reach**2 + 1)).clip(0)  # between the nearest arms
        clear = self.ring_distance * cosine + self.radius * np.sqrt(1 - cosine**2)
        return clear + np.minimum(_STUMP, (self.ring_distance - clear) / 2)

    @cached_property
    def ring_distance(self) -> Floats:
        """How far from each joint its core ends."""
        return ring_distance(self.kind, self.reach, self.radius, self.fillet)

    def core_volumes(self) -> Floats:
        volumes = self.has_arm.sum(axis=1) * np.pi * self.radius**2 * self.ring_distance
        for joint_type, own in self.by_joint_type(np.arange(len(volumes))):
            volumes[own] += excess_volume(joint_type, self.radius[own], self.fillet[own])
        return volumes

    def cone_volumes(self) -> Floats:
        ends = self.struts[:, :2]
        a, b = self.radius[ends].T
        length = self.strut_lengths - self.ring_distance[ends].sum(axis=1)
        return np.pi * length * (a * a + a * b + b * b) / 3

    def cone_ends(self) -> Floats:
        """The centres (s, 2, 3) of each strut's two rings."""
        ends, axes = self.struts[:, :2], self.kind.directions[self.struts[:, 2]]
        along = self.ring_distance[ends] * [1, -1]
        return self.joints[ends] + along[..., None] * axes[:, None]
