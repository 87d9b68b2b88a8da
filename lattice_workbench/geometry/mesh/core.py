"""The triangles of a joint's core, straight from its patches."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...mechanics import bezier
from ...mechanics.fillet import unit_fillet
from ...mechanics.star import Star, radial
from ...spatial.mesh import TriangleMesh, zipped
from ..seams import ring_angles, strut_frame


class CoreMesh(NamedTuple):
    mesh: TriangleMesh
    rings: Ints
    """(arms, k): the points at which it is open."""


def core_mesh(
    star: Star, radius: float, fillet: float, length: float, tolerance: float
) -> CoreMesh:
    """The core at the origin, within `tolerance` of its true surface."""
    patches = unit_fillet(star, fillet / radius)
    allowed = tolerance / radius
    along = _divisions(patches.blend, allowed)
    across = _divisions(patches.blend.transpose(1, 0, 2), allowed) if fillet else 1
    blend, corner = (
        _patch_mesh(patches.blend, along, across, 4),
        _patch_mesh(patches.corner, across, across, star.sides),
    )

    parts = [
        TriangleMesh(radius * blend.points @ c.frame, blend.triangles[:, ::-1])
        for c in star.creases
    ]
    if fillet:
        frames = (star.creases_around(k)[0] for k in range(len(star.corners)))
        parts += [
            TriangleMesh(radius * corner.points @ frame, corner.triangles) for frame in frames
        ]
    mesh, index = TriangleMesh.joined(parts).welded(1e-8 * (radius + fillet))
    blends = index[: len(star.creases) * len(blend.points)].reshape(-1, along + 1, across + 1)

    points, triangles, rings = [mesh.points], [mesh.triangles], []
    for arm, direction in enumerate(star.arms):
        tracks = [
            blends[k, :, -c.arms.index(arm)] for k, c in enumerate(star.creases) if arm in c.arms
        ]
        foot = np.unique(tracks)
        ring = sum(map(len, points)) + np.arange(len(foot))
        points.append(radial(mesh.points[foot], direction) + length * direction)
        axis, angle = strut_frame(star, arm)[0], np.tile(ring_angles(star, arm, points[-1]), 2)
        upper = np.repeat([0, 1] if direction @ axis > 0 else [1, 0], len(foot))
        triangles.append(zipped(0 * upper, upper, angle, np.hstack([foot, ring])))
        rings.append(ring)
    return CoreMesh(TriangleMesh(np.vstack(points), np.vstack(triangles)), np.array(rings))


def _divisions(net: Floats, tolerance: float) -> int:
    """How many equal steps of u keep the patch's chords within `tolerance` of it."""
    u, v = np.meshgrid(np.linspace(0, 1, 33), [0.0, 0.5], indexing="ij")
    points = bezier.surface_points(net, u, v)
    chords, bulges = points[2::2] - points[:-2:2], points[1::2] - points[:-2:2]
    sag = np.linalg.norm(np.cross(chords, bulges), axis=2) / np.linalg.norm(chords, axis=2).clip(
        1e-12
    )
    return max(int(np.ceil(16 * np.sqrt(sag.max() / tolerance))), 2)


def _patch_mesh(net: Floats, along: int, across: int, sides: int) -> TriangleMesh:
    i, j = np.indices((along + 1, across + 1))
    index = np.arange(i.size).reshape(i.shape)
    a, b, c, d = index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]
    triangles = np.vstack(
        [np.stack(three, axis=2).reshape(-1, 3) for three in ((a, b, d), (b, c, d))]
    )
    used = (i + j <= along).ravel() if sides == 3 else np.ones(i.size, dtype=bool)
    points = bezier.surface_points(net, (i / along).ravel()[used], (j / across).ravel()[used])
    return TriangleMesh(points, (np.cumsum(used) - 1)[triangles[used[triangles].all(axis=1)]])
