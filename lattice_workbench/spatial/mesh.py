"""Indexed triangle meshes: transforms, welding, shells, and checks and repairs of their edges."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, batches, coincident, components
from .clipping import triangle_areas

_JUMPS = 4  # of pointer jumping in `shells`. More would only leave fewer links to search
_BATCH = 20_000  # triangles, whose coordinates then stay in the processor's cache
_STRIP_SPACING = 7.0  # over 2 pi, so that one key sorts by strip and then by angle
_ANGLE_DECIMALS, _TIE_BREAK = 5, 2e-6
"""Angles that differ only by rounding are equal, and the lower loop's point then comes first."""


@dataclass(frozen=True, eq=False)
class TriangleMesh:
    points: Floats
    triangles: Ints  # (m, 3) indices of points, anticlockwise as seen from outside

    @classmethod
    def joined(cls, meshes: Sequence["TriangleMesh"]) -> "TriangleMesh":
        starts = np.cumsum([0] + [len(mesh.points) for mesh in meshes])
        triangles = [mesh.triangles + start for mesh, start in zip(meshes, starts, strict=False)]
        points = [mesh.points for mesh in meshes]
        return cls(
            np.vstack([np.zeros((0, 3)), *points]),
            np.vstack([np.zeros((0, 3), np.int64), *triangles]),
        )

    def copies(self, offsets: Floats) -> "TriangleMesh":
        starts = len(self.points) * np.arange(len(offsets))
        points, triangles = self.points + offsets[:, None], self.triangles + starts[:, None, None]
        return TriangleMesh(points.reshape(-1, 3), triangles.reshape(-1, 3))

    def placed(self, matrix: Floats) -> "TriangleMesh":
        return TriangleMesh(self.points @ matrix[:3, :3].T + matrix[:3, 3], self.triangles)

    def transformed(self, matrix: Floats) -> "TriangleMesh":
        """The mesh under an affine map (4, 4). Unlike `placed`, it faces out even if mirrored."""
        return (self.flipped() if np.linalg.det(matrix[:3, :3]) < 0 else self).placed(matrix)

    def flipped(self) -> "TriangleMesh":
        return TriangleMesh(self.points, self.triangles[:, ::-1])

    def scaled(self, factor: float) -> "TriangleMesh":
        return TriangleMesh(factor * self.points, self.triangles)

    @property
    def corners(self) -> Floats:
        """The coordinates (m, 3, 3) of the triangles' vertices."""
        return self.points[self.triangles]

    @property
    def areas(self) -> Floats:
        return triangle_areas(self.corners)

    @property
    def middle(self) -> Floats:
        """The centre of the bounding box."""
        return (self.points.min(axis=0) + self.points.max(axis=0)) / 2

    def welded(self, tolerance: float) -> tuple["TriangleMesh", Ints]:
        """The mesh with close points merged, and the new index of each old point."""
        labels = coincident(self.points, tolerance)
        points = self.points[np.unique(labels, return_index=True)[1]]
        return TriangleMesh(points, without_collapsed(labels[self.triangles])), labels

    def compacted(self) -> "TriangleMesh":
        """The mesh without the points that no triangle uses."""
        used = np.zeros(len(self.points), dtype=bool)
        used[self.triangles] = True
        return TriangleMesh(self.points[used], (np.cumsum(used) - 1)[self.triangles])

    def shells(self) -> tuple[Ints, Floats]:
        """The connected shell of each triangle, and the volume in each: negative for a void."""
        # Pointing each vertex at a lower neighbour first leaves few links for the graph search.
        root, (a, b, c) = np.arange(len(self.points), dtype=np.int32), self.triangles.T.copy()
        root[a] = root[b] = root[c] = np.minimum(np.minimum(a, b), c)
        for _ in range(_JUMPS):
            root = root[root]
        a, b, c = root[a], root[b], root[c]
        mixed = (a != b) | (b != c)
        links = np.column_stack([each[mixed] for each in (a, b, b, c)])
        shell = components(len(root), links)[a]
        return shell, np.bincount(shell, self._cone_volumes())

    def unpinched(self) -> "TriangleMesh":
        """The mesh without edges of four triangles, as where two close faces share a chord.

        Triangles that lie back to back are removed. Of the rest, which must be sorted by CAD face,
        the first two at such an edge are split.
        """
        _, group, counts = np.unique(np.sort(self.triangles), False, True, True, axis=0)
        points, triangles = self.points, self.triangles[counts[group.ravel()] != 2]
        keys, counts = np.unique(edge_keys(half_edges(triangles)), return_counts=True)
        for a, b in edge_ends(keys[counts == 4]).T:
            pair = np.flatnonzero(((triangles == a) | (triangles == b)).sum(axis=1) == 2)[:2]
            halves = [
                np.where(triangles[pair] == end, len(points), triangles[pair]) for end in (a, b)
            ]
            triangles = np.insert(np.delete(triangles, pair, 0), pair[0], np.vstack(halves), 0)
            points = np.vstack([points, (points[a] + points[b]) / 2])
        return TriangleMesh(points, triangles)

    @property
    def volume(self) -> float:
        return float(self._cone_volumes().sum())

    def _cone_volumes(self) -> Floats:
        """The signed volume of the tetrahedron between the first point and each triangle."""
        x, y, z = (self.points - self.points[:1]).T.copy()
        volumes = np.zeros(len(self.triangles))
        for batch in batches(len(volumes), _BATCH):
            a, b, c = self.triangles[batch].T.copy()
            (xb, yb, zb), (xc, yc, zc) = ((x[k], y[k], z[k]) for k in (b, c))
            volumes[batch] = (
                x[a] * (yb * zc - zb * yc) + y[a] * (zb * xc - xb * zc) + z[a] * (xb * yc - yb * xc)
            )
        return volumes / 6

    def faulty_points(self) -> Ints:
        """A point of each open or non-manifold edge: one not used just once in each direction."""
        triangles = self.triangles.astype(np.int64, copy=False)
        tail, head = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
        rising = tail < head
        up = np.sort(tail[rising] * len(self.points) + head[rising])
        down = np.sort(head[~rising] * len(self.points) + tail[~rising])
        repeated = [keys[1:][keys[1:] == keys[:-1]] for keys in (up, down)]
        unmatched = [] if np.array_equal(up, down) else [np.setxor1d(up, down)]
        return np.concatenate(repeated + unmatched) // len(self.points)

    def border(self) -> Ints:
        """The edges (k, 2) that only one triangle uses, directed as they are in it."""
        sides = half_edges(self.triangles)
        _, first, counts = np.unique(edge_keys(sides), return_index=True, return_counts=True)
        return sides[first[counts == 1]]

    def without_slits(self, width: float) -> "TriangleMesh":
        """The mesh with holes under `width` filled, as where two faces split an edge unalike."""
        border, fans = self.border(), []
        points, loops = self.points, components(len(self.points), border)[border[:, 0]]
        for loop in np.unique(loops):
            edges = border[loops == loop]
            centre = points[edges[:, 0]].mean(axis=0)
            a, b = points[edges.T] - centre
            area, length = (np.linalg.norm(v, axis=1).sum() for v in (np.cross(a, b) / 2, a - b))
            if 2 * area < width * length:
                fans.append(np.column_stack([edges[:, ::-1], np.full(len(edges), len(points))]))
                points = np.vstack([points, centre])
        return TriangleMesh(points, np.vstack([self.triangles, *fans]))


