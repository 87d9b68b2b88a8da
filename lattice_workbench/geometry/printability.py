"""What of a built part needs support, and what cannot drain. In mm, in the document's axes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, coincident, components, groups, sum_by
from ..spatial.clipping import vector_areas
from ..spatial.distance import Distance, scattered
from ..spatial.frame import name_point
from ..spatial.mesh import TriangleMesh

_LEVEL, _PLATE, _REACH = 1e-4, 0.01, 0.1
"""In cells: heights that are one; what lies on the plate; how far a layer reaches sideways."""
_PROBES = 20_000


class Pocket(NamedTuple):
    place: Floats
    volume: float
    is_closed: bool
    """If it is not, all its openings are too narrow."""


@dataclass(frozen=True, eq=False)
class Printability:
    islands: Floats
    """(k, 3): the points at which the part begins in the air."""
    overhangs: Floats
    """(n, 3, 3): the triangles of its solid regions that are too flat."""
    undrained: list[Pocket]
    mesh: TriangleMesh
    up: Floats
    advice: str = ""

    @property
    def overhang_area(self) -> float:
        """In mm^2."""
        return float(np.linalg.norm(vector_areas(self.overhangs), axis=1).sum())

    def remarks(self) -> Iterator[str]:
        if len(self.islands):
            yield (
                f"It begins in the air at {len(self.islands):,} points, which need support. "
                f"The highest is at {name_point(self.islands[(self.islands @ self.up).argmax()])}."
            )
        if self.overhang_area:
            yield f"Its solid has {self.overhang_area:,.0f} mm² of overhang, which needs support."
        if not len(self.islands) and not self.overhang_area:
            yield "Nothing needs support."
        for place, volume, is_closed in self.undrained:
            cause = "is closed" if is_closed else "has only openings that are too narrow"
            yield f"A space of {volume:.3g} mm³ near {name_point(place)} {cause}, and cannot drain."
        if not self.undrained:
            yield "Every space can drain."
        yield from filter(None, [self.advice])

    def __str__(self) -> str:
        return "\n".join(self.remarks())


def islands(mesh: TriangleMesh, up: Floats, cell_size: float) -> Floats:
    """A point of each level patch that faces down, with nothing lower beside it, off the plate."""
    heights = (mesh.points @ up - (mesh.points @ up).min()) / cell_size
    edges = np.stack([mesh.triangles, np.roll(mesh.triangles, 1, axis=1)], axis=2).reshape(-1, 2)
    drops = -np.diff(heights[edges])[:, 0]
    patch = components(len(heights), edges[np.abs(drops) < _LEVEL])
    leads_down = np.bincount(patch[edges[:, 0]], drops >= _LEVEL) > 0
    facing = np.bincount(patch[edges[:, 0]], np.repeat(vector_areas(mesh.corners) @ up, 3))
    first = np.unique(patch, return_index=True)[1][~leads_down & (facing < 0)]
    first = first[heights[first] > _PLATE]
    near = cKDTree(mesh.points).query_ball_point(mesh.points[first], _REACH * cell_size)
    found = mesh.points[
        [k for k, own in zip(first, near, strict=True) if heights[own].min() > heights[k] - _LEVEL]
    ]
    return found[np.unique(coincident(found, _REACH * cell_size), return_index=True)[1]]


def overhangs(
    triangles: Floats, up: Floats, angle: float, plate: float, cell_size: float
) -> Floats:
    """Those that face down at less than the `angle` to the `plate`, and are above its height."""
    areas = vector_areas(triangles)
    is_flat = -areas @ up > (np.cos(np.radians(angle)) + 1e-6) * np.linalg.norm(areas, axis=1)
    return triangles[is_flat & ((triangles @ up).max(axis=1) > plate + _PLATE * cell_size)]


def closed_spaces(mesh: TriangleMesh) -> Iterator[Pocket]:
    shell, volumes = mesh.shells()
    places = sum_by(shell, mesh.corners.mean(axis=1), len(volumes)) / np.bincount(shell)[:, None]
    for k in np.flatnonzero(volumes < 0):
        yield Pocket(places[k], float(-volumes[k]), True)


def choked_spaces(cavity: TriangleMesh, walls: Floats, opening: float) -> Iterator[Pocket]:
    """The rooms of a cavity that are open, but nowhere by a circle of that diameter."""
    (shell, volumes), distance = cavity.shells(), Distance(walls)
    for own in groups(shell[:, None]):
        points = scattered(cavity.corners[own], _PROBES)[0]
        widest = 2 * distance.nearest(points).distances.max()
        if volumes[shell[own[0]]] > 0 and _LEVEL * opening < widest < opening:
            yield Pocket(points.mean(axis=0), float(volumes[shell[own[0]]]), False)
