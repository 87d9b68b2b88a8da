"""What the workbench's objects have in common."""

from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import FreeCAD

from ..errors import InputError
from .shapes import DocumentObject

FORMAT_VERSION = 1
_READ_ONLY, _HIDDEN, _OUTPUT = 1, 4, 8


class Property(NamedTuple):
    name: str
    kind: str
    """What follows App::Property in its type."""
    group: str
    tooltip: str
    default: Any = None
    """For an enumeration, its choices."""
    mode: int = 0


def output(name: str, kind: str, group: str, tooltip: str, hidden: bool = False) -> Property:
    """A property that the workbench sets and users only read."""
    return Property(name, kind, group, tooltip, None, _READ_ONLY | _OUTPUT | _HIDDEN * hidden)


def plain_value(obj: DocumentObject, name: str) -> Any:
    """A property, with a length as its number of mm."""
    value = getattr(obj, name)
    return value.Value if isinstance(value, FreeCAD.Units.Quantity) else value


class Proxy:
    """Has no state of its own: all is in properties, and one list both creates and upgrades them."""

    base: ClassVar[str] = "App::FeaturePython"
    properties: ClassVar[Sequence[Property]] = ()

    @classmethod
    def create(cls, document: Any, label: str) -> DocumentObject:
        obj = document.addObject(cls.base, f"Lattice{cls.__name__}")
        obj.Label, obj.Proxy = label, cls()
        cls._complete(obj)
        obj.LatticeType, obj.FormatVersion = cls.__name__, FORMAT_VERSION
        return obj

    @classmethod
    def owns(cls, obj: object) -> bool:
        return getattr(obj, "LatticeType", None) == cls.__name__

    @classmethod
    def require(cls, obj: DocumentObject) -> None:
        if not cls.owns(obj):
            raise InputError(
                f"{getattr(obj, 'Label', obj)!r} is not a lattice {cls.__name__.lower()}."
            )
        if obj.FormatVersion > FORMAT_VERSION:
            raise InputError(f"A newer Graded Lattice saved {obj.Label!r}. Update the workbench.")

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

    def onDocumentRestored(self, obj: DocumentObject) -> None:
        self._complete(obj)

    def dumps(self) -> None:
        return None

    def loads(self, state: object) -> None:
        return None

    __getstate__, __setstate__ = dumps, loads
