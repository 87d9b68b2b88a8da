"""The result of a design space: its optimum, or the design with sizes that the user gives."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..cells.cell_types import MAX_N
from ..design.tiling.grid import Grid
from ..design.tiling.layout import N_STEP, DesignSpace, Layout
from ..design.tiling.volume import BuiltVolume, Sizes
from ..errors import InputError, Problems
from ..models.homogenized.boundary import Boundary
from ..models.homogenized.model import Model
from ..models.homogenized.response import Response
from ..models.homogenized.shape_warnings import hanging_warnings, shape_warnings
from ..progress import Progress, announced, stage, steadily
from ..results.cell_response import CellResponse
from ..results.distribution import Distribution, trimming_warnings
from ..results.result import Result
from ..translation import tr, translatable
from ..verdict.judging import judge, with_excess_volume
from ..verdict.limits import fits_volume, holds
from .least_volume import require_enough_volume
from .rounding import COARSE_RUNG, ladder, round_design
from .search import Search

_NEARLY = 1.01  # of the allowed volume: rounding adds less, so a design with more fails by itself
_FEW_SIZES = 64  # a grading with more radii is rounded, as each is a joint that must be meshed
_MEASUREMENTS, _SAME_VOLUME = 6, 2e-3
"""A uniform lattice is measured at most so often, until it has the wanted volume to that share."""
_CONSISTENT = 0.01  # of the greatest displacement: penalty springs miss a support by far less
_UNCONVERGED = translatable(
    "The search did not converge: it was stopped at its last step, so a better design may exist. "
    "The figures are those of the design that it had reached."
)


def require_solvable(design_space: DesignSpace, walls: float = 0.0) -> None:
    """Refuse at once all that can be told with no solve.

    `walls` is a share of the part that will stay solid, though the problem has lattice there.
    """
    grid = Grid((problem := design_space.problem).space)
    with Problems() as problems:
        for case in problem.cases:
            with problems.collected():
                Boundary(grid, case)
        with problems.collected():
            layout = Layout(design_space)
            if problem.goal.objective == "stiffness":
                require_enough_volume(layout, walls)


def optimum(design_space: DesignSpace, progress: Progress) -> Result:
    """The best design on the homogenized model, with its radii rounded to a few sizes."""
    laying_out = announced(tr("Laying out the cells"), lambda: Model(design_space))
    search = Search(steadily(laying_out, progress), stage(progress, 0.02, 0.95))
    _require_consistent_supports(search.response)
    result = _rounded(search, search.run(), stage(progress, 0.95, 0.98))
    nearly = fits_volume(result.volume_fraction / _NEARLY, design_space.problem.goal)
    if not result.feasible and nearly and holds(search.response.worst_usage):
        # Only rounding has broken a limit, as it may where there are few joints.
        converged = search.run_with_more_room(stage(progress, 0.98, 0.99))
        again = _rounded(search, converged, stage(progress, 0.99, 1))
        result = again if again.feasible else result
    return result


def _rounded(search: Search, converged: bool, progress: Progress) -> Result:
    progress(0.0, tr("Measuring the volume"))
    found, layout = search.response, search.response.model.layout
    volume = BuiltVolume(layout, found.radius, found.n)
    response = round_design(found, volume, progress)
    result = _predicted(Sizes(layout, response.radius, response.n, volume), response)
    reason = with_excess_volume(result.reason, result.volume_fraction, layout.problem.goal)
    return replace(
        result,
        feasible=not reason,
        reason=reason,
        warnings=result.warnings if converged else (*result.warnings, tr(_UNCONVERGED)),
        history=np.array(search.history),
    )


def graded_result(
    design_space: DesignSpace, density: Callable[[Floats], Floats], n: float
) -> Result:
    """The lattice whose relative density at points (m, 3) of the document is `density`."""
    model = Model(design_space) if design_space.problem.cases else None
    layout = model.layout if model else Layout(design_space)
    kind, space = layout.kind, layout.problem.space
    wanted = density(space.frame.in_document(layout.joints))
    radii = np.geomspace(*layout.radius_range, 2000)
    densities = kind.density(radii, kind.fillet(radii, n))
    beyond = ~((wanted >= densities[0]) & (wanted <= densities[-1]))
    # Joints just outside the part shape it too, but the grading need not reach that far.
    wrong = beyond & (np.isnan(wanted) | space.cavity.contains(layout.joints) | beyond.all())
    if wrong.any():
        raise InputError.saying(
            "The grading asks for a relative density of {wanted:g} at {place}, but this "
            "{kind} lattice has from {least:g} to {most:g}.",
            wanted=wanted[wrong][0],
            place=space.frame.name_place(layout.joints[wrong][0]),
            kind=kind.name,
            least=np.ceil(densities[0] * 1e3) / 1e3,
            most=np.floor(densities[-1] * 1e3) / 1e3,
        )
    radius = np.interp(wanted, densities, radii)
    if len(np.unique(radius)) > _FEW_SIZES:
        rungs = ladder(layout, COARSE_RUNG / 2)
        radius = rungs[np.searchsorted(np.sqrt(rungs[1:] * rungs[:-1]), radius)]
    sizes = Sizes.measured(layout, radius, np.full(len(wanted), min(n, MAX_N)))
    if model:
        return _analysed(sizes, model)
    return Result(
        sizes.design(),
        Distribution.of(sizes),
        CellResponse.unknown(len(layout.grid.largest)),
        feasible=False,
        reason=tr("It has no loads, so its strength was not checked."),
        warnings=(*shape_warnings(space), *trimming_warnings(sizes)),
    )


def uniform_result(design_space: DesignSpace, fraction: float) -> Result:
    """The uniform lattice that is nearest that volume `fraction`.

    Its fillets are full, unless the thinnest struts would then be too heavy.
    """
    layout = (model := Model(design_space)).layout
    (thinnest, thickest), (least, full) = layout.radius_range, layout.n_range
    choices = [(thinnest, n) for n in np.arange(least, full, N_STEP)]
    choices += [(radius, full) for radius in np.geomspace(thinnest, thickest, 100)]
    steps, ones = np.arange(len(choices)), np.ones(len(layout.joints))
    sizes = Sizes.measured(layout, *np.outer(choices[-50], ones))
    for _ in range(_MEASUREMENTS):  # how much of each strut is inside changes with its radius
        if abs(sizes.fraction / fraction - 1) < _SAME_VOLUME:
            break
        fractions = [sizes.volume.fraction(*np.outer(each, ones)) for each in choices]
        step = np.interp(fraction, fractions, steps)
        between = [np.interp(step, steps, each) for each in np.transpose(choices)]
        sizes = Sizes.measured(layout, *np.outer(between, ones))
    return _analysed(sizes, model)


def _analysed(sizes: Sizes, model: Model) -> Result:
    response = Response.of(model, sizes.design(), sizes.fraction)
    _require_consistent_supports(response)
    return _predicted(sizes, response)


def _require_consistent_supports(response: Response) -> None:
    for boundary, u in zip(response.model.boundaries, response.displacements, strict=True):
        if np.abs(boundary.held @ u - boundary.distances).max() > _CONSISTENT * np.abs(u).max():
            raise InputError.saying(
                "The supports of {case!r} prescribe different displacements to places within "
                "a cell of each other. Move them apart, or use smaller cells.",
                case=boundary.case.name,
            )


def _predicted(sizes: Sizes, response: Response) -> Result:
    """The result of a design with its homogenized `response`, judged by all but its volume."""
    model, figures = response.model, CellResponse.predicted(response)
    doubts = [*shape_warnings(model.problem.space), *hanging_warnings(model.grid)]
    if "buckling" not in response.limits and figures.buckling.max() > 1:
        doubts.append(
            tr(
                "Struts reach {usage:.2f} times their buckling load, which the paper's "
                "formulation does not limit in {kind} cells.",
                usage=figures.buckling.max(),
                kind=model.layout.kind.name,
            )
        )
    if not all(each.modes.converged for each in response.vibrations):
        doubts.append(
            tr("The search for the natural frequencies did not converge: they may be lower.")
        )
    reason = judge(response.margins(), model.problem).reason
    return Result(
        sizes.design(),
        Distribution.of(sizes),
        figures,
        feasible=not reason,
        reason=reason,
        warnings=(*doubts, *trimming_warnings(sizes)),
        estimate_warnings=tuple(doubts),
    )
