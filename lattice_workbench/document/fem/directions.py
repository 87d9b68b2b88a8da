"""The direction of a FEM force, along the document's axes.

It is taken from the geometry. FEM's own `DirectionVector` goes stale, and is turned with the
Bodies and Parts around the geometry only on some versions, and only if it is a face's normal.
"""

import numpy as np
import Part
from FreeCAD import Vector

from ...errors import InputError
from ...spatial.frame import name_direction
from ...translation import tr
from ..shapes import DocumentObject, container_placement, global_placement, referenced_shapes

_DATUMS = {
    "App::Line": (1, 0, 0),
    "App::Plane": (0, 0, 1),
    "PartDesign::Line": (0, 0, 1),
    "PartDesign::Plane": (0, 0, 1),
}
_STRAIGHT = 1e-6


def direction_of(force: DocumentObject, first: Part.Shape | None, warnings: list[str]) -> Vector:
    """The unit vector of a force. `first` is the first shape it acts on; None within a marker."""
    stored = force.DirectionVector
    if force.Direction:
        found = _linked_direction(force) * (-1 if force.Reversed else 1)
    elif first is None or not stored.Length:
        raise InputError.saying(
            "{name!r} has no direction. Select an edge or a face to give it one.", name=force.Label
        )
    elif first.ShapeType != "Face":
        return _stored_direction(force, warnings)
    elif stored.cross(force.NormalDirection).Length < _STRAIGHT:
        sign = np.sign(stored.dot(force.NormalDirection))
        found = first.normalAt(*_middle_parameters(first)) * sign
    else:
        found = _fem_direction(force)
    if force.References and not (other := _fem_direction(force)).isEqual(found, 1e-4):
        warnings.append(
            tr(
                "{name!r} is taken along {direction}, as its geometry lies. "
                "FEM's own solvers would take {other}.",
                name=force.Label,
                direction=name_direction(found),
                other=name_direction(other),
            )
        )
    return found


def _fem_direction(force: DocumentObject) -> Vector:
    """The direction that FEM would use. Before `Normals`, that was in the container's axes."""
    if hasattr(force, "Normals"):
        return force.DirectionVector
    return container_placement(force.References[0][0]).Rotation.multVec(force.DirectionVector)


def _stored_direction(force: DocumentObject, warnings: list[str]) -> Vector:
    stored = force.DirectionVector
    if force.Reversed and stored.isEqual(Vector(0, 0, 1), 1e-12):
        warnings.append(
            tr(
                "{name!r} is reversed but has no direction, and is taken along -z. "
                "FEM itself would take +z: give it a direction.",
                name=force.Label,
            )
        )
        return -stored
    return stored


def _linked_direction(force: DocumentObject) -> Vector:
    target, elements = force.Direction
    if target.TypeId in _DATUMS:
        return global_placement(target).Rotation.multVec(Vector(*_DATUMS[target.TypeId]))
    shape = referenced_shapes(force, [(target, elements)])[0]
    if len(shape.Faces) == 1 and (face := shape.Faces[0]).findPlane():
        if isinstance(face.Surface, Part.Plane):
            return face.Surface.Axis
        return face.Surface.normal(*_middle_parameters(face)).normalize()
    if not shape.Faces and len(shape.Edges) == 1 and not (edge := shape.Edges[0]).Degenerated:
        chord = edge.valueAt(edge.LastParameter) - edge.valueAt(edge.FirstParameter)
        if isinstance(edge.Curve, Part.Line):
            return edge.Curve.Direction
        if chord.Length > (1 - _STRAIGHT) * edge.Length:
            return chord.normalize()
    raise InputError.saying(
        "The direction of {name!r} must be a straight edge or a flat face.", name=force.Label
    )


def _middle_parameters(face: Part.Face) -> tuple[float, float]:
    u0, u1, v0, v1 = face.ParameterRange
    return (u0 + u1) / 2, (v0 + v1) / 2
