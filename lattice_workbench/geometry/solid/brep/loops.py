"""Sorting loose coedges into outer wires and holes. Points (u, v) are complex numbers here."""

from collections.abc import Sequence

import numpy as np

from ....arrays import Bools, Floats
from ....translation import tr
from .editing import OpenEdgeError
from .topology import Coedge

Wire = list[Coedge]

_PROBES = 5  # points of a hole, which may touch its outer wire at one or two


def cycles(following: Sequence[int]) -> list[list[int]]:
    """The cycles of a permutation, given the index that follows each."""
    left, loops = dict(enumerate(following)), []
    while left:
        loop = [next(iter(left))]
        while (after := left.pop(loop[-1])) != loop[0]:
            loop.append(after)
        loops.append(loop)
    return loops


def nested(wires: Sequence[Wire], polygons: Sequence[Floats]) -> list[list[Wire]]:
    """The wires of each face: an anticlockwise one, followed by the holes in it."""
    areas = [np.vdot(p - p[0], np.roll(p, -1) - p[0]).imag for p in polygons]
    outer = sorted((k for k, area in enumerate(areas) if area > 0), key=lambda k: areas[k])
    groups = {k: [wires[k]] for k in outer}
    for hole in (k for k, area in enumerate(areas) if area <= 0):
        probes = polygons[hole][(2 * np.arange(_PROBES) + 1) * len(polygons[hole]) // (2 * _PROBES)]
        around = (
            k
            for k in outer
            if areas[k] > -areas[hole] and encloses(polygons[k], probes).mean() >= 0.5
        )
        if (parent := next(around, None)) is None:
            raise OpenEdgeError(tr("A hole lies outside its face."), wires[hole][0].tail.point)
        groups[parent].append(wires[hole])
    return list(groups.values())


def encloses(polygon: Floats, points: Floats) -> Bools:
    """A mask of the points inside an anticlockwise polygon, by their winding numbers."""
    rays = polygon - points[:, None]
    return np.angle(np.roll(rays, -1, axis=1) * rays.conj()).sum(axis=1) > np.pi
