"""The placing of drain holes through the skin, by which powder or resin can leave."""

from collections.abc import Iterable
from typing import NamedTuple, Protocol

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Bools, Floats, square_to, unit
from ..cells.cell_types import CellType
from ..cells.periodic import clearance
from ..errors import InputError
from ..spatial.clipping import vector_areas
from ..spatial.distance import Distance, scattered
from ..spatial.frame import Frame
from .walls import Walls

_CANDIDATES = 6000
_PROUD = 0.05  # cells by which a hole starts outside the part


class Enclosure(Protocol):
    """A closed surface, such as that of a `Body`."""

    @property
    def triangles(self) -> Floats: ...

    def contains(self, points: Floats) -> Bools: ...


class Hole(NamedTuple):
    """A cylinder from its foot in the cavity, out through the skin. Lengths are in cells."""

    foot: Floats
    axis: Floats
    length: float
    radius: float


def drain_holes(
    part: Enclosure, cavities: Iterable[Enclosure], walls: Walls, kind: CellType, frame: Frame
) -> list[Hole]:
    """`walls.drains` holes into each cavity: far apart, between struts and clear of edges."""
    radius, depth = walls.drain_diameter / 2, 1.3 * walls.drain_depth + 0.02
    points, owners = scattered(part.triangles, _CANDIDATES)
    normals = unit(vector_areas(part.triangles[owners]))
    across = square_to(normals)
    turns = np.linspace(0, 2 * np.pi, 12, endpoint=False)[:, None]
    ring = np.cos(turns) * across[:, None] + np.sin(turns) * np.cross(normals, across)[:, None]
    tops, bottoms = (
        points[:, None] + 1.2 * radius * ring + height * normals[:, None]
        for height in (_PROUD, -depth)
    )
    usable = ~part.contains(tops).any(axis=1)
    if len(walls.undrilled):
        usable &= Distance(walls.undrilled).nearest(points).distances > 1.5 * radius
    room = clearance(kind, points - depth / 2 * normals)

    holes = []
    for cavity in cavities:
        found = np.flatnonzero(usable)
        found = found[cavity.contains(bottoms[found]).all(axis=1)]
        if len(found):
            found = found[room[found] >= np.quantile(room[found], 0.85)]
        chosen = found[_farthest_points(points[found], walls.drains, 3 * radius)]
        if len(chosen) < walls.drains:
            centre = (cavity.triangles.min(axis=(0, 1)) + cavity.triangles.max(axis=(0, 1))) / 2
            raise InputError.saying(
                "There is no room for {count} drain holes of {diameter:g mm} near {place}. "
                "Use fewer or smaller ones.",
                count=walls.drains,
                diameter=walls.drain_diameter * frame.cell_size,
                place=frame.name_place(centre),
            )
        holes += [
            Hole(points[k] - depth * normals[k], normals[k], depth + _PROUD, radius) for k in chosen
        ]
    return holes


def _farthest_points(points: Floats, count: int, least: float) -> list[int]:
    if not len(points):
        return []
    chosen = [int(np.linalg.norm(points - points.mean(axis=0), axis=1).argmax())]
    while len(chosen) < count:
        distances = cKDTree(points[chosen]).query(points)[0]
        if distances.max() < least:
            break
        chosen.append(int(distances.argmax()))
    return chosen
