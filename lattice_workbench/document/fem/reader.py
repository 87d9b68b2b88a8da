"""The one adapter from FreeCAD's FEM objects to plain data, in N, MPa and the document's axes."""

from collections.abc import Iterable, Iterator
from typing import Any

from ...errors import InputError, Problems
from ...problem.material import typical_name
from ...study.definition import Analysis
from ...study.workpiece import Workpiece
from ...translation import tr, translatable
from ..shapes import DocumentObject, is_part, is_solid
from .material import material_warnings, materials_of, read_material, typical_match
from .members import READERS
from .properties import fem_type, note_losses, require_understood, unknown_properties
from .transforms import TRANSFORM

MATERIAL = "Fem::MaterialCommon"
_RIGID_BODY = "Fem::ConstraintRigidBody"
_NO_SUPPORT = translatable("The part is not held in {name!r}. Add a support.")
_NO_LOAD = translatable(
    "{name!r} has no load. Add a force, a pressure or self weight; a prescribed displacement is "
    "not enough, because a weaker part resists it less."
)
_REQUIRED_KINDS = {
    (MATERIAL,): translatable("{name!r} has no material. Add one, with a yield strength."),
    ("Fem::ConstraintFixed", "Fem::ConstraintDisplacement", "PinSupport", _RIGID_BODY): _NO_SUPPORT,
    (
        *(f"Fem::Constraint{kind}" for kind in ("Force", "Pressure", "SelfWeight", "Centrif")),
        *(_RIGID_BODY, "BearingLoad", "RemoteLoad", "Acceleration"),
    ): _NO_LOAD,
}
_IGNORED = (
    "Fem::FemSolverObject",
    "Fem::FemMeshObject",
    "Fem::FemResultObject",
    "Fem::FemPostObject",
    "App::TextDocument",
)
"""The types of members that say nothing of the part or its loads."""


def read_analysis(
    obj: DocumentObject, part: Workpiece | None = None, yield_strength: float = 0.0
) -> Analysis:
    """Read an analysis, and report all its faults at once. `yield_strength` overrides its own."""
    if not obj.isDerivedFrom("Fem::FemAnalysis"):
        raise InputError.saying("{name!r} is not a FEM analysis.", name=obj.Label)
    note_losses(obj.Document)
    analysis, found = Analysis(obj.Label), list(members(obj))
    cards = [member for member in found if fem_type(member) == MATERIAL]
    with Problems() as problems:
        with problems.collected():
            for card in materials_of(part, cards, analysis.warnings):
                _require_linear(card)
                analysis.materials.append(material := read_material(card, yield_strength))
                analysis.typical = typical_match(card) or typical_name(material)
                analysis.warnings += material_warnings(card, yield_strength)
        others = (member for member in found if member not in cards)
        for member in sorted(others, key=lambda member: fem_type(member) == TRANSFORM):
            with problems.collected():
                _read_member(member, obj, analysis)
        present = set(map(fem_type, found))
        for kinds, lack in _REQUIRED_KINDS.items():
            if present.isdisjoint(kinds):
                problems.messages.append(tr(lack, name=obj.Label))
        with problems.collected():
            require_understood(obj)
    supports = [each.is_support for each in analysis.conditions]
    pushed = [not (each.is_support or each.mass) for each in analysis.conditions]
    if not any(supports) or not (any(pushed) or analysis.gravity.any() or analysis.spins):
        raise InputError.saying(_NO_LOAD if any(supports) else _NO_SUPPORT, name=obj.Label)
    return analysis


def _require_linear(card: DocumentObject) -> None:
    """Refuse a nonlinear material, which after FreeCAD 1.1 is a link of the card."""
    linked = getattr(card, "Nonlinear", None)
    if linked is not None and not getattr(linked, "Suppressed", False):
        raise InputError.saying(
            "{name!r} ({kind}) is not understood. Suppress it, or clear the property "
            "Nonlinear of the material {material!r}, which is taken to be linear.",
            name=linked.Label,
            kind=fem_type(linked),
            material=card.Label,
        )


def _read_member(member: DocumentObject, group: DocumentObject, analysis: Analysis) -> None:
    if (kind := fem_type(member)) not in READERS:
        raise InputError.saying(
            "{name!r} ({kind}) is not understood. Take it out of {analysis!r}, which may hold "
            "a material, fixed and displacement supports, forces, pressures, self weight, "
            "transforms, rigid bodies, centrifugal loads and the workbench's own.",
            name=member.Label,
            kind=kind,
            analysis=group.Label,
        )
    require_understood(member)
    READERS[kind](member, analysis)
    analysis.warnings += unknown_properties(member)
    if member not in group.Group:
        analysis.warnings.append(
            tr(
                "{name!r} is in a sub-group of {analysis!r}. It counts here, though FEM's own "
                "solvers skip it. Take it out of the analysis if it is not wanted.",
                name=member.Label,
                analysis=group.Label,
            )
        )


def analyses_in(document: Any) -> list[DocumentObject]:
    return [obj for obj in document.Objects if obj.isDerivedFrom("Fem::FemAnalysis")]


def material_cards(analyses: Iterable[DocumentObject]) -> Iterator[DocumentObject]:
    return (obj for each in analyses for obj in members(each) if fem_type(obj) == MATERIAL)


def members(group: DocumentObject) -> Iterator[DocumentObject]:
    """The active materials, supports and loads of an analysis, also from its sub-groups."""
    for obj in group.Group:
        if getattr(obj, "Suppressed", False) or _is_ignored(obj):
            continue
        if obj.TypeId == "App::DocumentObjectGroup":
            yield from members(obj)
        else:
            yield obj


def _is_ignored(obj: DocumentObject) -> bool:
    is_plot = type(getattr(obj, "Proxy", None)).__module__.startswith("femobjects.post_")
    return (
        is_plot
        or fem_type(obj) == "Fem::ConstraintSectionPrint"
        or any(map(obj.isDerivedFrom, _IGNORED))
    )


def acted_on(analyses: Iterable[DocumentObject]) -> list[DocumentObject]:
    """The finished parts that supports and loads refer to, if only through an earlier feature."""
    found: list[DocumentObject] = []
    for member in (member for analysis in analyses for member in members(analysis)):
        for obj, _ in [*getattr(member, "References", []), *getattr(member, "ActsOn", [])]:
            users = [o for o in (obj, *obj.InListRecursive) if is_part(o)]
            found += [o for o in users if not any(map(is_solid, o.InList)) and o not in found]
    return found
