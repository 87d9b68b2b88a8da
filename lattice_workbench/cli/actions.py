"""The commands, as they run in FreeCAD. Each returns its outcome as text and as plain data."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

import lattice_workbench as lw

from ..document.check import slow_to_refine
from ..document.clearance import check_if_needed, known_objection
from ..document.exporting import find_format
from ..document.on_copy import save_copy
from ..document.shapes import is_mesh, workpiece_of
from ..document.unit_cell import FIGURES
from ..errors import Problems
from ..paths import replacing, require_apart, require_writable
from ..progress import Progress
from ..study.mesh_workpiece import MeshWorkpiece
from . import sources
from .job_file import parse_material
from .sources import is_document

Summary = tuple[str, dict[str, Any]]
_RESULT_FIELDS = (
    "feasible",
    "is_cleared",
    "is_up_to_date",
    "reason",
    "headline",
    "safety_factor",
    "advised_volume_fraction",
    "advised_load_share",
    "advised_min_frequency",
    "warnings",
    "volume_fraction",
    "volume",
    "mass",
    "iterations",
    "rounds",
    "cell_type",
)


def optimize(
    source: str,
    outputs: Sequence[str],
    settings: Sequence[str],
    folder: str,
    progress: Progress,
    job: str | None = None,
    part: str | None = None,
    study: str | None = None,
    refine: bool | None = None,
    body: str | None = None,
    unit: str | None = None,
    **rest: Any,
) -> Summary:
    _require_writable(outputs, source, job)
    found = sources.prepared_study(source, job, part, study, settings, folder, outputs, body, unit)
    if _needs_solid(outputs, rest):
        _ = workpiece_of(found.Part).solid  # a mesh is refused now, and not after the long work
    lw.optimize(found, progress)
    slow = slow_to_refine(found) if refine is None else ""
    if refine or (refine is None and not slow):
        try:
            lw.refine(found, progress)
        except lw.LatticeError as error:
            _save_documents(found, outputs)
            raise type(error)(
                f"{error} With --no-refine, the design is not sized against its built part."
            ) from error
    text, data = _write_outputs(found, outputs, progress, **rest)
    return (f"{text}\n{slow} See --refine." if slow else text), data


def fill(**options: Any) -> Summary:
    return export(fill=True, **options)


def export(
    source: str, outputs: Sequence[str], progress: Progress, study: str | None = None, **rest: Any
) -> Summary:
    _require_writable(outputs, source)
    return _write_outputs(sources.stored_study(source, study, outputs), outputs, progress, **rest)


def _needs_solid(outputs: Sequence[str], options: dict[str, Any]) -> bool:
    made_from = {find_format(path).source for path in outputs if not is_document(path)}
    exact = "mesh" in made_from and options.get("route") == "exact"
    return options["fill"] or options.get("solver") == "calculix" or "solid" in made_from or exact


def _require_writable(outputs: Sequence[str], source: str, job: str | None = None) -> None:
    """Check the outputs before the long work. A document may be saved over its own file."""
    for path in outputs:
        if not is_document(path):
            find_format(path)
        may_replace_source = is_document(path) and is_document(source)
        require_apart([path], [job, None if may_replace_source else source])
        require_writable(path)


def _require_picture(path: str, inputs: Sequence[str]) -> None:
    require_apart([path], inputs)
    if Path(path).suffix.lower() != ".png":  # it may be an input that took the picture's place
        raise lw.InputError(f"The picture's name must end in .png, and {path} does not.")
    require_writable(path)


def _write_outputs(
    study: Any,
    outputs: Sequence[str],
    progress: Progress,
    verify: bool,
    anyway: bool,
    fill: bool = False,
    tolerance: float | None = None,
    route: str | None = None,
    solver: str | None = None,
) -> Summary:
    """Verify and fill if asked, and write the outputs. Documents are saved even on failure."""
    try:
        if verify or solver:
            lw.verify(study, progress, solver=solver)
        files = {path: find_format(path).is_geometry for path in outputs if not is_document(path)}
        if any(files.values()) and not anyway:
            check_if_needed(study, progress, "See --anyway.")
        result = lw.result_of(study)
        if not result.is_up_to_date and (fill or (files and not anyway)):
            cure = "Optimize it again." if fill else "Optimize it again, or use --anyway."
            raise lw.InputError(f"{known_objection(result)} {cure}")
        lines, data = [str(result)], _plain_result(result)
        data |= {"written": [], "exports": {}}
        lines += [str(result.as_built)] if verify or solver else []
        if fill and (anyway or not result.fails):
            filled = lw.fill(study, progress)
            data["solid"] = {
                "volume": filled.Volume,
                "dropped_fragments": filled.DroppedFragments,
                "warnings": filled.Warnings,
            }
            lines += [f"The solid has {filled.Volume:.6g} mm^3.", *filled.Warnings]
        for path, holds_part in files.items():
            if anyway or not known_objection(result, holds_part):
                data["written"].append(path)
            else:
                lines.append(
                    f"Not written, since the design is not feasible: {path}. See --anyway."
                )
        records = lw.export_all(
            study, data["written"], progress, tolerance=tolerance, anyway=anyway, route=route
        )
        for path, record in zip(data["written"], records, strict=True):
            lines += [warning for warning in record.warnings if warning not in lines]
            data["exports"][path] = asdict(record)
    except lw.LatticeError as error:
        try:
            _save_documents(study, outputs)  # what was found so far is worth keeping
        except lw.InputError as unsaved:
            raise type(error)(f"{error}\n{unsaved}") from error
        raise
    data["written"] += _save_documents(study, outputs)
    return "\n".join(lines + [f"Wrote {path}" for path in data["written"]]), data


def _plain_result(result: lw.Result) -> dict[str, Any]:
    """A result as plain data, with the figures of the built part if that was checked whole."""
    check = result.whole_check
    known = check or result
    data: dict[str, Any] = {name: getattr(result, name) for name in _RESULT_FIELDS}
    data |= {
        "infeasible": result.fails,
        "as_built": bool(check),
        "compliance": known.compliance,
        "max_displacement": known.max_displacement,
        "max_hill": 1 / check.yield_load_factor if check else result.max_hill,
        "max_buckling": 1 / check.buckling_load_factor if check else result.max_buckling,
        "frequencies": list(map(float, known.frequencies)),
        "candidates": [each._asdict() for each in result.candidates],
        "cells": len(result.centres),
    }
    if result.as_built:
        data["verification"] = asdict(result.as_built)
        del data["verification"]["packed_field"]
    return data


def _save_documents(study: Any, outputs: Sequence[str]) -> list[str]:
    paths = list(filter(is_document, outputs))
    with Problems() as problems:
        for path in paths:
            with problems.collected(), replacing(path) as partial:
                save_copy(study.Document, partial)
    return paths


def compare(source: str, progress: Progress, study: str | None = None) -> Summary:
    found = lw.compare(sources.stored_study(source, study), progress)
    return str(found), {name: design._asdict() for name, design in found._asdict().items()}


def trade_off(source: str, study: str | None = None, **options: Any) -> Summary:
    if "path" in options:
        _require_picture(options["path"], [source])
    found = lw.trade_off(sources.stored_study(source, study), **options)
    return str(found), {"designs": [design._asdict() for design in found.designs]}


def printability(source: str, progress: Progress, study: str | None = None) -> Summary:
    found = lw.printability(stored := sources.stored_study(source, study), progress)
    angles = [round(angle, 2) + 0.0 for angle in lw.suggest_grid_rotation(stored).toEuler()]
    data = {
        "islands": found.islands.tolist(),
        "overhang_area": found.overhang_area,
        "undrained": [each._asdict() | {"place": each.place.tolist()} for each in found.undrained],
        "suggested_grid_rotation": angles,
    }
    return f"{found}\nSuggested: grid_rotation = {' '.join(map(str, angles))}", data


def faces(source: str, progress: Progress, **choices: str) -> Summary:
    if is_mesh(part := lw.import_part(source, None, **choices)):
        return _describe_mesh(part)
    found = {
        f"Face{k}": {
            "surface": type(face.Surface).__name__,
            "area": face.Area,
            "centre": tuple(face.CenterOfMass),
        }
        for k, face in enumerate(part.Shape.Faces, 1)
    }
    lines = [
        "{:9}{:18}{:10.1f} mm^2 at ({:.1f}, {:.1f}, {:.1f})".format(
            name, f["surface"], f["area"], *f["centre"]
        )
        for name, f in found.items()
    ]
    return "\n".join(lines), found


def _describe_mesh(part: Any) -> Summary:
    (workpiece := workpiece_of(part)).check()
    low, high = workpiece.extent(np.eye(4)).tolist()
    start, end = (" ".join(f"{round(x, 5) + 0.0:.7g}" for x in point) for point in (low, high))
    assert isinstance(workpiece, MeshWorkpiece)
    count, volume, bodies = part.Mesh.CountFacets, workpiece.volume, workpiece.mended.bodies
    several = f"It is {len(bodies)} bodies, of which --body takes one: {workpiece.mended.listed()}."
    lines = [
        f"A closed mesh of {count:,} triangles and {volume:.6g} mm^3.",
        *workpiece.warnings,
        *[several] * (len(bodies) > 1),
        "It has no faces to name, so each support and load needs a marker: a box, or a cylinder",
        "with a diameter. These lines take in all of it; narrow them to where it is to act.",
        "",
        "within = box",
        f"from = {start} mm",
        f"to = {end} mm",
    ]
    data = {"triangles": count, "volume": volume, "from": low, "to": high}
    return "\n".join(lines), data | {
        "bodies": [each.volume for each in bodies],
        "warnings": workpiece.warnings,
    }


def _cell_type(given: str, folder: str) -> str:
    """The name of the `given` cell type. A file of struts defines a type named after it."""
    if not (path := Path(folder, given)).suffix:
        return given
    return lw.define_cell_type(path.stem, path).name


def chart(path: str, libraries: Sequence[str], material: str, progress: Progress) -> Summary:
    _require_picture(path, libraries)
    lw.cell_chart(path, parse_material(material), [lw.library(Path(each)) for each in libraries])
    return f"Wrote {path}", {"written": [path]}


def homogenize(
    cell_type: str,
    folder: str,
    size: float,
    strut_radius: float,
    fillet_radius: float,
    material: str,
    **options: Any,
) -> Summary:
    cell = lw.Cell(_cell_type(cell_type, folder), size, strut_radius, fillet_radius)
    found = lw.homogenize(cell, parse_material(material), **options)
    data = {name: getattr(found, name) for name in FIGURES}
    lines = (f"{name:20}{value:.5g}" for name, value in data.items() if value is not None)
    return "\n".join(lines), data


def sweep(cell_type: str, folder: str, material: str, **options: Any) -> Summary:
    if Path(cell_type).suffix:
        require_apart([options["path"]], [Path(folder, cell_type)])
    samples = lw.sweep(_cell_type(cell_type, folder), material=parse_material(material), **options)
    lines = [f"{len(samples.rows)} samples are in {options['path']}."]
    data = {"samples": len(samples.rows)}
    try:
        errors = lw.Library(samples).left_out_errors()
    except lw.InputError as error:
        return f"{lines[0]} They are not a library yet. {error}", data
    lines += [
        "Greatest errors on samples left out:",
        *(f"{name:20}{e:.1%}" for name, e in errors.items()),
    ]
    return "\n".join(lines), {**data, "left_out_errors": errors}
