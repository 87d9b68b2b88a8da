"""What printing.py times, each in a process of its own. All return figures by name."""

import itertools
import resource
import time
from collections.abc import Callable
from typing import Any

import FreeCAD
from real_parts import BUILT, study_of

import lattice_workbench as lw
from lattice_workbench.document.result import current_setup
from lattice_workbench.files.stl import write_stl
from lattice_workbench.spatial.mesh import TriangleMesh

Figures = dict[str, Any]


def _watched(call: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[Any, Figures]:
    """With its seconds, and the longest for which it did not report."""
    times = [time.perf_counter()]
    value = call(*arguments, progress=lambda *_: times.append(time.perf_counter()), **keywords)
    times.append(time.perf_counter())
    silence = max(after - before for before, after in itertools.pairwise(times))
    return value, {"seconds": times[-1] - times[0], "silence": silence}


def _opened(path: str) -> Any:
    return FreeCAD.openDocument(path).LatticeStudy


def optimized(path: str, name: str, assignments: list[str]) -> Figures:
    study = lw.examples.mbb_beam() if name == "beam" else study_of(name, assignments)
    review = _watched(lw.review, study)[1]
    result, figures = _watched(lw.optimize, study)
    study.Document.saveAs(path)
    return figures | {"review": review["seconds"], "cells": len(result.centres)}


def graded(path: str, name: str, assignments: list[str]) -> Figures:
    study = study_of(name, assignments)
    lw.configure(study, analyses=[])
    result, figures = _watched(lw.grade, study, lambda x, y, z: 0.5 - x / 400)
    study.Document.saveAs(path)
    return figures | {"cells": len(result.centres)}


def exported(path: str, suffix: str, route: str | None) -> Figures:
    study, target = _opened(path), BUILT / f"part{suffix}"
    told = lw.estimate_export(study, target, route=route)
    record, figures = _watched(lw.export, study, target, route=route, anyway=True)
    megabytes = target.stat().st_size / 1e6
    target.unlink()
    return figures | {
        "route": record.route,
        "triangles": record.triangles,
        "error": record.volume / lw.result_of(study).volume - 1,
        "megabytes": megabytes,
        "told": (told.seconds / figures["seconds"], told.megabytes / megabytes),
    }


def filled(path: str) -> Figures:
    study = _opened(path)
    told = lw.estimate_export(study, "part.brep")
    solid, figures = _watched(lw.fill, study)
    figures["memory"] = _peak_memory()
    megabytes = len(solid.Shape.exportBrepToString()) / 1e6
    return figures | {
        "valid": solid.Shape.countElement("Solid") == 1 and solid.Shape.isValid(),
        "faces": solid.Shape.countElement("Face"),
        "faceted": any("facet" in warning for warning in solid.Warnings),
        "error": solid.Volume / lw.result_of(study).volume - 1,
        "told": (told.seconds / figures["seconds"], told.megabytes / megabytes),
    }


def voxelized(path: str) -> Figures:
    """By PicoGK, with no fillets. It is spared reading the part, and is lent our STL writer."""
    import picopie

    study = _opened(path)
    setup, result = current_setup(study), lw.result_of(study)
    lattice, size = result.design.lattice, setup.frame.cell_size
    part, start = setup.part.mesh.scaled(size), time.perf_counter()
    picopie.init(float(result.joint_radius.min()))
    beams = picopie.Lattice()
    for ends in lattice.struts[:, :2]:
        beams.add_beam(*size * lattice.joints[ends], *size * lattice.radius[ends])
    inside = picopie.Voxels.from_mesh(picopie.Mesh.from_arrays(part.points, part.triangles))
    found = beams.to_voxels().bool_intersect_(inside).to_mesh()
    write_stl(mesh := TriangleMesh(found.vertices, found.triangles), target := BUILT / "part.stl")
    seconds = time.perf_counter() - start
    target.unlink()
    error = mesh.volume / result.volume - 1
    return {"seconds": seconds, "triangles": len(mesh.triangles), "error": error}


def _peak_memory() -> float:
    """In GB: of this process, or of its largest child."""
    whose = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
    return max(resource.getrusage(who).ru_maxrss for who in whose) / 1e6


def measured(name: str, arguments: tuple) -> Figures:
    figures = globals()[name](*arguments)
    return {"memory": _peak_memory()} | figures
