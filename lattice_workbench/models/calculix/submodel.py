"""The geometry of a submodel: the lattice and the part, cut to a window of cells."""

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
    """The lattice and the regions in a window. Of several solids, only the middle one is kept."""
    size, kept = regions.cell_size, window.holds(lattice.joints, 1.01)  # with the next joints out
    box = Part.makeBox(*(size * (window.high - window.low)).tolist(), Vector(*size * window.low))
    middle = Part.Vertex(box.Solids[0].CenterOfMass)
    try:
        piece = min(part.common(box).Solids, key=lambda solid: solid.distToShape(middle)[0])
        if regions.solid:
            cavity = Part.Compound(regions.cavity.common(piece).Solids)
            cut = Regions.divided(regions.frame, piece, cavity)
        else:
            cut = Regions(regions.frame, piece)
    except KERNEL_ERRORS as error:
        place = regions.frame.name_place((window.low + window.high) / 2)
        raise GeometryError(
            tr("OpenCascade cannot cut a submodel out at {place}.", place=place),
            advice=tr("Move the grid a little."),
        ) from error
    return lattice.among(kept), cut
