"""One model file of a 3MF package, by the core specification and its production extension."""

from array import array
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...spatial.mesh import TriangleMesh
from ..units import millimetres_in
from .package import Attributes, Package, normal_name

SCHEMAS = "http://schemas.microsoft.com/3dmanufacturing"
_UNDERSTOOD = (
    f"{SCHEMAS}/core/2015/02",
    f"{SCHEMAS}/production/2015/06",
    f"{SCHEMAS}/material/2015/02",  # colours change no shape
)
_UNIT_NAMES = "micron", "millimeter", "centimeter", "inch", "foot", "meter"
_LONGEST_VALUE = 100  # characters. Only switches and numbers are wanted of the metadata


class Use(NamedTuple):
    """A reference to an object, with its transform: a component or a build item."""

    part: str
    """The file in the package that has the object."""
    number: int
    matrix: Floats
    printable: bool
    metadata: Attributes


@dataclass
class ModelObject:
    """An object of a model. It has triangles or components; in Cura's files it may have both."""

    kind: str = "model"
    name: str = ""
    points: "array[float]" = field(default_factory=lambda: array("d"))
    triangles: "array[int]" = field(default_factory=lambda: array("q"))
    components: list[Use] = field(default_factory=list)
    metadata: Attributes = field(default_factory=dict)
    """The object's metadata, by names without their namespace prefixes."""

    @cached_property
    def mesh(self) -> TriangleMesh:
        points, triangles = np.reshape(self.points, (-1, 3)), np.reshape(self.triangles, (-1, 3))
        if triangles.min() < 0 or triangles.max() >= len(points):
            raise InputError.saying("A triangle names a vertex that is not there.")
        if len(points) == triangles.size:  # Cura gives each triangle vertices of its own
            points, indices = np.unique(points + 0.0, axis=0, return_inverse=True)
            triangles = indices.ravel()[triangles]
        return TriangleMesh(points, triangles)


class Model:
    """The objects and the build items of the file `part`, in mm."""

    def __init__(self, package: Package, part: str) -> None:
        self.objects: dict[int, ModelObject] = {}
        self.items: list[Use] = []
        self._part, self.millimetres, self._prefix = part, 1.0, ""
        self._open: list[str] = []
        self._object = ModelObject()
        self._metadata: Attributes = {}
        self._key = ""
        package.parse(part, self._start, self._end, self._text)

    def _start(self, name: str, attributes: Attributes) -> None:
        if not self._open:
            self._begin(name, attributes)
        parent = self._open[-1] if self._open else ""
        self._open.append(name := name.removeprefix(self._prefix))
        match parent, name:
            case "vertices", "vertex":
                self._object.points.extend(
                    [self.millimetres * float(attributes[key]) for key in "xyz"]
                )
            case "triangles", "triangle":
                self._object.triangles.extend([int(attributes[key]) for key in ("v1", "v2", "v3")])
            case "resources", "object":
                self._add_object(attributes)
            case "components", "component":
                self._object.components.append(self._use(attributes))
            case "build", "item":
                self.items.append(item := self._use(attributes))
                self._metadata = item.metadata
            case ("metadatagroup", "metadata") | ("settings", "setting"):  # the latter is Cura's
                self._key = attributes.get("name", attributes.get("key", "")).rpartition(":")[2]
                self._metadata[self._key] = ""
            case _ if name.rpartition(":")[2] in ("beamlattice", "booleanshape"):
                raise _needs_extension(name.rpartition(":")[2])

    def _end(self, name: str) -> None:
        self._open.pop()
        self._key = ""

    def _text(self, text: str) -> None:
        if self._key:
            self._metadata[self._key] = (self._metadata[self._key] + text).strip()[:_LONGEST_VALUE]

    def _begin(self, name: str, attributes: Attributes) -> None:
        self._prefix = "".join(name.rpartition(":")[:2])
        if (unit := attributes.get("unit", "millimeter").strip()) not in _UNIT_NAMES:
            known = ", ".join(_UNIT_NAMES)
            raise InputError.saying(
                "Its unit {unit!r:.40} is none of {units}.", unit=unit, units=known
            )
        self.millimetres = millimetres_in(unit)
        for prefix in attributes.get("requiredextensions", "").split():
            if (space := attributes.get(f"xmlns:{prefix}", prefix)) not in _UNDERSTOOD:
                raise _needs_extension(space)

    def _add_object(self, attributes: Attributes) -> None:
        if (number := int(attributes["id"])) in self.objects:
            raise InputError.saying("It has two objects with the number {number}.", number=number)
        self._object = self.objects[number] = ModelObject(
            attributes.get("type", "model").strip(), attributes.get("name", "").strip()
        )
        self._metadata = self._object.metadata

    def _use(self, attributes: Attributes) -> Use:
        matrix = np.eye(4)
        if numbers := attributes.get("transform", "").split():
            if len(numbers) != 12:
                raise InputError.saying(
                    "A transform has {count} numbers, and not 12.", count=len(numbers)
                )
            matrix[:3] = np.array(numbers, dtype=float).reshape(4, 3).T  # it acts on row vectors
            matrix[:3, 3] *= self.millimetres
        paths = (normal_name(value) for key, value in attributes.items() if key.endswith(":path"))
        printable = attributes.get("printable", "1").strip() not in ("0", "false")
        return Use(next(paths, self._part), int(attributes["objectid"]), matrix, printable, {})


def _needs_extension(name: str) -> InputError:
    return InputError.saying(
        "It needs the extension {name:.100}. Export it as a plain mesh.", name=name
    )
