"""Writing a study's result to a file."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import Part

from ..errors import InputError, require_number
from ..files import PathLike, replacing
from ..geometry.solid.meshing import mesh_lattice
from ..geometry.solid.regions import DEFLECTION
from ..geometry.solid.tessellation import closed_mesh
from ..mechanics.cell_types import find_cell_type
from ..optimization.result import Result
from ..output import fields, picture, stl, three_mf
from ..output.report import write_report
from ..output.solids import write_brep, write_step
from ..progress import Progress, silent, stage
from ..runtime.blas import one_blas_thread
from ..runtime.processes import worker_count
from ..spatial.frame import Frame
from ..spatial.mesh import TriangleMesh
from ..study.building import fill_warnings, lattice_of, trimmed_lattice
from .filled import Filled
from .jobs import fill, is_up_to_date
from .reporting import report_of
from .result import current_setup, design_of, frame_of, stored_result
from .shapes import DocumentObject

_DEFAULT_TOLERANCE = 0.004  # of the cell size
_FLAT_CUTS = 30  # about how many different cells are cut where all faces are along the grid


class Estimate(NamedTuple):
    megabytes: float
    seconds: float

    def __str__(self) -> str:
        time = (
            f"{self.seconds / 60:.0f} minutes"
            if self.seconds > 100
            else f"{max(self.seconds, 1):.0f} s"
        )
        return f"about {float(f'{self.megabytes:.2g}'):g} MB and {time}"


@dataclass
class _Export:
    study: DocumentObject
    result: Result
    tolerance: float
    progress: Progress

    @property
    def frame(self) -> Frame:
        return frame_of(design_of(self.study))

    def solid(self) -> Part.Shape:
        filled = Filled.matching(design_of(self.study))
        filled = filled or fill(self.study, stage(self.progress, 0, 0.6))
        self.progress(0.6, "Writing the file")
        return filled.Shape

    def mesh(self) -> TriangleMesh:
        setup = current_setup(self.study)
        trimmed = trimmed_lattice(setup, self.result, stage(self.progress, 0, 0.6))
        mesh = mesh_lattice(
            trimmed, setup.frame, self.tolerance, worker_count(), stage(self.progress, 0.6, 0.9)
        )
        self.progress(0.9, " ".join(["Writing the file.", *fill_warnings(trimmed, self.result)]))
        return mesh

    def write_beams(self, path: Path) -> None:
        setup = current_setup(self.study)
        regions, frame = setup.interior.regions, setup.frame

        def meshed(shape: Part.Shape) -> TriangleMesh:
            return closed_mesh(shape, min(self.tolerance, DEFLECTION * frame.cell_size)).placed(
                frame.matrix
            )

        solid = meshed(regions.solid) if regions.solid else None
        three_mf.write_beams(
            lattice_of(setup, self.result),
            frame,
            meshed(regions.cavity),
            solid,
            self.study.Label,
            path,
        )


class _Format(NamedTuple):
    write: Callable[[_Export, Path], None]
    is_geometry: bool
    kilobytes: float
    milliseconds: float
    """Both for each arm of a joint, as measured on graded boxes."""


_STEP = _Format(lambda job, path: write_step(job.solid(), path), True, 14, 4)
FORMATS = {
    ".stl": _Format(lambda job, path: stl.write_stl(job.mesh(), path), True, 15, 0.5),
    ".3mf": _Format(
        lambda job, path: three_mf.write_3mf(job.mesh(), job.study.Label, path), True, 3.8, 0.8
    ),
    ".step": _STEP,
    ".stp": _STEP,
    ".brep": _Format(lambda job, path: write_brep(job.solid(), path), True, 2, 1),
    ".vtu": _Format(
        lambda job, path: fields.write_vtu(job.result, job.frame, path), False, 0.03, 0
    ),
    ".csv": _Format(lambda job, path: fields.write_csv(job.result, path), False, 0.02, 0),
    ".html": _Format(lambda job, path: write_report(report_of(job.study), path), False, 0.01, 0),
    ".png": _Format(
        lambda job, path: picture.write_picture(job.mesh(), job.result, path), False, 0.02, 0.7
    ),
}
_BEAMS = _Format(_Export.write_beams, True, 0.005, 0)


@one_blas_thread()
def export(
    study: DocumentObject,
    path: PathLike,
    progress: Progress = silent,
    *,
    tolerance: float | None = None,
    beams: bool = False,
    anyway: bool = False,
) -> None:
    """Write the study's result in the format that the suffix of `path` names.

    A mesh is within `tolerance` mm of the surface, by default a 250th of a cell, and finer where
    its volume would be 1 % off. With `beams`, a 3MF file holds struts instead, with no fillets;
    many slicers cannot read that. A result that is out of date, or the geometry of one that
    fails its limits, is refused unless `anyway`.
    """
    chosen, design = find_format(path, beams), design_of(study)
    if not anyway and (objection := export_objection(study, path)):
        raise InputError(f"{objection} To export it all the same, pass anyway=True.")
    size = design.CellSize
    tolerance = _DEFAULT_TOLERANCE * size if tolerance is None else tolerance
    tolerance = require_number("chord tolerance", tolerance, at_least=1e-4 * size)
    progress(0.0, f"Exporting {Path(path).name}: {estimate_export(study, path, beams=beams)}")
    with replacing(path) as partial:
        chosen.write(_Export(study, stored_result(design), tolerance, progress), partial)
    progress(1.0, f"Wrote {path}")


def export_objection(study: DocumentObject, path: PathLike) -> str:
    """Why users should think twice about this export. Empty if they need not."""
    design = design_of(study)
    if not is_up_to_date(study):
        return "The result is out of date: the part, a load or a setting has changed."
    if find_format(path).is_geometry and not design.Feasible and design.Compliances:
        return f"The design is not feasible. {design.Reason}"
    return ""


def estimate_export(study: DocumentObject, path: PathLike, *, beams: bool = False) -> Estimate:
    """The size of the file and the time to make it, good to a factor of about two."""
    chosen, design = find_format(path, beams), design_of(study)
    kind, shares = find_cell_type(design.CellType), np.array(design.Share)
    arms = len(kind.joints) * len(kind.star.arms) * (1 if max(design.JointFillet) else 0.4)
    cut = np.count_nonzero((shares > 0) & (shares < 1 - 1e-6))
    cut = max(cut, min(len(shares), _FLAT_CUTS)) * bool(chosen.milliseconds)
    seconds = arms * (len(shares) * chosen.milliseconds + cut * 20 / worker_count()) / 1000
    return Estimate(arms * len(shares) * chosen.kilobytes / 1000, seconds)


def find_format(path: PathLike, beams: bool = False) -> _Format:
    suffix = Path(path).suffix.lower()
    if suffix not in FORMATS:
        raise InputError(
            f"Cannot export {suffix or 'a file with no suffix'}. Use {', '.join(FORMATS)}."
        )
    if beams and suffix != ".3mf":
        raise InputError("Only a .3mf file can hold beams.")
    return _BEAMS if beams else FORMATS[suffix]
