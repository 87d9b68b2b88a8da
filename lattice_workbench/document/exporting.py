"""Writing a study's result to a file."""

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import Part

from ..errors import InputError, NotReplaced, Problems, require_number
from ..files import fields, picture, stl, three_mf
from ..files.colouring import Fields
from ..files.report import write_report
from ..files.solids import write_brep, write_step
from ..paths import PathLike, replacing, require_writable
from ..progress import Progress, silent, stage
from ..results.result import Result
from ..runtime.packages import MANIFOLD
from ..spatial.mesh import TriangleMesh
from ..study import estimates
from ..study.building import DEFAULT_TOLERANCE, Products, chosen_route, failure_warnings
from ..study.estimates import Estimate
from ..study.room import require_room_to_mesh
from ..translation import tr
from .calls import study_call
from .check import checked_result, estimate_verification, is_released
from .clearance import (
    ANYWAY,
    beams_objection,
    caveat,
    check_if_needed,
    known_objection,
    needs_check,
)
from .filled import Filled
from .jobs import fill, result_of
from .reporting import outdated_report, report_of
from .result import current_setup, design_of, is_current
from .shapes import DocumentObject, global_shape, is_solid, workpiece_of
from .stored_result import stored_result


@dataclass(frozen=True)
class Export:
    """What `export` wrote.

    print(lw.export(study, "bracket.stl").triangles)
    """

    route: str = ""
    """One of "mesh", "exact" and "beams"; empty for a file that does not hold the part."""
    volume: float = math.nan
    """The volume of the mesh or the solid, in mm^3."""
    triangles: int = 0
    """The number of triangles in the file; 0 if it holds no mesh."""
    warnings: tuple[str, ...] = ()
    """What was left out in building it, or did not go as planned."""
    checked: bool = False
    """Whether the built part has passed its check. If `anyway` skipped that, a warning says so."""


class _Job:
    """Makes what files hold, each thing once, and keeps the `record` of the last."""

    def __init__(self, study: DocumentObject, route: str, tolerance: float) -> None:
        self.study, self.design = study, design_of(study)
        self.result = checked_result(self.design)
        self._route, self._tolerance = route, tolerance
        self.begin(silent)

    def begin(self, progress: Progress) -> None:
        """Start on the next file."""
        self.record, self._progress = Export(), progress
        self.building, self.writing = stage(progress, 0, 0.8), stage(progress, 0.8, 0.99)

    @cached_property
    def _made(self) -> Products:
        return Products(current_setup(self.study), self.result, self._route, self._tolerance)

    def require_room_to_mesh(self) -> None:
        require_room_to_mesh(self._made.setup, self.result, self._route, self._tolerance)

    def solid(self) -> Part.Shape:
        filled = Filled.matching(self.design) or fill(self.study, stage(self._progress, 0, 0.6))
        said = dict.fromkeys([*failure_warnings(self.result), *filled.Warnings])
        self.record = Export("exact", filled.Volume, 0, tuple(said))
        self._progress(0.6, tr("Writing the file"))
        return filled.Shape

    def mesh(self) -> TriangleMesh:
        mesh, warnings, route = self._made.printable(self.building)
        self.record = Export(route, mesh.volume, len(mesh.triangles), tuple(warnings))
        return mesh

    def write_beams(self, path: Path) -> None:
        setup, frame = self._made.setup, self.result.frame
        cavity, *solid = meshes = [
            mesh.scaled(frame.cell_size).placed(frame.matrix)
            for mesh in setup.interior.meshes(self._tolerance / frame.cell_size, self.building)
        ]
        lattice, name = self.result.design.lattice, self.study.Label
        three_mf.write_beams(lattice, frame, cavity, solid[0] if solid else None, name, path)
        count, said = sum(len(mesh.triangles) for mesh in meshes), failure_warnings(self.result)
        self.record = Export("beams", triangles=count, warnings=tuple(said))

    def write_picture(self, path: Path) -> None:
        goal = self._made.setup.settings.goal
        picture.write_picture(self.mesh(), Fields(self.result, goal), path)

    def write_report(self, path: Path) -> None:
        if is_current(self.design):
            write_report(report_of(self.study, self._made, self.building), path)
        else:
            write_report(outdated_report(self.study), path)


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
        lambda job, path: fields.write_vtu(job.result, path),
        "cells",
        estimates.TABLE,
        False,
    ),
    ".csv": _Format(
        lambda job, path: fields.write_csv(job.result, path), "cells", estimates.TABLE, False
    ),
    ".html": _Format(_Job.write_report, "cells", estimates.PAGE, False),
    ".png": _Format(_Job.write_picture, "mesh", estimates.PICTURE, False),
}
_BEAMS = _Format(_Job.write_beams, "beams", estimates.BEAMS)


