"""Making FEM analyses from a script, in the same way on every version of FreeCAD."""

from collections.abc import Callable, Mapping
from typing import Any

import ObjectsFem
import Part
from FreeCAD import Vector

from ...errors import InputError, require_number, require_vector
from ...problem.material import AL_2024_T3, Material
from ...translation import tr
from ..proxy import Proxy, set_all
from ..shapes import DocumentObject, References, container_placement, global_shape, is_mesh
from .conditions import Acceleration, BearingLoad, PinSupport, PointMass, RemoteLoad
from .markers import Point, mark, require_markable
from .material import material_card


def add_analysis(
    document: Any, material: Material = AL_2024_T3, name: str = "Al 2024-T3"
) -> DocumentObject:
    """Add a FEM analysis to the `document`, and return it.

    It holds the `material`, by default `AL_2024_T3`, under the label `name`, by default "Al
    2024-T3". Supports and loads are added to it next.

        analysis = lw.add_analysis(document, lw.TYPICAL_MATERIALS["PA12"], "PA12")
    """
    analysis, card = ObjectsFem.makeAnalysis(document), ObjectsFem.makeMaterialSolid(document)
    card.Label, card.Material = name, material_card(material, name)
    analysis.addObject(card)
    return analysis


def add_support(
    analysis: DocumentObject,
    obj: DocumentObject,
    *elements: str,
    axes: str = "xyz",
    within: DocumentObject | None = None,
) -> DocumentObject:
    """Add a support to the `analysis`, and return it.

    It holds `obj` along some of the document's `axes`, by default all of "xyz". It acts on the
    `elements`: faces, edges or vertices, such as "Face1". With a marker `within`, a solid in the
    document, it acts on the surface that is in or on that solid: of the faces that are named, or
    with none of the whole part. A mesh has no faces, and so needs a marker.

        lw.add_support(analysis, part, "Face1")
    """
    locate = _locator(obj, elements, within)
    if not axes or axes.strip("xyz"):
        raise InputError.saying(
            "A support's axes must be some of x, y and z, not {axes!r}.", axes=axes
        )
    if axes == "xyz":
        support = ObjectsFem.makeConstraintFixed(analysis.Document)
    else:
        support = ObjectsFem.makeConstraintDisplacement(analysis.Document)
        for axis in axes:
            setattr(support, f"{axis}Free", False)
    locate(support)
    analysis.addObject(support)
    return support


def add_force(
    analysis: DocumentObject,
    obj: DocumentObject,
    *elements: str,
    force: tuple[float, float, float],
    within: DocumentObject | None = None,
) -> DocumentObject:
    """Add a force on `obj` to the `analysis`, and return it.

    The `force` is the total, in N along the document's axes. It is spread evenly over the
    `elements`, or the surface `within` a marker, as in `add_support`.

        lw.add_force(analysis, part, "Face2", force=(0, 0, -150))
    """
    document, vector = analysis.Document, Vector(*force)
    locate = _locator(obj, elements, within)
    if not vector.Length > 0:
        raise InputError.saying("A force of {force} N has no direction.", force=force)
    arrow = add_shape(document, "Direction", Part.makeLine(Vector(), vector / vector.Length))
    arrow.Visibility = False
    load = ObjectsFem.makeConstraintForce(document)
    locate(load)
    load.Direction = arrow, ["Edge1"]
    _set_quantity(load, "Force", vector.Length, "N")
    analysis.addObject(load)
    return load


def add_pressure(
    analysis: DocumentObject,
    obj: DocumentObject,
    *faces: str,
    pressure: float,
    within: DocumentObject | None = None,
) -> DocumentObject:
    """Add a pressure on `obj` to the `analysis`, and return it.

    The `pressure` is in MPa, and a positive one pushes into the part. It acts square to the
    `faces`, or to the surface `within` a marker, as in `add_support`.

        lw.add_pressure(analysis, part, "Face6", pressure=0.5)
    """
    locate = _locator(obj, faces, within)
    load = ObjectsFem.makeConstraintPressure(analysis.Document)
    locate(load)
    load.Reversed = pressure < 0
    _set_quantity(load, "Pressure", abs(pressure), "MPa")
    analysis.addObject(load)
    return load


def add_self_weight(analysis: DocumentObject) -> DocumentObject:
    """Add the part's own weight to the `analysis`, and return that load.

    It acts along -z. The material needs a density.

        lw.add_self_weight(analysis)
    """
    load = ObjectsFem.makeConstraintSelfWeight(analysis.Document)
    analysis.addObject(load)
    return load


def add_acceleration(analysis: DocumentObject, acceleration: Point) -> DocumentObject:
    """Add an acceleration to the `analysis`, and return it.

    The `acceleration` is in m/s^2 along the document's axes, and pulls the part and its masses
    along it as gravity does. The material needs a density. For a part in a lift that starts upward
    at 1 g:

        lw.add_acceleration(analysis, (0, 0, -19.6))
    """
    values = {"acceleration": require_vector(tr("acceleration"), acceleration)}
    return _add_proxy(Acceleration, analysis, lambda _: None, values)


def add_rotation(
    analysis: DocumentObject, frequency: float, axis: Point = (0, 0, 1), point: Point = (0, 0, 0)
) -> DocumentObject:
    """Add FEM's centrifugal load to the `analysis`, and return it.

    The part makes `frequency` turns a second about the direction `axis`, by default z, through a
    `point` in mm, by default the origin. The material needs a density.

        lw.add_rotation(analysis, 3000 / 60, axis=(0, 1, 0))
    """
    start = Vector(require_vector(tr("point"), point))
    along = Vector(require_vector(tr("axis"), axis))
    frequency = require_number(tr("frequency"), frequency, above=0)
    if not along.Length:
        raise InputError.saying("An axis of (0, 0, 0) has no direction.")
    line = add_shape(analysis.Document, "Axis", Part.makeLine(start, start + along.normalize()))
    load = ObjectsFem.makeConstraintCentrif(analysis.Document)
    line.Visibility, load.RotationAxis = False, [(line, "Edge1")]
    _set_quantity(load, "RotationFrequency", frequency, "1/s")
    analysis.addObject(load)
    return load


