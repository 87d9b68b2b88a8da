"""The part of a design that lies in a window."""

import Part
from FreeCAD import Vector

from ...design.lattice import Lattice
from ...errors import GeometryError
from ...geometry.solid.kernel import KERNEL_ERRORS
from ...geometry.solid.regions import Regions
from ...translation import tr
from .window import Window


def within(
    window: Window, lattice: Lattice, part: Part.Shape, regions: Regions
) -> tuple[Lattice, Regions]:
    """Of several pieces of the part in the window, only that at its middle is kept."""
    size, kept = regions.cell_size, window.holds(lattice.joints, 1.01)
    box = Part.makeBox(*(size * (window.high - window.low)).tolist(), Vector(*size * window.low))
    middle = Part.Vertex(box.Solids[0].CenterOfMass)
    try:
        piece = min(part.common(box).Solids, key=lambda solid: solid.distToShape(middle)[0])
        cut = (
            Regions.divided(
                regions.frame, piece, Part.Compound(regions.cavity.common(piece).Solids)
            )
            if regions.solid
            else Regions(regions.frame, piece)
        )
    except KERNEL_ERRORS as error:
        place = regions.frame.name_place((window.low + window.high) / 2)
        raise GeometryError(
            tr("OpenCascade cannot cut a submodel out at {place}.", place=place),
            advice=tr("Move the grid a little."),
        ) from error
    return lattice.among(kept), cut
