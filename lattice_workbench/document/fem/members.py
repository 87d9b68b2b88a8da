"""One reader for each kind of support and load, in N, MPa and the document's axes."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import Part

from ...arrays import Floats, unit
from ...errors import InputError, require_number
from ...study.definition import Analysis, Condition, Spin
from ...translation import tr
from ..quantities import STANDARD_GRAVITY
from ..shapes import DocumentObject, named_shapes, referenced_shapes
from .directions import direction_of
from .markers import is_marked, read_marked
from .properties import value_of
from .transforms import TRANSFORM, apply_transform


def _magnitude(obj: DocumentObject, name: str, units: str) -> float:
    if value := value_of(obj, name, units):
        return value
    if name == "Force":
        said = [tr("The force of {name!r} is zero.", name=obj.Label)]
    else:
        said = [tr("The pressure of {name!r} is zero.", name=obj.Label)]
    if not hasattr(getattr(obj, name), "getValueAs"):
        said.append(
            tr("FreeCAD 0.20 reads it so from files that were saved by FreeCAD 0.21 or later.")
        )
    raise InputError(" ".join([*said, tr("Give it a value, or delete it.")]))


def _located(obj: DocumentObject, only_faces: bool = False) -> Condition:
    """A condition with the object's place, but as yet no load or prescribed displacement."""
    if is_marked(obj):
        faces, marker = read_marked(obj)
        return Condition(obj.Label, faces, marker=marker)
    shapes = named_shapes(obj, obj.References)
    kinds = {each.shape.ShapeType for each in shapes}
    if only_faces and kinds != {"Face"}:
        raise InputError.saying("{name!r} must act on a face. Select one for it.", name=obj.Label)
    if not kinds or kinds - {"Face", "Edge", "Vertex"}:
        raise InputError.saying(
            "{name!r} must act on a face or edge or vertex. Select one for it.", name=obj.Label
        )
    return Condition(obj.Label, shapes)


def _fixed(obj: DocumentObject, analysis: Analysis) -> None:
    analysis.conditions.append(replace(_located(obj), distances=dict.fromkeys(range(3), 0.0)))


def _displacement(obj: DocumentObject, analysis: Analysis) -> None:
    distances = {}
    for axis, x in enumerate("xyz"):
        if getattr(obj, f"{x}Fix", False):
            distances[axis] = 0.0
        elif not getattr(obj, f"{x}Free"):
            distances[axis] = value_of(obj, f"{x}Displacement", "mm")
    turns = [
        x for x in "xyz" if getattr(obj, f"rot{x}Fix", False) or not getattr(obj, f"rot{x}Free")
    ]
    if any(
        value_of(obj, f"{x}Rotation", "deg") for x in turns if not getattr(obj, f"rot{x}Fix", False)
    ):
        raise InputError.saying(
            "{name!r} prescribes a rotation, which a solid's points do not have.", name=obj.Label
        )
    if not distances:
        raise InputError.saying(
            "{name!r} holds no direction. Fix x, y or z, or delete it.", name=obj.Label
        )
    if turns:
        analysis.warnings.append(
            tr(
                "{name!r} holds rotations, which has no effect on a solid, as in FEM.",
                name=obj.Label,
            )
        )
    analysis.conditions.append(replace(_located(obj), distances=distances))


def _located_on_one_kind(obj: DocumentObject) -> Condition:
    located = _located(obj)
    if len({each.shape.ShapeType for each in located.shapes}) > 1:
        raise InputError.saying(
            "{name!r} mixes faces, edges and vertices. Give each kind a force of its own.",
            name=obj.Label,
        )
    return located


def _force(obj: DocumentObject, analysis: Analysis) -> None:
    located, size = _located_on_one_kind(obj), _magnitude(obj, "Force", "N")
    first = None if located.marker else located.shapes[0].shape
    direction = direction_of(obj, first, analysis.warnings)
    analysis.conditions.append(replace(located, force=size * unit(np.array(direction))))


def _pressure(obj: DocumentObject, analysis: Analysis) -> None:
    pressure = _magnitude(obj, "Pressure", "MPa") * (-1 if obj.Reversed else 1)
    analysis.conditions.append(replace(_located(obj, only_faces=True), pressure=pressure))


def _self_weight(obj: DocumentObject, analysis: Analysis) -> None:
    if hasattr(obj, "GravityAcceleration"):
        size = value_of(obj, "GravityAcceleration", "m/s^2")
        direction = np.array(obj.GravityDirection)
    else:  # FreeCAD 0.20 has no size. This is the one that 1.0 gives to its self weights
        size, direction = STANDARD_GRAVITY, np.array([obj.Gravity_x, obj.Gravity_y, obj.Gravity_z])
    if not 0 < abs(size) * np.linalg.norm(direction) < math.inf:
        raise InputError.saying("The gravity of {name!r} is zero or not a number.", name=obj.Label)
    if analysis.gravity.any():
        analysis.warnings.append(tr("{name!r} is added to another self weight.", name=obj.Label))
    analysis.gravity = analysis.gravity + size * unit(direction)


