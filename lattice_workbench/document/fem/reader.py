"""The one adapter from FreeCAD's FEM objects to plain data, in N, MPa and the document's axes."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np
import Part
from FreeCAD import Vector

from ...arrays import unit
from ...errors import InputError, Problems, require_number
from ...study.definition import Analysis, Condition
from ..shapes import (
    DocumentObject,
    container_placement,
    global_placement,
    is_part,
    is_solid,
    referenced_shapes,
)
from .markers import is_marked, read_marked
from .material import material_warnings, read_material

_EARTH = 9.80665  # what FreeCAD 1.0 gives a self weight from 0.20
MATERIAL = "Fem::MaterialCommon"
_NEEDS = {
    (MATERIAL,): "{} has no material. Add one, with a yield strength.",
    (
        "Fem::ConstraintFixed",
        "Fem::ConstraintDisplacement",
    ): "The part is not held in {}. Add a support.",
    ("Fem::ConstraintForce", "Fem::ConstraintPressure", "Fem::ConstraintSelfWeight"): (
        "{} has no load. Add a force, a pressure or self weight; a prescribed displacement "
        "is not enough, because a weaker part resists it less."
    ),
}
_BYSTANDERS = (
    "Fem::FemSolverObject",
    "Fem::FemMeshObject",
    "Fem::FemResultObject",
    "Fem::FemPostObject",
    "App::TextDocument",
)
"""These say nothing about the part or its loads."""


def read_analysis(obj: DocumentObject) -> Analysis:
    """Refuses all that is wrong with it at once."""
    if not obj.isDerivedFrom("Fem::FemAnalysis"):
        raise InputError(f"{obj.Label!r} is not a FEM analysis.")
    analysis = Analysis(obj.Label)
    with Problems() as problems:
        for member in members(obj):
            with problems.collected():
                if (kind := fem_type(member)) not in _READERS:
                    raise InputError(
                        f"{member.Label!r} ({kind}) is not understood. Take it out of "
                        f"{obj.Label!r}, which may hold a material, fixed and displacement "
                        "supports, forces, pressures and self weight."
                    )
                _READERS[kind](member, analysis)
        present = set(map(fem_type, members(obj)))
        for kinds, lack in _NEEDS.items():
            if present.isdisjoint(kinds):
                problems.messages.append(lack.format(repr(obj.Label)))
    return analysis


def fem_type(obj: DocumentObject) -> str:
    return getattr(getattr(obj, "Proxy", None), "Type", obj.TypeId)


def members(group: DocumentObject) -> Iterator[DocumentObject]:
    for obj in group.Group:
        if getattr(obj, "Suppressed", False) or any(map(obj.isDerivedFrom, _BYSTANDERS)):
            continue
        if obj.TypeId == "App::DocumentObjectGroup":
            yield from members(obj)
        else:
            yield obj


def acted_on(analyses: Iterable[DocumentObject]) -> list[DocumentObject]:
    """The finished parts that supports and loads refer to, if only through an earlier feature."""
    found: list[DocumentObject] = []
    for member in (member for analysis in analyses for member in members(analysis)):
        for obj, _ in [*getattr(member, "References", []), *getattr(member, "ActsOn", [])]:
            users = [o for o in (obj, *obj.InListRecursive) if is_part(o)]
            found += [o for o in users if not any(map(is_solid, o.InList)) and o not in found]
    return found


def _value(obj: DocumentObject, name: str, units: str) -> float:
    """FreeCAD 0.20 has bare numbers in these units, and later versions have quantities."""
    value = getattr(obj, name)
    number = value.getValueAs(units).Value if hasattr(value, "getValueAs") else value
    return require_number(f"{name} of {obj.Label!r}", number)


def _magnitude(obj: DocumentObject, name: str, units: str) -> float:
    if value := _value(obj, name, units):
        return value
    cause = ""
    if not hasattr(getattr(obj, name), "getValueAs"):
        cause = " FreeCAD 0.20 reads it so from files that were saved by FreeCAD 0.21 or later."
    raise InputError(
        f"The {name.lower()} of {obj.Label!r} is zero.{cause} Give it a value, or delete it."
    )


def _located(obj: DocumentObject, kinds: tuple[str, ...] = ("Face", "Edge", "Vertex")) -> Condition:
    """Where it acts, and as yet not how."""
    if is_marked(obj):
        faces, marker = read_marked(obj)
        return Condition(obj.Label, faces, marker=marker)
    shapes = referenced_shapes(obj, obj.References)
    if not shapes or any(shape.ShapeType not in kinds for shape in shapes):
        raise InputError(
            f"{obj.Label!r} must act on a {' or '.join(kinds).lower()}. Select one for it."
        )
    return Condition(obj.Label, shapes)


def _material(obj: DocumentObject, analysis: Analysis) -> None:
    analysis.materials.append(read_material(obj))
    analysis.warnings += material_warnings(obj)


def _fixed(obj: DocumentObject, analysis: Analysis) -> None:
    analysis.conditions.append(replace(_located(obj), distances=dict.fromkeys(range(3), 0.0)))


def _displacement(obj: DocumentObject, analysis: Analysis) -> None:
    distances = {}
    for axis, x in enumerate("xyz"):
        if getattr(obj, f"has{x.upper()}Formula", False):
            raise InputError(
                f"{obj.Label!r} has a formula, which is not understood. Give it a number."
            )
        if getattr(obj, f"{x}Fix", False):
            distances[axis] = 0.0
        elif not getattr(obj, f"{x}Free"):
            distances[axis] = _value(obj, f"{x}Displacement", "mm")
    turns = [
        x for x in "xyz" if getattr(obj, f"rot{x}Fix", False) or not getattr(obj, f"rot{x}Free")
    ]
    if any(
        _value(obj, f"{x}Rotation", "deg") for x in turns if not getattr(obj, f"rot{x}Fix", False)
    ):
        raise InputError(
            f"{obj.Label!r} prescribes a rotation, which a solid's points do not have."
        )
    if not distances:
        raise InputError(f"{obj.Label!r} holds no direction. Fix x, y or z, or delete it.")
    if turns:
        analysis.warnings.append(
            f"{obj.Label!r} holds rotations, which has no effect on a solid, as in FEM."
        )
    analysis.conditions.append(replace(_located(obj), distances=distances))


def _force(obj: DocumentObject, analysis: Analysis) -> None:
    located, size = _located(obj), _magnitude(obj, "Force", "N")
    if len({shape.ShapeType for shape in located.shapes}) > 1:
        raise InputError(
            f"{obj.Label!r} mixes faces, edges and vertices. Give each kind a force of its own."
        )
    if obj.Direction:
        direction = _linked_direction(obj)
    else:  # within a marker there is no face whose normal FEM could have taken
        direction = Vector() if located.marker else _own_direction(obj, located.shapes[0], analysis)
    if not direction.Length:
        raise InputError(
            f"{obj.Label!r} has no direction. Select an edge or a face to give it one."
        )
    analysis.conditions.append(replace(located, force=size * unit(np.array(direction))))


def _linked_direction(force: DocumentObject) -> Vector:
    """From the geometry itself, because the stored vector goes stale when that turns."""
    target, elements = force.Direction
    datums = {
        "App::Line": (1, 0, 0),
        "App::Plane": (0, 0, 1),
        "PartDesign::Line": (0, 0, 1),
        "PartDesign::Plane": (0, 0, 1),
    }
    if target.TypeId in datums:
        direction = global_placement(target).Rotation.multVec(Vector(*datums[target.TypeId]))
    else:
        shape = referenced_shapes(force, [(target, elements)])[0]
        if len(shape.Faces) == 1 and isinstance(shape.Faces[0].Surface, Part.Plane):
            direction = shape.Faces[0].Surface.Axis
        elif len(shape.Edges) == 1 and isinstance(shape.Edges[0].Curve, Part.Line):
            direction = shape.Edges[0].Curve.Direction
        else:
            raise InputError(
                f"The direction of {force.Label!r} must be a straight edge or a flat face."
            )
    return -direction if force.Reversed else direction


def _own_direction(force: DocumentObject, first: Part.Shape, analysis: Analysis) -> Vector:
    stored = force.DirectionVector
    if first.ShapeType == "Face":
        u0, u1, v0, v1 = first.ParameterRange
        normal = first.normalAt((u0 + u1) / 2, (v0 + v1) / 2)
        contained = container_placement(force.References[0][0]).Rotation.multVec(stored)
        return contained if contained.cross(normal).Length < 1e-6 else stored
    if force.Reversed and stored.isEqual(Vector(0, 0, 1), 1e-12):
        analysis.warnings.append(
            f"{force.Label!r} is reversed but has no direction, and is taken along -z. "
            "FEM itself would take +z: give it a direction."
        )
        return -stored
    return stored


def _pressure(obj: DocumentObject, analysis: Analysis) -> None:
    pressure = _magnitude(obj, "Pressure", "MPa") * (-1 if obj.Reversed else 1)
    analysis.conditions.append(replace(_located(obj, ("Face",)), pressure=pressure))


def _self_weight(obj: DocumentObject, analysis: Analysis) -> None:
    if hasattr(obj, "GravityAcceleration"):
        size, direction = (
            _value(obj, "GravityAcceleration", "m/s^2"),
            np.array(obj.GravityDirection),
        )
    else:
        size, direction = _EARTH, np.array([obj.Gravity_x, obj.Gravity_y, obj.Gravity_z])
    if not 0 < abs(size) * np.linalg.norm(direction) < math.inf:
        raise InputError(f"The gravity of {obj.Label!r} is zero or not a number.")
    analysis.gravity = analysis.gravity + size * unit(direction)


_READERS: dict[str, Callable[[DocumentObject, Analysis], None]] = {
    MATERIAL: _material,
    "Fem::ConstraintFixed": _fixed,
    "Fem::ConstraintDisplacement": _displacement,
    "Fem::ConstraintForce": _force,
    "Fem::ConstraintPressure": _pressure,
    "Fem::ConstraintSelfWeight": _self_weight,
}
