"""The tessellation of a joint's core, directly from its rational Bézier patches.

Vertices on the true surface would make every strut too thin. They lie a little outside it, so that
a strut's section has its true area and the core its true volume.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...arrays import Floats, Ints, coincident, sum_by, unit
from ...cells import bezier
from ...cells.fillet import excess_volume, quick_poles, unit_fillet
from ...cells.sharp_joint import Crease, JointType
from ...spatial.clipping import vector_areas
from ...spatial.mesh import TriangleMesh, zipped
from ..seams import TURN, arm_seam, ring_angles, strut_frame

_LEAST_SIDES = 8  # so that a thin strut is still round, however loose the tolerance
_SAG_AROUND, _SAG_ACROSS = 1.2, 0.75
"""The allowed sagitta of chords, in tolerances. Around a strut, a third of it is inside the
surface. Across a blend, it must leave room for the longer chords of the corners."""
_SHARP = 1e-4  # a fillet of this share of the radius is too small to have triangles
_PROBES = 8  # steps each way over a blend, at which its curvature is sampled
_RATIO_DECIMALS = 1  # of a logarithm: fillets within a tenth of each other share their sags
_ANY_FILLET = 0.5  # all fillets have the same connectivity, and this one's points are well apart
_SAME_POINT = 1e-8  # in radii: where patches meet, their points differ only by rounding
_WHOLE_STEPS = 1e-6  # so that rounding adds no step to a crease that has a whole number of them


class CoreMesh(NamedTuple):
    mesh: TriangleMesh
    rings: Ints
    """The points (arms, k) of the open boundaries, evenly about each arm from its strut's seam."""


class Patches(NamedTuple):
    """Where the triangles of a core lie on its true surface."""

    numbers: Ints
    """The patch of each triangle. The blends come first, then the corners, then the arms."""
    places: Floats
    """The parameters (n, 3, 2) of the first n triangles, which lie on blends and corners."""


class _Pattern(NamedTuple):
    """The connectivity that all cores with the same divisions share."""

    shares: sparse.csr_matrix
    """The matrix from the fillet's poles to its points. The rings' points come after these."""
    triangles: Ints
    patches: Patches
    feet: Ints  # the points at which the arms leave their fillets
    rings: Ints
    spokes: Floats  # unit vectors (arms, k, 3) from each arm's axis to the points of its ring


def core_mesh(
    joint_type: JointType, radius: float, fillet: float, length: float, tolerance: float
) -> CoreMesh:
    """The core at the origin, within `tolerance` of its true surface. Its rings are at `length`."""
    sides, across, enlarged, ratio = _layout(joint_type, radius, fillet, length, tolerance)
    pattern = _pattern(joint_type, sides, across)
    points = enlarged * bezier.cartesian(pattern.shares @ quick_poles(joint_type, ratio))
    rings = (
        radius * _equal_area_radius([TURN / sides] * sides) * pattern.spokes
        + length * joint_type.axes[:, None]
    )
    mesh = TriangleMesh(np.vstack([points, *rings]), pattern.triangles)
    # Where a foot is out of line with its ring the strip between bulges, and it makes up for that.
    fixed = pattern.feet if _creases_to_an_arm(joint_type) else pattern.feet[:0]
    if across > 1 or not len(fixed):
        caps = len(joint_type.arms) * np.pi * radius**2 * length / 3
        wanted = 2 * caps + float(excess_volume(joint_type, radius, fillet))
        _inflate(mesh, np.setdiff1d(np.arange(len(points)), fixed), wanted, tolerance)
    return CoreMesh(mesh, pattern.rings)


def core_patches(
    joint_type: JointType, radius: float, fillet: float, length: float, tolerance: float
) -> Patches:
    """The patches of the `core_mesh` with the same arguments."""
    return _pattern(joint_type, *_layout(joint_type, radius, fillet, length, tolerance)[:2]).patches


