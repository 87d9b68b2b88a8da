"""Reading what a 3MF file prints, whether a CAD program or a slicer wrote it."""

import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.parsers import expat

import numpy as np

from ...arrays import Floats
from ...errors import InputError, all_of
from ...paths import PathLike
from ...spatial.mesh import TriangleMesh
from ...translation import tr
from .model import Model, ModelObject, Use
from .package import Package, normal_name
from .slicers import Component, Project, Role, Span, component_role, cura_role, is_own_mesh

_MOST_OBJECTS, _MOST_TRIANGLES, _DEEPEST = 5000, 10_000_000, 32
_BOX_TRIANGLES = 12  # a sliced file may hold a box in place of the part
_BED_TOLERANCE = 0.01  # mm, far less than a layer
_PARSING_ERRORS = (
    *(zipfile.BadZipFile, zlib.error, expat.ExpatError),
    *(EOFError, LookupError, OverflowError, RuntimeError, ValueError),
)


class PrintedObject(NamedTuple):
    """One build item, in mm and where it stands on the build plate.

    An item in which parts fill what negative volumes have cut gives several, with one `item`.
    """

    name: str
    added: list[TriangleMesh]
    subtracted: list[TriangleMesh]
    """Negative volumes, which cut the `added` meshes of this object and of no other."""
    item: int = 0
    """The index of its build item among those that are printed."""


class Plate(NamedTuple):
    """The printed contents of a 3MF file."""

    objects: list[PrintedObject]
    notes: list[str]
    """Sentences on what was left out, or differs from what the slicer prints."""
    millimetres: float = 1.0
    """The size of the unit that the file declares. The meshes are already in mm."""


class _Volume(NamedTuple):
    """Some of an object's triangles, and where they go. All are counted before any is copied."""

    obj: ModelObject
    span: Span
    matrix: Floats

    def mesh(self) -> TriangleMesh:
        triangles = self.obj.mesh.triangles[self.span.start : self.span.stop]
        used, indices = np.unique(triangles, return_inverse=True)
        own = TriangleMesh(self.obj.mesh.points[used], indices.reshape(-1, 3))
        return own.transformed(self.matrix)


def read_3mf(path: PathLike) -> Plate:
    """The objects that are to be printed."""
    try:
        with zipfile.ZipFile(path) as archive:
            return _BuildReader(Package(archive, Path(path).stat().st_size)).plate()
    except InputError as error:
        raise InputError.saying("Cannot use {path}. {why}", path=path, why=error) from None
    except KeyError as error:
        raise InputError.saying(
            "{path} is damaged: an element lacks its {name}.", path=path, name=error
        ) from None
    except _PARSING_ERRORS as error:
        raise InputError.saying(
            "{path} is damaged, or is not a 3MF file: {error!s:.200}.", path=path, error=error
        ) from None


