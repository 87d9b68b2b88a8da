"""Cores and cones as solids of their own, and the pieces that are left when they are cut."""

from dataclasses import dataclass, field

from ...arrays import Floats
from ...mechanics.cell_types import find_cell_type
from ...mechanics.lattice import Lattice
from ...mechanics.sharp_joint import Star
from ..seams import strut_frame
from .brep import records
from .brep.editing import Copier
from .brep.topology import Face, Geometry
from .joint import arm_ring, build_joint
from .strut import Ring, cap_face, cone_face


@dataclass(frozen=True, eq=False)
class End:
    """A joint's dimensions, in mm."""

    centre: Floats
    radius: float
    fillet: float
    length: float

    @classmethod
    def of(cls, lattice: Lattice, size: float, joint: int) -> "End":
        sizes = (
            size * float(a[joint]) for a in (lattice.radius, lattice.fillet, lattice.ring_distance)
        )
        return cls(size * lattice.joints[joint], *sizes)


@dataclass(frozen=True, eq=False)
class Block:
    """The core of one end, or the cone from the first end's `arm` to the second."""

    cell_type: str
    ends: tuple[End, ...]
    arm: int
    near: tuple[int, ...]
    """Which faces of the cavity may cut it, with the flat ones first."""
    convex: bool = False
    """Whether the cavity is there just what lies inside the surfaces of all of them."""
    lopped: dict[int, float] = field(default_factory=dict)
    """The arms of a core that are cut off, and how far from its centre."""

    @property
    def star(self) -> Star:
        return find_cell_type(self.cell_type).star

    def rings(self) -> list[Ring]:
        return [
            arm_ring(self.star, arm, end.centre, end.radius, end.length)
            for arm, end in self._ports()
        ]

    def closed(self) -> tuple[list[Face], list[Ring]]:
        """Its faces, with a wall in each of its rings and no arm lopped yet; and those rings."""
        normals = self.star.arms[[arm for arm, _ in self._ports()]]
        if len(self.ends) == 2:
            rings = self.rings()
            return [cone_face(*rings), *map(cap_face, rings, -normals)], rings
        (end,) = self.ends
        joint = build_joint(self.star, end.centre, end.radius, end.fillet, end.length)
        return [*joint.faces, *map(cap_face, joint.rings, normals)], joint.rings

    def lop_planes(self) -> list[Geometry]:
        """With their normals outward."""
        centre, arms = self.ends[0].centre, self.star.arms
        return [
            records.plane(centre + distance * arms[arm], arms[arm], strut_frame(self.star, arm)[1])
            for arm, distance in self.lopped.items()
        ]

    def _ports(self) -> list[tuple[int, End]]:
        count = len(self.star.arms)
        if len(self.ends) == 1:
            return [(arm, self.ends[0]) for arm in range(count)]
        return list(zip((self.arm, self.arm + count // 2), self.ends, strict=True))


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
