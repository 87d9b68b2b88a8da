"""The stress and displacement at any place of a part, to draw it by.

Places and displacements are in cells, along the axes of the grid.
"""

import base64
import io
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints, Sites, batches
from ..problem.problem import Problem
from .readings import SPOTS, Buckle, Readings
from .strength import Strength

_LEVELS = 255  # of stress, which is stored in a byte
_BLENDED = 4  # so many of the nearest stresses make that at a place
_OCTANTS = 8  # may be equally near a place, and chance must not choose among their motions
_NEIGHBOURS = 14
_RIDGE = 1e-5  # in cells squared: a slope is not told by material that spreads less


class Motion(NamedTuple):
    """Displacements that are linear about each of some places."""

    centres: Floats
    moves: Floats
    slopes: Floats
    """(n, 3, 3): of each component, along each axis."""

    @classmethod
    def of(cls, readings: Readings) -> "Motion":
        centres, volumes = readings.centres, readings.volumes[:, None, None]
        means, squares = readings.moves / volumes, readings.moments[:, 1:, 1:] / volumes
        spread = squares - centres[:, :, None] * centres[:, None]
        following = means[:, 1:] - centres[..., None] * means[:, :1]
        return cls(centres, means[:, 0], np.linalg.solve(spread + _RIDGE * np.eye(3), following))

    @classmethod
    def through(cls, centres: Floats, moves: Floats) -> "Motion":
        """With the slopes that fit the neighbours of each."""
        near = _nearest(cKDTree(centres), centres, _NEIGHBOURS)[0]
        arms, rises = centres[near] - centres[:, None], moves[near] - moves[:, None]
        spread, following = arms.swapaxes(1, 2) @ arms, arms.swapaxes(1, 2) @ rises
        return cls(centres, moves, np.linalg.solve(spread + _RIDGE * np.eye(3), following))

    def at(self, places: Floats) -> Floats:
        tree, found = cKDTree(self.centres), np.zeros(places.shape)
        for batch in batches(len(places), 100_000):
            near, weights = _nearest(tree, places[batch], _OCTANTS)
            arms = places[batch, None] - self.centres[near]
            own = self.moves[near] + np.einsum("nka,nkac->nkc", arms, self.slopes[near])
            found[batch] = (weights[..., None] * own).sum(axis=1)
        return found


@dataclass(frozen=True, eq=False)
class BuiltField:
    """Of the built part: the worst of all load cases, and how the furthest of them moves it."""

    octants: Ints
    stresses: Floats
    """(octants, spots): von Mises's in MPa, and 0 where there is no material.

    They are not made up for the blur of peaks, which would overstate those of plain struts.
    """
    cells: Ints
    yielding: Floats
    """For each of the `cells`, the loads over those at which it yields."""
    buckling: Floats
    """Its utilization in the lowest modes; NaN if they were not looked for."""
    case: str
    motion: Motion

    @classmethod
    def of(
        cls, cases: Sequence[Strength], modes: Sequence[Buckle] | None, problem: Problem
    ) -> "BuiltField":
        readings = [case.readings for case in cases]
        found = [case.yield_factors() for case in cases]
        if problem.goal.strength == "first_yield":
            found += [(case.peak_factors, case.readings.centres) for case in cases]
        factors, places = map(np.concatenate, zip(*found, strict=True))
        cells = Sites(np.floor(places).astype(np.int64)).points
        yielding, buckling = np.zeros(len(cells)), np.full(len(cells), np.nan)
        np.maximum.at(yielding, cell_at(cells, places), 1 / factors)
        if modes is not None:
            buckling[:] = 0
            for mode in modes:
                np.maximum.at(buckling, cell_at(cells, mode.places), mode.utilizations)
        far = np.argmax([np.linalg.norm(each.furthest[:, :3], axis=1).max() for each in readings])
        return cls(
            readings[0].octants,
            problem.material.yield_strength * np.max([each.spots for each in readings], axis=0),
            cells,
            yielding,
            buckling,
            problem.cases[far].name,
            Motion.of(readings[far]),
        )

    @property
    def greatest_stress(self) -> float:
        return float(self.stresses.max())

    @cached_property
    def _spots(self) -> tuple[cKDTree, Floats]:
        octant, spot = np.nonzero(self.stresses)
        within = np.transpose(np.unravel_index(spot, [SPOTS] * 3))
        places = (self.octants[octant] + (within + 0.5) / SPOTS) / 2
        return cKDTree(places), self.stresses[octant, spot]

    def stress_at(self, places: Floats) -> Floats:
        tree, stresses = self._spots
        near, weights = _nearest(tree, places, _BLENDED)
        return (weights * stresses[near]).sum(axis=1)

    def packed(self) -> str:
        """As text for a document: an .npz file in base64."""
        step, file = self.greatest_stress / _LEVELS or 1.0, io.BytesIO()
        np.savez_compressed(
            file,
            octants=self.octants.astype(np.int32),
            levels=np.ceil(self.stresses / step).clip(0, _LEVELS).astype(np.uint8),
            step=step,
            cells=self.cells.astype(np.int32),
            yielding=self.yielding,
            buckling=self.buckling,
            case=self.case,
            centres=self.motion.centres.astype(np.float32),
            moves=self.motion.moves.astype(np.float32),
            slopes=self.motion.slopes.astype(np.float32),
        )
        return base64.b64encode(file.getvalue()).decode()

    @classmethod
    def unpacked(cls, text: str) -> "BuiltField":
        with np.load(io.BytesIO(base64.b64decode(text)), allow_pickle=False) as held:
            return cls(
                held["octants"],
                held["levels"] * float(held["step"]),
                held["cells"],
                held["yielding"],
                held["buckling"],
                str(held["case"]),
                Motion(*(held[name].astype(float) for name in Motion._fields)),
            )


def cell_at(cells: Ints, places: Floats) -> Ints:
    """The number of the cell that holds each place, or else of the nearest."""
    return cKDTree(cells + 0.5).query(places, workers=-1)[1]


def _nearest(tree: cKDTree, places: Floats, count: int) -> tuple[Ints, Floats]:
    """The nearest points (n, count), with weights that fade out before the next one joins."""
    distances, near = tree.query(places, range(1, min(count + 1, tree.n) + 1), workers=-1)
    if near.shape[1] <= count:
        weights = 1 / distances.clip(1e-9) ** 2
    else:
        distances, near = distances.clip(1e-9), near[:, :-1]
        weights = (1 / distances[:, :-1] - 1 / distances[:, -1:]) ** 2 + 1e-12
    return near, weights / weights.sum(axis=1, keepdims=True)
