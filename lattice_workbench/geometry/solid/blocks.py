"""Blocks (cores and cones) as closed solids, and the pieces that a cut leaves of them, in mm."""

from dataclasses import dataclass, field

from ...arrays import Floats
from ...cells.cell_types import CellType
from ...cells.sharp_joint import JointType
from ...design.lattice import Lattice
from ..seams import strut_frame
from .brep import records
from .brep.editing import Copier
from .brep.topology import Face, Geometry
from .joint import arm_ring, build_joint
from .strut import Ring, cap_face, cone_face


@dataclass(frozen=True, eq=False)
class End:
    """One joint, as the end of its struts. `length` runs from its centre to its rings."""

    kind: CellType
    sort: int
    centre: Floats
    radius: float
    fillet: float
    length: float

    @classmethod
    def of(cls, lattice: Lattice, size: float, joint: int) -> "End":
        """The joint of that index, in a lattice with cells of `size` mm."""
        sizes = (
            size * float(a[joint]) for a in (lattice.radius, lattice.fillet, lattice.ring_distance)
        )
        return cls(lattice.kind, int(lattice.sorts[joint]), size * lattice.joints[joint], *sizes)

    @property
    def joint_type(self) -> JointType:
        return self.kind.joint_types[self.sort]

    def ring(self, arm: int) -> Ring:
        return arm_ring(self.joint_type, arm, self.centre, self.radius, self.length)


@dataclass(frozen=True, eq=False)
class Block:
    """The core of one joint, or the cone that runs from the first joint's `arm` to the second."""

    ends: tuple[End, ...]
    arm: int
    near: tuple[int, ...]
    """The indices of the cavity's faces that may cut it, the planar ones first."""
    convex: bool = False
    """Whether the cavity is locally the intersection of the insides of those faces' surfaces."""
    lopped: dict[int, float] = field(default_factory=dict)
    """The arms that have no strut, each with the distance from the centre to its cut end."""

    def rings(self) -> dict[int, Ring]:
        """The rings of a core by their arms, or those of a cone as 0 and 1."""
        first, *others = self.ends
        if not others:
            return {arm: first.ring(arm) for arm in first.joint_type.arms}
        opposite = self.arm + len(first.joint_type.directions) // 2
        return {0: first.ring(self.arm), 1: others[0].ring(opposite)}

    def closed(self) -> tuple[list[Face], dict[int, Ring]]:
        """The block's closed shell, with a cap in each ring and no arm lopped; and its rings."""
        if len(self.ends) == 2:
            low, high = (rings := self.rings()).values()
            return [cone_face(low, high), cap_face(low, -low.axis), cap_face(high, low.axis)], rings
        (end,) = self.ends
        joint = build_joint(end.joint_type, end.centre, end.radius, end.fillet, end.length)
        return joint.closed(), joint.rings

    def lop_planes(self) -> list[Geometry]:
        """The planes that cut off the lopped arms, with outward normals."""
        centre, joint_type = self.ends[0].centre, self.ends[0].joint_type
        arms = joint_type.directions
        return [
            records.plane(centre + distance * arms[arm], arms[arm], strut_frame(joint_type, arm)[1])
            for arm, distance in self.lopped.items()
        ]


@dataclass(eq=False)
class Piece:
    """One connected solid that a cut leaves of a block."""

    volume: float
    faces: list[Face] = field(default_factory=list)
    """What is left of the block's own faces, without the caps."""
    footprints: list[tuple[int, Face]] = field(default_factory=list)
    """The faces that the cut made, each with the index of the cavity's face that it lies in."""
    caps: dict[int, list[Face]] = field(default_factory=dict)
    """What is left of the disc that closed the block at each ring."""

    @property
    def outside(self) -> list[Face]:
        return self.faces + [face for _, face in self.footprints]

    def moved(self, offset: Floats) -> "Piece":
        copy = Copier(offset).face
        return Piece(
            self.volume,
            list(map(copy, self.faces)),
            [(number, copy(face)) for number, face in self.footprints],
            {ring: list(map(copy, caps)) for ring, caps in self.caps.items()},
        )
