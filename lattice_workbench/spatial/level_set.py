"""The zero isosurface of a distance field with its sharp edges, by adaptive marching tetrahedra.

The surface has its vertices at the field's *roots* on the edges of the tetrahedra. Where a *chord*
between two roots deviates too far, the tetrahedron is split on the plane in which the tangent
planes at its ends meet. A crease lies in that plane, and a cylinder is cut along its axis, so both
take few triangles. Whatever the tetrahedra are, the surface is closed and does not intersect
itself.
"""

import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bools, Floats, Ints
from .cube import CORNERS
from .mesh import TriangleMesh, edge_ends, edge_keys
from .tetrahedra import EDGES, Tetrahedra, is_even

ScalarField = Callable[[Floats], tuple[Floats, Floats]]
"""Values (n,) and gradients (n, 3), never longer than 1, at points (n, 3)."""

_GRID_SHIFT = np.array([0.3137, 0.2719, 0.4142])  # keeps the grid off faces at round coordinates
_CHORDS = np.array([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)])
_OFF_CENTRE = 0.15 + 0.55 * np.eye(3)
_BULGE = 1.15  # tolerances allowed inside a triangle: on a sphere it deviates more than its edges
_NEAR_ZERO = 0.1
"""Values below this share of the tolerance do not count as positive, so that rounding does not
decide whether there is a gap where two skins just meet."""
_SMALLEST = 2.0  # tolerances: in a tetrahedron of this size the surface cannot deviate by over one
_AIMED_ROUNDS = 20  # then longest edges are bisected, which takes more triangles but surely ends


class Marks(NamedTuple):
    """Probe points (n, 3) with their expected signs, to reveal features inside a tetrahedron."""

    points: Floats
    positive: Bools


class _Splits(NamedTuple):
    keys: Ints
    shares: Floats


class _Memo:
    """A cache for a vectorized function of integer keys."""

    def __init__(self, dtype: type) -> None:
        self._keys, self._values = np.zeros(0, dtype=np.int64), np.zeros(0, dtype=dtype)

    def get(self, keys: Ints, function: Callable[[Ints], NDArray[Any]]) -> NDArray[Any]:
        distinct, index = np.unique(keys, return_inverse=True)
        at = np.searchsorted(self._keys, distinct)
        new = np.append(self._keys, -1)[at] != distinct
        self._keys = np.insert(self._keys, at[new], distinct[new])
        self._values = np.insert(self._values, at[new], function(distinct[new]))
        return self._values[at + np.cumsum(new) - new][index].reshape(keys.shape)