class _BuildReader:
    """The walk from the build items of a package, through their components, to the meshes."""

    def __init__(self, package: Package) -> None:
        self._package, self._project = package, Project(package)
        links = [each.attrib for each in package.tree("/_rels/.rels")]
        roots = [link["Target"] for link in links if link.get("Type", "").endswith("/3dmodel")]
        self._root = normal_name(roots[0] if roots else "/3D/3dmodel.model")
        self._models: dict[str, Model] = {}
        self._left_out: Counter[Role] = Counter()
        self._placed = self._triangles = 0

    def plate(self) -> Plate:
        found = []
        for place, item in enumerate(self._model(self._root).items):
            if not item.printable or place in self._project.unprintable:
                self._left_out[Role.UNPRINTABLE] += 1
            elif volumes := self._printed(item):
                found.append((self._name(item), volumes))
        sizes = [each.span.stop - each.span.start for _, volumes in found for each in volumes]
        if self._project.is_sliced and max(sizes, default=0) <= _BOX_TRIANGLES:
            raise _sliced_file_error()
        notes = list(self._project.notes(self._left_out))
        if not found:
            raise InputError(" ".join([tr("It builds no mesh."), *notes]))
        objects = [stage for item, each in enumerate(found) for stage in _stages(item, *each)]
        meshes = (mesh for obj in objects for mesh in (*obj.added, *obj.subtracted))
        _require_within_limit(sum(len(mesh.triangles) for mesh in meshes))
        if self._project.has_bed:
            notes += _below_bed_notes(objects)
        return Plate(objects, notes, self._model(self._root).millimetres)

    def _printed(self, item: Use) -> list[_Volume]:
        """The parts and the negative volumes of an item, in the slicer's order."""
        volumes = list(self._volumes(item, np.eye(4), None, [], 0))
        has_part = any(each.span.role is Role.PART for each in volumes)
        kept = (Role.PART, Role.NEGATIVE) if has_part else ()
        self._left_out.update(each.span.role for each in volumes if each.span.role not in kept)
        volumes = [each for each in volumes if each.span.role in kept]
        self._triangles += sum(each.span.stop - each.span.start for each in volumes)
        _require_within_limit(self._triangles)
        return volumes

    def _volumes(
        self, use: Use, outer: Floats, given: Role | None, listed: list[Component], depth: int
    ) -> Iterator[_Volume]:
        """The volumes of an object, to which an outer one may have `given` or `listed` roles."""
        if depth > _DEEPEST:
            raise InputError.saying("It places an object within itself, or nests them too deeply.")
        obj, matrix = self._object(use), outer @ use.matrix
        # Bambu Studio 1.5 has its build items in other files, whose numbers may otherwise recur.
        if has_settings := depth == 0 or use.part == self._root:
            listed = self._project.components.get(use.number, listed)
        if given is None and obj.triangles:
            given = component_role(listed, 0, use.number)
        role = cura_role(obj, use) or given or _role_of_kind(obj, use.number)
        spans = self._project.spans.get(use.number) if has_settings else None
        self._placed += len(spans) if spans else 1
        if max(self._placed, len(listed)) > _MOST_OBJECTS:
            raise InputError.saying("It places over {most:,} objects.", most=_MOST_OBJECTS)
        count = len(obj.triangles) // 3
        if spans:
            _require_spans_fit(spans, count, self._name(use))
            yield from (_Volume(obj, span, matrix) for span in spans)
        elif count:
            yield _Volume(obj, Span(0, count, role or Role.PART), matrix)
        for place, component in enumerate(obj.components):
            own = component_role(listed, place, component.number)
            inherited = role if is_own_mesh(obj, component) else None
            yield from self._volumes(
                component, matrix, own or inherited, [] if own else listed, depth + 1
            )

    def _name(self, use: Use) -> str:
        """The name that the slicer shows. PrusaSlicer's further copies only point at the first."""
        obj = self._object(use)
        if name := self._project.names.get(use.number) or obj.name:
            return name
        if len(obj.components) == 1 and not obj.triangles:
            return self._name(obj.components[0])
        return tr("Object {number}", number=use.number)

    def _object(self, use: Use) -> ModelObject:
        if (obj := self._model(use.part).objects.get(use.number)) is not None:
            return obj
        if self._project.is_sliced:
            raise _sliced_file_error()
        raise InputError.saying(
            "It places an object {number} that it does not have.", number=use.number
        )

    def _model(self, part: str) -> Model:
        if self._project.is_sliced and part not in self._package:
            raise _sliced_file_error()
        if part not in self._models:
            self._models[part] = Model(self._package, part)
        return self._models[part]


def _require_within_limit(triangles: int) -> None:
    if triangles > _MOST_TRIANGLES:
        raise InputError.saying("It builds more than {most:,} triangles.", most=_MOST_TRIANGLES)


def _sliced_file_error() -> InputError:
    return InputError.saying(
        "It is a sliced file: it holds G-code for a printer, and at most a box in place of "
        "the part. Use the project that it was sliced from, or the part's STL file."
    )


def _role_of_kind(obj: ModelObject, number: int) -> Role | None:
    if obj.kind in ("support", "solidsupport"):
        return Role.SUPPORT
    if obj.kind != "model":
        raise InputError.saying(
            "Its object {number} is of type {kind!r:.40}, and not a model.",
            number=number,
            kind=obj.kind,
        )
    return None


def _require_spans_fit(spans: list[Span], count: int, name: str) -> None:
    """Refuse ranges that do not tile the mesh, as when another program has edited it since."""
    starts, stops = zip(*sorted(span[:2] for span in spans), strict=True)
    if (*starts, count) != (0, *stops) or any(span.start >= span.stop for span in spans):
        raise InputError.saying(
            "The slicer's list of the volumes of {name!r} does not fit its {count:,} "
            "triangles. Save the project again from the slicer.",
            name=name,
            count=count,
        )


def _stages(item: int, name: str, volumes: list[_Volume]) -> list[PrintedObject]:
    """The objects of one item. A negative volume cuts only the parts that are listed before it.

    So a part that may fill what has been cut, as an inlay does, begins another object.
    """
    stages: list[PrintedObject] = []
    cuts = np.zeros((0, 2, 3))
    for volume in volumes:
        mesh = volume.mesh()
        low, high = mesh.points.min(axis=0), mesh.points.max(axis=0)
        if volume.span.role is Role.NEGATIVE:
            for stage in stages:
                stage.subtracted.append(mesh)
            cuts = np.concatenate([cuts, [[low, high]]])
            continue
        if not stages or ((cuts[:, 0] < high) & (low < cuts[:, 1])).all(axis=1).any():
            stages.append(PrintedObject(name, [], [], item))
            cuts = cuts[:0]
        stages[-1].added.append(mesh)
    return stages


def _below_bed_notes(objects: list[PrintedObject]) -> Iterator[str]:
    depths = [(-min(mesh.points[:, 2].min() for mesh in obj.added), obj.name) for obj in objects]
    if names := dict.fromkeys(repr(name) for depth, name in depths if depth > _BED_TOLERANCE):
        yield tr(
            "The slicer cuts off up to {depth:.3g mm} of {names} at its bed. Here that is kept.",
            depth=max(depths)[0],
            names=all_of(names),
        )
