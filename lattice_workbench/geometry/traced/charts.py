"""Charts: the exact surface under each triangle, and its corners' (u, v). Lengths are in mm."""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import Part
from scipy.spatial import cKDTree

from ...arrays import Floats, Ints, groups
from ...cells import bezier
from ...cells.fillet import unit_fillet
from ...design.lattice import Lattice
from ...spatial.distance import Distance
from ..limits import DEFLECTION
from ..mesh.core import core_mesh, core_patches
from ..seams import TURN, strut_frame
from ..solid.brep import records
from ..solid.brep.evaluation import surface_of
from ..solid.brep.topology import Face, Geometry
from ..solid.tessellation import ANGLE, indexed_triangles, triangulate
from .cutting import CutMesh

_SAME = 1e-9  # of a cell


class Chart(NamedTuple):
    geometry: Geometry
    outward: bool
    points: Callable[[Floats], Floats]
    """The points (n, 3) at parameters (n, 2)."""
    bounds: Floats
    """The least and the greatest (u, v)."""
    original: Face | None = None
    """The part's face on this surface, if there is one."""


class Charted(NamedTuple):
    """The triangles of a `CutMesh` that lie on one chart."""

    chart: Chart
    triangles: Ints
    uv: Floats
    """The parameters (n, 3, 2) of their corners."""


def by_label(labels: Ints) -> Iterator[tuple[int, Ints]]:
    return ((int(labels[own[0]]), own) for own in groups(labels[:, None]))


def part_charts(
    cut: CutMesh, triangles: Ints, part: Part.Shape, faces: list[Face], size: float
) -> Iterator[Charted]:
    """The charts of `triangles` that come from the part, whose `faces` are given in order."""
    copy = part.copy()
    triangulate(copy, DEFLECTION * size, ANGLE)
    shapes = copy.Faces
    corners, uv = zip(*map(_uv_triangles, shapes), strict=True)
    numbers = np.repeat(np.arange(len(faces)), list(map(len, corners)))
    every, mapped = np.vstack(corners) / size, np.vstack(uv)
    found = _containing(every, cut.source_corners(triangles))[0]
    located = _interpolated(cut.corners(triangles), every[found], mapped[found])
    for number, own in by_label(numbers[found]):
        face, shape = faces[number], shapes[number]
        bounds = np.reshape(shape.ParameterRange, (2, 2)).T
        chart = Chart(face.surface, face.outward, _evaluator(shape), bounds, face)
        yield Charted(chart, triangles[own], located[own])


def _evaluator(face: Part.Face) -> Callable[[Floats], Floats]:
    value = face.Surface.value
    return lambda uv: np.array([tuple(value(u, v)) for u, v in uv.tolist()]).reshape(-1, 3)


def _uv_triangles(face: Part.Face) -> tuple[Floats, Floats]:
    """The corners (n, 3, 3) of a face's triangles, and their parameters (n, 3, 2)."""
    points, triangles = indexed_triangles(face)
    if not len(triangles):
        return np.zeros((0, 3, 3)), np.zeros((0, 3, 2))
    # FreeCAD gives the (u, v) in another order, and a point on a seam or a pole has several.
    nodes = np.array(face.getUVNodes())
    tree = cKDTree(_evaluator(face)(nodes))
    distances, nearest = tree.query(points)
    choices = tree.query_ball_point(points, distances + 2 * face.getTolerance(1))
    uv, extent = nodes[nearest][triangles], np.ptp(nodes, axis=0)
    several = np.array([len(choice) > 1 for choice in choices])
    for triangle in np.flatnonzero(several[triangles].any(axis=1)):
        tried = nodes[list(itertools.product(*choices[triangles[triangle]]))]
        uv[triangle] = tried[(tried / extent).var(axis=1).sum(axis=1).argmin()]
    return points[triangles], uv


def block_charts(
    cut: CutMesh, triangles: Ints, lattice: Lattice, size: float, tolerance: float
) -> Iterator[Charted]:
    """The charts of `triangles` that come from blocks. The flat end of a lopped arm has none."""
    count, blocks = len(lattice.joints), cut.owners[triangles]
    ends = lattice.cone_ends()
    for strut, own in by_label(blocks[blocks >= count] - count):
        start, end, arm = lattice.struts[strut]
        low, high = size * ends[strut]
        radius = size * lattice.radius[start]
        flare = size * (lattice.radius[end] - lattice.radius[start])
        angle = math.atan2(flare, math.dist(low, high)) if abs(flare) > _SAME * size else 0.0
        cone = _Cone(low, *strut_frame(lattice.joint_type(start), arm), radius, angle)
        yield cone.charted(cut, triangles[blocks >= count][own], size)
    cored = triangles[blocks < count]
    shapes = np.column_stack([lattice.radius, lattice.fillet, lattice.has_arm])
    for alike in groups(shapes[cut.owners[cored]]):
        yield from _core_charts(cut, cored[alike], lattice, size, tolerance)