class LevelSet:
    """The mesher of a field's zero set, which must lie within the `bounds` (2, 3)."""

    def __init__(
        self, field: ScalarField, bounds: Floats, spacing: float, tolerance: float, marks: Marks
    ) -> None:
        self._field, self._tolerance, self._marks = field, tolerance, marks
        self._zero = _NEAR_ZERO * tolerance
        origin = bounds[0] - spacing * _GRID_SHIFT
        cubes = _cubes_near_zero(field, origin, (bounds[1] - origin).max(), spacing)
        self._mesh = Tetrahedra(cubes, origin, spacing, marks.points)
        self._values, self._gradients = field(self._mesh.points)
        self._roots, self._normals = np.zeros((2, 0, 3))
        self._root_numbers, self._chord_errors = _Memo(np.int64), _Memo(float)
        self._confirmed = np.zeros(len(marks.points), dtype=bool)

    def surface(self) -> TriangleMesh:
        """The isosurface to within the tolerance, facing the negative values."""
        self._refine()
        polygons = self._polygons(np.arange(len(self._mesh.corners)))[1]
        used, triangles = np.unique(_fans(polygons)[0], return_inverse=True)
        return TriangleMesh(self._roots[used], triangles.reshape(-1, 3))

    def _refine(self) -> None:
        mesh = self._mesh
        fresh: Ints = np.arange(len(mesh.corners))
        for round_ in itertools.count():
            keys, shares = self._needed_splits(fresh, aimed=round_ < _AIMED_ROUNDS)
            if not len(keys):
                return
            values, gradients = self._field(mesh.along(keys, shares))
            self._values = np.concatenate([self._values, values])
            self._gradients = np.vstack([self._gradients, gradients])
            fresh = mesh.split(keys, shares)

    def _needed_splits(self, fresh: Ints, aimed: bool) -> _Splits:
        """The edges to split, so that the surface improves in the `fresh` tetrahedra."""
        mesh = self._mesh
        cut, polygons = self._polygons(fresh)
        errors, chords = self._worst_chords(polygons)
        bent = errors > self._tolerance
        bulging = cut[~bent][self._bulging(polygons[~bent])]
        missed = self._missed_marks(
            np.setdiff1d(fresh, cut[bent], assume_unique=True), cut, polygons
        )
        crossed = self._crossed_twice(fresh)
        longest = mesh.longest_edges(np.concatenate([bulging, missed, cut[bent & (not aimed)]]))
        longest = longest[mesh.lengths(longest) > _SMALLEST * self._tolerance]
        if not aimed:
            return _halves(mesh.with_longer_edges(np.concatenate([crossed.keys, longest])))
        wanted = crossed, self._crease_splits(cut[bent], chords[bent]), _halves(longest)
        keys, first = np.unique(np.concatenate([w.keys for w in wanted]), return_index=True)
        return _Splits(keys, np.concatenate([w.shares for w in wanted])[first])

    def _polygons(self, which: Ints) -> tuple[Ints, Ints]:
        """The tetrahedra that the surface cuts, and the roots (n, 4) of its polygon in each.

        A triangle repeats its last root. A quadrilateral is folded between its first and third.
        """
        corners = self._mesh.corners[which]
        case = (self._values[corners] > self._zero) @ [1, 2, 4, 8]
        cut = np.flatnonzero(case % 15)
        edges = edge_keys(corners[cut[:, None, None], _POLYGONS[case[cut]]])
        polygons = self._root_numbers.get(edges, self._add_roots)
        one, other = (
            np.abs(_tangent_crossing(*self._slopes(polygons[:, k::2]))[0]) for k in (0, 1)
        )
        turned = (other < one) & (polygons[:, 2] != polygons[:, 3])
        polygons[turned] = np.roll(polygons[turned], 1, axis=1)
        return which[cut], polygons

    def _add_roots(self, keys: Ints) -> Ints:
        """Find the root on each edge, and number it."""
        ends = edge_ends(keys)
        ends = np.where(self._values[ends[0]] > self._zero, ends[::-1], ends)
        roots, normals = _roots(
            self._field,
            self._mesh.points[ends],
            self._values[ends],
            self._gradients[ends],
            self._zero,
        )
        self._roots = np.vstack([self._roots, roots])
        self._normals = np.vstack([self._normals, normals])
        return np.arange(len(self._roots) - len(keys), len(self._roots))

    def _slopes(self, chords: Ints) -> tuple[Floats, Floats]:
        """How fast the field rises from each end of chords (n, 2) toward the other."""
        start, end = chords.T
        run = self._roots[end] - self._roots[start]
        return _dot(self._normals[start], run), -_dot(self._normals[end], run)

    def _worst_chords(self, polygons: Ints) -> tuple[Floats, Ints]:
        """The greatest deviation of each polygon's chords, and the chord (n, 2) that has it."""
        keys = edge_keys(polygons[:, _CHORDS])
        errors = self._chord_errors.get(keys, self._deviations)
        return errors.max(axis=1), edge_ends(keys[np.arange(len(keys)), errors.argmax(axis=1)]).T

    def _deviations(self, keys: Ints) -> Floats:
        """The distance of chords from the surface, or 0 where their slopes show it to be small."""
        chords = edge_ends(keys).T
        early, late = self._slopes(chords)
        heights, peaks = _tangent_crossing(early, late)
        # An arc deviates most at its middle, by a quarter of its slopes, and a kink at its peak.
        steep = np.maximum(np.abs(early), np.abs(late)) > 3 * self._tolerance
        high = np.abs(heights) > self._tolerance
        lopsided = steep & (~high | (np.abs(peaks - 0.5) > 0.1))
        errors = np.zeros(len(keys))
        for doubtful, shares in ((high, peaks), (lopsided, np.full(len(keys), 0.5))):
            probed = np.flatnonzero(doubtful & (errors <= self._tolerance))
            start, end = self._roots[chords[probed].T]
            errors[probed] = np.abs(self._field(start + shares[probed, None] * (end - start))[0])
        return errors

    def _bulging(self, polygons: Ints) -> Ints:
        """The polygons that deviate too far between their chords, as where they cut off a tip."""
        triangles, owners = _fans(polygons)
        corners = self._roots[triangles]
        # How high each corner's tangent plane is over each other corner.
        rises = _dot(self._normals[triangles][:, :, None], corners[:, None] - corners[:, :, None])
        limit, errors = _BULGE * self._tolerance, np.zeros(len(triangles))
        probed = np.flatnonzero(np.abs(rises).max(axis=(1, 2)) > 2 * self._tolerance)
        errors[probed] = np.abs(self._field(corners[probed].mean(axis=1))[0])
        # A pyramid over a triangle has at least a third of its height above the centroid.
        probed = np.flatnonzero((errors > limit / 3) & (errors <= limit))
        places = _OFF_CENTRE @ corners[probed]
        errors[probed] = np.abs(self._field(places.reshape(-1, 3))[0]).reshape(-1, 3).max(axis=1)
        return owners[errors > limit]

    def _missed_marks(self, fresh: Ints, cut: Ints, polygons: Ints) -> Ints:
        """The tetrahedra that have a mark on the wrong side of the surface."""
        mesh = self._mesh
        is_fresh = np.zeros(len(mesh.corners) + 1, dtype=bool)
        is_fresh[fresh] = True
        marks = np.flatnonzero(is_fresh[mesh.homes])
        homes = mesh.homes[marks]
        positive = self._values[mesh.corners[homes, 0]] > self._zero
        parted = np.isin(homes, cut)
        positive[parted] = _is_behind(
            self._roots[polygons[np.searchsorted(cut, homes[parted])]],
            self._marks.points[marks[parted]],
        )
        marks = marks[positive != self._marks.positive[marks]]
        new = marks[~self._confirmed[marks]]
        values = self._field(self._marks.points[new])[0]
        self._confirmed[new] = np.where(self._marks.positive[new], 1, -1) * values > self._tolerance
        mesh.homes[new[~self._confirmed[new]]] = -1
        return np.unique(mesh.homes[marks[self._confirmed[marks]]])

    def _crossed_twice(self, fresh: Ints) -> _Splits:
        """The edges that pass through a thin sheet of the other sign, to be split within it."""
        keys = np.unique(edge_keys(self._mesh.corners[fresh][:, EDGES]))
        first, second = self._values[edge_ends(keys)] > self._zero
        keys, signs = keys[first == second], np.where(first[first == second], -1, 1)
        ends = edge_ends(keys)
        start, end = self._values[ends]
        slopes = _dot(self._gradients[ends], np.diff(self._mesh.points[ends], axis=0))
        heights, peaks = _tangent_crossing(slopes[0] - (end - start), end - start - slopes[1])
        probed = np.flatnonzero(signs * (start + peaks * (end - start) + heights) > self._tolerance)
        values = self._field(self._mesh.along(keys[probed], peaks[probed]))[0]
        found = probed[signs[probed] * values > self._tolerance]
        return _Splits(keys[found], peaks[found])

    def _crease_splits(self, which: Ints, chords: Ints) -> _Splits:
        """The edge of each tetrahedron that best crosses the plane between its chord's ends."""
        (start, end), (first, second) = self._roots[chords.T], self._normals[chords.T]
        early, late = self._slopes(chords)
        heights, peaks = _tangent_crossing(early, late)
        # Tangents do not meet across an inflection, and a root on a crease has only one of two.
        meet = (early * late > 0) & (np.abs(heights) > 0.7 * self._tolerance)
        through = start + np.where(meet, peaks, 0.5)[:, None] * (end - start)
        normals = np.where(meet[:, None], first - second, end - start)
        corners = self._mesh.corners[which]
        sides = _dot(self._mesh.points[corners] - through[:, None], normals[:, None])
        a, b = sides[:, EDGES[:, 0]], sides[:, EDGES[:, 1]]
        rows, best = np.arange(len(which)), (-a * b / (np.abs(a - b) + 1e-300)).argmax(axis=1)
        a, b, ends = a[rows, best], b[rows, best], corners[rows[:, None], EDGES[best]]
        shares = np.abs(np.where(ends[:, 0] < ends[:, 1], a, b)) / (np.abs(a - b) + 1e-300)
        return _Splits(edge_keys(ends), shares.clip(0.01, 0.99))


