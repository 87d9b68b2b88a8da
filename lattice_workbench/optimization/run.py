"""From a problem to its result, by optimizing or from a grading that the user gives."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats
from ..cells.cell_types import MAX_N
from ..design.lattice import MOST_DROPPED
from ..design.tiling.grid import Grid
from ..design.tiling.layout import N_STEP, Layout
from ..design.tiling.volume import BuiltVolume
from ..errors import InputError, Problems
from ..models.homogenized.boundary import Boundary
from ..models.homogenized.model import Model
from ..models.homogenized.response import Response
from ..models.homogenized.shape_warnings import hanging_warnings, shape_warnings
from ..problem.problem import Problem
from ..progress import Progress, announced, stage, steadily
from ..results.result import Result
from ..translation import tr, translatable
from .rounding import COARSE_RUNG, holds, ladder, round_design
from .search import Search
from .verdict import failure, fits_volume, require_enough_volume

_NEARLY = 1.01  # of the allowed volume: more is no fault of rounding
_FEW_SIZES = 64
_MEASUREMENTS, _SAME_VOLUME = 6, 2e-3
_UNCONVERGED = translatable(
    "The search did not converge: it was stopped at its last step, so a better design may exist. "
    "The figures are those of the design that it had reached."
)


def check_problem(problem: Problem, walls: float = 0.0) -> None:
    """Refuse at once all that can be told with no solve.

    `walls` is a share of the part that will stay solid, though the problem has lattice there.
    """
    grid = Grid(problem.space)
    with Problems() as problems:
        for case in problem.cases:
            with problems.collected():
                Boundary(grid, case)
        with problems.collected():
            layout = Layout(grid, problem)
            if problem.goal.objective == "stiffness":
                require_enough_volume(layout, problem.goal, walls)


def response_of(problem: Problem, result: Result, limits_whole: bool = False) -> Response:
    """The analysis of a design that was found earlier. `limits_whole` is as for a `Model`."""
    model = Model(problem)
    model.limits_whole = limits_whole
    own = cKDTree(result.joints).query(model.layout.joints)[1]
    radius, fillet = (
        r[own] / problem.space.cell_size for r in (result.joint_radius, result.joint_fillet)
    )
    model.weigh(radius, n := fillet / model.layout.kind.fillet(radius, 1.0), result.volume_fraction)
    return Response(model, radius, n)


def optimize_problem(problem: Problem, progress: Progress) -> Result:
    model = steadily(announced(tr("Laying out the cells"), lambda: Model(problem)), progress)
    search = Search(model, stage(progress, 0.02, 0.95))
    _require_consistent_supports(search.response)
    result = _rounded(model, search, search.run(), stage(progress, 0.95, 0.98))
    nearly = fits_volume(result.volume_fraction / _NEARLY, problem.goal)
    if not result.feasible and nearly and holds(search.response.worst_usage):
        # Only rounding has broken a limit, as it may where there are few joints.
        converged = search.run_with_more_room(stage(progress, 0.98, 0.99))
        again = _rounded(model, search, converged, stage(progress, 0.99, 1))
        result = again if again.feasible else result
    return result


def _rounded(model: Model, search: Search, converged: bool, progress: Progress) -> Result:
    progress(0.0, tr("Measuring the volume"))
    found = search.response
    built = BuiltVolume(model.layout, found.radius, found.n)
    model.weigh(found.radius, found.n, built.fraction(found.radius, found.n))
    response = round_design(model, found, built, progress)
    limited = model.problem.goal.objective == "stiffness"
    reason = failure(response, built.fraction(response.radius, response.n) if limited else None)
    result = _analysed(response, built, reason)
    warnings = result.warnings if converged else (*result.warnings, tr(_UNCONVERGED))
    return replace(result, warnings=warnings, history=np.array(search.history))


def grade_problem(problem: Problem, density: Callable[[Floats], Floats], n: float) -> Result:
    """The lattice whose relative density at points (m, 3) of the document is `density`."""
    model = Model(problem) if problem.cases else None
    layout = model.layout if model else Layout(Grid(problem.space), problem)
    kind, space = layout.kind, problem.space
    wanted = density(space.frame.in_document(layout.joints))
    radii = np.geomspace(*layout.radius_range, 2000)
    densities = kind.density(radii, kind.fillet(radii, n))
    beyond = ~((wanted >= densities[0]) & (wanted <= densities[-1]))
    # Joints just outside the part shape it too, but the grading need not reach that far.
    wrong = beyond & (np.isnan(wanted) | space.cavity.contains(layout.joints) | beyond.all())
    if wrong.any():
        raise InputError(
            tr(
                "The grading asks for a relative density of {wanted:g} at {place}, but this "
                "{kind} lattice has from {least:g} to {most:g}.",
                wanted=wanted[wrong][0],
                place=space.frame.name_place(layout.joints[wrong][0]),
                kind=kind.name,
                least=np.ceil(densities[0] * 1e3) / 1e3,
                most=np.floor(densities[-1] * 1e3) / 1e3,
            )
        )
    radius, ns = np.interp(wanted, densities, radii), np.full(len(wanted), min(n, MAX_N))
    if len(np.unique(radius)) > _FEW_SIZES:
        rungs = ladder(layout, COARSE_RUNG / 2)
        radius = rungs[np.searchsorted(np.sqrt(rungs[1:] * rungs[:-1]), radius)]
    built = BuiltVolume(layout, radius, ns)
    if model is None:
        result = described(problem, layout, radius, ns, built)
        return replace(result, warnings=(*shape_warnings(space), *result.warnings))
    return _given(model, radius, ns, built)


def uniform_result(problem: Problem, fraction: float) -> Result:
    """The uniform lattice that is nearest that volume `fraction`.

    Its fillets are full, unless the thinnest struts would then be too heavy.
    """
    layout = (model := Model(problem)).layout
    (thinnest, thickest), (least, full) = layout.radius_range, layout.n_range
    sizes = [(thinnest, n) for n in np.arange(least, full, N_STEP)]
    sizes += [(radius, full) for radius in np.geomspace(thinnest, thickest, 100)]
    steps, ones = np.arange(len(sizes)), np.ones(len(layout.joints))
    radius, n = np.outer(sizes[-50], ones)
    for _ in range(_MEASUREMENTS):  # how much of each strut is inside changes with its radius
        built = BuiltVolume(layout, radius, n)
        if abs(built.fraction(radius, n) / fraction - 1) < _SAME_VOLUME:
            break
        step = np.interp(fraction, [built.fraction(*np.outer(s, ones)) for s in sizes], steps)
        radius, n = np.outer([np.interp(step, steps, each) for each in np.transpose(sizes)], ones)
    else:
        built = BuiltVolume(layout, radius, n)
    return _given(model, radius, n, built)


def _given(model: Model, radius: Floats, n: Floats, built: BuiltVolume) -> Result:
    model.weigh(radius, n, built.fraction(radius, n))
    model.limits_whole = model.problem.goal.buckling == "all"
    response = Response(model, radius, n)
    _require_consistent_supports(response)
    return _analysed(response, built, failure(response, None))


def _require_consistent_supports(response: Response) -> None:
    for boundary, u in zip(response.model.boundaries, response.displacements, strict=True):
        if np.abs(boundary.held @ u - boundary.distances).max() > 0.01 * np.abs(u).max():
            raise InputError(
                tr(
                    "The supports of {case!r} prescribe different displacements to places within "
                    "a cell of each other. Move them apart, or use smaller cells.",
                    case=boundary.case.name,
                )
            )


def described(
    problem: Problem, layout: Layout, radius: Floats, n: Floats, built: BuiltVolume
) -> Result:
    """The design, with no analysis of it."""
    grid, kind, space = layout.grid, layout.kind, problem.space
    lattice, size = layout.lattice(radius, n), space.cell_size
    cell_radius = layout.cell_radius(radius)[grid.largest].clip(radius.min(), radius.max())
    to_cells = layout.to_cells[grid.largest]
    fraction = built.fraction(radius, n)
    volume, unknown = fraction * space.volume * size**3, np.full(len(grid.largest), np.nan)
    warnings = []
    if built.is_all_stubs:
        warnings.append(tr("Every strut is a stub, so none was removed. Use smaller cells."))
    if built.loose_share > MOST_DROPPED:
        warnings.append(
            tr(
                "About {share:.0%} of the lattice is loose, where the part is too thin for its "
                "cells, so it cannot be built. Use smaller cells, move the grid, or add a skin.",
                share=built.loose_share,
            )
        )
    return Result(
        feasible=False,
        reason=tr("It has no loads, so its strength was not checked."),
        warnings=tuple(warnings),
        volume_fraction=fraction,
        volume=volume,
        mass=1e-9 * volume * (problem.material.density or np.nan),
        centres=space.frame.in_document(grid.centres[grid.largest]),
        share=np.bincount(grid.cell_of, grid.cavity_share * ~layout.is_empty),
        solid_share=np.bincount(grid.cell_of, grid.solid_share),
        strut_radius=size * cell_radius,
        fillet_radius=size * kind.fillet(cell_radius, (to_cells @ n).clip(0, MAX_N)),
        relative_density=to_cells
        @ kind.density(radius, kind.fillet(radius, n))
        * ~layout.is_empty[grid.largest],
        joints=lattice.joints,
        joint_radius=size * lattice.radius,
        joint_fillet=size * lattice.fillet,
        stubs=built.stubs,
        cell_type=kind.name,
        cell_struts=np.reshape(kind.own_struts or (), (-1, 2, 3)),
        hill=unknown,
        buckling=unknown,
        displacement=np.tile(unknown[:, None], 3),
    )


def _analysed(response: Response, built: BuiltVolume, reason: str) -> Result:
    model, measures = response.model, response.measures
    grid, space, solid = model.grid, model.problem.space, model.structure.solid_cells
    result = described(model.problem, model.layout, response.radius, response.n, built)

    hill = measures["hill"].max(axis=(0, 2))
    hill[solid] = np.maximum(hill[solid], measures["solid"].max(axis=0))
    buckling = measures["buckling"].max(axis=(0, 2, 3)).clip(0)
    moves = response.motions[:, grid.corners[grid.largest]].mean(axis=2)
    furthest = np.linalg.norm(moves, axis=2).argmax(axis=0)
    pairs = zip(model.boundaries, response.displacements, strict=True)
    reactions = [space.frame.turned(each.reactions(u, model.spring)) for each, u in pairs]
    warnings = [*shape_warnings(space), *hanging_warnings(grid)]
    if "buckling" not in response.limits and buckling.max() > 1:
        warnings.append(
            tr(
                "Struts reach {usage:.2f} times their buckling load, which the paper's "
                "formulation does not limit in {kind} cells.",
                usage=buckling.max(),
                kind=model.layout.kind.name,
            )
        )
    if not all(each.modes.converged for each in response.vibrations):
        warnings.append(
            tr("The search for the natural frequencies did not converge: they may be lower.")
        )
    return replace(
        result,
        feasible=not reason,
        reason=reason,
        warnings=(*warnings, *result.warnings),
        estimate_warnings=tuple(warnings),
        hill=grid.greatest(hill),
        buckling=grid.greatest(buckling),
        displacement=space.frame.turned(moves[furthest, np.arange(len(furthest))]),
        max_displacement=float(np.linalg.norm(response.probed, axis=2).max()),
        compliances=response.compliances,
        frequencies=response.frequencies,
        whole_buckling_factor=response.whole_buckling_factor
        if model.problem.goal.buckling == "all"
        else 0.0,
        loads=space.frame.turned(response.forces.reshape(len(moves), -1, 3).sum(axis=1)),
        reactions=np.array([each.sum(axis=0) for each in reactions]),
        support_reactions=np.vstack(reactions),
    )
