"""The triangles of an untrimmed lattice, block by block. Lengths are in cells.

Blocks are the joints' cores, then the struts' cones. Cores of equal size are copies of one mesh.
"""

from functools import cache

import numpy as np

from ...arrays import Bools, Floats, Ints, groups
from ...design.lattice import Lattice
from ...progress import Progress
from ...spatial.mesh import TriangleMesh, edge_ends, edge_keys, zipped
from ...translation import tr
from ..seams import TURN
from .core import CoreMesh, core_mesh

_CLEAR = 1e-4  # the least by which the cut across a lopped arm misses the other arms' rings


class Blocks:
    """The meshes of the `needed` blocks. They share their `points`, so they fit where they meet."""

    def __init__(
        self, lattice: Lattice, needed: Bools, tolerance: float, progress: Progress
    ) -> None:
        self._lattice, count = lattice, len(lattice.joints)
        shaping = needed[:count].copy()
        shaping[lattice.struts[needed[count:], :2]] = True
        joints = np.flatnonzero(shaping)
        likeness = np.column_stack(
            [lattice.radius, lattice.fillet, lattice.has_arm + 2 * lattice.lopped]
        )[joints]
        sizes = list(groups(likeness))

        self._first_point, self._first_ring, self._sides = np.zeros((3, count), dtype=np.int64)
        self._ring_numbers = lattice.has_arm.cumsum(axis=1, dtype=np.int16) - 1
        self._cores: list[tuple[Ints, Ints]] = []
        points, start = [np.zeros((0, 3))], 0
        for done, alike in enumerate(joints[group] for group in sizes):
            progress(done / len(sizes), tr("Meshing the joints"))
            mesh, rings = _core(lattice, alike[0], tolerance)
            self._cores.append((alike, mesh.triangles))
            self._first_point[alike] = start + len(mesh.points) * np.arange(len(alike))
            self._first_ring[alike] = self._first_point[alike] + rings[0, 0]
            self._sides[alike] = rings.shape[1]
            points.append((lattice.joints[alike, None] + mesh.points).reshape(-1, 3))
            start += len(points[-1])
        self.points = np.vstack(points)

    def surface(self, chosen: Bools) -> tuple[Ints, Ints]:
        """The triangles (n, 3) of the `chosen` blocks, open at the rings, and each one's block."""
        count, half = len(self._lattice.joints), len(self._lattice.kind.directions) // 2
        found = [(np.zeros((0, 1, 3), dtype=np.int64), np.zeros(0, dtype=np.int64))]
        for alike, triangles in self._cores:
            joints = alike[chosen[alike]]
            found.append((self._first_point[joints, None, None] + triangles, joints))
        struts = np.flatnonzero(chosen[count:])
        for group in groups(self._sides[self._lattice.struts[struts, :2]]):
            start, end, arm = self._lattice.struts[struts[group]].T
            lower, upper = self._rings(start, arm), self._rings(end, arm + half)
            strip = _strip(lower.shape[1], upper.shape[1])
            found.append((np.hstack([lower, upper])[:, strip], count + struts[group]))
        return (
            np.vstack([triangles.reshape(-1, 3) for triangles, _ in found]),
            np.concatenate([np.repeat(blocks, triangles.shape[1]) for triangles, blocks in found]),
        )

    def caps(self, chosen: Bools) -> Ints:
        """The triangles (n, 3) that close the `surface` of these blocks."""
        lattice, count = self._lattice, len(self._lattice.joints)
        half = len(lattice.kind.directions) // 2
        facing = (chosen[:count, None] & lattice.has_arm & ~lattice.lopped).astype(np.int64)
        start, end, arm = lattice.struts[chosen[count:]].T
        facing[start, arm] -= 1
        facing[end, arm + half] -= 1
        facing[:, half:] *= -1  # now 1 is along the strut's axis, and -1 against it
        joint, arm = np.nonzero(facing)
        fans = [np.zeros((0, 3), dtype=np.int64)]
        for group in groups(np.column_stack([self._sides[joint], facing[joint, arm]])):
            sense = facing[joint[group[0]], arm[group[0]]]
            rings = self._rings(joint[group], arm[group])[:, ::sense]
            fan = np.stack(np.broadcast_arrays(rings[:, :1], rings[:, 1:-1], rings[:, 2:]), axis=2)
            fans.append(fan.reshape(-1, 3))
        return np.vstack(fans)

    def _rings(self, joints: Ints, arms: Ints) -> Ints:
        """The point indices (n, k) of one ring of each joint. All these rings must have k sides."""
        sides, numbers = self._sides[joints[0]], self._ring_numbers[joints, arms].astype(np.int64)
        firsts = self._first_ring[joints] + sides * numbers
        return firsts[:, None] + np.arange(sides)


@cache
def _strip(lower: int, upper: int) -> Ints:
    """The triangles between two regular polygons with those numbers of points."""
    side = np.repeat([0, 1], [lower, upper])
    angles = TURN * np.concatenate([np.arange(lower) / lower, np.arange(upper) / upper])
    return zipped(0 * side, side, angles, np.arange(len(side)))


def _core(lattice: Lattice, joint: int, tolerance: float) -> CoreMesh:
    joint_type, lopped = lattice.joint_type(joint), lattice.lopped[joint, lattice.has_arm[joint]]
    radius, fillet, length = (
        float(each[joint]) for each in (lattice.radius, lattice.fillet, lattice.ring_distance)
    )
    mesh, rings = core_mesh(joint_type, radius, fillet, length, tolerance)
    others = mesh.points[rings[~lopped].ravel()]
    for arm in joint_type.axes[lopped]:
        height = max(lattice.lop_distance[joint], (others @ arm).max(initial=0) + _CLEAR)
        mesh = _lopped(mesh, arm, height)
    return CoreMesh(mesh, rings)


def _lopped(mesh: TriangleMesh, arm: Floats, height: float) -> TriangleMesh:
    """The mesh cut off normal to an arm, and capped. The old points keep their indices."""
    over = mesh.points @ arm - height
    above = over[mesh.triangles] > 0
    counts = above.sum(axis=1)
    crossing = np.flatnonzero(counts % 3)
    tipped = counts[crossing] == 1
    # Each cut triangle is rotated so that `a` is the corner alone on its side of the plane.
    alone = (above[crossing] == tipped[:, None]).argmax(axis=1)
    a, b, c = mesh.triangles[crossing[:, None], (alone[:, None] + np.arange(3)) % 3].T
    edges, count = np.column_stack([np.tile(a, 2), np.concatenate([b, c])]), len(mesh.points)
    keys, new = np.unique(edge_keys(edges), return_inverse=True)
    start, end = edge_ends(keys)
    share = (over[start] / (over[start] - over[end]))[:, None]
    cuts = (1 - share) * mesh.points[start] + share * mesh.points[end]
    ab, ac = count + new.reshape(2, -1)
    hub = np.full(len(a), count + len(cuts))
    pieces = [np.column_stack(three)[tipped] for three in ((ab, b, c), (ab, c, ac), (ab, ac, hub))]
    pieces += [np.column_stack(three)[~tipped] for three in ((a, ab, ac), (ac, ab, hub))]
    return TriangleMesh(
        np.vstack([mesh.points, cuts, height * arm]),
        np.vstack([mesh.triangles[counts == 0], *pieces]),
    )
