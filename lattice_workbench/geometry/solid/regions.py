"""A part, divided into the cavity that the lattice fills and the regions that stay solid."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import Part

from ...arrays import Floats
from ...errors import GeometryError
from ...spatial.body import Body
from ...spatial.frame import Frame
from ...translation import tr
from ..limits import DEFLECTION
from ..walls import no_room
from .tessellation import face_triangles


@dataclass(frozen=True, eq=False)
class Regions:
    """The `cavity` and the `solid` regions, in mm along the grid's axes. Triangles are in cells."""

    frame: Frame
    cavity: Part.Shape
    solid: Part.Shape | None = None

    @classmethod
    def divided(cls, frame: Frame, part: Part.Shape, cavity: Part.Shape) -> "Regions":
        """Split the part along the surface of a cavity within it, so that the two share faces."""
        if not cavity.Solids or cavity.Volume < 1e-3 * frame.cell_size**3:
            raise no_room()
        cells, (_, *inner) = part.generalFuse(cavity.Solids)
        # A solid that nothing cuts is listed with no pieces.
        pairs = zip(inner, cavity.Solids, strict=True)
        hollow = [solid for pieces, uncut in pairs for solid in pieces or [uncut]]
        rest = [cell for cell in cells.Solids if not any(map(cell.isSame, hollow))]
        regions = cls(frame, Part.Compound(hollow), Part.Compound(rest) if rest else None)
        total = sum(cell.Volume for cell in cells.Solids)
        if (
            not cells.isValid()
            or abs(total / part.Volume - 1) + abs(regions.cavity.Volume / cavity.Volume - 1) > 1e-3
        ):
            raise GeometryError(
                tr("OpenCascade cannot divide the part into lattice and solid."),
                advice=tr("Try a slightly different thickness."),
            )
        return regions

    @property
    def cell_size(self) -> float:
        return self.frame.cell_size

    @property
    def is_sealed(self) -> bool:
        """Whether some solid of the cavity is wholly enclosed by the solid regions."""
        counts = np.cumsum([0] + [len(solid.Faces) for solid in self.cavity.Solids])
        return any(all(k in self.interface for k in range(*span)) for span in pairwise(counts))

    def name_place(self, point: Floats) -> str:
        return self.frame.name_place(point / self.cell_size)

    @cached_property
    def cavity_triangles(self) -> list[Floats]:
        """The triangles (n, 3, 3) of each face of the cavity."""
        return triangles_in_cells(self.cavity, self.frame)

    @cached_property
    def cavity_body(self) -> Body:
        return closed_body(self.cavity, self.cavity_triangles, self.cell_size)

    @cached_property
    def solid_body(self) -> Body | None:
        if self.solid is None:
            return None
        return closed_body(self.solid, triangles_in_cells(self.solid, self.frame), self.cell_size)

    @cached_property
    def interface(self) -> dict[int, tuple[int, int]]:
        """The (solid, face) indices in the solid regions of each cavity face that they share."""
        solids = self.solid.Solids if self.solid else []
        by_hash: dict[int, list[tuple[Part.Face, tuple[int, int]]]] = {}
        for s, solid in enumerate(solids):
            for f, face in enumerate(solid.Faces):
                by_hash.setdefault(face.hashCode(), []).append((face, (s, f)))
        return {
            number: where
            for number, face in enumerate(self.cavity.Faces)
            for other, where in by_hash.get(face.hashCode(), [])
            if other.isSame(face)
        }


def triangles_in_cells(shape: Part.Shape, frame: Frame) -> list[Floats]:
    """The triangles (n, 3, 3) of each face of a shape that is given in mm."""
    return [face / frame.cell_size for face in face_triangles(shape, DEFLECTION * frame.cell_size)]


def closed_body(
    shape: Part.Shape, faces: list[Floats], cell_size: float, deflection: float = DEFLECTION
) -> Body:
    """The `Body` that a shape's triangulated `faces` bound, checked against the shape's volume."""
    body = Body(np.vstack(faces))
    slack = 2 * deflection * shape.Area / cell_size**2
    if not all(map(len, faces)) or abs(body.volume - shape.Volume / cell_size**3) > slack:
        raise GeometryError(
            tr("OpenCascade cannot triangulate every face of the part."),
            advice=tr("Repair it: Part > Check geometry shows where."),
        )
    return body