def half_edges(triangles: Ints) -> Ints:
    """The directed edges (3 m, 2). Row k runs from corner k % 3 of triangle k // 3 to the next."""
    return triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)


def edge_keys(edges: Ints) -> Ints:
    """One integer for each edge (..., 2), the same in both directions."""
    first, second = edges[..., 0].astype(np.int64), edges[..., 1].astype(np.int64)
    return np.minimum(first, second) << 32 | np.maximum(first, second)


def edge_ends(keys: Ints) -> Ints:
    """The vertices (2, ...) of the edges with those `edge_keys`, the lower index first."""
    return np.array([keys >> 32, keys & 0xFFFFFFFF])


def without_collapsed(triangles: Ints) -> Ints:
    """The triangles (m, 3) that have three distinct vertices."""
    return triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]


def zipped(strip: Ints, upper: Ints, angle: Floats, point: Ints) -> Ints:
    """Triangles that join two loops of points about an axis, for many such strips at once.

    For each point, the arguments give its strip, whether it is in the loop that is further along
    the axis, its angle about the axis from 0 to 2 pi, and its index.
    """
    keys = strip * _STRIP_SPACING + angle.round(_ANGLE_DECIMALS) + _TIE_BREAK * upper
    order = np.argsort(keys, kind="stable")
    strip, upper, point = strip[order], upper[order], point[order]
    steps, before = np.arange(len(order)), []
    for side in (0, 1):
        last = np.zeros(strip.max() + 1, dtype=np.int64)
        last[strip[upper == side]] = steps[upper == side]
        latest = np.roll(np.maximum.accumulate(np.where(upper == side, steps, -1)), 1)
        fresh = (latest < 0) | (latest >= steps) | (strip[latest] != strip)
        before.append(point[np.where(fresh, last[strip], latest)])
    return np.column_stack([before[0], point, before[1]])
