"""Printability checks: islands, overhangs and trapped powder. In mm, in the document's axes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, coincident, components, groups, sum_by
from ..spatial.clipping import triangle_areas, vector_areas
from ..spatial.distance import Distance, scattered
from ..spatial.frame import name_point
from ..spatial.mesh import TriangleMesh, half_edges
from ..translation import tr

_LEVEL = 1e-4  # in cells: heights that differ by less are equal
_PLATE = 0.01  # in cells: anything lower rests on the build plate
_REACH = 0.1  # in cells: how far a layer reaches sideways without support
_PROBES = 20_000


class Pocket(NamedTuple):
    """A space that powder or resin cannot get out of."""

    place: Floats
    """The approximate centre, in mm along the document's axes."""
    volume: float
    """The volume in mm^3."""
    is_closed: bool
    """Whether it has no opening. Otherwise all its openings are too narrow."""


@dataclass(frozen=True, eq=False)
class Printability:
    """What needs support and what cannot drain, as `printability` returns it.

    Points are in mm along the document's axes. It prints as its `remarks`.

        print(len(lw.printability(study).islands))
    """

    islands: Floats
    """The points (k, 3) at which the part begins in the air."""
    overhangs: Floats
    """The downward triangles (n, 3, 3) of its solid regions that are too flat to print."""
    undrained: list[Pocket]
    """The spaces that cannot drain."""
    mesh: TriangleMesh
    """The built part that was examined, with `points` (p, 3) and `triangles` (t, 3) of indices."""
    up: Floats
    """The build direction, of length 1."""
    advice: str = ""
    """A sentence, if the lattice would print better on a turned grid."""

    @property
    def overhang_area(self) -> float:
        """The area of the `overhangs`, in mm^2."""
        return float(triangle_areas(self.overhangs).sum())

    def remarks(self) -> Iterator[str]:
        """A sentence or two on each finding.

        They say so too if nothing needs support, and if every space can drain.

            print(list(lw.printability(study).remarks()))
        """
        if len(self.islands):
            yield tr(
                "It begins in the air at {count:,} points, which need support. "
                "The highest is at {place}.",
                count=len(self.islands),
                place=name_point(self.islands[(self.islands @ self.up).argmax()]),
            )
        if self.overhang_area:
            yield tr(
                "Its solid has {area:,.0f mm²} of overhang, which needs support.",
                area=self.overhang_area,
            )
        if not len(self.islands) and not self.overhang_area:
            yield tr("Nothing needs support.")
        for place, volume, is_closed in self.undrained:
            if is_closed:
                yield tr(
                    "A space of {volume:.3g mm³} near {place} is closed, and cannot drain.",
                    volume=volume,
                    place=name_point(place),
                )
            else:
                yield tr(
                    "A space of {volume:.3g mm³} near {place} has only openings that are too "
                    "narrow, and cannot drain.",
                    volume=volume,
                    place=name_point(place),
                )
        if not self.undrained:
            yield tr("Every space can drain.")
        yield from filter(None, [self.advice])

    def __str__(self) -> str:
        return "\n".join(self.remarks())


def islands(mesh: TriangleMesh, up: Floats, cell_size: float) -> Floats:
    """The local minima of height above the plate: a point of each patch that begins in the air."""
    heights = (mesh.points @ up - (mesh.points @ up).min()) / cell_size
    edges = half_edges(mesh.triangles)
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
    """The triangles above the height `plate` that face down, under `angle` degrees from level."""
    areas = vector_areas(triangles)
    is_flat = -areas @ up > (np.cos(np.radians(angle)) + 1e-6) * np.linalg.norm(areas, axis=1)
    return triangles[is_flat & ((triangles @ up).max(axis=1) > plate + _PLATE * cell_size)]


def closed_spaces(mesh: TriangleMesh) -> Iterator[Pocket]:
    shell, volumes = mesh.shells()
    sums, counts = sum_by(shell, mesh.corners.mean(axis=1), len(volumes)), np.bincount(shell)
    # Points that no triangle uses have labels too, with a count of 0.
    for k in np.flatnonzero(volumes < 0):
        yield Pocket(sums[k] / counts[k], float(-volumes[k]), True)


def choked_spaces(cavity: TriangleMesh, walls: Floats, opening: float) -> Iterator[Pocket]:
    """The open components of a cavity whose openings all pass no circle of diameter `opening`."""
    (shell, volumes), distance = cavity.shells(), Distance(walls)
    for own in groups(shell[:, None]):
        points = scattered(cavity.corners[own], _PROBES)[0]
        widest = 2 * distance.nearest(points).distances.max()
        if volumes[shell[own[0]]] > 0 and _LEVEL * opening < widest < opening:
            yield Pocket(points.mean(axis=0), float(volumes[shell[own[0]]]), False)
