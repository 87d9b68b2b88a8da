"""A design's response to its loads, reduced to one value for each cell, from either model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, sum_by
from ..design.tiling.grid import Grid
from ..models.built.solving import BuiltPart, Solved
from ..models.homogenized.response import Response
from ..models.readings import Readings
from ..problem.loads import sample
from ..problem.problem import Problem
from ..verdict.verification import Verification


@dataclass(frozen=True, eq=False)
class CellResponse:
    """The worst of all load cases, along the document's axes. `Result` explains each field."""

    hill: Floats
    """The loads over those at which each cell yields, whichever model has found that."""
    buckling: Floats
    displacement: Floats
    max_displacement: float
    compliances: Floats
    loads: Floats
    reactions: Floats
    support_reactions: Floats
    frequencies: Floats
    whole_buckling_factor: float = 0.0

    @classmethod
    def unknown(cls, cells: int) -> "CellResponse":
        """The stand-in for a design that has no loads."""
        by_cell, none, forces = np.full((cells, 3), np.nan), np.zeros(0), np.zeros((0, 3))
        return cls(
            by_cell[:, 0], by_cell[:, 0], by_cell, np.nan, none, forces, forces, forces, none
        )

    @classmethod
    def predicted(cls, response: Response) -> "CellResponse":
        """The figures of the homogenized model."""
        model, measures = response.model, response.measures
        grid, frame, solid = model.grid, model.problem.space.frame, model.structure.solid_cells
        hill = measures["hill"].max(axis=(0, 2))
        hill[solid] = np.maximum(hill[solid], measures["solid"].max(axis=0))
        moves = response.motions[:, grid.corners[grid.largest]].mean(axis=2)
        pairs = zip(model.boundaries, response.displacements, strict=True)
        reactions = [frame.turned(each.reactions(u, model.spring)) for each, u in pairs]
        is_sought = model.problem.goal.buckling == "all"
        return cls(
            hill=grid.greatest(hill),
            buckling=grid.greatest(measures["buckling"].max(axis=(0, 2, 3)).clip(0)),
            displacement=frame.turned(_furthest(moves)),
            max_displacement=response.max_displacement,
            compliances=response.compliances,
            loads=frame.turned(response.forces.reshape(len(moves), -1, 3).sum(axis=1)),
            reactions=np.array([each.sum(axis=0) for each in reactions]),
            support_reactions=np.vstack(reactions),
            frequencies=response.frequencies,
            whole_buckling_factor=response.whole_buckling_factor if is_sought else 0.0,
        )

    @classmethod
    def built(
        cls, part: BuiltPart, cases: Sequence[Solved], check: Verification, grid: Grid
    ) -> "CellResponse":
        """The figures of the built part."""
        frame, (hill, buckling) = part.problem.space.frame, np.zeros((2, len(grid.cells)))
        loads, reactions, moves = [], [], []
        for number, (finding, solution, *_) in enumerate(cases):
            factors, places = finding.strength.yield_factors()
            np.maximum.at(hill, grid.locate(places), 1 / factors)
            for mode in finding.buckles or []:
                np.maximum.at(buckling, grid.locate(mode.places), mode.utilizations)
            loads.append(_total_load(part.problem, number, finding.readings))
            reactions.append(frame.turned(part.assembly.reactions(number, solution)))
            moves.append(_mean_moves(finding.readings, grid))
        return cls(
            hill=grid.greatest(hill),
            buckling=grid.greatest(buckling),
            displacement=frame.cell_size * frame.turned(_furthest(np.array(moves))),
            max_displacement=check.max_displacement,
            compliances=np.array([case.finding.compliance for case in cases]),
            loads=frame.turned(np.array(loads)),
            reactions=np.array([each.sum(axis=0) for each in reactions]),
            support_reactions=np.vstack(reactions),
            frequencies=np.array(check.frequencies),
        )


def _furthest(moves: Floats) -> Floats:
    """Each cell's greatest displacement, given those (cases, cells, 3) of all load cases."""
    return moves[np.linalg.norm(moves, axis=2).argmax(axis=0), np.arange(moves.shape[1])]


def _total_load(problem: Problem, case: int, readings: Readings) -> Floats:
    size = problem.space.cell_size
    weight = size**3 * readings.volumes @ problem.unit_weights(case, readings.centres)
    forces = (load.pushes(sample(load.region), size) for load in problem.cases[case].loads)
    return sum((each.sum(axis=0) for each in forces), weight)


def _mean_moves(readings: Readings, grid: Grid) -> Floats:
    """The mean displacement of each cell. One with no material takes its nearest neighbour's."""
    cell, centres = grid.cell_of[grid.locate(readings.centres)], grid.centres[grid.largest]
    volumes = np.bincount(cell, readings.volumes, len(centres))
    (full,) = np.nonzero(volumes)
    means = sum_by(cell, readings.moves[:, 0], len(centres))[full] / volumes[full, None]
    return means[cKDTree(centres[full]).query(centres)[1]]
