"""The true surfaces that a mesh's triangles stand for, and where on them. Lengths are in mm."""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import Part
from scipy.spatial import cKDTree

from ...arrays import Floats, Ints
from ...cells import bezier
from ...cells.fillet import unit_fillet
from ...design.lattice import Lattice
from ...spatial.distance import Distance
from ..limits import DEFLECTION
from ..mesh.core import core_mesh, core_patches
from ..seams import TURN, strut_frame
from ..solid.brep import records
from ..solid.brep.topology import Face, Geometry
from ..solid.tessellation import ANGLE, indexed_triangles, triangulate
from .cutting import Cut

_SAME = 1e-9  # of a cell


class Chart(NamedTuple):
    geometry: Geometry
    outward: bool
    points: Callable[[Floats], Floats]
    """From places (n, 2) to points (n, 3)."""
    bounds: Floats
    """The least and the greatest (u, v)."""
    original: Face | None = None
    """The part's face, if it is one's."""


class Charted(NamedTuple):
    """Some triangles of a cut that are on one chart."""

    chart: Chart
    triangles: Ints
    places: Floats
    """(n, 3, 2): the (u, v) of their corners."""


def groups(labels: Ints) -> Iterator[tuple[int, Ints]]:
    """Each label, and the indices that have it."""
    order = labels.argsort(kind="stable")
    values, starts = np.unique(labels[order], return_index=True)
    return zip(values.tolist(), np.split(order, starts[1:]), strict=False)


def part_charts(
    cut: Cut, triangles: Ints, part: Part.Shape, faces: list[Face], size: float
) -> Iterator[Charted]:
    """For those `triangles` that are the part's. `faces` are its own, in order."""
    copy = part.copy()
    triangulate(copy, DEFLECTION * size, ANGLE)
    shapes = copy.Faces
    corners, places = zip(*map(_unrolled, shapes), strict=True)
    numbers = np.repeat(np.arange(len(faces)), list(map(len, corners)))
    every, mapped = np.vstack(corners) / size, np.vstack(places)
    found = _holding(every, cut.source_corners(triangles))[0]
    located = _interpolated(cut.corners(triangles), every[found], mapped[found])
    for number, own in groups(numbers[found]):
        face, shape = faces[number], shapes[number]
        bounds = np.reshape(shape.ParameterRange, (2, 2)).T
        chart = Chart(face.surface, face.outward, _evaluator(shape), bounds, face)
        yield Charted(chart, triangles[own], located[own])


def _evaluator(face: Part.Face) -> Callable[[Floats], Floats]:
    value = face.Surface.value
    return lambda places: np.array([tuple(value(u, v)) for u, v in places.tolist()]).reshape(-1, 3)


def _unrolled(face: Part.Face) -> tuple[Floats, Floats]:
    """The corners (n, 3, 3) of its triangles, and their places (n, 3, 2)."""
    points, triangles = indexed_triangles(face)
    if not len(triangles):
        return np.zeros((0, 3, 3)), np.zeros((0, 3, 2))
    # FreeCAD gives the places in another order, and a point on a seam or a pole has several.
    nodes = np.array(face.getUVNodes())
    tree = cKDTree(_evaluator(face)(nodes))
    distances, nearest = tree.query(points)
    choices = tree.query_ball_point(points, distances + 2 * face.getTolerance(1))
    places, extent = nodes[nearest][triangles], np.ptp(nodes, axis=0)
    several = np.array([len(choice) > 1 for choice in choices])
    for triangle in np.flatnonzero(several[triangles].any(axis=1)):
        tried = nodes[list(itertools.product(*choices[triangles[triangle]]))]
        places[triangle] = tried[(tried / extent).var(axis=1).sum(axis=1).argmin()]
    return points[triangles], places


def block_charts(
    cut: Cut, triangles: Ints, lattice: Lattice, size: float, tolerance: float
) -> Iterator[Charted]:
    """For those `triangles` that are blocks'. The flat end of a lopped arm is on none."""
    count, blocks = len(lattice.joints), cut.owners[triangles]
    ends = lattice.cone_ends()
    for strut, own in groups(blocks[blocks >= count] - count):
        start, end, arm = lattice.struts[strut]
        low, high = size * ends[strut]
        radius, flare = (
            size * lattice.radius[start],
            size * np.diff(lattice.radius[[start, end]])[0],
        )
        angle = math.atan2(flare, math.dist(low, high)) if abs(flare) > _SAME * size else 0.0
        cone = _Cone(low, *strut_frame(lattice.joint_type(start), arm), radius, angle)
        yield cone.charted(cut, triangles[blocks >= count][own], size)
    cored = triangles[blocks < count]
    shapes = np.column_stack([lattice.radius, lattice.fillet, lattice.has_arm])
    kinds = np.unique(shapes, False, True, axis=0)[1]
    for _, alike in groups(kinds.ravel()[cut.owners[cored]]):
        yield from _core_charts(cut, cored[alike], lattice, size, tolerance)


