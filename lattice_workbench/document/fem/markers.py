"""Supports and loads that act on the surface within a marker, which is any solid in the document.

They are FEM's own objects, with the two properties `Within` and `ActsOn` added. Their `References`
stay empty, because FEM's solvers know nothing of markers and would load whole faces.
"""

from collections.abc import Sequence
from typing import Any

from FreeCAD import Placement, Rotation, Vector

from ...errors import InputError, require_number
from ...study.workpiece import Marker, Named
from ...translation import tr
from ..proxy import Property
from ..shapes import DocumentObject, global_shape, is_mesh, named_shapes

Point = Sequence[float]
_THINNEST = 1e-4  # mm
_COLOUR, _TRANSPARENCY = (1.0, 0.55, 0.1), 60
_MARKER_PROPERTIES = (
    Property(
        "Within", "LinkGlobal", "Marker", "The solid inside which it acts on the part's surface"
    ),
    Property("ActsOn", "LinkSubListGlobal", "Marker", "The part, or those of its faces that count"),
)


def require_markable(part: DocumentObject, faces: Sequence[str], marker: DocumentObject) -> None:
    if getattr(marker, "Document", None) != part.Document:
        raise InputError.saying(
            "A marker must be a solid in the document of the part, not {marker!r}.", marker=marker
        )
    if marker == part:
        raise InputError.saying(
            "{part!r} cannot be its own marker. Draw a box or a cylinder.", part=part.Label
        )
    part.Document.recompute()
    marker_of(marker)
    for name in faces:
        if (shape := global_shape(part, name)).isNull() or shape.ShapeType != "Face":
            cure = (
                tr("Name none for a mesh.")
                if is_mesh(part)
                else tr("A marker takes in only faces.")
            )
            raise InputError.saying(
                "{part!r} has no face {name!r}. {advice}", part=part.Label, name=name, advice=cure
            )


def mark(
    condition: DocumentObject, part: DocumentObject, faces: Sequence[str], marker: DocumentObject
) -> None:
    for each in _MARKER_PROPERTIES:
        condition.addProperty(f"App::Property{each.kind}", each.name, each.group, each.tooltip)
    condition.Within, condition.ActsOn = marker, [(part, tuple(faces) or ("",))]


def is_marked(condition: DocumentObject) -> bool:
    return hasattr(condition, "Within")


def is_marker(obj: DocumentObject) -> bool:
    return any(getattr(user, "Within", None) == obj for user in obj.InList)


def read_marked(condition: DocumentObject) -> tuple[list[Named], Marker]:
    """The faces to which the condition is restricted, if any, and its marker."""
    label = repr(condition.Label)
    if condition.Within is None:
        raise InputError.saying(
            "The marker of {name} was deleted. Choose a solid as its Within.", name=label
        )
    if not condition.ActsOn:
        raise InputError.saying(
            "What {name} acted on was deleted. Choose the part as its ActsOn.", name=label
        )
    references = [*condition.ActsOn, *condition.References]
    named = [(obj, [name]) for obj, names in references for name in names if name]
    faces = named_shapes(condition, named)
    if any(face.shape.ShapeType != "Face" for face in faces):
        raise InputError.saying("{name} has a marker, and so can act only on faces.", name=label)
    return faces, marker_of(condition.Within)


def marker_of(obj: DocumentObject) -> Marker:
    if "Invalid" in obj.State:
        raise InputError.saying(
            "The marker {name!r} failed to recompute. Repair it first.", name=obj.Label
        )
    shape = global_shape(obj)
    if shape.isNull() or not shape.Solids or not all(s.Volume > 0 for s in shape.Solids):
        raise InputError.saying(
            "The marker {name!r} is not a solid. Use a box or a cylinder.", name=obj.Label
        )
    return Marker(obj.Label, shape)


def add_box(document: Any, start: Point, end: Point) -> DocumentObject:
    """Add a box as a marker, along the document's axes between two opposite corners in mm."""
    _require_finite(start, end)
    sizes = [abs(b - a) for a, b in zip(start, end, strict=True)]
    if min(sizes) < _THINNEST:
        axis = "xyz"[sizes.index(min(sizes))]
        raise InputError.saying(
            "The box has no thickness along {axis}. Let it reach out of the part.", axis=axis
        )
    box = _add_marker(document, "Part::Box")
    box.Length, box.Width, box.Height = sizes
    box.Placement = Placement(Vector(*map(min, start, end)), Rotation())
    return box


def add_cylinder(document: Any, start: Point, end: Point, diameter: float) -> DocumentObject:
    """Add a cylinder as a marker, between the centres of its two ends, in mm."""
    _require_finite(start, end)
    axis = Vector(*end) - Vector(*start)
    require_number(tr("cylinder's diameter"), diameter, at_least=_THINNEST, unit="mm")
    if axis.Length < _THINNEST:
        raise InputError.saying("The cylinder has no length: its two ends are at one point.")
    cylinder = _add_marker(document, "Part::Cylinder")
    cylinder.Radius, cylinder.Height = diameter / 2, axis.Length
    cylinder.Placement = Placement(Vector(*start), Rotation(Vector(0, 0, 1), axis))
    return cylinder


def _require_finite(start: Point, end: Point) -> None:
    for value in (*start, *end):
        require_number(tr("marker's coordinate"), value)


def _add_marker(document: Any, kind: str) -> DocumentObject:
    marker = document.addObject(kind, "Marker")
    if view := marker.ViewObject:
        view.ShapeColor, view.Transparency = _COLOUR, _TRANSPARENCY
    return marker