def _halves(keys: Ints) -> _Splits:
    return _Splits(keys, np.full(len(keys), 0.5))


def _dot(first: Floats, second: Floats) -> Floats:
    return np.einsum("...i,...i", first, second)


def _tangent_crossing(early: Floats, late: Floats) -> tuple[Floats, Floats]:
    """The height over a chord, and the share along it, at which the tangents at its ends meet."""
    both = np.abs(early) + np.abs(late) + 1e-300
    return early * np.abs(late) / both, np.where(early * late > 0, np.abs(late) / both, 0.5)


def _fans(polygons: Ints) -> tuple[Ints, Ints]:
    """The triangles of the polygons, and the polygon of each."""
    four = np.flatnonzero(polygons[:, 2] != polygons[:, 3])
    triangles = np.vstack([polygons[:, :3], polygons[four][:, [0, 2, 3]]])
    return triangles, np.concatenate([np.arange(len(polygons)), four])


def _is_behind(polygons: Floats, points: Floats) -> Bools:
    """Whether each point is behind the one or two triangles of its polygon (n, 4, 3)."""
    a, b, c, d = polygons.transpose(1, 0, 2)
    first, second = np.cross(b - a, c - a), np.cross(c - a, d - a)
    one, other = _dot(first, points - a) < 0, _dot(second, points - a) < 0
    both = np.where(_dot(first, d - a) < 0, one & other, one | other)
    return np.where((c == d).all(axis=1), one, both)