@study_call()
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
    """Write the `study`'s result in the format that the suffix of `path` names.

    That is .3mf or .stl to print, .step or .brep for CAD, .vtu or .csv of the cells' fields, .png
    for a picture, or .html for the report. `progress` is told how far it has come.
    `tolerance` is how far a mesh may be from the true surface, in mm; by default a 250th of a cell.
    `route` is how a mesh is made: "mesh" trims triangles, in seconds, and is the default where
    manifold3d is installed; "exact" trims with OpenCascade, as STEP and BREP always do.
    With `beams`, a 3MF file holds struts with no fillets instead; many slicers cannot read that.
    A loaded part with no current check is verified first. It is refused if it fails, cannot be
    checked or is out of date, unless `anyway`. The record that is returned has the `route`,
    `volume`, `triangles` and `warnings`, and says whether it was `checked`.

        print(lw.export(study, "bracket.3mf").warnings)
    """
    _route_for(chosen := find_format(path, beams), route)
    return _exported(study, [(path, chosen)], progress, tolerance, anyway, route)[0]


@study_call()
def export_all(
    study: DocumentObject,
    paths: Sequence[PathLike],
    progress: Progress = silent,
    *,
    tolerance: float | None = None,
    anyway: bool = False,
    route: str | None = None,
) -> list[Export]:
    """Write each of the `paths` as `export` does, and return their records.

    Nothing is written if any of them would be refused. `study`, `progress`, `tolerance` in mm and
    `anyway` are as for `export`, and `route` is that of the files which are meshes.

        lw.export_all(study, ["bracket.3mf", "bracket.png", "report.html"])
    """
    if isinstance(paths, str | os.PathLike):
        raise InputError.saying("Give a list of paths, or use export for one.")
    files = [(path, find_format(path)) for path in paths]
    return _exported(study, files, progress, tolerance, anyway, route)


def _exported(
    study: DocumentObject,
    files: list[tuple[PathLike, _Format]],
    progress: Progress,
    tolerance: float | None,
    anyway: bool,
    route: str | None,
) -> list[Export]:
    design, taken = design_of(study), chosen_route(route)
    for path, _ in files:
        require_writable(path)
    tolerance, result = _checked_tolerance(tolerance, design), result_of(study)

    def announce(path: PathLike, chosen: _Format, report: Progress, check: float = 0) -> list[str]:
        """Tell of a file, whose `check` takes so many seconds, and return any warning."""
        size, seconds = _estimated(study, chosen, taken, tolerance)
        slow = [_slow_route()] * (chosen.source == "mesh" and (route, taken) == (None, "exact"))
        estimate = Estimate(size, seconds + check)
        said = tr("Exporting {name}: {estimate}", name=Path(path).name, estimate=estimate)
        report(0.0, ". ".join([said, *slow]))
        return slow

    if files and not anyway:
        due = [file for file in files if file[1].is_geometry and needs_check(result)]
        if lead := 0.8 * bool(due):
            announce(*due[0], progress, estimate_verification(study, solver="grid").seconds)
        _require_clearance(study, result, files, taken, stage(progress, 0, lead))
        progress = stage(progress, lead, 1)
    job, records, unplaced = _Job(study, taken, tolerance), [], Problems()
    if any(chosen.source == "mesh" for _, chosen in files):
        job.require_room_to_mesh()
    for number, (path, chosen) in enumerate(files):
        job.begin(own := stage(progress, number / len(files), (number + 1) / len(files)))
        slow = announce(path, chosen, own)
        with unplaced.collected(NotReplaced):  # the other files are still wanted
            with replacing(path) as partial:
                chosen.write(job, partial)
            own(1.0, tr("Wrote {path}", path=path))
        checked = not anyway if chosen is _BEAMS else is_released(job.result)
        checked &= job.result.feasible
        unsure = [caveat(job.result, checked)] * chosen.is_geometry
        warnings = (*job.record.warnings, *slow, *filter(None, unsure))
        records.append(replace(job.record, warnings=warnings, checked=checked))
    unplaced.refuse()
    return records