def _layout(
    joint_type: JointType, radius: float, fillet: float, length: float, tolerance: float
) -> tuple[int, int, float, float]:
    """The `_divisions`, the strut radius at which the points lie, and the fillet's ratio to it."""
    sides, across = _divisions(joint_type, radius, fillet, length, tolerance)
    enlarged = radius * _foot_radius(joint_type, sides)
    ratio = (radius + fillet) / enlarged - 1  # this offsets the fillets as much as the struts
    if ratio < _SHARP:
        return sides, 0, enlarged, 0
    return sides, across, enlarged, ratio


def _equal_area_radius(steps: list[float]) -> float:
    """The radius of a polygon with sides of these angles, if it has the area of a unit circle."""
    return math.sqrt(sum(steps) / sum(map(math.sin, steps)))


@cache
def _foot_radius(joint_type: JointType, sides: int) -> float:
    counts = [(crease.ellipse.span, _steps_along(crease, sides)) for crease in joint_type.creases]
    return _equal_area_radius([span / count for span, count in counts for _ in range(count)])


def _steps_along(crease: Crease, sides: int) -> int:
    return math.ceil(crease.ellipse.span * sides / TURN - _WHOLE_STEPS)


def _inflate(mesh: TriangleMesh, free: Ints, wanted: float, most: float) -> None:
    """Move the `free` points along their normals, until the cones from the origin hold `wanted`."""
    corners = mesh.corners
    areas = vector_areas(corners)
    slopes = sum_by(mesh.triangles.ravel(), np.repeat(areas / 3, 3, axis=0), len(mesh.points))
    lacking = wanted - np.vdot(areas, corners[:, 0]) / 3
    distance = lacking / np.linalg.norm(slopes[free], axis=1).sum()
    mesh.points[free] += np.clip(distance, -most, most) * unit(slopes[free])


def _divisions(
    joint_type: JointType, radius: float, fillet: float, length: float, tolerance: float
) -> tuple[int, int]:
    """How many sides each arm has, and how many steps there are across each blend."""
    sags = np.array([radius * TURN**2 / 8, 0.0])
    if fillet > _SHARP * radius:
        log_ratio = round(math.log(fillet / radius), _RATIO_DECIMALS)
        sags = np.maximum(sags, radius * _sags(joint_type, log_ratio))
    # A sharp joint grows with its struts, and must still end well short of its rings.
    room = fillet + (length - joint_type.reach * (radius + fillet)) / joint_type.reach / 2
    allowed = min(_SAG_AROUND * tolerance, room), _SAG_ACROSS * tolerance
    sides, across = np.sqrt(sags / allowed)
    # With an even number of sides the ends of a strut line up. They do with regular creases too.
    step = math.lcm(2, _creases_to_an_arm(joint_type) or 1)
    return step * math.ceil(max(sides, _LEAST_SIDES) / step), max(math.ceil(across), 1)


@cache
def _creases_to_an_arm(joint_type: JointType) -> int:
    """The number of creases around an arm if they all span the same angle, or else 0."""
    counts = TURN / np.array([crease.ellipse.span for crease in joint_type.creases])
    return round(counts[0]) * np.allclose(counts, round(counts[0]))


@cache
def _sags(joint_type: JointType, log_ratio: float) -> Floats:
    """The sagittas of one chord along a full turn of a blend and across it, in strut radii."""
    blends, found = unit_fillet(joint_type, math.exp(log_ratio)).blends, []
    for ellipse, net in {
        c.ellipse: n for c, n in zip(joint_type.creases, blends, strict=True)
    }.items():
        u, v = ellipse.even_steps(_PROBES), np.linspace(0, 1, _PROBES + 1)
        grid = bezier.surface_points(net, u[:, None], v[None])
        ends = [(grid[2:, 1:-1], grid[:-2, 1:-1]), (grid[1:-1, 2:], grid[1:-1, :-2])]
        normals = unit(np.cross(*(after - before for after, before in ends)))
        bends = [((a + b - 2 * grid[1:-1, 1:-1]) * normals).sum(axis=2) for a, b in ends]
        found.append(np.abs(bends).max(axis=(1, 2)) * [(TURN / ellipse.span) ** 2, 1])
    return np.max(found, axis=0) * _PROBES**2 / 8


