"""The triangles of a joint's core, straight from its patches.

Corners on the true surface would make every strut too thin. They stand a little outside it, so
that a strut's section has its true area and the core its true volume.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, coincident, sum_by, unit
from ...mechanics import bezier
from ...mechanics.fillet import Fillet, excess_volume, quick_fillet, unit_fillet
from ...mechanics.sharp_joint import Star, radial
from ...spatial.clipping import vector_areas
from ...spatial.mesh import TriangleMesh, zipped
from ..seams import ring_angles, strut_frame

_LEAST_SIDES = 8
_SAG_AROUND, _SAG_ACROSS = 1.2, 0.75
"""Of chords, over the tolerance. Around a strut, a third of the sag is inside the surface. Across
a blend, it must leave room for the longer chords of the corners."""
_SHARP = 1e-4  # a fillet of this share of the radius is too small to have triangles
_PROBES = 8


class CoreMesh(NamedTuple):
    mesh: TriangleMesh
    rings: Ints
    """(arms, k): the points at which it is open, in the order of their `ring_angles`."""


class Patches(NamedTuple):
    """Where the triangles of a core lie on its true surface."""

    numbers: Ints
    """For each triangle. The blends come first, then the corners, then the arms."""
    places: Floats
    """(n, 3, 2): the (u, v) of the triangles on blends and corners, which are the first n."""


class _Pattern(NamedTuple):
    """How the points of all cores with the same divisions are joined."""

    distinct: Ints
    """Which of the patches' points are used. Those of the rings follow them."""
    triangles: Ints
    feet: Ints
    """(arms, k): where each arm leaves its fillets."""
    rings: Ints


def core_mesh(
    star: Star, radius: float, fillet: float, length: float, tolerance: float
) -> CoreMesh:
    """The core at the origin, within `tolerance` of its true surface. Its rings are at `length`."""
    along, across, swollen, ratio = _layout(star, radius, fillet, length, tolerance)
    pattern = _pattern(star, along, across)
    points = swollen * _patch_points(star, quick_fillet(star, ratio), along, across)
    points = points[pattern.distinct]
    rings = [
        radial(points[foot], arm) + length * arm
        for foot, arm in zip(pattern.feet, star.arms, strict=True)
    ]
    mesh = TriangleMesh(np.vstack([points, *rings]), pattern.triangles)
    if across > 1:
        caps = len(star.arms) * np.pi * radius**2 * length / 3
        wanted = 2 * caps + float(excess_volume(star, radius, fillet))
        _inflate(mesh, np.setdiff1d(np.arange(len(points)), pattern.feet), wanted, tolerance)
    return CoreMesh(mesh, pattern.rings)


def core_patches(
    star: Star, radius: float, fillet: float, length: float, tolerance: float
) -> Patches:
    """Of the `core_mesh` with the same arguments."""
    along, across, _, _ = _layout(star, radius, fillet, length, tolerance)
    blend = corner = np.zeros((0, 3, 2))
    if across:
        (i, j), triangles = _grid(along, across, 4)
        blend = np.column_stack([_equal_angles(star, along)[i], j / across])[triangles[:, ::-1]]
        steps, triangles = _grid(across, across, star.sides)
        corner = steps.T[triangles] / across
    places = [blend] * len(star.creases) + [corner] * len(star.corners)
    counts = [*map(len, places), *(2 * len(ring) for ring in _pattern(star, along, across).rings)]
    return Patches(np.repeat(np.arange(len(counts)), counts), np.vstack(places))


def _layout(
    star: Star, radius: float, fillet: float, length: float, tolerance: float
) -> tuple[int, int, float, float]:
    """The `_divisions`, the radius at which the points stand, and the fillet's share of that."""
    along, across = _divisions(star, radius, fillet, length, tolerance)
    step = 2 * star.sweep / along
    swollen = radius * math.sqrt(step / math.sin(step))
    ratio = (radius + fillet) / swollen - 1  # this offsets the fillets as much as the struts
    if ratio < _SHARP:
        return along, 0, swollen, 0
    return along, across, swollen, ratio


def _inflate(mesh: TriangleMesh, free: Ints, wanted: float, most: float) -> None:
    """Move the `free` points along their normals, until the cones from the origin hold `wanted`."""
    corners = mesh.corners
    areas = vector_areas(corners)
    slopes = sum_by(mesh.triangles.ravel(), np.repeat(areas / 3, 3, axis=0), len(mesh.points))
    lacking = wanted - np.vdot(areas, corners[:, 0]) / 3
    distance = lacking / np.linalg.norm(slopes[free], axis=1).sum()
    mesh.points[free] += np.clip(distance, -most, most) * unit(slopes[free])


