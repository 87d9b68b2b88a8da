"""Writing a study's result to a file."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import Part

from ..errors import InputError, require_number
from ..files import PathLike, replacing
from ..output import fields, picture, stl, three_mf
from ..output.report import write_report
from ..output.solids import write_brep, write_step
from ..progress import Progress, silent, stage
from ..runtime.blas import one_blas_thread
from ..spatial.mesh import TriangleMesh
from ..study import estimates
from ..study.building import DEFAULT_TOLERANCE, SLOW_ROUTE, chosen_route, lattice_of, printable
from ..study.estimates import Estimate
from .check import checked_result
from .filled import Filled
from .jobs import fill, is_up_to_date
from .reporting import report_of
from .result import current_setup, design_of, frame_of, stored_result
from .shapes import DocumentObject, global_shape, is_solid


@dataclass(frozen=True)
class Export:
    """What `export` wrote."""

    route: str = ""
    """One of "mesh", "exact" and "beams"; empty for a file that does not hold the part."""
    volume: float = math.nan
    """Of the mesh or the solid, in mm^3."""
    triangles: int = 0
    warnings: tuple[str, ...] = ()


class _Job:
    """Makes what a file holds, and keeps the `record` of it."""

    def __init__(
        self, study: DocumentObject, route: str, tolerance: float, progress: Progress
    ) -> None:
        self.study, self.design = study, design_of(study)
        self.result, self.frame = checked_result(self.design), frame_of(self.design)
        self._route, self._tolerance, self._progress = route, tolerance, progress
        self.record = Export()
        self.building, self.writing = stage(progress, 0, 0.8), stage(progress, 0.8, 0.99)

    def solid(self) -> Part.Shape:
        filled = Filled.matching(self.design) or fill(self.study, stage(self._progress, 0, 0.6))
        self.record = Export("exact", filled.Volume, 0, tuple(filled.Warnings))
        self._progress(0.6, "Writing the file")
        return filled.Shape

    def mesh(self) -> TriangleMesh:
        setup = current_setup(self.study)
        mesh, warnings, route = printable(
            setup, self.result, self._route, self._tolerance, self.building
        )
        self.record = Export(route, mesh.volume, len(mesh.triangles), tuple(warnings))
        return mesh

    def write_beams(self, path: Path) -> None:
        setup, frame = current_setup(self.study), self.frame
        cavity, *solid = meshes = [
            mesh.scaled(frame.cell_size).placed(frame.matrix)
            for mesh in setup.interior.meshes(self._tolerance / frame.cell_size, self.building)
        ]
        lattice, name = lattice_of(setup, self.result), self.study.Label
        three_mf.write_beams(lattice, frame, cavity, solid[0] if solid else None, name, path)
        self.record = Export("beams", triangles=sum(len(mesh.triangles) for mesh in meshes))


class _Format(NamedTuple):
    write: Callable[[_Job, Path], None]
    source: str
    """What it is made from: the "mesh", the "solid", the "beams" or the "cells"."""
    cost: estimates.Cost
    is_geometry: bool = True


_STEP = _Format(lambda job, path: write_step(job.solid(), path), "solid", estimates.STEP)
FORMATS = {
    ".stl": _Format(
        lambda job, path: stl.write_stl(job.mesh(), path, job.writing), "mesh", estimates.STL
    ),
    ".3mf": _Format(
        lambda job, path: three_mf.write_3mf(job.mesh(), job.study.Label, path, job.writing),
        "mesh",
        estimates.THREE_MF,
    ),
    ".step": _STEP,
    ".stp": _STEP,
    ".brep": _Format(lambda job, path: write_brep(job.solid(), path), "solid", estimates.BREP),
    ".vtu": _Format(
        lambda job, path: fields.write_vtu(job.result, job.frame, path),
        "cells",
        estimates.TABLE,
        False,
    ),
    ".csv": _Format(
        lambda job, path: fields.write_csv(job.result, path), "cells", estimates.TABLE, False
    ),
    ".html": _Format(
        lambda job, path: write_report(report_of(job.study, job.building), path),
        "cells",
        estimates.PAGE,
        False,
    ),
    ".png": _Format(
        lambda job, path: picture.write_picture(job.mesh(), job.result, path),
        "mesh",
        estimates.PICTURE,
        False,
    ),
}
_BEAMS = _Format(_Job.write_beams, "beams", estimates.BEAMS)


@one_blas_thread()
def export(
    study: DocumentObject,
    path: PathLike,
    progress: Progress = silent,
    *,
    tolerance: float | None = None,
    beams: bool = False,
    anyway: bool = False,
    route: str | None = None,
) -> Export:
    """Write the study's result in the format that the suffix of `path` names.

    `tolerance` is how far a mesh may be from the true surface, in mm; by default a 250th of a cell.
    `route` is how a mesh is made: "mesh" trims triangles, in seconds, and is the default where
    manifold3d is installed; "exact" trims with OpenCascade, as STEP and BREP always do.
    With `beams`, a 3MF file holds struts with no fillets instead; many slicers cannot read that.
    A result that is out of date, or the geometry of one that fails its limits, is refused unless
    `anyway`. The record that is returned has the `route`, `volume`, `triangles` and `warnings`.

        print(lw.export(study, "bracket.3mf").warnings)
    """
    chosen, design = find_format(path, beams), design_of(study)
    taken = _route_for(chosen, route)
    if not anyway and (objection := export_objection(study, path)):
        raise InputError(f"{objection} To export it all the same, pass anyway=True.")
    job = _Job(study, taken, _checked_tolerance(tolerance, design), progress)
    slow = [SLOW_ROUTE] if chosen.source == "mesh" and (route, taken) == (None, "exact") else []
    estimate = estimate_export(study, path, beams=beams, route=route, tolerance=tolerance)
    progress(0.0, ". ".join([f"Exporting {Path(path).name}: {estimate}", *slow]))
    with replacing(path) as partial:
        chosen.write(job, partial)
    record = replace(job.record, warnings=(*job.record.warnings, *slow))
    progress(1.0, f"Wrote {path}")
    return record


def export_objection(study: DocumentObject, path: PathLike) -> str:
    """Why users should think twice about this export. Empty if they need not."""
    design = design_of(study)
    if not is_up_to_date(study):
        return "The result is out of date: the part, a load or a setting has changed."
    if find_format(path).is_geometry and (result := checked_result(design)).fails:
        return f"The design is not feasible. {result.reason}"
    return ""


def estimate_export(
    study: DocumentObject,
    path: PathLike,
    *,
    beams: bool = False,
    route: str | None = None,
    tolerance: float | None = None,
) -> Estimate:
    """The `megabytes` and `seconds` of `export` with these arguments, to a factor of about two."""
    chosen, design = find_format(path, beams), design_of(study)
    part = global_shape(study.Part) if study.Part and is_solid(study.Part) else Part.Shape()
    work = estimates.Work(stored_result(design), design.CellSize, part)
    taken, tolerance = _route_for(chosen, route), _checked_tolerance(tolerance, design)
    if chosen.source == "mesh":
        return work.as_mesh(chosen.cost, taken, tolerance)
    if chosen.source == "solid":
        return work.as_solid(chosen.cost, is_built=bool(Filled.matching(design)))
    return work.as_cells(chosen.cost)


def find_format(path: PathLike, beams: bool = False) -> _Format:
    suffix = Path(path).suffix.lower()
    if suffix not in FORMATS:
        raise InputError(
            f"Cannot export {suffix or 'a file with no suffix'}. Use {', '.join(FORMATS)}."
        )
    if beams and suffix != ".3mf":
        raise InputError("Only a .3mf file can hold beams.")
    return _BEAMS if beams else FORMATS[suffix]


def _route_for(chosen: _Format, route: str | None) -> str:
    if chosen.source == "solid":
        if route == "mesh":
            raise InputError("The mesh route gives no solid. Export STL or 3MF by it.")
        route = route or "exact"
    return chosen_route(route)


def _checked_tolerance(tolerance: float | None, design: DocumentObject) -> float:
    if tolerance is None:
        return DEFAULT_TOLERANCE * design.CellSize
    return require_number("chord tolerance", tolerance, at_least=1e-4 * design.CellSize)
