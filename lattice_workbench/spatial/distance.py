"""Exact distances from points to triangles, by a tree of oriented bounding boxes."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints, batches, unit
from .clipping import triangle_areas

_BRANCHES = 4
_OVER_AXES = np.tile(np.eye(_BRANCHES, dtype=np.float32), (3, 1))
_HINTS = 20_000  # about how many samples of the surface give the searches their first guesses
_BATCH = 4_000  # points; small enough for their pairs with boxes to stay in the processor's cache


class Nearest(NamedTuple):
    distances: Floats
    directions: Floats
    """Unit vectors (n, 3) away from the nearest point, or the normal for a point on a triangle."""
    triangles: Ints


class BoxTree:
    """A hierarchy of oriented boxes around triangles (n, 3, 3), tight on slivers too."""

    def __init__(self, triangles: Floats) -> None:
        self._centre = triangles[:, 0].mean(axis=0)
        self._leaves, self._levels = _box_tree(triangles - self._centre)

    def pairs(self, points: Floats, reach: Floats) -> tuple[Ints, Ints]:
        """Candidate pairs of a point and a triangle, including all within that point's `reach`."""
        bound = (reach**2).astype(np.float32)
        point, node = np.arange(len(points)), np.zeros(len(points), dtype=np.int64)
        lifted = np.column_stack([points - self._centre, np.ones(len(points))]).astype(np.float32)
        for frames, halves in self._levels:
            gaps = np.einsum("nkj,nk->nj", frames.take(node, axis=0), lifted.take(point, axis=0))
            np.abs(gaps, out=gaps)
            gaps -= halves.take(node, axis=0)
            gaps *= gaps * (gaps > 0)
            (near,) = np.nonzero((gaps @ _OVER_AXES < bound.take(point)[:, None]).ravel())
            pair, branch = np.divmod(near, _BRANCHES)
            point, node = point.take(pair), _BRANCHES * node.take(pair) + branch
        return np.repeat(point, self._leaves.shape[1]), self._leaves[node].ravel()


class Distance:
    """Nearest-point queries on a fixed set of triangles."""

    def __init__(self, triangles: Floats) -> None:
        """Index triangles (n, 3, 3). With repeated corners they may be segments or points."""
        self._frames, self._outlines = _flat_frames(triangles)
        self._boxes = BoxTree(triangles)
        points, self._hinted = scattered(triangles, min(_HINTS, 20 * len(triangles)), 1)
        self._hints = cKDTree(points, balanced_tree=False)

    def nearest(self, points: Floats, slack: float = 1e-6) -> Nearest:
        """The nearest triangle to each point (n, 3). No other is nearer by more than `slack`."""
        best = self._hinted[self._hints.query(points, eps=0.1)[1]]
        for batch in batches(len(points), _BATCH):
            best[batch] = self._improved(points[batch], best[batch], slack)
        offsets = self._offsets(points, best)
        distances = np.linalg.norm(offsets, axis=0)
        offsets[2, distances < 1e-12] = 1
        directions = np.einsum("kn,kin->ni", offsets, self._frames[:, :3, best])
        return Nearest(distances, unit(directions), best)

    def _improved(self, points: Floats, best: Ints, slack: float) -> Ints:
        known = np.linalg.norm(self._offsets(points, best), axis=0)
        point, tried = self._boxes.pairs(points, (known - slack).clip(0))
        found = np.linalg.norm(self._offsets(points[point], tried), axis=0)
        nearer = np.flatnonzero(found < known[point])
        nearer = nearer[np.argsort(-found[nearer])]
        best[point[nearer]] = tried[nearer]  # the nearest is written last, and so stays
        return best

    def _offsets(self, points: Floats, triangles: Ints) -> Floats:
        """The vectors (3, n) to the points from their triangles, in each triangle's own frame."""
        frames = self._frames.take(triangles, axis=2)
        x, y, z = np.einsum("kin,in->kn", frames[:, :3], points.T.copy()) + frames[:, 3]
        length, u, v = self._outlines.take(triangles, axis=1)
        dx, dy, inside = x - x.clip(0, length), y, y > 0
        for start, sense in ((0, -1), (length, 1)):
            run, along = u - start, x - start
            inside &= sense * (run * y - v * along) > 0
            share = ((along * run + y * v) / (run * run + v * v + 1e-300)).clip(0, 1)
            ex, ey = along - share * run, y - share * v
            nearer = ex * ex + ey * ey < dx * dx + dy * dy
            dx, dy = np.where(nearer, ex, dx), np.where(nearer, ey, dy)
        return np.array([dx * ~inside, dy * ~inside, z])


