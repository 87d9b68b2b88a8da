"""The properties of FEM's supports and loads, which differ from one FreeCAD to the next."""

import re
import zipfile
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import FreeCAD
import ObjectsFem

from ...errors import InputError, require_number
from ...translation import tr, translatable
from ..shapes import DocumentObject

_KNOWN = re.compile(
    "Label2?|Visibility|ExpressionEngine|Proxy|Scale|Points|Normals|NormalDirection|_.*"
    "|References|Within|ActsOn|LostOnOpening|Suppressed|EnableAmplitude|AmplitudeValues"
    "|Force|Pressure|Reversed|Direction(Vector)?|Gravity(_[xyz]|Acceleration|Direction)"
    "|(rot)?[xyz](Fix|Free)|[xyz](Rotation|Displacement(Formula)?)|has[XYZ]Formula"
    "|useFlowSurfaceForce|Rotation(Axis|Frequency)?|[XYZ]_rot|TransformType|Axis|BasePoint"
    "|(Name|Ref)Displ|(Force|Moment|(Transl|Rot)ationalMode)[XYZ]|Displacement|ReferenceNode"
    "|LatticeType|FormatVersion|Moment|Centred|Point|Axial|Mass|Acceleration|Condition_.*"
)
_REFUSED = {
    "EnableAmplitude": translatable(
        "{name!r} has an amplitude. Switch that off, and give it its greatest value ({property})."
    ),
    "useFlowSurfaceForce": translatable(
        "{name!r} takes a force from a flow. Switch that off, and add a pressure ({property})."
    ),
    **dict.fromkeys(
        ["hasXFormula", "hasYFormula", "hasZFormula"],
        translatable(
            "{name!r} has a formula, which is not understood. Give it a number ({property})."
        ),
    ),
}
_RIGID = translatable("a rigid body")
_NUMBERS = {"Float": "value", "Bool": "value", "PropertyRotation": "A"}
_NEUTRAL_AMPLITUDE = ["0,0", "1,1"]


def fem_type(obj: DocumentObject) -> str:
    """The kind of a FEM object: its proxy's type, the workbench's, or else FreeCAD's own."""
    own = getattr(obj, "LatticeType", obj.TypeId)
    return getattr(getattr(obj, "Proxy", None), "Type", own)


def value_of(obj: DocumentObject, name: str, units: str) -> float:
    """A property's value in `units`, from FreeCAD 0.20's bare number or a later one's quantity."""
    value = getattr(obj, name)
    number = value.getValueAs(units).Value if hasattr(value, "getValueAs") else value
    if not number and (lost := getattr(obj, "LostOnOpening", {}).get(name)):
        saved = float(lost) / FreeCAD.Units.Quantity(f"1 {units}").Value
        raise InputError.saying(
            "The {property} of {name!r} is zero, since FreeCAD 0.20 cannot read it from a "
            "newer file. Enter it again: it was {saved:g} {units}.",
            property=name,
            name=obj.Label,
            saved=saved,
            units=units,
        )
    return require_number(tr("{property} of {name!r}", property=name, name=obj.Label), number)


def require_understood(obj: DocumentObject) -> None:
    """Refuse an object with options that change the physics and are not supported."""
    for name, value in getattr(obj, "LostOnOpening", {}).items():
        if name in ("Rotation", _RIGID) or (value == "true" and name in ("Suppressed", *_REFUSED)):
            raise InputError.saying(
                "{name!r} was saved with {property}, which this FreeCAD cannot read. "
                "Delete it, and make it anew if it is wanted.",
                name=obj.Label,
                property=tr(name),
            )
    amplitude = [text.replace(" ", "") for text in getattr(obj, "AmplitudeValues", [])]
    is_neutral = amplitude == _NEUTRAL_AMPLITUDE
    for name, refusal in _REFUSED.items():
        if getattr(obj, name, False) and not (name == "EnableAmplitude" and is_neutral):
            raise InputError.saying(refusal, name=obj.Label, property=name)


def unknown_properties(obj: DocumentObject) -> Iterator[str]:
    """A warning for each property that a later FreeCAD or the user added, unless at default."""
    for name in obj.PropertiesList:
        if not _KNOWN.fullmatch(name):
            value = getattr(obj, name)
            defaults = {} if hasattr(obj, "LatticeType") else _defaults(fem_type(obj))
            if repr(value) != defaults[name] if name in defaults else _is_set(value):
                yield tr(
                    "{name!r} has the property {property}, which is not understood or used.",
                    name=obj.Label,
                    property=name,
                )


def _is_set(value: Any) -> bool:
    if isinstance(value, FreeCAD.Vector):
        return bool(value.Length)
    return not value.isIdentity() if isinstance(value, FreeCAD.Placement) else bool(value)


@cache
def _defaults(kind: str) -> dict[str, str]:
    active, scratch = FreeCAD.ActiveDocument, FreeCAD.newDocument(hidden=True, temp=True)
    try:
        fresh = getattr(ObjectsFem, kind.replace("Fem::", "make"))(scratch)
        return {name: repr(getattr(fresh, name)) for name in fresh.PropertiesList}
    finally:
        FreeCAD.closeDocument(scratch.Name)
        if active:
            FreeCAD.setActiveDocument(active.Name)


def note_losses(document: Any) -> None:
    """Record on each support and load what this FreeCAD silently dropped from a newer file."""
    path = Path(document.FileName)
    if _version(document.getProgramVersion()) <= _version(".".join(FreeCAD.Version()[:2])):
        return
    for identity, saved in _saved_values(path, path.is_file() and path.stat().st_mtime_ns).items():
        obj = document.getObject(identity[0])
        if not obj or identity[1] != obj.ID or hasattr(obj, "LostOnOpening"):
            continue
        lost = {
            name: value
            for (name, kind), value in saved.items()
            if name not in obj.PropertiesList or obj.getTypeIdOfProperty(name) != kind
        }
        if lost:
            tooltip = "What an older FreeCAD could not read of it"
            obj.addProperty("App::PropertyMap", "LostOnOpening", "Base", tooltip, 8, True, True)
            obj.LostOnOpening = lost


def _version(text: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", text)[:2]]


@lru_cache(maxsize=4)
def _saved_values(path: Path, changed: int) -> dict[tuple[str, int], dict[tuple[str, str], str]]:
    """The file's values other than 0 or false, by (object name, id), then (property, type)."""
    if not zipfile.is_zipfile(path):
        return {}
    with zipfile.ZipFile(path) as archive:
        root = ElementTree.fromstring(archive.read("Document.xml"))
    objects = {each.attrib["name"]: each.attrib for each in root.iterfind("Objects/Object")}
    found, has_rigid_bodies = {}, hasattr(ObjectsFem, "makeConstraintRigidBody")
    for obj in root.iterfind("ObjectData/Object"):
        own = objects[obj.attrib["name"]]
        key, links = (own["name"], int(own.get("id", 0))), obj.iterfind(".//LinkList/Link")
        if own["type"].startswith("Fem::Constraint"):
            found[key] = {
                (each.attrib["name"], each.attrib["type"]): text
                for each in obj.iterfind("Properties/Property")
                for kind, attribute in _NUMBERS.items()
                for value in each.iterfind(kind)
                if (text := value.attrib[attribute]).strip("-0.") not in ("", "false")
            }
        elif own["type"] == "Fem::FemAnalysis" and not has_rigid_bodies:
            kinds = [objects.get(link.attrib["value"], {}).get("type") for link in links]
            found[key] = {(_RIGID, ""): "true"} if "Fem::ConstraintRigidBody" in kinds else {}
    return found
