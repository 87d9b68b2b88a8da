"""What the workbench's objects have in common."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any, ClassVar, NamedTuple

import FreeCAD
import numpy as np

from ..errors import InputError
from ..migrations import VERSIONS, require_readable, upgrade_object
from ..translation import tr
from .shapes import DocumentObject
from .unit_properties import UnitProperty

_READ_ONLY, _HIDDEN, _OUTPUT = 1, 4, 8


class Property(NamedTuple):
    name: str
    kind: str
    """What follows App::Property in its type."""
    group: str
    tooltip: str
    default: Any = None
    """The first value; for an enumeration, its choices."""
    mode: int = 0


def output(name: str, kind: str, group: str, tooltip: str, hidden: bool = False) -> Property:
    """A property that the workbench sets and users only read."""
    return Property(name, kind, group, tooltip, None, _READ_ONLY | _OUTPUT | _HIDDEN * hidden)


def plain_value(obj: DocumentObject, name: str) -> Any:
    """A property, with a length as its number of mm, and a vector as a tuple."""
    if isinstance(value := getattr(obj, name), FreeCAD.Vector):
        return tuple(value)
    return value.Value if isinstance(value, FreeCAD.Units.Quantity) else value


def property_name(keyword: str) -> str:
    return keyword.title().replace("_", "")


def keyword_of(name: str) -> str:
    return re.sub(r"(?<!^)(?=[A-Z])", "_", name).lower()


def record_properties(
    types: Mapping[str, object], group: str, tooltips: Mapping[str, str]
) -> list[Property]:
    """A property for each attribute of a record, by its type. Those with no tooltip are hidden."""
    kinds: dict[object, str] = {
        bool: "Bool",
        int: "Integer",
        str: "String",
        float: "Float",
        tuple[str, ...]: "StringList",
    }
    return [
        output(property_name(name), kinds.get(kind, "FloatList"), group, tip, not tip)
        for name, kind in types.items()
        for tip in [tooltips.get(name, "")]
    ]


def store_record(obj: DocumentObject, record: object, names: Iterable[str]) -> None:
    for name in names:
        value = getattr(record, name)
        plain = value.ravel().tolist() if isinstance(value, np.ndarray) else value
        setattr(obj, property_name(name), list(plain) if isinstance(plain, tuple) else plain)


def stored_values(obj: DocumentObject, types: Mapping[str, object]) -> dict[str, Any]:
    """The attributes of a stored record. The type of an array is the tuple that is its shape."""

    def restored(value: Any, kind: object) -> Any:
        if isinstance(kind, tuple):
            return np.reshape(value, kind)
        return tuple(value) if isinstance(value, list) else value

    return {name: restored(getattr(obj, property_name(name)), kind) for name, kind in types.items()}


def set_all(obj: DocumentObject, changes: Mapping[str, Any]) -> None:
    """Set properties by their keywords, or none of them if FreeCAD refuses one."""
    before = {key: plain_value(obj, property_name(key)) for key in changes}
    for key, value in changes.items():
        try:
            if value != before[key]:
                setattr(obj, property_name(key), value)
        except (TypeError, ValueError, FreeCAD.Base.FreeCADError) as error:
            for restored, old in before.items():
                setattr(obj, property_name(restored), old)
            raise InputError.saying(
                "{key} cannot be {value!r}: {why}", key=key, value=value, why=error
            ) from error


def add_choices(obj: DocumentObject, name: str, choices: Sequence[str]) -> None:
    """Add `choices` to an enumeration, which keeps its value and the choices that it has."""
    known, value = obj.getEnumerationsOfProperty(name), getattr(obj, name)
    if new := [choice for choice in choices if choice not in known]:
        was_touched = "Touched" in obj.State
        setattr(obj, name, [*known, *new])
        setattr(obj, name, value)
        if not was_touched:
            obj.purgeTouched()


view_makers: list[Callable[[DocumentObject], None]] = []
"""Called for each object that is made or opened. The GUI adds one."""


class Stateless:
    """A proxy of which FreeCAD saves only the name of its class."""

    def dumps(self) -> None:
        return None

    def loads(self, state: object) -> None:
        return None

    __getstate__, __setstate__ = dumps, loads


class Proxy(Stateless):
    """The Python side of a document object, whose state is all in one list of `properties`."""

    label: ClassVar[str]
    base: ClassVar[str] = "App::FeaturePython"
    properties: ClassVar[Sequence[Property]] = ()
    units: ClassVar[Mapping[str, str]] = {}
    """The units of those properties that are bare numbers or vectors, for the property editor."""

    @classmethod
    def create(cls, document: Any) -> DocumentObject:
        obj = document.addObject(cls.base, f"Lattice{cls.__name__}")
        obj.Proxy = cls()
        cls._complete(obj)
        obj.LatticeType, obj.FormatVersion = cls.__name__, VERSIONS["document"]
        for make_view in view_makers:
            make_view(obj)
        # FreeCAD 1.1 never frees the label that an object has when it is given its view.
        obj.Label = tr(cls.label)
        return obj

    @classmethod
    def owns(cls, obj: object) -> bool:
        return getattr(obj, "LatticeType", None) == cls.__name__

    @classmethod
    def require(cls, obj: DocumentObject) -> None:
        if not cls.owns(obj):
            raise InputError.saying(
                "{given!r} is not a lattice {kind}.",
                given=getattr(obj, "Label", obj),
                kind=cls.__name__.lower(),
            )
        require_readable("document", obj.FormatVersion, repr(obj.Label))

    @classmethod
    def outputs(cls) -> list[str]:
        return [each.name for each in cls.properties if each.mode & _OUTPUT]

    @classmethod
    def _complete(cls, obj: DocumentObject) -> None:
        identity = [
            output(
                "LatticeType", "String", "Base", "Which of the workbench's objects this is", True
            ),
            output("FormatVersion", "Integer", "Base", "The version of its properties", True),
        ]
        for name, kind, group, tooltip, default, mode in [*identity, *cls.properties]:
            if name not in obj.PropertiesList:
                obj.addProperty(f"App::Property{kind}", name, group, tooltip, mode)
                if default is not None:
                    setattr(obj, name, list(default) if kind == "Enumeration" else default)
            elif kind == "Enumeration":
                add_choices(obj, name, default)
        for quantity, own in cls._unit_properties().items():
            quantity.complete(obj, own.tooltip, own.mode)

    @classmethod
    @cache
    def _unit_properties(cls) -> dict[UnitProperty, Property]:
        return {
            UnitProperty(each.name, cls.units[each.name], each.group, axis): each
            for each in cls.properties
            if each.name in cls.units
            for axis in ("xyz" if each.kind == "Vector" else [""])
        }

    def onChanged(self, obj: DocumentObject, name: str) -> None:
        for quantity in self._unit_properties():
            if name in (quantity.number, quantity.name) and quantity.is_ready(obj):
                (quantity.follow if name == quantity.number else quantity.lead)(obj)

    def onDocumentRestored(self, obj: DocumentObject) -> None:
        added = {each.name for each in self.properties}.difference(obj.PropertiesList)
        self._complete(obj)
        upgrade_object(obj, added)
        for make_view in view_makers:
            make_view(obj)
