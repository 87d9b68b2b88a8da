"""The one adapter from FreeCAD's FEM objects to plain data, in N, MPa and the document's axes."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from ...arrays import unit
from ...errors import InputError, Problems
from ...study.definition import Analysis, Condition
from ...study.workpiece import Workpiece
from ..shapes import DocumentObject, is_part, is_solid, named_shapes
from .directions import direction_of
from .markers import is_marked, read_marked
from .material import material_warnings, materials_of, read_material
from .properties import fem_type, note_losses, require_understood, unknown_properties, value_of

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
"""These say nothing about the part or its loads. Nor do section prints, tables and plots."""


def read_analysis(
    obj: DocumentObject, part: Workpiece | None = None, yield_strength: float = 0.0
) -> Analysis:
    """Refuses all that is wrong with it at once. A `yield_strength` overrides its material's."""
    if not obj.isDerivedFrom("Fem::FemAnalysis"):
        raise InputError(f"{obj.Label!r} is not a FEM analysis.")
    note_losses(obj.Document)
    analysis, found = Analysis(obj.Label), list(members(obj))
    cards = [member for member in found if fem_type(member) == MATERIAL]
    with Problems() as problems:
        with problems.collected():
            for card in materials_of(part, cards, analysis.warnings):
                analysis.materials.append(read_material(card, yield_strength))
                analysis.warnings += material_warnings(card, yield_strength)
        for member in (member for member in found if member not in cards):
            with problems.collected():
                _read_member(member, obj, analysis)
        present = set(map(fem_type, found))
        for kinds, lack in _NEEDS.items():
            if present.isdisjoint(kinds):
                problems.messages.append(lack.format(repr(obj.Label)))
    return analysis


def _read_member(member: DocumentObject, group: DocumentObject, analysis: Analysis) -> None:
    if (kind := fem_type(member)) not in _READERS:
        raise InputError(
            f"{member.Label!r} ({kind}) is not understood. Take it out of {group.Label!r}, which "
            "may hold a material, fixed and displacement supports, forces, pressures and self "
            "weight."
        )
    require_understood(member)
    _READERS[kind](member, analysis)
    analysis.warnings += unknown_properties(member)
    if member not in group.Group:
        analysis.warnings.append(
            f"{member.Label!r} is in a sub-group of {group.Label!r}. It counts here, though FEM's "
            "own solvers skip it. Take it out of the analysis if it is not wanted."
        )


def members(group: DocumentObject) -> Iterator[DocumentObject]:
    for obj in group.Group:
        if getattr(obj, "Suppressed", False) or _is_bystander(obj):
            continue
        if obj.TypeId == "App::DocumentObjectGroup":
            yield from members(obj)
        else:
            yield obj


def _is_bystander(obj: DocumentObject) -> bool:
    is_plot = type(getattr(obj, "Proxy", None)).__module__.startswith("femobjects.post_")
    return (
        is_plot
        or fem_type(obj) == "Fem::ConstraintSectionPrint"
        or any(map(obj.isDerivedFrom, _BYSTANDERS))
    )


def acted_on(analyses: Iterable[DocumentObject]) -> list[DocumentObject]:
    """The finished parts that supports and loads refer to, if only through an earlier feature."""
    found: list[DocumentObject] = []
    for member in (member for analysis in analyses for member in members(analysis)):
        for obj, _ in [*getattr(member, "References", []), *getattr(member, "ActsOn", [])]:
            users = [o for o in (obj, *obj.InListRecursive) if is_part(o)]
            found += [o for o in users if not any(map(is_solid, o.InList)) and o not in found]
    return found


def _magnitude(obj: DocumentObject, name: str, units: str) -> float:
    if value := value_of(obj, name, units):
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
    shapes = named_shapes(obj, obj.References)
    if not shapes or any(each.shape.ShapeType not in kinds for each in shapes):
        raise InputError(
            f"{obj.Label!r} must act on a {' or '.join(kinds).lower()}. Select one for it."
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
    if len({each.shape.ShapeType for each in located.shapes}) > 1:
        raise InputError(
            f"{obj.Label!r} mixes faces, edges and vertices. Give each kind a force of its own."
        )
    first = None if located.marker else located.shapes[0].shape
    direction = direction_of(obj, first, analysis.warnings)
    analysis.conditions.append(replace(located, force=size * unit(np.array(direction))))


def _pressure(obj: DocumentObject, analysis: Analysis) -> None:
    pressure = _magnitude(obj, "Pressure", "MPa") * (-1 if obj.Reversed else 1)
    analysis.conditions.append(replace(_located(obj, ("Face",)), pressure=pressure))


def _self_weight(obj: DocumentObject, analysis: Analysis) -> None:
    if hasattr(obj, "GravityAcceleration"):
        size, direction = (
            value_of(obj, "GravityAcceleration", "m/s^2"),
            np.array(obj.GravityDirection),
        )
    else:
        size, direction = _EARTH, np.array([obj.Gravity_x, obj.Gravity_y, obj.Gravity_z])
    if not 0 < abs(size) * np.linalg.norm(direction) < math.inf:
        raise InputError(f"The gravity of {obj.Label!r} is zero or not a number.")
    if analysis.gravity.any():
        analysis.warnings.append(f"{obj.Label!r} is added to another self weight.")
    analysis.gravity = analysis.gravity + size * unit(direction)


_READERS: dict[str, Callable[[DocumentObject, Analysis], None]] = {
    "Fem::ConstraintFixed": _fixed,
    "Fem::ConstraintDisplacement": _displacement,
    "Fem::ConstraintForce": _force,
    "Fem::ConstraintPressure": _pressure,
    "Fem::ConstraintSelfWeight": _self_weight,
}
