"""The work that speed.py times. Each function runs in a process of its own, and returns figures."""

import itertools
import resource
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import FreeCAD
import numpy as np
import Part
from FreeCAD import Vector
from real_parts import guided_study, step_file
from resumable import ROOT

import lattice_workbench as lw

sys.path.append(str(ROOT / "tests" / "support"))
from grid_deck import solve_with_calculix
from parts import model_of, random_response

Figures = dict[str, float]


def _timed(work: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[Any, Figures]:
    start = time.perf_counter()
    value = work(*arguments, **keywords)
    return value, {"seconds": time.perf_counter() - start}


def _opened(document: str) -> Any:
    return FreeCAD.openDocument(document).LatticeStudy


def optimized(document: str, name: str, settings: dict[str, Any]) -> Figures:
    result, figures = _timed(lw.optimize, study := guided_study(name, **settings))
    study.Document.saveAs(document)
    return figures | {"cells": len(result.centres)}


def verified(document: str) -> Figures:
    return _timed(lw.verify, _opened(document))[1]


def refined(document: str) -> Figures:
    return _timed(lw.refine, _opened(document))[1]


def exported(document: str, suffix: str) -> Figures:
    """The export alone, without the check that usually precedes it."""
    study, target = _opened(document), Path(document).with_suffix(suffix)
    record, figures = _timed(lw.export, study, target, anyway=True)
    return figures | {"megabytes": target.stat().st_size / 1e6, "triangles": record.triangles}


def optimized_beam(size: float) -> Figures:
    result, figures = _timed(lw.optimize, lw.examples.mbb_beam(cell_size=size))
    return figures | {"cells": len(result.centres), "steps": result.iterations}


def beam_by_calculix(size: float) -> Figures:
    """One solve, with plain hexahedra, which CalculiX solves sooner than incompatible ones."""
    response = random_response(model_of(lw.examples.mbb_beam(cell_size=size)))
    with tempfile.TemporaryDirectory() as folder:
        solve_with_calculix(response, deck := Path(folder, "grid.inp"), "C3D8")
        log = deck.with_suffix(".log").read_text()
    return {"seconds": float(log.split("Time:")[1].split()[0])}


def graded_arm(document: str, size: float) -> Figures:
    """A bare BCC lattice, which is saved as a document and as a 3MF file of beams."""
    part = lw.import_part(step_file("support_arm"), FreeCAD.newDocument())
    study = lw.make_study(part, cell_type="BCC", cell_size=size, stubs="keep")
    result = lw.grade(study, lambda x, y, z: 0.45 - z / 300)
    study.Document.saveAs(document)
    lw.export(study, Path(document).with_suffix(".3mf"), beams=True)
    return {"cells": len(result.centres)}


def voxelized(document: str) -> Figures:
    """The beams of `graded_arm` as a mesh by PicoGK, in voxels as large as their least radius."""
    import picopie

    with zipfile.ZipFile(Path(document).with_suffix(".3mf")) as package:
        boundary, lattice = ElementTree.parse(package.open("3D/3dmodel.model")).find("{*}resources")

    def table(element: Any, tag: str, names: str, kind: type) -> Any:
        rows = element.iterfind(f".//{{*}}{tag}")
        return np.array([[kind(row.get(name)) for name in names.split()] for row in rows])

    points, joints = (table(each, "vertex", "x y z", float) for each in (boundary, lattice))
    triangles = table(boundary, "triangle", "v1 v2 v3", int)
    ends, radii = table(lattice, "beam", "v1 v2", int), table(lattice, "beam", "r1 r2", float)

    def build() -> Any:
        picopie.init(float(radii.min()))
        beams = picopie.Lattice()
        for pair, sizes in zip(joints[ends], radii, strict=True):
            beams.add_beam(*pair, *sizes)
        inside = picopie.Voxels.from_mesh(picopie.Mesh.from_arrays(points, triangles))
        return beams.to_voxels().bool_intersect_(inside).to_mesh()

    mesh, figures = _timed(build)
    return figures | {"triangles": len(mesh.triangles)}


def uniform_solid(count: int) -> Figures:
    return _timed(lw.cell_shape, lw.Cell("BCC", 10, 1.2, 0.8), (count,) * 3)[1]


def fused_and_filleted(count: int) -> Figures:
    """The same block from rods that run right through it, which are the fewest that make it."""
    rods, seen = [], set()
    centres = 10 * (np.indices((count,) * 3).reshape(3, -1).T + 0.5)
    for y, z, centre in itertools.product((-10, 10), (-10, 10), centres):
        step = np.array([10.0, y, z])
        row = centre + np.arange(-count, count + 1)[:, None] * step
        row = row[((row > 0) & (row < 10 * count)).all(axis=1)]
        if (key := (y, z, *row[0])) not in seen:
            seen.add(key)
            length = len(row) * np.linalg.norm(step)
            rods.append(Part.makeCylinder(1.2, length, Vector(*row[0] - step / 2), Vector(*step)))

    def build() -> None:
        fused = rods[0].fuse(rods[1:]).removeSplitter()
        with suppress(Part.OCCError):  # its time until it fails is still a lower bound
            fused.makeFillet(0.8, [e for e in fused.Edges if isinstance(e.Curve, Part.Ellipse)])

    return _timed(build)[1]


def measured(name: str, arguments: tuple) -> Figures:
    """The figures of a workload, with the peak memory of its process or of its largest child."""
    figures = globals()[name](*arguments)
    whose = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
    return figures | {"gigabytes": max(resource.getrusage(who).ru_maxrss for who in whose) / 1e6}