def _core_charts(
    cut: CutMesh, triangles: Ints, lattice: Lattice, size: float, tolerance: float
) -> Iterator[Charted]:
    """The charts of triangles from cores that all have one shape."""
    joints = cut.owners[triangles]
    joint_type = lattice.joint_type(joints[0])
    radius, fillet, length = (
        float(each[joints[0]]) for each in (lattice.radius, lattice.fillet, lattice.ring_distance)
    )
    corners = core_mesh(joint_type, radius, fillet, length, tolerance).mesh.corners
    numbers, uv = core_patches(joint_type, radius, fillet, length, tolerance)
    found, gaps = _containing(corners, cut.source_corners(triangles) - lattice.joints[joints, None])
    triangles, joints, found = (each[gaps < _SAME] for each in (triangles, joints, found))

    nets = unit_fillet(joint_type, fillet / radius).nets
    patches, square = len(joint_type.creases) + len(joint_type.nooks), np.array([[0, 0], [1.0, 1]])
    for number, on_patch in by_label(numbers[found]):
        if number < patches:
            net = bezier.moved(nets[number], size * radius * np.eye(3), np.zeros(3))
            geometry, outward = records.rational_patch(net), number >= len(joint_type.creases)
        for joint, own in by_label(joints[on_patch]):
            centre = lattice.joints[joint]
            chosen, held = triangles[on_patch[own]], found[on_patch[own]]
            if number < patches:
                points = _patch_evaluator(geometry, size * centre)
                chart = Chart(geometry.moved(size * centre), outward, points, square)
                located = _interpolated(cut.corners(chosen) - centre, corners[held], uv[held])
                yield Charted(chart, chosen, located)
            else:
                frame = strut_frame(joint_type, joint_type.arms[number - patches])
                yield _Cone(size * centre, *frame, size * radius, 0.0).charted(cut, chosen, size)


def _patch_evaluator(patch: Geometry, centre: Floats) -> Callable[[Floats], Floats]:
    return lambda uv: centre + surface_of(patch).points(uv)


class _Cone(NamedTuple):
    origin: Floats
    axis: Floats
    across: Floats
    radius: float
    angle: float

    def charted(self, cut: CutMesh, triangles: Ints, size: float) -> Charted:
        axes = np.array([self.across, np.cross(self.axis, self.across), self.axis])
        x, y, z = ((size * cut.corners(triangles) - self.origin) @ axes.T).T
        # The source says on which side of the seam a corner that is on it belongs.
        a, b, _ = axes @ (size * cut.source_corners(triangles).mean(axis=1) - self.origin).T
        middle = np.arctan2(b, a) % TURN
        u = middle + (np.arctan2(y, x) - middle + np.pi) % TURN - np.pi
        uv = np.array([u.clip(0, TURN), z / math.cos(self.angle)]).T

        cone, bounds = records.cone(*self), np.array([[0, -size], [TURN, size]])
        return Charted(Chart(cone, True, surface_of(cone).points, bounds), triangles, uv)


def _containing(corners: Floats, pieces: Floats) -> tuple[Ints, Floats]:
    """The index of the triangle that each piece lies in, and its centre's distance from that."""
    centres = pieces.mean(axis=1)
    gaps, found = cKDTree(corners.mean(axis=1)).query(centres, distance_upper_bound=_SAME)
    if len(other := np.flatnonzero(gaps > _SAME)):
        gaps[other], _, found[other] = Distance(corners).nearest(centres[other], _SAME / 10)
    return found, gaps


def _interpolated(points: Floats, corners: Floats, uv: Floats) -> Floats:
    """The (u, v) of points (n, 3, 3), interpolated barycentrically from their triangles' `uv`."""
    arms = corners[:, None] - points[:, :, None]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    opposite = np.cross(np.roll(arms, -1, axis=2), np.roll(arms, -2, axis=2))
    weights = np.einsum("npci,ni->npc", opposite, normals).clip(1e-300)
    return weights / weights.sum(axis=2, keepdims=True) @ uv