def _roots(
    field: ScalarField, ends: Floats, values: Floats, gradients: Floats, zero: float
) -> tuple[Floats, Floats]:
    """The root and gradient on each segment with `ends` (2, n, 3), by safeguarded Newton steps."""
    start, run = ends[0], ends[1] - ends[0]
    slopes, shares, normals = _dot(gradients, run), np.zeros(len(run)), gradients[0]
    brackets = np.array([np.zeros(len(run)), np.ones(len(run))])
    live = np.flatnonzero(values[0] < 0)
    for step in range(_ROOT_STEPS):
        if not len(live):
            break
        low, high = brackets[:, live]
        newton = brackets[:, live] - values[:, live] / slopes[:, live].clip(1e-12)
        misses = np.where((newton > low) & (newton < high), np.abs(values[:, live]), np.inf)
        trusted = np.isfinite(misses.min(axis=0)) & (step % 4 < 3)
        shares[live] = np.where(trusted, np.choose(misses.argmin(axis=0), newton), (low + high) / 2)
        found, normals[live] = field(start[live] + shares[live, None] * run[live])
        side = (found > 0).astype(np.int64)
        brackets[side, live], values[side, live] = shares[live], found
        slopes[side, live] = _dot(normals[live], run[live])
        live = live[np.abs(found) > zero]
    return start + shares.clip(_OFF_ENDS, 1 - _OFF_ENDS)[:, None] * run, normals


_ROOT_STEPS = 60  # every fourth halves the bracket, if Newton's method has not finished by then
_OFF_ENDS = 1e-5  # so that no two roots are in one place


def _cubes_near_zero(field: ScalarField, origin: Floats, extent: float, spacing: float) -> Ints:
    """The lower corners of the cubes in which the field may be zero, by octree subdivision."""
    cubes = np.zeros((1, 3), dtype=np.int64)
    for size in 2 ** np.arange(int(np.ceil(np.log2(extent / spacing + 1))))[::-1]:
        cubes = (cubes[:, None] + size * CORNERS).reshape(-1, 3)
        values = np.abs(field(origin + spacing * (cubes + size / 2))[0])
        # Half the diagonal is 0.87. One cube always stays, so that there is a mesh.
        cubes = cubes[values <= max(0.9 * spacing * size, values.min())]
    return cubes


def _case_table() -> Ints:
    """The marching-tetrahedra table: the cut edges (4, 2) for each set of positive corners."""
    polygons = np.zeros((16, 4, 2), dtype=np.int64)
    for a, b, c, d in filter(is_even, itertools.permutations(range(4))):
        polygons[1 << a] = (a, b), (a, c), (a, d), (a, d)
        polygons[15 - (1 << a)] = (a, b), (a, d), (a, c), (a, c)
        polygons[1 << a | 1 << b] = (a, c), (a, d), (b, d), (b, c)
    return polygons


_POLYGONS = _case_table()
