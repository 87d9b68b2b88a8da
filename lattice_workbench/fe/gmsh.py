"""Meshing a B-rep solid into quadratic tetrahedra with the gmsh program."""

import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np
import Part

from ..arrays import Ints
from ..errors import SolverError
from ..runtime.packages import MESHIO
from ..runtime.processes import GMSH, run
from .mesh import Mesh

_TRIES = 10
_ERROR = re.compile(r"^Error", re.MULTILINE)
_PLACE = re.compile(r"intersection \((-?[\d.e+-]+),(-?[\d.e+-]+),(-?[\d.e+-]+)\)")
_SURFACES = re.compile(r"overlapping facets\) on surface (\d+) surface (\d+)")


def mesh_solid(
    solid: Part.Shape,
    volume: float,
    sizing: str,
    folder: Path,
    tick: Callable[[], None],
    mending: float = 0.0,
) -> Mesh:
    """Mesh a solid of known `volume`. `sizing` is the gmsh script that sets the element size.

    Where faces meet at a shallow angle, their surface meshes may intersect. With a `mending` size,
    such places are refined to it and meshed again. The script's size field must then be Field[1].
    """
    meshio = MESHIO.module()
    (folder / "solid.brep").write_text(solid.exportBrepToString())
    result = folder / "solid.msh"
    _run_until_meshed(sizing, mending, result, tick)
    is_whole = result.exists() and result.read_bytes().rstrip().endswith(b"$EndElements")
    if not is_whole or "tetra10" not in (read := meshio.read(result, "gmsh")).cells_dict:
        raise SolverError.saying("gmsh ended without making a mesh. Check the free disk space.")
    used, elements = np.unique(without_twins(read.cells_dict["tetra10"]), return_inverse=True)
    mesh = Mesh(read.points[used], elements.reshape(-1, 10)).unfolded()
    volumes = mesh.point_volumes()
    if volumes.min() <= 0 or abs(volumes.sum() / volume - 1) > 0.01:
        raise SolverError.saying("gmsh's mesh does not follow the solid. Use smaller elements.")
    return mesh


def without_twins(elements: Ints) -> Ints:
    """Drop each pair of flat elements that gmsh has put back to back on the same corners."""
    _, group, counts = np.unique(np.sort(elements[:, :4]), False, True, True, axis=0)
    return elements[counts[group.ravel()] != 2]


def _run_until_meshed(sizing: str, mending: float, result: Path, tick: Callable[[], None]) -> None:
    script, log = result.with_suffix(".geo"), result.with_name("gmsh.log")
    boxes: list[tuple[str, float]] = []
    for tries in range(1, _TRIES + 1):
        script.write_text(
            'SetFactory("OpenCASCADE");\nMerge "solid.brep";\nPhysical Volume(1) = Volume{:};\n'
            f"{sizing}\n{_finer_in(boxes) if boxes else ''}"
            "Mesh.MshFileVersion = 2.2;\nGeneral.AbortOnError = 1;\n"
        )
        result.unlink(missing_ok=True)
        try:
            run(GMSH, ["-3", "-order", "2", script.name, "-o", result.name], log, "Error", tick)
        except SolverError:
            said = log.read_text(errors="replace") if log.exists() else ""
            if not (mending and tries < _TRIES and _ERROR.search(said)):
                raise
            found = list(_crossings(said)) or _non_manifold_edges(script, tick)
            if not found:
                raise
            boxes += [(box, mending / np.sqrt(tries)) for box in found]
        else:
            return


def _crossings(log: str) -> Iterator[str]:
    """The bounding box, in gmsh's syntax, of each intersection of facets that the log reports."""
    for place in _PLACE.findall(log):
        yield _box(2 * place)
    for surfaces in _SURFACES.findall(log):
        yield from (f"BoundingBox Surface{{{surface}}}" for surface in surfaces)


def _non_manifold_edges(script: Path, tick: Callable[[], None]) -> list[str]:
    """The bounding box of each edge with over two facets, where a sliver's sides share a chord."""
    surface = script.with_name("surface.msh")
    arguments = ["-2", "-save_all", script.name, "-o", surface.name]
    try:
        run(GMSH, arguments, surface.with_suffix(".log"), "Error", tick)
    except SolverError:
        return []  # the fault is in the surface, and the first run has named it
    read = MESHIO.module().read(surface, "gmsh")
    sides = np.sort(read.cells_dict["triangle"][:, [[0, 1], [1, 2], [2, 0]]]).reshape(-1, 2)
    edges, counts = np.unique(sides, axis=0, return_counts=True)
    return [_box(np.sort(ends, axis=0).ravel()) for ends in read.points[edges[counts > 2]]]


def _box(corners: Iterable[object]) -> str:
    return f"{{{', '.join(map(str, corners))}}}"


def _finer_in(boxes: list[tuple[str, float]]) -> str:
    """The script that refines each box to its size, and puts more nodes on short curves."""
    lines = ["Mesh.MinimumCurvePoints = 5;"]
    for number, (box, size) in enumerate(boxes, 2):
        values = {"VIn": f"{size}", "VOut": "1e22"}
        for k, axis in enumerate("XYZ"):
            values[f"{axis}Min"] = f"b({k}) - {4 * size}"
            values[f"{axis}Max"] = f"b({k + 3}) + {4 * size}"
        lines += [f"b() = {box};", f"Field[{number}] = Box;"]
        lines += [f"Field[{number}].{name} = {value};" for name, value in values.items()]
    last = len(boxes) + 2
    lines += [f"Field[{last}] = Min;", f"Field[{last}].FieldsList = {{1:{last - 1}}};"]
    return "\n".join([*lines, f"Background Field = {last};\n"])