@cache
def _grid(along: int, across: int, sides: int) -> tuple[Ints, Ints]:
    """The grid indices (2, n) of the points of a patch with 3 or 4 `sides`, and its triangles."""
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


def _patch_grids(joint_type: JointType, sides: int, across: int) -> list[tuple[Floats, Ints]]:
    """The parameters (n, 2) and outward triangles of all blends, and then of all corners."""
    grids = []
    for crease in joint_type.creases:
        along = _steps_along(crease, sides)
        (i, j), triangles = _grid(along, across, 4)
        places = np.column_stack([crease.ellipse.even_steps(along)[i], j / max(across, 1)])
        grids.append((places, triangles[:, ::-1]))
    for nook in joint_type.nooks if across else ():
        steps, triangles = _grid(across, across, len(nook.arms))
        grids.append((steps.T / across, triangles))
    return grids


def _spokes(joint_type: JointType, arm: int, sides: int) -> Floats:
    """Unit vectors (sides, 3) from an arm's axis to its ring. One lies on the arm's own seam."""
    (axis, across), split = strut_frame(joint_type, arm), arm_seam(joint_type, arm)[1]
    angles = TURN * np.arange(sides)[:, None] / sides
    if split:
        angles[1 + np.abs(angles[1:] - split).argmin()] = split
    return np.cos(angles) * across + np.sin(angles) * np.cross(axis, across)


@cache
def _pattern(joint_type: JointType, sides: int, across: int) -> _Pattern:
    fillet, grids = (
        unit_fillet(joint_type, _ANY_FILLET * bool(across)),
        _patch_grids(joint_type, sides, across),
    )
    pairs = zip(fillet.nets, grids, strict=True)
    blocks = [sparse.csr_matrix(bezier.pole_shares(net, *places.T)) for net, (places, _) in pairs]
    shares = sparse.block_diag(blocks, format="csr")
    labels = coincident(every := bezier.cartesian(shares @ fillet.poles), _SAME_POINT)
    distinct = np.unique(labels, return_index=True)[1]
    of_patches = np.split(labels, np.cumsum([len(places) for places, _ in grids])[:-1])
    triangles, corners = [], []
    for own, (places, three) in zip(of_patches, grids, strict=True):
        # In a flat joint, blends end in a point.
        three = three[(own[three] != np.roll(own[three], 1, axis=1)).all(axis=1)]
        triangles.append(own[three])
        corners.append(places[three])
    triangles += [labels[:0].reshape(0, 3)] * (
        len(joint_type.creases) + len(joint_type.nooks) - len(grids)
    )

    feet, spokes = [], np.array([_spokes(joint_type, arm, sides) for arm in joint_type.arms])
    rings = len(distinct) + np.arange(len(joint_type.arms) * sides).reshape(-1, sides)
    for arm, ring, own_spokes in zip(joint_type.arms, rings, spokes, strict=True):
        edges = [
            of_patches[k].reshape(-1, across + 1)[:, -end] for k, end in joint_type.creases_of(arm)
        ]
        feet.append(foot := np.unique(np.concatenate(edges)))
        angles = ring_angles(joint_type, arm, np.vstack([every[distinct[foot]], own_spokes]))
        is_forward = arm < len(joint_type.directions) // 2
        upper = np.repeat([0, 1] if is_forward else [1, 0], [len(foot), sides])
        triangles.append(zipped(0 * upper, upper, angles, np.hstack([foot, ring])))
    numbers = np.repeat(np.arange(len(triangles)), list(map(len, triangles)))
    patches = Patches(numbers, np.vstack(corners))
    return _Pattern(
        shares[distinct], np.vstack(triangles), patches, np.concatenate(feet), rings, spokes
    )
