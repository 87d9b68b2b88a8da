"""Parts with their supports and loads, ready to optimize."""

from typing import Any

import FreeCAD
import ObjectsFem
import Part
from FreeCAD import Vector

from .document.fem_material import material_card
from .document.shapes import DocumentObject
from .document.study import make_study
from .mechanics.material import AL_2024_T3, Material


def add_analysis(
    document: Any, material: Material = AL_2024_T3, name: str = "Al 2024-T3"
) -> DocumentObject:
    """A FEM analysis that holds a material."""
    analysis, card = ObjectsFem.makeAnalysis(document), ObjectsFem.makeMaterialSolid(document)
    card.Label, card.Material = name, material_card(material, name)
    analysis.addObject(card)
    return analysis


def add_support(
    analysis: DocumentObject, obj: DocumentObject, *elements: str, axes: str = "xyz"
) -> DocumentObject:
    """Hold faces, edges or vertices of an object, such as "Face1", along some axes."""
    if axes == "xyz":
        support = ObjectsFem.makeConstraintFixed(analysis.Document)
    else:
        support = ObjectsFem.makeConstraintDisplacement(analysis.Document)
        for axis in axes:
            setattr(support, f"{axis}Free", False)
    support.References = [(obj, elements)]
    analysis.addObject(support)
    return support


def add_force(
    analysis: DocumentObject, obj: DocumentObject, *elements: str, force: tuple[float, float, float]
) -> DocumentObject:
    """Spread a force, in N, over faces, edges or vertices of an object."""
    document, vector = analysis.Document, Vector(*force)
    arrow = _feature(document, "Direction", Part.makeLine(Vector(), vector / vector.Length))
    arrow.Visibility = False
    load = ObjectsFem.makeConstraintForce(document)
    load.References, load.Direction = [(obj, elements)], (arrow, ["Edge1"])
    # From FreeCAD 0.21 on, a bare number would be in mN.
    load.Force = f"{vector.Length!r} N" if hasattr(load.Force, "Unit") else vector.Length
    analysis.addObject(load)
    return load


def mbb_beam(document: Any = None, load: float = 24_300.0, **settings: Any) -> DocumentObject:
    """The study of the paper's beam: 200 x 40 x 40 mm on two supports, loaded at midspan."""
    document = document or FreeCAD.newDocument("MBBBeam")
    beam = document.addObject("Part::Box", "Beam")
    beam.Length, beam.Width, beam.Height = 200, 40, 40
    across = [Part.makeLine((x, 0, z), (x, 40, z)) for x, z in ((20, 0), (180, 0), (100, 40))]
    lines = _feature(document, "Lines", Part.Compound(across))
    document.recompute()
    analysis = add_analysis(document)
    add_support(analysis, lines, "Edge1", "Edge2", axes="z")
    add_force(analysis, lines, "Edge3", force=(0, 0, -load))
    document.recompute()
    return make_study(beam, analysis, **{"cell_size": 5.0, **settings})


def _feature(document: Any, name: str, shape: Part.Shape) -> DocumentObject:
    feature = document.addObject("Part::Feature", name)
    feature.Shape = shape
    return feature
