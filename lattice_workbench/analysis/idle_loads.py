"""Loads that go straight into a support, and so do nothing to the part."""

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Bools, Floats
from ..spatial.distance import Distance
from .boundary import sample
from .load_case import Load, LoadCase, Region, Support

_PROBES, _ON = 60, 0.01


def idle_loads(case: LoadCase) -> list[str]:
    """A sentence on each."""
    said = []
    for load in case.loads:
        if holders := _holders(load, case.supports):
            said.append(
                f"{load.name!r} lies only on what {' and '.join(map(repr, holders))} holds, "
                f"so it does not load the part in {case.name!r}."
            )
    return said


def _holders(load: Load, supports: list[Support]) -> list[str]:
    """The names of the supports that bear all of it; none if some of it is left."""
    points, _, areas = sample(load.region)
    chosen = np.linspace(0, len(points) - 1, _PROBES).astype(int)
    points, pushes = points[chosen], load.force - load.pressure * areas[chosen]
    left, holders = pushes.copy(), []
    for support in supports:
        if (held := np.any([_lie_on(points, region) for region in support.regions], axis=0)).any():
            left[held] -= left[held] @ support.directions.T @ support.directions
            holders.append(support.name)
    return holders if np.abs(left).max() < 1e-6 * np.abs(pushes).max() else []


def _lie_on(points: Floats, region: Region) -> Bools:
    corners = region.reshape(-1, 3)
    if ((points < corners.min(axis=0) - _ON) | (points > corners.max(axis=0) + _ON)).any(1).all():
        return np.zeros(len(points), dtype=bool)
    if region.shape[1] == 3:
        return Distance(region).nearest(points).distances < _ON
    return cKDTree(sample(region).points).query(points)[0] < _ON