def _divisions(
    star: Star, radius: float, fillet: float, length: float, tolerance: float
) -> tuple[int, int]:
    """Of each blend, along its crease and across."""
    sags = np.array([radius * star.sweep**2 / 2, 0.0])
    if fillet > _SHARP * radius:
        sags = np.maximum(sags, radius * _sags(star, round(math.log(fillet / radius), 1)))
    # A sharp joint grows with its struts, and must still end well short of its rings.
    room = fillet + (length - star.reach * (radius + fillet)) / star.reach / 2
    allowed = min(_SAG_AROUND * tolerance, room), _SAG_ACROSS * tolerance
    along, across = np.ceil(np.sqrt(sags / allowed))
    creases = round(np.pi / star.sweep)
    along = max(int(along), math.ceil(_LEAST_SIDES / creases))
    # With an even number of sides, the two ends of a strut line up.
    return along + along * creases % 2, max(int(across), 1)


@cache
def _sags(star: Star, log_ratio: float) -> Floats:
    """How far a blend between struts of radius 1 would be from one chord, along it and across."""
    grid = _blend_points(star, quick_fillet(star, math.exp(log_ratio)).blend, _PROBES, _PROBES)
    ends = [(grid[2:, 1:-1], grid[:-2, 1:-1]), (grid[1:-1, 2:], grid[1:-1, :-2])]
    normals = unit(np.cross(*(after - before for after, before in ends)))
    bends = [((after + before - 2 * grid[1:-1, 1:-1]) * normals).sum(2) for after, before in ends]
    return np.abs(bends).max(axis=(1, 2)) * _PROBES**2 / 8


def _blend_points(star: Star, blend: Floats, along: int, across: int) -> Floats:
    """(along + 1, across + 1, 3), at equal angles about the struts."""
    u, v = _equal_angles(star, along), np.linspace(0, 1, across + 1)
    return bezier.surface_points(blend, u[:, None], v[None])


def _equal_angles(star: Star, along: int) -> Floats:
    """The u of a blend at which its points are."""
    return (np.tan(np.linspace(-0.5, 0.5, along + 1) * star.sweep) / np.tan(star.sweep / 2) + 1) / 2


def _patch_points(star: Star, fillet: Fillet, along: int, across: int) -> Floats:
    """Those of all blends, then of all corners. A sharp joint has no steps `across`."""
    creases, corners = _frames(star)
    points = [_blend_points(star, fillet.blend, along, across).reshape(-1, 3) @ creases]
    if across:
        u, v = _grid(across, across, star.sides)[0] / across
        points.append(bezier.surface_points(fillet.corner, u, v) @ corners)
    return np.vstack([each.reshape(-1, 3) for each in points])


@cache
def _frames(star: Star) -> tuple[Floats, Floats]:
    corners = [star.creases_around(k)[0] for k in range(len(star.corners))]
    return np.array([crease.frame for crease in star.creases]), np.array(corners)


@cache
def _grid(along: int, across: int, sides: int) -> tuple[Ints, Ints]:
    """The steps (2, n) to the points of a patch, and its triangles."""
    i, j = steps = np.indices((along + 1, across + 1))
    index = np.arange(i.size).reshape(i.shape)
    a, b, c, d = index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]
    rising = np.stack([a, b, c, a, c, d], axis=2)
    falling = np.stack([a, b, d, b, c, d], axis=2)
    # The diagonals of a blend mirror as it does, so that its twist favours no side.
    mirrored = ((2 * i + 1 < along) != (2 * j + 1 < across))[:-1, :-1, None] & (sides == 4)
    triangles = np.where(mirrored, rising, falling).reshape(-1, 3)
    used = (i + j <= along).ravel() if sides == 3 else np.ones(i.size, dtype=bool)
    kept = triangles[used[triangles].all(axis=1)]
    return steps.reshape(2, -1)[:, used], (np.cumsum(used) - 1)[kept]


@cache
def _pattern(star: Star, along: int, across: int) -> _Pattern:
    points = _patch_points(star, unit_fillet(star, 0.5 * bool(across)), along, across)
    labels = coincident(points, 1e-8)
    distinct = np.unique(labels, return_index=True)[1]
    count = len(star.creases) * (along + 1) * (across + 1)
    blends = labels[:count].reshape(len(star.creases), along + 1, across + 1)
    triangles = []
    if across:
        corners = labels[count:].reshape(len(star.corners), -1)
        triangles.append(blends.reshape(len(blends), -1)[:, _grid(along, across, 4)[1][:, ::-1]])
        triangles.append(corners[:, _grid(across, across, star.sides)[1]])

    feet, rings = [], []
    for arm, direction in enumerate(star.arms):
        foot = np.unique(
            [blends[k, :, -c.arms.index(arm)] for k, c in enumerate(star.creases) if arm in c.arms]
        )
        angles = ring_angles(star, arm, points[distinct[foot]])
        feet.append(foot[angles.argsort()])
        rings.append(len(distinct) + arm * len(foot) + np.arange(len(foot)))
        upper = np.repeat(
            [0, 1] if direction @ strut_frame(star, arm)[0] > 0 else [1, 0], len(foot)
        )
        both = np.hstack([feet[-1], rings[-1]])
        triangles.append(zipped(0 * upper, upper, np.tile(np.sort(angles), 2), both))
    joined = np.vstack([each.reshape(-1, 3) for each in triangles])
    return _Pattern(distinct, joined, np.array(feet), np.array(rings))
