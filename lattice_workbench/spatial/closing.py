"""Mesh repair: closing a surface with duplicate faces, fins, T-junctions, seams and small holes.

A mesh is *closed* if each edge is traversed equally often in both directions. It need not be a
manifold. A *side* is a half-edge: an edge as one triangle traverses it.
"""

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Ints, coincident, components, greatest_of_each, sum_by
from .clipping import triangle_areas, vector_areas
from .flaws import (
    DOUBLED,
    FINS,
    HOLES,
    JUNCTIONS,
    NO_SIZE,
    ONE_SIDED,
    OPEN,
    SEAMS,
    TURNED,
    Flaw,
    Repairs,
)
from .mesh import TriangleMesh, edge_keys, half_edges, without_collapsed

_MOST_OPEN = 0.02  # the share of the area in holes beyond which it may be a sheet or half a part
_FLAT = 0.5  # a patch is a sheet if its projected area is at least this share of its area
_SEAM = 20  # the widest seam that is stitched, in units of `noise`: 0.01 mm on a part of 50 mm
_MOST_PASSES = 8  # over the T-junctions; each pass splits only one side of a triangle


def noise(mesh: TriangleMesh) -> float:
    """How far rounding to single precision, or to the digits of a text file, may move a point."""
    return float(1e-5 * np.ptp(mesh.points, axis=0).max() + 1e-6 * np.abs(mesh.points).max())


class Edges:
    """The half-edge table of a mesh, with its sides numbered as in `half_edges`."""

    def __init__(self, mesh: TriangleMesh) -> None:
        sides = half_edges(mesh.triangles)
        self.tails, self.heads = sides.T.astype(np.int64, "C")
        _, self.of_side, counts = np.unique(edge_keys(sides), False, True, True)
        self.senses = np.sign(self.heads - self.tails)
        self.counts = counts[self.of_side]  # for each side, how many sides its edge has
        self.excess = np.bincount(self.of_side, self.senses)[self.of_side] * self.senses
        """The number of sides that run the same way as each side, less those that run against
        it."""

    def pairs(self) -> Ints:
        """The two sides (n, 2) of each manifold edge."""
        sides = np.flatnonzero(self.counts == 2)
        return sides[self.of_side[sides].argsort()].reshape(-1, 2)

    def open_sides(self) -> Ints:
        """The sides that no opposite side matches."""
        sides = np.flatnonzero(self.excess > 0)
        sides = sides[self.of_side[sides].argsort(kind="stable")]
        edges = self.of_side[sides]
        return sides[np.arange(len(sides)) - np.searchsorted(edges, edges) < self.excess[sides]]


def closed(mesh: TriangleMesh) -> tuple[TriangleMesh, Repairs]:
    """The closed mesh and the repairs made. Raises a `Flaw` if its inside is ambiguous."""
    mesh, repairs = TriangleMesh(mesh.points, without_collapsed(mesh.triangles)), Repairs()
    if len(mesh.border()):  # many files give each face, or each triangle, points of its own
        mesh = mesh.welded(noise(mesh) / 10)[0]
    if not len(mesh.triangles):
        raise Flaw(NO_SIZE, mesh.points[0])
    mesh = _without_duplicates(mesh, repairs)
    for mend in (_oriented, _stitched, _without_junctions, _oriented, _without_fins, _capped):
        if not len(Edges(mesh).open_sides()):
            break
        mesh = mend(mesh, repairs)
    return mesh, repairs


def _without_duplicates(mesh: TriangleMesh, repairs: Repairs) -> TriangleMesh:
    """Remove duplicate faces, except those that close two shells which share a face."""
    edges = Edges(mesh)
    crowded = np.flatnonzero((edges.counts > 2).reshape(-1, 3).any(axis=1))
    if not len(crowded):
        return mesh
    copies = np.unique(np.sort(mesh.triangles[crowded]), axis=0, return_inverse=True)[1].ravel()
    is_open = (edges.excess > 0).reshape(-1, 3).any(axis=1)[crowded]
    is_copy = np.ones(len(crowded), dtype=bool)
    is_copy[greatest_of_each(copies, -1.0 * is_open)] = False
    for spare in crowded[is_copy], crowded[is_copy & is_open]:
        left = TriangleMesh(mesh.points, np.delete(mesh.triangles, spare, axis=0))
        if len(Edges(left).open_sides()) <= len(edges.open_sides()):
            repairs[DOUBLED] += len(spare)
            return left
    return mesh


