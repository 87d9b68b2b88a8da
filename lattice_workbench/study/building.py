"""A result, built into its part as a mesh or as a solid."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from ..design.design import Design
from ..errors import GeometryError, InputError, SolverError, require_choice
from ..geometry.limits import require_buildable
from ..progress import Progress, Resumable, announced, stage, steadily
from ..results.result import Result
from ..runtime.packages import MANIFOLD, has_manifold
from ..spatial.mesh import TriangleMesh
from ..spatial.precision import rounded, step_of
from ..translation import tr, translatable
from .keeping import built_once
from .setup import Setup

if TYPE_CHECKING:
    from ..geometry.mesh.building import Built

DEFAULT_TOLERANCE = 0.004
"""The chord tolerance of a print file, as a share of the cell size."""
ROUTES = "mesh", "exact"
_SHOWN_TOLERANCE = 0.012
"""The chord tolerance of a mesh that is only looked at."""
_MOST_SHOWN_STRUTS = 40_000  # which take about four million triangles
_VOLUME_AGREEMENT = 0.01  # sampling gives the result's volume more closely than this


class Printable(NamedTuple):
    mesh: TriangleMesh
    """The closed mesh, in mm along the document's axes."""
    warnings: list[str]
    route: str
    """The route that was taken in the end."""


def chosen_route(route: str | None) -> str:
    """The route that is asked for; by default the mesh route, where it can be taken."""
    if route is None:
        return "mesh" if has_manifold() else "exact"
    require_choice("route", route, ROUTES)
    if route == "mesh" and not has_manifold():
        raise SolverError.saying(
            "The mesh route needs manifold3d. {advice}", advice=MANIFOLD.advice
        )
    return route


@dataclass
class Products:
    """A result's print file, which is made only once for all that want it."""

    setup: Setup
    result: Result
    route: str | None = None
    tolerance: float | None = None
    """The chord tolerance, in mm."""
    _printable: Printable | None = None

    def printable(self, progress: Progress) -> Printable:
        """One closed mesh, within the tolerance of the surface, that single precision can hold."""
        if self._printable:
            return self._printable
        build = _by_meshes if chosen_route(self.route) == "mesh" else _by_solids
        tolerance = self.tolerance or DEFAULT_TOLERANCE * self.setup.frame.cell_size
        mesh, warnings, taken = build(self.setup, self.result, tolerance, stage(progress, 0, 0.95))
        if (step := step_of(mesh)) > tolerance:
            coarse = translatable(
                "The file holds places only to {step:.2g mm}, which is coarser than the tolerance. "
                "If the part is far from the origin, move it nearer."
            )
            warnings.append(tr(coarse, step=step))
        rounding = announced(tr("Rounding the mesh"), lambda: rounded(mesh))
        self._printable = Printable(steadily(rounding, stage(progress, 0.95, 1)), warnings, taken)
        return self._printable


def built_mesh(setup: Setup, design: Design, volume: float, progress: Progress) -> TriangleMesh:
    """The mesh of the print file, in cells along the grid's axes. Its `volume` is in mm^3."""
    if has_manifold():
        return _meshed(setup, design, DEFAULT_TOLERANCE, progress).mesh
    from .filling import meshed_solid

    tolerance = DEFAULT_TOLERANCE * setup.frame.cell_size
    mesh = meshed_solid(setup, design.lattice, volume, tolerance, progress)[0]
    return TriangleMesh(setup.frame.in_cells(mesh.points), mesh.triangles)


def why_not_shown(setup: Setup) -> str:
    """Why there is no picture of its built part. Empty if there can be one."""
    if not has_manifold():
        return tr("Showing the built part needs manifold3d. {advice}", advice=MANIFOLD.advice)
    if setup.placed.cell_count * len(setup.library.kind.struts) > _MOST_SHOWN_STRUTS:
        return tr("The built part has too many struts to be shown. Its print file has them all.")
    return ""


def shown_mesh(setup: Setup, design: Design, progress: Progress) -> TriangleMesh:
    """The print file with fewer triangles, in cells along the grid's axes."""
    if objection := why_not_shown(setup):
        raise InputError(objection)
    return _meshed(setup, design, _SHOWN_TOLERANCE, progress).mesh


def _meshed(setup: Setup, design: Design, tolerance: float, progress: Progress) -> "Built":
    """The design built by the mesh route, to a `tolerance` in cells."""
    from ..geometry.mesh.building import build_mesh

    require_buildable(setup.placed.cell_count, setup.frame.cell_size)
    progress(0.0, tr("Meshing the part"))
    part = setup.part.mesh_within(tolerance := round(tolerance, 12))
    cavity = setup.interior.cavity(stage(progress, 0.05, 0.4))
    build = partial(built_once, build_mesh, design.lattice, part, cavity, tolerance, setup.frame)
    return steadily(lambda own: build(progress=own), stage(progress, 0.4 if cavity else 0.1, 1))


def _by_meshes(setup: Setup, result: Result, tolerance: float, progress: Progress) -> Printable:
    frame = setup.frame
    built = _meshed(setup, result.design, tolerance / frame.cell_size, progress)
    warnings = list(build_warnings(built.volume, built.fragments, result))
    if built.voids and setup.settings.drain_holes:
        warnings.append(tr("Closed voids that no drain hole reaches: {count}.", count=built.voids))
    return Printable(built.mesh.scaled(frame.cell_size).placed(frame.matrix), warnings, "mesh")


def _by_solids(setup: Setup, result: Result, tolerance: float, progress: Progress) -> Printable:
    from .filling import meshed_solid, meshes_can_mend

    lattice, progress = result.design.lattice, Resumable(progress)
    try:
        mesh, trimmed = meshed_solid(setup, lattice, result.volume, tolerance, progress)
    except GeometryError as error:
        if not meshes_can_mend(error):
            raise
        failure = tr("{fault} So the mesh route was taken.", fault=error.fault)
    else:
        warnings = build_warnings(trimmed.volume, trimmed.fragments, result)
        return Printable(mesh, list(warnings), "exact")
    made = _by_meshes(setup, result, tolerance, progress.rest())
    return made._replace(warnings=[*made.warnings, failure])


def failure_warnings(result: Result) -> list[str]:
    return [tr("Not feasible: {reason}", reason=result.reason)] if result.fails else []


def build_warnings(
    volume: float, fragments: Sequence[tuple[float, str]], result: Result
) -> Iterator[str]:
    """The warnings of a build, given its volume and the fragments that were left out of it."""
    yield from failure_warnings(result)
    if fragments:
        lost = sum(volume for volume, _ in fragments)
        yield tr(
            "Loose fragments left out: {count}, {share:.2%} of the volume. The largest was "
            "near {place}.",
            count=len(fragments),
            share=lost / volume,
            place=fragments[0][1],
        )
    if abs(error := volume / result.volume - 1) > _VOLUME_AGREEMENT:
        yield tr(
            "The volume as built differs from the result's by {error:+.1%}. Optimize again, "
            "or use smaller cells.",
            error=error,
        )
