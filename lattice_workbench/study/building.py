"""A result, built into its part as a mesh or as a solid."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from ..arrays import Floats
from ..design.lattice import Lattice
from ..design.tiling.tiled import tiled_lattice
from ..errors import GeometryError, InputError, SolverError, one_of
from ..geometry.limits import require_buildable
from ..progress import Progress, Resumable, announced, stage, steadily
from ..results.result import Result
from ..runtime.packages import MANIFOLD, has_manifold
from ..spatial.mesh import TriangleMesh
from ..spatial.precision import rounded, step_of
from ..translation import tr
from .setup import Setup

if TYPE_CHECKING:
    from ..geometry.mesh.building import Built

DEFAULT_TOLERANCE = 0.004
"""Of a mesh, as a share of the cell size."""
ROUTES = "mesh", "exact"
_SHOWN_TOLERANCE = 0.012
"""Of a mesh that is only looked at."""
_MOST_SHOWN_STRUTS = 40_000  # which take about four million triangles
_VOLUME_AGREEMENT = 0.01


class Printable(NamedTuple):
    mesh: TriangleMesh
    """In mm along the document's axes."""
    warnings: list[str]
    route: str
    """The one that was taken in the end."""


def lattice_of(setup: Setup, result: Result) -> Lattice:
    size = setup.frame.cell_size
    radius, fillet = result.joint_radius / size, result.joint_fillet / size
    return tiled_lattice(result.kind, result.joints, result.stubs).resized(radius, fillet)


def chosen_route(route: str | None) -> str:
    """By default the mesh route, where it can be taken."""
    if route is None:
        return "mesh" if has_manifold() else "exact"
    if route not in ROUTES:
        raise InputError(
            tr(
                "route must be {routes}, not {route!r}.",
                routes=one_of(map(repr, ROUTES)),
                route=route,
            )
        )
    if route == "mesh" and not has_manifold():
        raise SolverError(tr("The mesh route needs manifold3d. {advice}", advice=MANIFOLD.advice))
    return route


def printable(
    setup: Setup, result: Result, route: str, tolerance: float, progress: Progress
) -> Printable:
    """One closed mesh, within `tolerance` mm of the surface, that single precision can hold."""
    build = _by_meshes if route == "mesh" else _by_solids
    mesh, warnings, taken = build(setup, result, tolerance, stage(progress, 0, 0.95))
    if (step := step_of(mesh)) > tolerance:
        warnings.append(
            tr(
                "The file holds places only to {step:.2g mm}, which is coarser than the tolerance. "
                "If the part is far from the origin, move it nearer.",
                step=step,
            )
        )
    rounding = announced(tr("Rounding the mesh"), lambda: rounded(mesh))
    return Printable(steadily(rounding, stage(progress, 0.95, 1)), warnings, taken)


def built_triangles(setup: Setup, result: Result, progress: Progress) -> Floats:
    """Those of the print file, in cells along the grid's axes."""
    tolerance = DEFAULT_TOLERANCE * setup.frame.cell_size
    if has_manifold():
        return _meshed(setup, result, tolerance, progress).mesh.corners
    return setup.frame.in_cells(_by_solids(setup, result, tolerance, progress).mesh.corners)


def why_not_shown(setup: Setup) -> str:
    """Why there is no picture of its built part. Empty if there can be one."""
    if not has_manifold():
        return tr("Showing the built part needs manifold3d. {advice}", advice=MANIFOLD.advice)
    if setup.cell_count * len(setup.library.kind.struts) > _MOST_SHOWN_STRUTS:
        return tr("The built part has too many struts to be shown. Its print file has them all.")
    return ""


def shown_mesh(setup: Setup, result: Result, progress: Progress) -> TriangleMesh:
    """The print file with fewer triangles, in cells along the grid's axes."""
    if objection := why_not_shown(setup):
        raise InputError(objection)
    return _meshed(setup, result, _SHOWN_TOLERANCE * setup.frame.cell_size, progress).mesh


def _meshed(setup: Setup, result: Result, tolerance: float, progress: Progress) -> "Built":
    from ..geometry.mesh.building import build_mesh

    frame = setup.frame
    require_buildable(setup.cell_count, size := frame.cell_size)
    progress(0.0, tr("Meshing the part"))
    part = setup.part.mesh_within(tolerance / size)
    cavity = setup.interior.cavity(stage(progress, 0.05, 0.4))
    rest = stage(progress, 0.4 if cavity else 0.1, 1)
    build = partial(build_mesh, lattice_of(setup, result), part, cavity, tolerance / size, frame)
    return steadily(build, rest)


def _by_meshes(setup: Setup, result: Result, tolerance: float, progress: Progress) -> Printable:
    built, frame = _meshed(setup, result, tolerance, progress), setup.frame
    warnings = build_warnings(built.volume, built.fragments, result)
    if built.voids and setup.settings.drain_holes:
        warnings.append(tr("Closed voids that no drain hole reaches: {count}.", count=built.voids))
    return Printable(built.mesh.scaled(frame.cell_size).placed(frame.matrix), warnings, "mesh")


def _by_solids(setup: Setup, result: Result, tolerance: float, progress: Progress) -> Printable:
    from .filling import meshed_solid, meshes_can_mend

    lattice, progress = lattice_of(setup, result), Resumable(progress)
    try:
        mesh, trimmed = meshed_solid(setup, lattice, result.volume, tolerance, progress)
    except GeometryError as error:
        if not meshes_can_mend(error):
            raise
        failure = tr("{fault} So the mesh route was taken.", fault=error.fault)
    else:
        return Printable(mesh, build_warnings(trimmed.volume, trimmed.fragments, result), "exact")
    made = _by_meshes(setup, result, tolerance, progress.rest())
    return made._replace(warnings=[*made.warnings, failure])


def failure_warnings(result: Result) -> list[str]:
    return [tr("Not feasible: {reason}", reason=result.reason)] if result.fails else []


def build_warnings(
    volume: float, fragments: Sequence[tuple[float, str]], result: Result
) -> list[str]:
    """Given the volume that was built, and what was left out of it."""
    said = failure_warnings(result)
    if fragments:
        lost = sum(volume for volume, _ in fragments)
        said.append(
            tr(
                "Loose fragments left out: {count}, {share:.2%} of the volume. The largest was "
                "near {place}.",
                count=len(fragments),
                share=lost / volume,
                place=fragments[0][1],
            )
        )
    if abs(error := volume / result.volume - 1) > _VOLUME_AGREEMENT:
        said.append(
            tr(
                "The volume as built differs from the result's by {error:+.1%}. Optimize again, "
                "or use smaller cells.",
                error=error,
            )
        )
    return said