def _core_charts(
    cut: Cut, triangles: Ints, lattice: Lattice, size: float, tolerance: float
) -> Iterator[Charted]:
    """For triangles of cores that have one shape."""
    joints = cut.owners[triangles]
    joint_type = lattice.joint_type(joints[0])
    radius, fillet, length = (
        float(each[joints[0]]) for each in (lattice.radius, lattice.fillet, lattice.ring_distance)
    )
    corners = core_mesh(joint_type, radius, fillet, length, tolerance).mesh.corners
    numbers, places = core_patches(joint_type, radius, fillet, length, tolerance)
    found, gaps = _holding(corners, cut.source_corners(triangles) - lattice.joints[joints, None])
    triangles, joints, found = (each[gaps < _SAME] for each in (triangles, joints, found))

    nets, patches = (
        unit_fillet(joint_type, fillet / radius).nets,
        len(joint_type.creases) + len(joint_type.nooks),
    )
    for number, on_patch in groups(numbers[found]):
        if number < patches:
            net = bezier.moved(nets[number], size * radius * np.eye(3), np.zeros(3))
            geometry, outward = records.rational_patch(net), number >= len(joint_type.creases)
        for joint, own in groups(joints[on_patch]):
            centre, chosen, held = (
                lattice.joints[joint],
                triangles[on_patch[own]],
                found[on_patch[own]],
            )
            if number < patches:
                points = _patch_evaluator(bezier.moved(net, np.eye(3), size * centre))
                chart = Chart(
                    geometry.moved(size * centre), outward, points, np.tri(2, 2, -1)[:, [0, 0]]
                )
                located = _interpolated(cut.corners(chosen) - centre, corners[held], places[held])
                yield Charted(chart, chosen, located)
            else:
                frame = strut_frame(joint_type, joint_type.arms[number - patches])
                yield _Cone(size * centre, *frame, size * radius, 0.0).charted(cut, chosen, size)


def _patch_evaluator(net: Floats) -> Callable[[Floats], Floats]:
    rows, columns, _ = net.shape

    def points(places: Floats) -> Floats:
        curves = (bezier.basis(rows - 1, places[:, 0]) @ net.reshape(rows, -1)).reshape(
            -1, columns, 4
        )
        return bezier.cartesian(
            (bezier.basis(columns - 1, places[:, 1])[..., None] * curves).sum(axis=1)
        )

    return points


class _Cone(NamedTuple):
    origin: Floats
    axis: Floats
    across: Floats
    radius: float
    angle: float

    def charted(self, cut: Cut, triangles: Ints, size: float) -> Charted:
        axes = np.array([self.across, np.cross(self.axis, self.across), self.axis])
        x, y, z = ((size * cut.corners(triangles) - self.origin) @ axes.T).T
        # The source says on which side of the seam a corner that is on it belongs.
        a, b, _ = axes @ (size * cut.source_corners(triangles).mean(axis=1) - self.origin).T
        middle = np.arctan2(b, a) % TURN
        u = middle + (np.arctan2(y, x) - middle + np.pi) % TURN - np.pi
        places = np.array([u.clip(0, TURN), z / math.cos(self.angle)]).T

        def points(places: Floats) -> Floats:
            u, v = places.T
            radius = self.radius + v * math.sin(self.angle)
            local = np.array([radius * np.cos(u), radius * np.sin(u), v * math.cos(self.angle)])
            return self.origin + local.T @ axes

        bounds = np.array([[0, -size], [TURN, size]])
        return Charted(Chart(records.cone(*self), True, points, bounds), triangles, places)


def _holding(corners: Floats, pieces: Floats) -> tuple[Ints, Floats]:
    """Which of some triangles each piece lies in, and how far its centre is from that."""
    centres = pieces.mean(axis=1)
    gaps, found = cKDTree(corners.mean(axis=1)).query(centres, distance_upper_bound=_SAME)
    if len(other := np.flatnonzero(gaps > _SAME)):
        gaps[other], _, found[other] = Distance(corners).nearest(centres[other], _SAME / 10)
    return found, gaps


def _interpolated(points: Floats, corners: Floats, places: Floats) -> Floats:
    """The places (n, 3, 2) of points (n, 3, 3) in triangles whose corners have those places."""
    arms = corners[:, None] - points[:, :, None]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    opposite = np.cross(np.roll(arms, -1, axis=2), np.roll(arms, -2, axis=2))
    weights = np.einsum("npci,ni->npc", opposite, normals).clip(1e-300)
    return weights / weights.sum(axis=2, keepdims=True) @ places