def _require_clearance(
    study: DocumentObject,
    result: Result,
    files: list[tuple[PathLike, _Format]],
    route: str,
    progress: Progress,
) -> None:
    formats, cure = [chosen for _, chosen in files if chosen.is_geometry], tr(ANYWAY)
    if not (objection := known_objection(result, bool(formats))) and formats and result.feasible:
        sources = {chosen.source for chosen in formats}
        if "solid" in sources or ("mesh" in sources and route == "exact"):
            _ = workpiece_of(study.Part).solid  # a mesh is refused now, and not after the check
        if formats == [_BEAMS]:
            objection = beams_objection(study, progress, cure)
        else:
            check_if_needed(study, progress, cure)
            objection = known_objection(checked_result(design_of(study)))
    if objection:
        raise InputError(f"{objection} {cure}")


def _slow_route() -> str:
    said = tr("manifold3d is missing, so the slow, exact route is taken.")
    return f"{said} {MANIFOLD.advice}"


def export_objection(study: DocumentObject, path: PathLike) -> str:
    """Why this export would be refused, as far as is known with no new check. Empty if not."""
    return known_objection(result_of(study), find_format(path).is_geometry)


@study_call()
def estimate_export(
    study: DocumentObject,
    path: PathLike,
    *,
    beams: bool = False,
    route: str | None = None,
    tolerance: float | None = None,
) -> Estimate:
    """The `megabytes` and `seconds` of `export` with these arguments, to a factor of about two.

    They include any check that is due. Nothing is built.
    `study`, `path`, `beams`, `route` and `tolerance` (mm) are as for `export`.

        print(lw.estimate_export(study, "bracket.step"))
    """
    chosen, design = find_format(path, beams), design_of(study)
    found = _estimated(
        study, chosen, _route_for(chosen, route), _checked_tolerance(tolerance, design)
    )
    if chosen.is_geometry and needs_check(checked_result(design)):
        checking = estimate_verification(study, solver="grid").seconds
        return found._replace(seconds=found.seconds + checking)
    return found


def _estimated(study: DocumentObject, chosen: _Format, route: str, tolerance: float) -> Estimate:
    design = design_of(study)
    part = global_shape(study.Part) if study.Part and is_solid(study.Part) else Part.Shape()
    work = estimates.Work(stored_result(design), part)
    if chosen.source == "mesh":
        return work.as_mesh(chosen.cost, route, tolerance)
    if chosen.source == "solid":
        return work.as_solid(chosen.cost, is_built=bool(Filled.matching(design)))
    return work.as_cells(chosen.cost)


def find_format(path: PathLike, beams: bool = False) -> _Format:
    suffix = Path(path).suffix.lower()
    if suffix not in FORMATS:
        raise InputError.saying(
            "Cannot export {kind}. Use {kinds}.",
            kind=suffix or tr("a file with no suffix"),
            kinds=", ".join(FORMATS),
        )
    if beams and suffix != ".3mf":
        raise InputError.saying("Only a .3mf file can hold beams.")
    return _BEAMS if beams else FORMATS[suffix]


def _route_for(chosen: _Format, route: str | None) -> str:
    if chosen.source == "solid":
        if route == "mesh":
            raise InputError.saying("The mesh route gives no solid. Export STL or 3MF by it.")
        route = route or "exact"
    return chosen_route(route)


def _checked_tolerance(tolerance: float | None, design: DocumentObject) -> float:
    if tolerance is None:
        return DEFAULT_TOLERANCE * design.CellSize
    return require_number(
        tr("chord tolerance"), tolerance, at_least=1e-4 * design.CellSize, unit="mm"
    )
