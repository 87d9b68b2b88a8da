"""Importing a part from STL, 3MF, STEP or BREP, for scripts, the command line and the GUI."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import FreeCAD
import Mesh
import numpy as np
import Part

from ..errors import InputError
from ..files.meshes.stl import read_stl
from ..files.meshes.three_mf import Plate, PrintedObject, read_3mf
from ..files.units import UNITS, millimetres_in
from ..geometry.mending import Mended, combined, listed_bodies, mended
from ..geometry.solid.kernel import KERNEL_ERRORS
from ..paths import PathLike
from ..runtime.calls import long_call
from ..spatial.flaws import GRAZING, Flaw
from ..spatial.frame import Frame
from ..spatial.mesh import TriangleMesh
from ..study.plausibility import require_plausible, require_plausible_mesh
from ..translation import tr
from .fem.builder import add_shape
from .shapes import IMPORT_REMARKS, DocumentObject

_STEP, _BREP, _MESHES = (".step", ".stp"), (".brep", ".brp"), (".stl", ".ast", ".3mf")
Body = int | str | None


class _Read(NamedTuple):
    part: TriangleMesh | Part.Shape
    remarks: list[str]


@long_call()
def import_part(
    path: PathLike, document: Any = None, body: Body = None, unit: str | None = None
) -> DocumentObject:
    """Add the part in an STL, 3MF, STEP or BREP file to the `document`, or to a new one.

    The mesh at `path` is mended, and a slicer's project is read as it prints; the object's
    `ImportRemarks` say how. `body` takes one of several bodies, by its number from 1, the largest
    first, or by its name in a 3MF file. With all of a mesh's, a study takes the one that it holds
    and loads. `unit` is "mm", "cm", "m", "inch", "foot" or "micron"; by default it is the one that
    the file states, or mm. With no `unit`, a part that is absurdly small or large is refused.

        part = lw.import_part("bracket.stl", unit="inch")
    """
    file, scale = Path(path), None if unit is None else millimetres_in(unit)
    if (suffix := file.suffix.lower()) not in _STEP + _BREP + _MESHES:
        raise InputError.saying("{path} is not a STEP, BREP, STL or 3MF file.", path=path)
    require_file(path)
    if isinstance(body, str) and body.strip().isdecimal():
        body = int(body)
    part, remarks = (_read_mesh if suffix in _MESHES else _read_solid)(file, body, scale)
    if scale is None:
        _require_plausible(part, file)

    document = document or FreeCAD.newDocument()
    if isinstance(part, Part.Shape):
        obj = add_shape(document, "Part", part)
    else:
        obj = add_mesh(document, "Part", part)
        tooltip = "What was mended or left out as it was read"
        obj.addProperty("App::PropertyStringList", IMPORT_REMARKS, "Lattice", tooltip, 1)
        setattr(obj, IMPORT_REMARKS, remarks)
    obj.Label = file.stem
    document.recompute()
    return obj


def require_file(path: PathLike) -> None:
    if not Path(path).is_file():
        raise InputError.saying("There is no file {path}.", path=path)


def add_mesh(document: Any, name: str, mesh: TriangleMesh) -> DocumentObject:
    points = [FreeCAD.Vector(*point) for point in mesh.points.tolist()]
    made, feature = Mesh.Mesh(), document.addObject("Mesh::Feature", name)
    # FreeCAD's own check would drop the third and fourth triangle at an edge.
    made.addFacets((points, list(map(tuple, mesh.triangles.tolist()))), False)
    feature.Mesh = made
    return feature


def _require_plausible(part: TriangleMesh | Part.Shape, file: Path) -> None:
    cure = tr("Give the unit that it was drawn in: {units}.", units=", ".join(UNITS))
    if isinstance(part, Part.Shape):
        box = part.BoundBox
        length = max(box.XLength, box.YLength, box.ZLength)
        require_plausible(file.name, length, abs(part.Volume), cure)
    else:
        require_plausible_mesh(file.name, part, cure)


def _read_mesh(file: Path, body: Body, scale: float | None) -> _Read:
    try:
        if file.suffix.lower() == ".3mf":
            plate = read_3mf(file)
        else:
            plate = Plate([PrintedObject(file.stem, [read_stl(file)], [])], [])
    except OSError as error:
        raise InputError.saying(
            "Cannot read {path}: {error}.", path=file, error=error.strerror
        ) from None
    factor = 1.0 if scale is None else scale / plate.millimetres

    def sound(mesh: TriangleMesh) -> Mended:
        if not (np.abs(mesh.points) < 1e9).all():
            raise InputError.saying(
                "{path} is damaged: a coordinate is not a number, or is absurd.", path=file
            )
        return mended(mesh.scaled(factor))

    try:
        objects = _named(plate.objects, body, file) if isinstance(body, str) else plate.objects
        each = [
            combined([*map(sound, own.added)], [*map(sound, own.subtracted)]) for own in objects
        ]
        if not (each := [own for own in each if own.bodies]):
            raise InputError.saying(
                "The negative volumes in {path} leave nothing of it.", path=file
            )
        found = combined(each, [])
    except Flaw as flaw:
        raise flaw.refusal(file.name) from None
    bodies = found.bodies
    del found.repairs[GRAZING]  # that is left as it is, so a study will report it
    if body is not None and not isinstance(body, str):
        bodies = [bodies[_body_index(body, len(bodies), found.listed(), file)]]
    return _Read(TriangleMesh.joined(bodies), [*plate.notes, *found.remarks(file.name)])


def _named(objects: list[PrintedObject], name: str, file: Path) -> list[PrintedObject]:
    """The objects of the first build item with that name."""
    wanted = name.strip().casefold()
    for own in objects:
        if wanted in (own.name.casefold(), Path(own.name).stem.casefold()):
            return [each for each in objects if each.item == own.item]
    raise InputError.saying(
        "{path} has no body {name!r}. Give its number, or one of these names: {names}.",
        path=file,
        name=name,
        names=", ".join(dict.fromkeys(repr(own.name) for own in objects)),
    )


def _body_index(body: object, count: int, listed: str, file: Path) -> int:
    if isinstance(body, bool) or not isinstance(body, int | np.integer) or not 1 <= body <= count:
        raise InputError.saying(
            "{path} has no body {body!r}. Of its bodies, {listed}.",
            path=file,
            body=body,
            listed=listed,
        )
    return int(body) - 1


def _read_solid(file: Path, body: Body, scale: float | None) -> _Read:
    try:
        shape = Part.read(str(file))
    except (OSError, FreeCAD.Base.FreeCADError, *KERNEL_ERRORS):
        shape = Part.Shape()
    if shape.isNull() or not shape.Faces:
        raise InputError.saying("{path} is damaged, or holds no solid. Export it again.", path=file)
    if scale and (factor := scale / _stated_millimetres(file)) != 1:
        shape.scale(factor, FreeCAD.Vector())
    if body is not None:
        solids = sorted(shape.Solids, key=lambda s: -s.Volume)
        name = Frame(1.0, np.eye(4)).name_place
        listed = listed_bodies([(s.Volume, name(np.array(s.BoundBox.Center))) for s in solids])
        shape = solids[_body_index(body, len(solids), listed, file)]
    return _Read(shape, [])


def _stated_millimetres(file: Path) -> float:
    """The file's own unit in mm. OpenCascade converts from it, but does not say which it was."""
    if file.suffix.lower() in _BREP:
        return 1.0
    text = file.read_bytes().upper()
    for name in (b"INCH", b"FOOT"):
        if re.search(rb"CONVERSION_BASED_UNIT\s*\(\s*'%b'" % name, text):
            return UNITS[name.decode().lower()]
    prefix = re.search(rb"SI_UNIT\s*\(\s*(\S+?)\s*,\s*\.METRE\.", text)
    names = {b"$": "m", b".CENTI.": "cm", b".MICRO.": "micron"}
    return UNITS[names.get(prefix[1] if prefix else b"", "mm")]
