"""The figures of a result, read from its built part."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, sum_by
from ..models.built.solving import BuiltPart, Solved
from ..models.homogenized.model import Model
from ..results.result import Result
from ..verdict.verification import Verification


def built_result(
    result: Result, part: BuiltPart, cases: Sequence[Solved], check: Verification, model: Model
) -> Result:
    grid, frame = model.grid, model.problem.space.frame
    hill, buckling = np.zeros((2, len(grid.cells)))
    for case in cases:
        factors, places = case.finding.strength.yield_factors()
        np.maximum.at(hill, grid.locate(places), 1 / factors)
        for mode in case.finding.buckles or []:
            np.maximum.at(buckling, grid.locate(mode.places), mode.utilizations)

    moves = np.array([_mean_moves(case, model) for case in cases])
    furthest = np.linalg.norm(moves, axis=2).argmax(axis=0)
    readings = cases[0].finding.readings
    volumes, problem = readings.volumes * frame.cell_size**3, model.problem
    forces = [
        boundary.forces.reshape(-1, 3).sum(axis=0)
        + volumes @ problem.unit_weights(k, readings.centres)
        for k, boundary in enumerate(model.boundaries)
    ]
    reactions = [frame.turned(part.assembly.reactions(k, c.solution)) for k, c in enumerate(cases)]
    return replace(
        result,
        hill=grid.greatest(hill),
        buckling=grid.greatest(buckling),
        displacement=frame.cell_size * frame.turned(moves[furthest, np.arange(len(furthest))]),
        max_displacement=check.max_displacement,
        frequencies=np.array(check.frequencies),
        compliances=np.array([case.finding.compliance for case in cases]),
        loads=frame.turned(np.array(forces)),
        reactions=np.array([each.sum(axis=0) for each in reactions]),
        support_reactions=np.vstack(reactions),
    )


def _mean_moves(case: Solved, model: Model) -> Floats:
    """(cells, 3). A cell with no material moves with the nearest that has some."""
    readings, grid = case.finding.readings, model.grid
    cell, centres = grid.cell_of[grid.locate(readings.centres)], grid.centres[grid.largest]
    volumes = np.bincount(cell, readings.volumes, len(centres))
    (full,) = np.nonzero(volumes)
    means = sum_by(cell, readings.moves[:, 0], len(centres))[full] / volumes[full, None]
    return means[cKDTree(centres[full]).query(centres)[1]]
