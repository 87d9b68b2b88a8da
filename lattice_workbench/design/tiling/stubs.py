"""Stubs: the struts that end in the air, and so carry no load. Lengths are in cells.

A strut is useful if it is anchored to a wall, a support or a load, or if it is unbroken and remains
when the dead ends of the lattice's graph are pruned repeatedly.
"""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Bools, Ints
from ...problem.loads import Region, sample
from ...spatial.distance import Distance, as_triangles
from .connections import Connections


def useful_struts(joined: Connections, walls: Distance | None, regions: Sequence[Region]) -> Bools:
    """A mask of the struts that can carry load, given the supported or loaded `regions`."""
    present, hubs = joined.present, joined.hubs
    ends, through, some = joined.lattice.struts[:, :2], present.all(axis=1), present.any(axis=1)
    # A wall may come between a joint and its first station.
    doubtful = ~_pruned(through, hubs, hubs[:0, 0]) & (some | joined.centred[ends].any(axis=1))
    doubtful &= joined.lattice.kept_struts
    anchored = np.zeros(len(ends), dtype=bool)
    acted_on = Distance(np.vstack(list(map(as_triangles, regions)))) if regions else None
    for surface in filter(None, [walls, acted_on]):
        chosen = np.broadcast_to((doubtful & ~anchored)[:, None], present.shape)
        anchored |= joined.touching(surface, chosen).any(axis=1)
    anchored[_nearest_struts(joined, regions)] = True

    held = hubs[anchored[:, None] & (present[:, [0, -1]] | ~some[:, None])]
    return anchored | _pruned(through, hubs, held)


def find_stubs(
    joined: Connections, walls: Distance | None, regions: Sequence[Region]
) -> Bools | None:
    """A mask of the struts to leave out, or None if that would be all of them."""
    lattice, useful = joined.lattice, useful_struts(joined, walls, regions)
    ends, some = lattice.struts[:, :2], joined.present.any(axis=1)
    if not useful.any():
        return None
    # A strut that is wholly outside goes only if it would keep a useless joint in being.
    removed, idle = some & ~useful | ~lattice.kept_struts, np.zeros(len(lattice.joints), dtype=bool)
    idle[ends[removed]] = True
    idle[ends[useful]] = False
    return removed | idle[ends].any(axis=1)


def _nearest_struts(joined: Connections, regions: Sequence[Region]) -> Ints:
    """The struts that take the loads and supports which fall between struts."""
    chosen = joined.present[joined.cut]
    struts, reach = np.flatnonzero(joined.cut)[np.nonzero(chosen)[0]], joined.reach[chosen]
    tree, found = cKDTree(joined.stations[chosen]), [struts[:0]]
    for region in regions if len(struts) else []:
        distances, nearest = tree.query(sample(region, 2).points)
        if region.shape[1] < 3 or (distances > reach[nearest]).all():
            found.append(struts[nearest])
    return np.concatenate(found)


def _pruned(struts: Bools, hubs: Ints, held: Ints) -> Bools:
    """The `struts` that remain when dead ends are removed repeatedly. `held` hubs are no ends."""
    left = struts.copy()
    while True:
        meeting = np.bincount(hubs[left].ravel(), minlength=hubs.max() + 1)
        meeting[held] += 1
        if not (dead := left & (meeting[hubs] < 2).any(axis=1)).any():
            return left
        left &= ~dead