def _oriented(mesh: TriangleMesh, repairs: Repairs) -> TriangleMesh:
    """Orient each connected patch consistently, the way that most of its area faces."""
    edges, count = Edges(mesh), len(mesh.triangles)
    first, second = edges.pairs().T
    clash = edges.tails[first] == edges.tails[second]
    # Each triangle is a node twice: as it is, and turned over.
    links = np.column_stack([first // 3, second // 3 + count * clash])
    links = np.vstack([links, (links + count) % (2 * count)])
    own, opposite = components(2 * count, links).reshape(2, count)
    if (own == opposite).any():
        raise Flaw(ONE_SIDED, mesh.corners[first[clash][0] // 3].mean(axis=0))
    shares = np.bincount(own, mesh.areas, 2 * count)
    is_tied = shares[own] == shares[opposite]
    turned = np.where(is_tied, own > opposite, shares[own] < shares[opposite])
    repairs[TURNED] += int(turned.sum())
    triangles = np.where(turned[:, None], mesh.triangles[:, ::-1], mesh.triangles)
    return TriangleMesh(mesh.points, triangles)


def _stitched(mesh: TriangleMesh, repairs: Repairs) -> TriangleMesh:
    """Merge border vertices that nearly coincide, as where faces were meshed separately."""
    border = np.unique(mesh.border())
    if not len(border):
        return mesh
    labels = coincident(mesh.points[border], _SEAM * noise(mesh))
    firsts, target = np.unique(labels, return_index=True)[1], np.arange(len(mesh.points))
    target[border] = border[firsts[labels]]
    repairs[SEAMS] += len(border) - len(firsts)
    return TriangleMesh(mesh.points, without_collapsed(target[mesh.triangles]))


def _without_junctions(mesh: TriangleMesh, repairs: Repairs) -> TriangleMesh:
    """Remove T-junctions, by splitting each open side at the border vertices that lie on it."""
    near, found = noise(mesh), set()
    for _ in range(_MOST_PASSES):
        edges = Edges(mesh)
        sides = np.flatnonzero(edges.excess > 0)
        if not len(sides):
            break
        ends = np.unique([edges.tails[sides], edges.heads[sides]])
        tails, heads = mesh.points[edges.tails[sides]], mesh.points[edges.heads[sides]]
        lengths = np.linalg.norm(heads - tails, axis=1)
        around = cKDTree(mesh.points[ends]).query_ball_point((tails + heads) / 2, lengths / 2)
        fans: dict[int, Ints] = {}
        for side, tail, head, length, nearby in zip(
            sides.tolist(), tails, heads, lengths, around, strict=True
        ):
            a, b, c = np.roll(mesh.triangles[side // 3], -(side % 3))
            points = np.setdiff1d(ends[nearby], [a, b, c])
            along = (mesh.points[points] - tail) @ (head - tail) / max(length, near) ** 2
            gaps = mesh.points[points] - tail - along[:, None] * (head - tail)
            is_on = np.linalg.norm(gaps, axis=1) < near
            if is_on.any() and side // 3 not in fans:
                row = np.concatenate([[a], points[is_on][along[is_on].argsort()], [b]])
                fans[side // 3] = np.column_stack([row[:-1], row[1:], np.full(len(row) - 1, c)])
                found |= set(row[1:-1].tolist())
        if not fans:
            break
        rest = np.delete(mesh.triangles, list(fans), axis=0)
        mesh = TriangleMesh(mesh.points, np.vstack([rest, *fans.values()]))
    repairs[JUNCTIONS] += len(found)
    return mesh


def _without_fins(mesh: TriangleMesh, repairs: Repairs) -> TriangleMesh:
    """Remove fins: flat patches that bound no volume, since the rest is closed without them."""
    edges = Edges(mesh)
    patch = components(len(mesh.triangles), edges.pairs() // 3)
    of_side, rim = np.repeat(patch, 3), edges.counts != 2
    is_needed = np.bincount(of_side, rim & (edges.excess <= 0)) > 0
    has_rim = np.bincount(of_side, rim) > 0
    areas = np.bincount(patch, mesh.areas)
    spans = np.linalg.norm(sum_by(patch, vector_areas(mesh.corners), len(areas)), axis=1)
    is_sheet = spans > _FLAT * areas  # and not a body with a hole in it
    # An isolated patch may be a real face with open seams, so it is kept unless it is tiny.
    is_joined = np.bincount(of_side, edges.counts > 2) > 0
    is_spare = is_joined | (areas < _MOST_OPEN * areas.sum() / len(areas))
    is_fin = has_rim & ~is_needed & is_sheet & is_spare & (areas < areas.max())
    repairs[FINS] += int(is_fin.sum())
    return TriangleMesh(mesh.points, mesh.triangles[~is_fin[patch]])


def _capped(mesh: TriangleMesh, repairs: Repairs) -> TriangleMesh:
    """Fill each hole with a fan of triangles. Raises a `Flaw` unless the holes are small."""
    edges = Edges(mesh)
    sides = edges.open_sides()
    border = np.column_stack([edges.heads[sides], edges.tails[sides]])
    loop = np.unique(components(len(mesh.points), border)[border[:, 0]], return_inverse=True)[1]
    centres = sum_by(loop, mesh.points[border[:, 0]], loop.max() + 1) / np.bincount(loop)[:, None]
    points = np.vstack([mesh.points, centres])
    caps = TriangleMesh(points, np.column_stack([border, len(mesh.points) + loop]))
    if (sizes := caps.areas).sum() > _MOST_OPEN * triangle_areas(mesh.corners).sum():
        raise Flaw(OPEN, points[border[sizes.argmax()]].mean(axis=0), len(sides))
    repairs[HOLES] += len(centres)
    return TriangleMesh(points, np.vstack([mesh.triangles, caps.triangles]))