def _vector(obj: DocumentObject, name: str) -> Floats:
    called = tr("{property} of {name!r}", property=name, name=obj.Label)
    return np.array([require_number(called, x) for x in getattr(obj, name)])


def _require_nonzero(obj: DocumentObject, *amounts: Floats) -> None:
    if not np.any(amounts):
        raise InputError.saying("{name!r} is zero. Give it a value, or delete it.", name=obj.Label)


def _point(obj: DocumentObject) -> Floats | None:
    return None if obj.Centred else _vector(obj, "Point")


def _bearing_load(obj: DocumentObject, analysis: Analysis) -> None:
    _require_nonzero(obj, force := _vector(obj, "Force"))
    analysis.conditions.append(replace(_located(obj, only_faces=True), kind="bearing", force=force))


def _remote_load(obj: DocumentObject, analysis: Analysis) -> None:
    _add_remote(obj, analysis, _point(obj), _vector(obj, "Force"), _vector(obj, "Moment"))


def _add_remote(
    obj: DocumentObject, analysis: Analysis, point: Floats | None, force: Floats, moment: Floats
) -> None:
    _require_nonzero(obj, force, moment)
    located = _located_on_one_kind(obj)
    analysis.conditions.append(
        replace(located, kind="remote", point=point, force=force, moment=moment)
    )


def _pin_support(obj: DocumentObject, analysis: Analysis) -> None:
    located = _located(obj, only_faces=True)
    distances = dict.fromkeys([0, 2] if obj.Axial else [0], 0.0)
    analysis.conditions.append(replace(located, kind="pin", distances=distances, is_round=True))


def _point_mass(obj: DocumentObject, analysis: Analysis) -> None:
    mass = require_number(tr("mass of {name!r}, in kg,", name=obj.Label), obj.Mass, above=0)
    analysis.conditions.append(
        replace(_located_on_one_kind(obj), kind="mass", mass=mass, point=_point(obj))
    )


def _acceleration(obj: DocumentObject, analysis: Analysis) -> None:
    _require_nonzero(obj, acceleration := _vector(obj, "Acceleration"))
    analysis.gravity = analysis.gravity + acceleration


def _rigid_body(obj: DocumentObject, analysis: Analysis) -> None:
    modes = [[getattr(obj, f"{k}alMode{x}") for x in "XYZ"] for k in ("Translation", "Rotation")]
    if (held := np.array(modes) == "Constraint").all() and not obj.Rotation.Angle:
        distances = dict(enumerate(_vector(obj, "Displacement").tolist()))
        analysis.conditions.append(replace(_located(obj), distances=distances))
        return
    if held.any():
        raise InputError.saying(
            "{name!r} holds only some motions of a rigid body, or turns it, which is not "
            "understood. Hold all six, or use a pin support or a displacement support.",
            name=obj.Label,
        )
    kinds = ("Force", "N"), ("Moment", "N*mm")
    amounts = np.array([[value_of(obj, kind + x, units) for x in "XYZ"] for kind, units in kinds])
    _add_remote(
        obj, analysis, _vector(obj, "ReferenceNode"), *amounts * (np.array(modes) == "Load")
    )
    analysis.warnings.append(
        tr(
            "{name!r} is taken as a remote load, which leaves its faces free to deform. "
            "FEM's own solvers make them rigid, and so find the part stiffer.",
            name=obj.Label,
        )
    )


def _centrifugal(obj: DocumentObject, analysis: Analysis) -> None:
    lines = referenced_shapes(obj, obj.RotationAxis)
    if len(lines) != 1 or not isinstance(getattr(lines[0], "Curve", None), Part.Line):
        raise InputError.saying("The axis of {name!r} must be one straight edge.", name=obj.Label)
    line, frequency = lines[0].Curve, value_of(obj, "RotationFrequency", "1/s")
    _require_nonzero(obj, np.array(frequency))
    analysis.spins.append(
        Spin(obj.Label, np.array(line.Location), np.array(line.Direction), frequency)
    )


READERS: dict[str, Callable[[DocumentObject, Analysis], None]] = {
    "Fem::ConstraintFixed": _fixed,
    "Fem::ConstraintDisplacement": _displacement,
    "Fem::ConstraintForce": _force,
    "Fem::ConstraintPressure": _pressure,
    "Fem::ConstraintSelfWeight": _self_weight,
    "Fem::ConstraintCentrif": _centrifugal,
    "Fem::ConstraintRigidBody": _rigid_body,
    TRANSFORM: apply_transform,
    "BearingLoad": _bearing_load,
    "RemoteLoad": _remote_load,
    "PinSupport": _pin_support,
    "PointMass": _point_mass,
    "Acceleration": _acceleration,
}
