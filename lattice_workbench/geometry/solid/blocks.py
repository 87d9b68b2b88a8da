"""Cores and cones as solids of their own, and cutting them with the part."""

from dataclasses import dataclass, field, replace

import numpy as np
import Part
from FreeCAD import Vector

from ...arrays import Floats
from ...errors import GeometryError
from ...mechanics.cell_types import find_cell_type
from ...mechanics.lattice import Lattice
from .brep.editing import Copier, closed_shells
from .brep.reader import read_solids
from .brep.records import as_revolved
from .brep.topology import Face, Placed
from .brep.writer import solid_shape
from .cutter import Cutter
from .joint import arm_ring, build_joint
from .kernel import KERNEL_ERRORS
from .strut import Ring, cap_face, cone_face

_TRIALS = (
    (False, 0.0, 1e-4),
    (True, 0.0, 1e-4),
    (False, 2e-6, 1e-3),
    (True, 3e-5, 1e-3),
)
"""Whether cones are given as revolved lines, for which OpenCascade has another intersector; the
boolean's fuzziness; and the greatest tolerance that its result may have. Lengths are in cells."""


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
    """Which faces of the cavity may cut it."""

    def surface(self) -> tuple[list[Face], list[Ring], Floats]:
        """Its faces but for the walls, the rings of those, and their outward normals."""
        star = find_cell_type(self.cell_type).star
        if len(self.ends) == 1:
            (end,) = self.ends
            joint = build_joint(star, end.centre, end.radius, end.fillet, end.length)
            return joint.faces, joint.rings, star.arms
        arms = [self.arm, self.arm + len(star.arms) // 2]
        rings = [
            arm_ring(star, arm, e.centre, e.radius, e.length)
            for arm, e in zip(arms, self.ends, strict=True)
        ]
        return [cone_face(*rings)], rings, -star.arms[arms]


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


def cut_block(cutter: Cutter, block: Block) -> list[Piece]:
    """What of a block is in the cavity."""
    faces, rings, normals = block.surface()
    faces += map(cap_face, rings, normals)
    for revolved, fuzz, loosest in _TRIALS:
        tried = [replace(f, surface=as_revolved(f.surface)) for f in faces] if revolved else faces
        try:
            common = solid_shape([list(map(Placed, tried))]).common(
                [cutter.shape], fuzz * cutter.cell_size
            )
            if (
                common.Faces
                and common.getTolerance(1) > loosest * cutter.cell_size + cutter.tolerance
            ):
                raise GeometryError("OpenCascade's intersection is too inexact.")
            pieces = _pieces(common, cutter, block, rings)
            _require_plausible(pieces, cutter, rings)
            return pieces
        except (GeometryError, *KERNEL_ERRORS) as error:
            trouble = str(error)
    raise GeometryError(trouble)


def _require_plausible(pieces: list[Piece], cutter: Cutter, rings: list[Ring]) -> None:
    """A boolean that misses a face keeps too much or too little, and says nothing."""
    for piece in pieces:
        cut = {coedge.edge for _, face in piece.footprints for coedge in face.coedges()}
        uncut = {coedge.edge for face in piece.faces for coedge in face.coedges()} - cut
        if cutter.is_clearly(False, [e.middle for e in uncut if e.middle is not None]).any():
            raise GeometryError("OpenCascade left a piece outside the part.")
    lost = [ring for k, ring in enumerate(rings) if not any(k in piece.walls for piece in pieces)]
    if cutter.is_clearly(True, [point for ring in lost for point in ring.points(8)]).any():
        raise GeometryError("OpenCascade lost a piece inside the part.")


def _pieces(common: Part.Shape, cutter: Cutter, block: Block, rings: list[Ring]) -> list[Piece]:
    if not common.Faces:
        return []
    if not common.Solids or not common.isValid():
        raise GeometryError("OpenCascade's intersection is not a valid solid.")
    solids, pieces = read_solids(common).solids, []
    closed_shells([Placed(face) for faces in solids for face in faces])
    centres = np.array([ring.centre for ring in rings])
    for solid, faces in zip(common.Solids, solids, strict=True):
        piece = Piece(solid.Volume)
        if piece.volume <= 0:
            raise GeometryError("OpenCascade's intersection is inside out.")
        for face in faces:
            sources = [k for k in block.near if cutter.faces[k][1].record == face.surface.record]
            if sources:
                piece.footprints.append((_source(cutter, sources, face), face))
            elif face.surface.is_flat:
                ring = np.linalg.norm(centres - face.surface.frame()[0], axis=1).argmin()
                piece.walls.setdefault(int(ring), []).append(face)
            else:
                piece.faces.append(face)
        pieces.append(piece)
    return pieces


def _source(cutter: Cutter, candidates: list[int], face: Face) -> int:
    """Which of the cavity's faces, all on one surface, holds `face`."""
    if len(candidates) == 1:
        return candidates[0]
    points = [
        Part.Vertex(Vector(*c.edge.middle)) for c in face.coedges() if c.edge.middle is not None
    ]
    return min(candidates, key=lambda k: max(cutter.faces[k][0].distToShape(p)[0] for p in points))
