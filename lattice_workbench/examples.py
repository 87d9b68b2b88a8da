"""Parts with their supports and loads, ready to optimize."""

from typing import Any

import FreeCAD
import Part
from FreeCAD import Vector

from .document.fem.builder import add_analysis, add_force, add_shape, add_support
from .document.shapes import DocumentObject
from .document.study import make_study


def mbb_beam(document: Any = None, load: float = 24_300.0, **settings: Any) -> DocumentObject:
    """The study of the paper's beam: 200 x 40 x 40 mm on two supports, loaded at midspan."""
    document = document or FreeCAD.newDocument("MBBBeam")
    beam = document.addObject("Part::Box", "Beam")
    beam.Length, beam.Width, beam.Height = 200, 40, 40
    across = [Part.makeLine((x, 0, z), (x, 40, z)) for x, z in ((20, 0), (180, 0), (100, 40))]
    lines = add_shape(document, "Lines", Part.Compound(across))
    document.recompute()
    analysis = add_analysis(document)
    add_support(analysis, lines, "Edge1", "Edge2", axes="z")
    add_force(analysis, lines, "Edge3", force=(0, 0, -load))
    document.recompute()
    return make_study(beam, analysis, **{"cell_size": 5.0, **settings})


def bracket(document: Any = None, load: float = 5_000.0, **settings: Any) -> DocumentObject:
    """The study of a wall bracket that is held at two bolt holes and loaded at a pin."""
    document = document or FreeCAD.newDocument("Bracket")
    corners = [(0, 0, 0), (24, 0, 0), (96, 0, 42), (96, 0, 66), (0, 0, 66), (0, 0, 0)]
    solid = Part.Face(Part.makePolygon(corners)).extrude(Vector(0, 24, 0))
    for x, z, radius in ((13, 14, 4), (13, 52, 4), (83, 53, 5)):
        solid = solid.cut(Part.makeCylinder(radius, 24, Vector(x, 0, z), Vector(0, 1, 0)))
    part = add_shape(document, "Bracket", solid.Solids[0])
    faces = enumerate(part.Shape.Faces, 1)
    holes = sorted(
        (f.CenterOfMass.x, f"Face{k}") for k, f in faces if isinstance(f.Surface, Part.Cylinder)
    )
    *bolts, pin = (name for _, name in holes)
    analysis = add_analysis(document)
    add_support(analysis, part, *bolts)
    add_force(analysis, part, pin, force=(0, 0, -load))
    document.recompute()
    defaults = {
        "cell_size": 6.0,
        "volume_fraction": 0.35,
        "pad_thickness": 2.0,
        "safety_factor": 1.5,
    }
    return make_study(part, analysis, **{**defaults, **settings})