def as_triangles(simplices: Floats) -> Floats:
    """Points (n, 1, 3), segments (n, 2, 3) or triangles, as triangles."""
    return simplices[:, np.arange(3).clip(max=simplices.shape[1] - 1)]


def normalized(vectors: Floats) -> Floats:
    """The vectors (n, 3) scaled to length one, except those of length zero."""
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True).clip(1e-150)


def _flat_frames(triangles: Floats) -> tuple[Floats, Floats]:
    """Maps (3, 4, n) that lay triangles on (0, 0), (length, 0), (u, v), and (length, u, v)."""
    sides = np.linalg.norm(np.roll(triangles, -1, axis=1) - triangles, axis=2)
    order = (sides.argmax(axis=1)[:, None] + np.arange(3)) % 3
    a, b, c = np.take_along_axis(triangles, order[..., None], axis=1).transpose(1, 0, 2)
    length = sides.max(axis=1)
    along = unit(np.where(length[:, None] > 0, b - a, [1, 0, 0]))
    normal = np.cross(along, c - a)
    flat = np.linalg.norm(normal, axis=1) <= 1e-9 * length
    normal[flat] = np.cross(along[flat], np.eye(3)[np.abs(along[flat]).argmin(axis=1)])
    axes = np.stack([along, np.cross(unit(normal), along), unit(normal)], axis=1)
    u, v, _ = np.einsum("nki,ni->kn", axes, c - a)
    frames = np.concatenate([axes, -axes @ a[..., None]], axis=2)
    return frames.transpose(1, 2, 0).copy(), np.array([length, u, v * ~flat])


def _box_tree(triangles: Floats) -> tuple[Ints, list[tuple[Floats, Floats]]]:
    """The triangles of each leaf, and for each level the boxes of each node's children."""
    depth = max(int(np.log(len(triangles)) / np.log(_BRANCHES)), 1)
    count = _BRANCHES**depth
    order = np.linspace(0, len(triangles), count * -(-len(triangles) // count), False).astype(
        np.int64
    )
    centres, levels = triangles.mean(axis=1).T, []
    for halvings in range(2 * depth):
        order = order.reshape(2**halvings, -1)
        widest = np.ptp(centres[:, order], axis=2).argmax(axis=0)
        order = np.take_along_axis(order, centres[widest[:, None], order].argsort(axis=1), axis=1)
        if halvings % 2:
            levels.append(_boxes(triangles[order].reshape(2 * len(order), -1, 3)))
    return order.reshape(count, -1), levels


def _boxes(corners: Floats) -> tuple[Floats, Floats]:
    """Principal-axis boxes of groups of points (n, k, 3): maps to their axes, and half sizes."""
    some = corners[:, :: corners.shape[1] // 100 + 1]  # enough to tell which way the box lies
    arms = some - some.mean(axis=1, keepdims=True)
    axes = np.linalg.eigh(arms.transpose(0, 2, 1) @ arms)[1].transpose(0, 2, 1)
    along = axes @ corners.transpose(0, 2, 1)
    low, high = along.min(axis=2), along.max(axis=2)
    frames = np.concatenate([axes, -(low + high)[..., None] / 2], axis=2)
    frames = frames.reshape(-1, _BRANCHES, 3, 4).transpose(0, 3, 2, 1)
    halves = (high - low).reshape(-1, _BRANCHES, 3).transpose(0, 2, 1) / 2
    return (
        frames.reshape(-1, 4, 3 * _BRANCHES).astype(np.float32, "C"),
        halves.reshape(-1, 3 * _BRANCHES).astype(np.float32, "C"),
    )


def scattered(triangles: Floats, count: int, least: int = 0) -> tuple[Floats, Ints]:
    """`count` points spread by area, plus `least` on each triangle, and the triangle of each."""
    running = np.cumsum(triangle_areas(triangles))
    spread = np.searchsorted(running, (np.arange(count) + 0.5) / count * running[-1])
    owners = np.concatenate([spread, np.repeat(np.arange(len(triangles)), least)])
    shares = np.random.default_rng(0).dirichlet([1, 1, 1], len(owners))
    return np.einsum("nk,nki->ni", shares, triangles[owners]), owners
