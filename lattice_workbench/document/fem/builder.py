"""Making FEM analyses from a script, in the same way on every version of FreeCAD."""

from typing import Any

import ObjectsFem
import Part
from FreeCAD import Vector

from ...errors import InputError
from ...mechanics.material import AL_2024_T3, Material
from ..shapes import DocumentObject, References, container_placement, global_shape
from .material import material_card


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
    references = _references(obj, elements)
    if not axes or axes.strip("xyz"):
        raise InputError(f"A support's axes must be some of x, y and z, not {axes!r}.")
    if axes == "xyz":
        support = ObjectsFem.makeConstraintFixed(analysis.Document)
    else:
        support = ObjectsFem.makeConstraintDisplacement(analysis.Document)
        for axis in axes:
            setattr(support, f"{axis}Free", False)
    support.References = references
    analysis.addObject(support)
    return support


def add_force(
    analysis: DocumentObject, obj: DocumentObject, *elements: str, force: tuple[float, float, float]
) -> DocumentObject:
    """Spread a force, in N, over faces, edges or vertices of an object."""
    document, vector = analysis.Document, Vector(*force)
    references = _references(obj, elements)
    if not vector.Length > 0:
        raise InputError(f"A force of {force} N has no direction.")
    arrow = add_shape(document, "Direction", Part.makeLine(Vector(), vector / vector.Length))
    arrow.Visibility = False
    load = ObjectsFem.makeConstraintForce(document)
    load.References, load.Direction = references, (arrow, ["Edge1"])
    _set_quantity(load, "Force", vector.Length, "N")
    analysis.addObject(load)
    return load


def add_pressure(
    analysis: DocumentObject, obj: DocumentObject, *faces: str, pressure: float
) -> DocumentObject:
    """Press on faces of an object, in MPa."""
    references = _references(obj, faces)
    load = ObjectsFem.makeConstraintPressure(analysis.Document)
    load.References, load.Reversed = references, pressure < 0
    _set_quantity(load, "Pressure", abs(pressure), "MPa")
    analysis.addObject(load)
    return load


def add_self_weight(analysis: DocumentObject) -> DocumentObject:
    """Gravity along -z."""
    load = ObjectsFem.makeConstraintSelfWeight(analysis.Document)
    analysis.addObject(load)
    return load


def add_shape(document: Any, name: str, shape: Part.Shape) -> DocumentObject:
    feature = document.addObject("Part::Feature", name)
    feature.Shape = shape
    return feature


def _references(obj: DocumentObject, elements: tuple[str, ...]) -> References:
    """FEM crashes on a link, so it is given a compound that follows the link."""
    if not obj.isDerivedFrom("Part::Feature"):
        linked, shown = obj, obj.Visibility
        obj = linked.Document.addObject("Part::Compound", f"{linked.Name}Shape")
        obj.Links, obj.Visibility = [linked], False
        obj.Placement, linked.Visibility = container_placement(linked), shown
    obj.Document.recompute()
    if missing := [name for name in elements if global_shape(obj, name).isNull()]:
        raise InputError(f"{obj.Label!r} has no {missing[0]}.")
    return [(obj, elements)]


def _set_quantity(obj: DocumentObject, name: str, value: float, units: str) -> None:
    """From FreeCAD 0.21 on, a bare number would be a thousand times too small."""
    has_units = hasattr(getattr(obj, name), "Unit")
    setattr(obj, name, f"{float(value)!r} {units}" if has_units else value)
