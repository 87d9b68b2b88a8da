"""Pads that are thick enough to meet a strut, and give way where the lattice has no room."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ..cells.periodic import strut_axes
from ..errors import NoRoomError
from ..problem.loads import sample
from ..progress import Value
from ..spatial.distance import Distance, as_triangles
from .setup import Setup

_SHARES = 0.7, 0.5, 0.25  # of their thickness, which are tried in turn
_THINNEST = 0.4  # mm. No process prints less, so then there are none
_AROUND = np.argwhere(np.ones([3] * 3)) - 1
_CELLS = 8  # of a place, around which struts are sought
_GRIP = 0.1  # of a cell: a pad reaches so far beyond the axis of a strut


def reach_of_struts(setup: Setup) -> float:
    """The thickness, in cells, at which the pad of every support and load holds some strut."""
    gaps = [0.0]
    for place in setup.placed.acted_on:
        cells = np.unique(np.floor(sample(place.region).points), axis=0)
        cells = np.unique(
            (cells[:: 1 + len(cells) // _CELLS, None] + _AROUND).reshape(-1, 3), axis=0
        )
        distance = Distance(as_triangles(place.region))
        for library in setup.settings.libraries.values():
            points = (cells[:, None] + strut_axes(library.kind, 13)).reshape(-1, 3)
            if len(points := points[setup.part.body.contains(points)]):
                gaps.append(distance.nearest(points).distances.min() + _GRIP)
    return float(max(gaps))


def with_room(setup: Setup, work: Callable[[Setup], Value]) -> Value:
    """The `work` on that study, or on the first with thinner pads that it does not refuse."""
    setup = setup.thinned(0.0)
    try:
        return work(setup)
    except NoRoomError:
        asked = setup.settings.pad_thickness
        thinner = [round(share * asked, 1) for share in _SHARES if share * asked >= _THINNEST]
        for thickness in [*thinner, 0.0] if setup.interior.padded else []:
            with suppress(NoRoomError):
                return work(setup.thinned(asked - thickness))
        raise
