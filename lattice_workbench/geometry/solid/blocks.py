"""Cores and cones as solids of their own, and the pieces that are left when they are cut."""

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
    """Which of its cell type's joints one is, and its dimensions in mm."""

    kind: CellType
    sort: int
    centre: Floats
    radius: float
    fillet: float
    length: float

    @classmethod
    def of(cls, lattice: Lattice, size: float, joint: int) -> "End":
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
    """The core of one end, or the cone from the first end's `arm` to the second."""

    ends: tuple[End, ...]
    arm: int
    near: tuple[int, ...]
    """Which faces of the cavity may cut it, with the flat ones first."""
    convex: bool = False
    """Whether the cavity is there just what lies inside the surfaces of all of them."""
    lopped: dict[int, float] = field(default_factory=dict)
    """The arms of a core that are cut off, and how far from its centre."""

    def rings(self) -> dict[int, Ring]:
        """A core's are numbered by their arms, and a cone's are 0 and 1."""
        first, *others = self.ends
        if not others:
            return {arm: first.ring(arm) for arm in first.joint_type.arms}
        opposite = self.arm + len(first.joint_type.directions) // 2
        return {0: first.ring(self.arm), 1: others[0].ring(opposite)}

    def closed(self) -> tuple[list[Face], dict[int, Ring]]:
        """Its faces, with a wall in each of its rings and no arm lopped yet; and those rings."""
        if len(self.ends) == 2:
            low, high = (rings := self.rings()).values()
            return [cone_face(low, high), cap_face(low, -low.axis), cap_face(high, low.axis)], rings
        (end,) = self.ends
        joint = build_joint(end.joint_type, end.centre, end.radius, end.fillet, end.length)
        return joint.closed(), joint.rings

    def lop_planes(self) -> list[Geometry]:
        """With their normals outward."""
        centre, joint_type = self.ends[0].centre, self.ends[0].joint_type
        arms = joint_type.directions
        return [
            records.plane(centre + distance * arms[arm], arms[arm], strut_frame(joint_type, arm)[1])
            for arm, distance in self.lopped.items()
        ]


@dataclass(eq=False)
class Piece:
    """A solid that is left of a block."""

    volume: float
    faces: list[Face] = field(default_factory=list)
    """Those that were the block's, but for the walls."""
    footprints: list[tuple[int, Face]] = field(default_factory=list)
    """Those where it was cut, each with the number of the cavity's face that it lies in."""
    walls: dict[int, list[Face]] = field(default_factory=dict)
    """What is left of the disc in each ring."""

    @property
    def outside(self) -> list[Face]:
        return self.faces + [face for _, face in self.footprints]

    def moved(self, offset: Floats) -> "Piece":
        copy = Copier(offset).face
        return Piece(
            self.volume,
            list(map(copy, self.faces)),
            [(number, copy(face)) for number, face in self.footprints],
            {ring: list(map(copy, walls)) for ring, walls in self.walls.items()},
        )
