"""The check of a design's print file by the finite cell method, beside its prediction."""

from dataclasses import replace

import numpy as np

from ..arrays import sum_by
from ..cells.yield_surface import Usage
from ..design.tiling.layout import DesignSpace
from ..models.built.resolution import Resolution
from ..models.built.solving import solve_mesh
from ..models.check import BuiltResponse, verification_of
from ..models.homogenized.model import Model
from ..models.homogenized.response import Response
from ..progress import Progress, stage
from ..results.result import Result
from ..runtime.memory import refuse
from ..translation import tr
from ..verdict.allowances import ErrorSources
from ..verdict.verification import Verification
from .building import built_mesh
from .plan import grid_plan, grid_shortage
from .setup import Setup

_MOSTLY_LATTICE = 0.5  # in a cell with less, the mean stress of a few cut struts tells little


def verified_on_grid(
    setup: Setup, result: Result, buckling: bool, progress: Progress
) -> Verification:
    refuse(grid_shortage(result))
    progress(0.0, tr("Verifying {job}", job=grid_plan(result)))
    design_space, design = setup.design_space(stage(progress, 0, 0.05)), result.design
    predicted = prediction(design_space, result)
    mesh = built_mesh(setup, design, result.volume, stage(progress, 0.05, 0.1))
    sources = ErrorSources.of(design.lattice, bool(setup.bare_load))
    resolution = Resolution.for_lattice(design.lattice.kind, sources)
    built = solve_mesh(design_space.problem, mesh, resolution, buckling, stage(progress, 0.1, 0.99))
    return beside_prediction(built, predicted)


def prediction(design_space: DesignSpace, result: Result) -> Response:
    """The response of the homogenized model to a design that was found earlier."""
    return Response.of(Model(design_space), result.design, result.volume_fraction, whole=False)


def beside_prediction(built: BuiltResponse, predicted: Response) -> Verification:
    """The verdict on a built part, with the figures of the homogenized model to compare."""
    problem, grid, measures = predicted.model.problem, predicted.model.grid, predicted.measures
    cell = grid.locate(built.cases[0].readings.centres)
    compression = measures["buckling"][:, np.unique(cell)].max()
    check = replace(
        verification_of(built, problem),
        cells=len(np.unique(grid.cell_of[cell])),
        predicted_compliance=float(predicted.compliances.sum()),
        predicted_max_displacement=predicted.max_displacement,
        predicted_buckling_load_factor=float(1 / compression) if compression > 0 else np.inf,
    )
    compared = np.intersect1d(cell, np.flatnonzero(grid.cavity_share >= _MOSTLY_LATTICE))
    if not len(compared):
        return check
    sums = [sum_by(cell, each.readings.lattice_stress, len(grid.cells)) for each in built.cases]
    means = np.array(sums)[:, compared] / grid.cavity_share[compared, None]
    hill = Usage(problem.material.yield_strength * means, predicted.surface.values[compared])
    return replace(
        check,
        max_hill=float(hill.values.max()),
        predicted_max_hill=float(measures["hill"][:, compared].max()),
    )
