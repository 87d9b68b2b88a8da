"""Loads that go straight into a support, and so do nothing to the part."""

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Bools, Floats
from ..errors import all_of
from ..spatial.distance import Distance
from ..translation import tr
from .load_case import LoadCase, Support
from .loads import Load, Region, sample

_ON = 0.01  # in cells: a point this near to a region lies on it


def idle_loads(case: LoadCase) -> list[str]:
    """A warning for each load that the supports take directly."""
    said = []
    for load in case.loads:
        if holders := _holders(load, case.supports):
            said.append(
                tr(
                    "{name!r} lies only on what {supports} holds, "
                    "so it does not load the part in {case!r}.",
                    name=load.name,
                    supports=all_of(map(repr, holders)),
                    case=case.name,
                )
            )
    return said


def _holders(load: Load, supports: list[Support]) -> list[str]:
    """The names of the supports that take the whole load, or none if any of it is left."""
    at = sample(load.region)
    left, holders = (pushes := load.pushes(at, 1.0)).copy(), []
    for support in supports:
        held = np.any([_lie_on(at.points, region) for region in support.regions], axis=0)
        if held.any():
            along = support.directions_at(at.points[held])
            left[held] -= np.einsum("mki,mkj,mj->mi", along, along, left[held])
            holders.append(support.name)
    return holders if np.abs(left).max() < 1e-6 * np.abs(pushes).max() else []


def _lie_on(points: Floats, region: Region) -> Bools:
    corners = region.reshape(-1, 3)
    on = ((points > corners.min(axis=0) - _ON) & (points < corners.max(axis=0) + _ON)).all(axis=1)
    if on.any() and region.shape[1] == 3:
        on[on] = Distance(region).nearest(points[on], _ON / 2).distances < _ON
    elif on.any():
        on[on] = cKDTree(sample(region).points).query(points[on])[0] < _ON
    return on
