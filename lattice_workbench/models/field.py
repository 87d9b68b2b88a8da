"""The stress, displacement and utilization fields of a checked part, stored for display.

Scattered values are interpolated by Shepard's method. Lengths are in cells, along the grid's axes.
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

_LEVELS = 255  # of stress, so that it is stored in a byte
_BLENDED_STRESSES = 4  # the nearest samples that are interpolated at a place
_BLENDED_MOTIONS = 8  # so many octants may be equally near, and rounding must not choose
_NEIGHBOURS = 14  # the points to which a displacement gradient is fitted
_RIDGE = 1e-5  # in cells squared: regularizes the gradient across material that is thinner


class Motion(NamedTuple):
    """A displacement field, as a linear expansion about each of some centres (n, 3)."""

    centres: Floats
    moves: Floats
    slopes: Floats
    """The displacement gradients (n, axis, component)."""

    @classmethod
    def of(cls, readings: Readings) -> "Motion":
        """The least-squares linear fit to the displacement of each octant."""
        centres, volumes = readings.centres, readings.volumes[:, None, None]
        means, squares = readings.moves / volumes, readings.moments[:, 1:, 1:] / volumes
        spread = squares - centres[:, :, None] * centres[:, None]
        covariances = means[:, 1:] - centres[..., None] * means[:, :1]
        return cls(centres, means[:, 0], np.linalg.solve(spread + _RIDGE * np.eye(3), covariances))

    @classmethod
    def through(cls, centres: Floats, moves: Floats) -> "Motion":
        """The field through these displacements, with gradients fitted to their neighbours."""
        near = _nearest(cKDTree(centres), centres, _NEIGHBOURS)[0]
        arms, rises = centres[near] - centres[:, None], moves[near] - moves[:, None]
        spread, covariances = arms.swapaxes(1, 2) @ arms, arms.swapaxes(1, 2) @ rises
        return cls(centres, moves, np.linalg.solve(spread + _RIDGE * np.eye(3), covariances))

    def at(self, places: Floats) -> Floats:
        tree, found = cKDTree(self.centres), np.zeros(places.shape)
        for batch in batches(len(places), 100_000):
            near, weights = _nearest(tree, places[batch], _BLENDED_MOTIONS)
            arms = places[batch, None] - self.centres[near]
            own = self.moves[near] + np.einsum("nka,nkac->nkc", arms, self.slopes[near])
            found[batch] = (weights[..., None] * own).sum(axis=1)
        return found


@dataclass(frozen=True, eq=False)
class BuiltField:
    """The envelope of all load cases, and the motion of the `case` that moves the part furthest."""

    octants: Ints
    stresses: Floats
    """The von Mises stress (octants, spots) in MPa, or 0 where there is no material.

    The correction for smoothed peaks is left out, since it would overstate that of plain struts.
    """
    cells: Ints
    yielding: Floats
    """The utilization of each of the `cells`: the loads over those at which it yields."""
    buckling: Floats
    """The utilization of each cell in the lowest buckling modes, or NaN if none were sought."""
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
        near, weights = _nearest(tree, places, _BLENDED_STRESSES)
        return (weights * stresses[near]).sum(axis=1)

    def packed(self) -> str:
        """The field as text for a document: an .npz file in base64."""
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
        with np.load(io.BytesIO(base64.b64decode(text)), allow_pickle=False) as arrays:
            return cls(
                arrays["octants"],
                arrays["levels"] * float(arrays["step"]),
                arrays["cells"],
                arrays["yielding"],
                arrays["buckling"],
                str(arrays["case"]),
                Motion(*(arrays[name].astype(float) for name in Motion._fields)),
            )


def cell_at(cells: Ints, places: Floats) -> Ints:
    """The index of the cell that contains each place, or else of the nearest cell."""
    return cKDTree(cells + 0.5).query(places, workers=-1)[1]


def _nearest(tree: cKDTree, places: Floats, count: int) -> tuple[Ints, Floats]:
    """The nearest points (n, count) and their Shepard weights, which vanish at the next nearest."""
    distances, near = tree.query(places, range(1, min(count + 1, tree.n) + 1), workers=-1)
    if near.shape[1] <= count:
        weights = 1 / distances.clip(1e-9) ** 2
    else:
        distances, near = distances.clip(1e-9), near[:, :-1]
        weights = (1 / distances[:, :-1] - 1 / distances[:, -1:]) ** 2 + 1e-12
    return near, weights / weights.sum(axis=1, keepdims=True)
