"""The solid that the optimizer has added to a part, as one smooth surface. Lengths are in cells."""

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from ..arrays import Floats
from ..spatial.level_set import LevelSet, Marks
from ..spatial.mesh import TriangleMesh

_BEYOND, _MARGIN = 1.8, 4
"""So far past the last cells, their levels go on, and the surface meets the part's squarely."""
_STEEPEST = 0.35  # the greatest level: more would only bend the field where no surface is
_SPACING, _TOLERANCE, _STEP = 0.9, 0.04, 1e-3


def grown_solid(levels: Floats, tick: Callable[[], object]) -> TriangleMesh:
    """Where the cubic spline through the `levels` (n, 4) of cells is over 0. It is closed."""
    low = levels[:, :3].min(axis=0) - _MARGIN
    index = (levels[:, :3] - low).astype(np.int64)
    values = np.full(index.max(axis=0) + _MARGIN + 1, np.nan)
    values[tuple(index.T)] = levels[:, 3].clip(-_STEEPEST, _STEEPEST)
    gaps, nearest = ndimage.distance_transform_edt(np.isnan(values), return_indices=True)
    values = np.where(gaps < _BEYOND, values[tuple(nearest)], -_STEEPEST)
    spline = ndimage.spline_filter(-values, mode="mirror")

    def at(points: Floats) -> Floats:
        places = (points - low - 0.5).clip(0, np.array(values.shape) - 1)
        return ndimage.map_coordinates(spline, places.T, mode="mirror", prefilter=False)

    def field(points: Floats) -> tuple[Floats, Floats]:
        tick()
        here = at(points)
        return here, np.column_stack(
            [at(points + step) - here for step in _STEP * np.eye(3)]
        ) / _STEP

    bounds = np.array([low, low + values.shape])
    marks = Marks(levels[:, :3] + 0.5, levels[:, 3] < 0)
    return LevelSet(field, bounds, _SPACING, _TOLERANCE * _STEEPEST, marks).surface().flipped()