def add_bearing_load(
    analysis: DocumentObject,
    part: DocumentObject,
    *faces: str,
    force: Point,
    within: DocumentObject | None = None,
) -> DocumentObject:
    """Add a pin that presses on half of a bore of the `part` to the `analysis`, and return it.

    The `force` is in N along the document's axes, and must be square to the bore's. The `faces`, or
    the surface `within` a marker as in `add_support`, lie on one cylinder, as both ears of a clevis
    do.

        lw.add_bearing_load(analysis, part, "Face7", force=(0, 0, -2000))
    """
    values = {"force": require_vector(tr("force"), force)}
    return _add_proxy(BearingLoad, analysis, _locator(part, faces, within), values)


def add_remote_load(
    analysis: DocumentObject,
    part: DocumentObject,
    *faces: str,
    point: Point | None = None,
    force: Point = (0, 0, 0),
    moment: Point = (0, 0, 0),
    within: DocumentObject | None = None,
) -> DocumentObject:
    """Add a load that acts on the `part` from a distance to the `analysis`, and return it.

    The `force` in N and the `moment` in N mm are along the document's axes, and by default zero.
    The force is at a `point` in mm, by default the middle of the faces. The `faces`, or the surface
    `within` a marker as in `add_support`, take both, and stay free to deform.

        lw.add_remote_load(analysis, part, "Face2", point=(90, 5, 5), force=(0, 0, -50))
    """
    values = {
        "force": require_vector(tr("force"), force),
        "moment": require_vector(tr("moment"), moment),
    }
    values |= _point_values(point)
    return _add_proxy(RemoteLoad, analysis, _locator(part, faces, within), values)


def add_pin_support(
    analysis: DocumentObject,
    part: DocumentObject,
    *faces: str,
    axial: bool = False,
    within: DocumentObject | None = None,
) -> DocumentObject:
    """Add a support that holds bores of the `part` radially to the `analysis`, and return it.

    It acts on cylindrical `faces`, or the surface `within` a marker as in `add_support`. Each is
    free to turn. It is free to slide along its axis too, unless `axial` is true.

        lw.add_pin_support(analysis, part, "Face7")
    """
    return _add_proxy(PinSupport, analysis, _locator(part, faces, within), {"axial": bool(axial)})


def add_mass(
    analysis: DocumentObject,
    part: DocumentObject,
    *faces: str,
    mass: float,
    point: Point | None = None,
    within: DocumentObject | None = None,
) -> DocumentObject:
    """Add a mass that is fixed to the `part` to the `analysis`, and return it.

    The `mass` is in kg. The `faces`, or the surface `within` a marker as in `add_support`, carry it
    at a `point` in mm, by default their middle. It lowers the natural frequencies, and has weight
    if the analysis has gravity or rotation.

        lw.add_mass(analysis, part, "Face2", mass=0.25)
    """
    values = {"mass": require_number(tr("mass in kg"), mass, above=0), **_point_values(point)}
    return _add_proxy(PointMass, analysis, _locator(part, faces, within), values)


def _point_values(point: Point | None) -> dict[str, Any]:
    return {} if point is None else {"centred": False, "point": require_vector(tr("point"), point)}


def _add_proxy(
    kind: type[Proxy],
    analysis: DocumentObject,
    locate: Callable[[DocumentObject], None],
    values: Mapping[str, Any],
) -> DocumentObject:
    condition = kind.create(analysis.Document)
    locate(condition)
    set_all(condition, values)
    analysis.addObject(condition)
    return condition


def add_shape(document: Any, name: str, shape: Part.Shape) -> DocumentObject:
    feature = document.addObject("Part::Feature", name)
    feature.Shape = shape
    return feature


def _locator(
    obj: DocumentObject, elements: tuple[str, ...], marker: DocumentObject | None
) -> Callable[[DocumentObject], None]:
    """A function that sets where a condition acts. A wrong place is refused before it is made."""
    if marker is not None:
        require_markable(obj, elements, marker)
        return lambda condition: mark(condition, obj, elements, marker)
    if is_mesh(obj):
        raise InputError.saying(
            "{name!r} is a mesh, which has no faces to name. Give a marker: within=a_solid.",
            name=obj.Label,
        )
    references = _references(obj, elements)
    return lambda condition: setattr(condition, "References", references)


def _references(obj: DocumentObject, elements: tuple[str, ...]) -> References:
    """FEM's references to the elements. FEM crashes on a link, so a compound stands in for one."""
    if not obj.isDerivedFrom("Part::Feature"):
        linked, shown = obj, obj.Visibility
        obj = linked.Document.addObject("Part::Compound", f"{linked.Name}Shape")
        obj.Links, obj.Visibility = [linked], False
        obj.Placement, linked.Visibility = container_placement(linked), shown
    obj.Document.recompute()
    if missing := [name for name in elements if global_shape(obj, name).isNull()]:
        raise InputError.saying("{name!r} has no {element}.", name=obj.Label, element=missing[0])
    return [(obj, elements)]


def _set_quantity(obj: DocumentObject, name: str, value: float, units: str) -> None:
    """Set a value with its units: from FreeCAD 0.21 on, a bare number is 1000 times too small."""
    has_units = hasattr(getattr(obj, name), "Unit")
    setattr(obj, name, f"{float(value)!r} {units}" if has_units else value)
