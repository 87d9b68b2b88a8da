"""The solid that the optimizer has added to a part, as one smooth surface. Lengths are in cells."""

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from ..arrays import Floats
from ..spatial.level_set import LevelSet, Marks
from ..spatial.mesh import TriangleMesh

_MARGIN = 4  # cells of padding around the levels
_BEYOND = 1.8  # cells by which levels are extended, so that the surface meets the part's squarely
_STEEPEST = 0.35  # levels are clipped to this: more would only bend the field away from the surface
_SPACING, _TOLERANCE, _STEP = 0.9, 0.04, 1e-3


def grown_solid(levels: Floats, tick: Callable[[], object]) -> TriangleMesh:
    """The closed surface around where a cubic spline of the `levels` (x, y, z, value) exceeds 0."""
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
        rises = [at(points + step) - here for step in _STEP * np.eye(3)]
        return here, np.column_stack(rises) / _STEP

    bounds = np.array([low, low + values.shape])
    marks = Marks(levels[:, :3] + 0.5, levels[:, 3] < 0)
    return LevelSet(field, bounds, _SPACING, _TOLERANCE * _STEEPEST, marks).surface().flipped()
