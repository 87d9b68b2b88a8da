"""Reading what a 3MF file builds, by the core specification and its production extension."""

import posixpath
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple
from urllib.parse import unquote
from xml.parsers import expat

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..spatial.mesh import TriangleMesh

_SCHEMAS = "http://schemas.microsoft.com/3dmanufacturing"
_CORE, _PRODUCTION = f"{_SCHEMAS}/core/2015/02", f"{_SCHEMAS}/production/2015/06"
_UNDERSTOOD = _CORE, _PRODUCTION, f"{_SCHEMAS}/material/2015/02"  # colours change no shape
_MM = {
    "micron": 0.001,
    "millimeter": 1.0,
    "centimeter": 10.0,
    "inch": 25.4,
    "foot": 304.8,
    "meter": 1000.0,
}
_LARGEST_MB, _MOST_OBJECTS, _MOST_TRIANGLES = 1000, 500, 10_000_000
_DAMAGE = zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, RuntimeError, ValueError
Attributes = dict[str, str]


class _Use(NamedTuple):
    """A component or a build item."""

    part: str
    """The file in the package that has the object."""
    number: int
    matrix: Floats


@dataclass
class _Object:
    kind: str
    points: list[float] = field(default_factory=list)
    triangles: list[int] = field(default_factory=list)
    components: list[_Use] = field(default_factory=list)

    def mesh(self) -> TriangleMesh:
        if min(self.triangles) < 0 or 3 * max(self.triangles) >= len(self.points):
            raise InputError("a triangle names a vertex that is not there")
        return TriangleMesh(np.reshape(self.points, (-1, 3)), np.reshape(self.triangles, (-1, 3)))


def read_3mf(path: str) -> list[TriangleMesh]:
    """The meshes that are to be printed, in mm and where they stand on the build plate."""
    try:
        with zipfile.ZipFile(path) as archive:
            return _Package(archive).built()
    except InputError as error:
        raise InputError(f"Cannot use {path}: {error}.") from None
    except KeyError as error:
        raise InputError(f"{path} is damaged: an element lacks its {error}.") from None
    except _DAMAGE as error:
        raise InputError(f"{path} is damaged, or is not a 3MF file: {error}.") from None


class _Package:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._files = {_normal(info.filename): info for info in archive.infolist()}
        self._models: dict[str, _Model] = {}
        self._placed = 0

    def built(self) -> list[TriangleMesh]:
        links: list[Attributes] = []
        self._parse("/_rels/.rels", lambda name, attributes: links.append(attributes))
        roots = [link["Target"] for link in links if link.get("Type", "").endswith("/3dmodel")]
        meshes, count = [], 0
        for item in self._model(_normal(roots[0])).items if roots else []:
            for mesh in self._meshes(item, np.eye(4)):
                meshes.append(mesh)
                if (count := count + len(mesh.triangles)) > _MOST_TRIANGLES:
                    raise InputError(f"it builds more than {_MOST_TRIANGLES:,} triangles")
        if not meshes:
            raise InputError("it builds no mesh")
        return meshes

    def _meshes(self, use: _Use, outer: Floats) -> Iterator[TriangleMesh]:
        self._placed += 1
        if self._placed > _MOST_OBJECTS:
            raise InputError(f"it places over {_MOST_OBJECTS} objects, or one within itself")
        if (obj := self._model(use.part).objects.get(use.number)) is None:
            raise InputError(f"it places an object {use.number} that it does not have")
        if obj.kind in ("support", "solidsupport"):
            return
        if obj.kind != "model":
            raise InputError(f"its object {use.number} is of type {obj.kind!r}, and not a model")
        matrix = outer @ use.matrix
        if obj.triangles:
            yield obj.mesh().transformed(matrix)
        for component in obj.components:
            yield from self._meshes(component, matrix)

    def _model(self, part: str) -> "_Model":
        if part not in self._models:
            model = self._models[part] = _Model(part)
            self._parse(part, model.read, model.spaces.__setitem__)
        return self._models[part]

    def _parse(
        self,
        part: str,
        element: Callable[[str, Attributes], object],
        namespace: Callable[[str, str], object] | None = None,
    ) -> None:
        def refuse(*_: object) -> None:
            raise InputError("it has a document type declaration, which 3MF forbids")

        if part not in self._files:
            raise InputError(f"it lacks its {part}")
        if self._files[part].file_size > _LARGEST_MB * 10**6:
            raise InputError(f"its {part} is larger than {_LARGEST_MB} MB")
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler, parser.StartNamespaceDeclHandler = element, namespace
        parser.StartDoctypeDeclHandler = refuse
        with self._archive.open(self._files[part]) as file:
            parser.ParseFile(file)


class _Model:
    """One file of a package, in mm."""

    def __init__(self, part: str) -> None:
        self.spaces: dict[str, str] = {}
        self.objects: dict[int, _Object] = {}
        self.items: list[_Use] = []
        self._part, self._mm, self._object = part, 1.0, _Object("model")

    def read(self, name: str, attributes: Attributes) -> None:
        match name.removeprefix(f"{_CORE} "):
            case "vertex":
                self._object.points += [self._mm * float(attributes[key]) for key in "xyz"]
            case "triangle":
                self._object.triangles += [int(attributes[key]) for key in ("v1", "v2", "v3")]
            case "object":
                self._object = _Object(attributes.get("type", "model").strip())
                self.objects[int(attributes["id"])] = self._object
            case "component":
                self._object.components.append(self._use(attributes))
            case "item" if attributes.get("printable") != "0":  # as slicers mark what is left out
                self.items.append(self._use(attributes))
            case "model":
                self._begin(attributes)

    def _begin(self, attributes: Attributes) -> None:
        if (unit := attributes.get("unit", "millimeter").strip()) not in _MM:
            raise InputError(f"its unit {unit!r} is none of {', '.join(_MM)}")
        self._mm = _MM[unit]
        for prefix in attributes.get("requiredextensions", "").split():
            if (space := self.spaces.get(prefix, prefix)) not in _UNDERSTOOD:
                raise InputError(f"it needs the extension {space}. Export it as a plain mesh")

    def _use(self, attributes: Attributes) -> _Use:
        matrix = np.eye(4)
        if numbers := attributes.get("transform", "").split():
            if len(numbers) != 12:
                raise InputError(f"a transform has {len(numbers)} numbers, and not 12")
            matrix[:3] = np.array(numbers, dtype=float).reshape(4, 3).T  # it acts on row vectors
            matrix[:3, 3] *= self._mm
        part = _normal(attributes.get(f"{_PRODUCTION} path", self._part))
        return _Use(part, int(attributes["objectid"]), matrix)


def _normal(part: str) -> str:
    """Names in a package count in any letter case."""
    return posixpath.normpath("/" + unquote(part).lstrip("/")).lower()
