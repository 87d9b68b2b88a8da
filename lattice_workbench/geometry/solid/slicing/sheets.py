"""Sheets: the surfaces that slice blocks, each with a signed distance. Lengths are in mm."""

from typing import NamedTuple, Protocol

import numpy as np
import Part
from scipy.spatial import cKDTree

from ....arrays import Floats, Ints, unit
from ....cells import bezier
from ....errors import GeometryError
from ..brep.topology import Geometry

ACCURACY = 1e-6
"""How closely a cut follows both of its surfaces, in cells."""
_TILE_ERROR = ACCURACY / 20
_TILINGS = (3, 1), (5, 1), (5, 4), (7, 2), (7, 4), (7, 8), (7, 16)
"""The degree of the tiles and their number along each knot span, from the cheapest up."""
_MOST_SAMPLES = 300_000  # of one face, which take about as long as two or three booleans
_SEED_SPACING = 0.2  # of a cell, so that the nearest seed is a step from the foot of a point
_MOST_SEEDS = 600  # along each side of a face


class UnsliceableError(GeometryError):
    """The cut is too intricate for slicing, and needs a boolean."""


class Heights(NamedTuple):
    """The signed distances of points outside a sheet, and its normals and (u, v) at their feet."""

    height: Floats
    normal: Floats
    uv: Floats


class Sheet(Protocol):
    """An oriented surface. If `outward`, its own normal points to the outside."""

    surface: Geometry
    outward: bool

    def points(self, uv: Floats) -> Floats: ...

    def heights(self, points: Floats) -> Heights:
        """The heights of points (n, 3): exact on the sheet, and rougher with the distance."""


class FlatSheet:
    def __init__(self, surface: Geometry, outward: bool) -> None:
        self.surface, self.outward = surface, outward
        frame = surface.frame()
        self._origin, self._axes = frame[0], frame[2:]
        self._normal = np.cross(*self._axes) * (1 if outward else -1)

    def points(self, uv: Floats) -> Floats:
        return self._origin + uv @ self._axes

    def heights(self, points: Floats) -> Heights:
        offsets = points - self._origin
        normals = np.broadcast_to(self._normal, points.shape)
        return Heights(offsets @ self._normal, normals, offsets @ self._axes.T)


class CurvedSheet:
    """A face's surface as polynomial tiles in its own (u, v), extended by its tangent planes."""

    def __init__(self, face: Part.Face, surface: Geometry, outward: bool, size: float) -> None:
        self.surface, self.outward = surface, outward
        self._low, self._high = np.reshape(face.ParameterRange, (2, 2)).T
        spans = [
            np.array([low, *(k for k in knots if low + 1e-9 < k < high - 1e-9), high])
            for low, high, knots in zip(self._low, self._high, _knots(face), strict=True)
        ]
        if not any(self._tile(face, spans, *tiling, _TILE_ERROR * size) for tiling in _TILINGS):
            raise UnsliceableError.saying("The face is too intricate to be tiled.")
        self._seeds = self._seed_grid(_SEED_SPACING * size)
        self._tree = cKDTree(self.points(self._seeds), compact_nodes=False)

    def _tile(
        self, face: Part.Face, spans: list[Floats], degree: int, splits: int, error: float
    ) -> bool:
        """Fit tiles of that degree, and return whether they follow the face within `error`."""

        def sampled(uv: Floats) -> Floats:
            return np.array([tuple(face.valueAt(u, v)) for u, v in uv.tolist()])

        self._breaks = [_divided(knots, splits) for knots in spans]
        at = bezier.interpolation(degree)[0]
        us, vs = (_within(breaks, at) for breaks in self._breaks)
        if us.size * vs.size > _MOST_SAMPLES:
            return False
        fit = np.linalg.inv(np.vander(2 * at - 1, increasing=True))
        values = sampled(_grid(us, vs)).reshape(*us.shape, *vs.shape, 3)
        self._tiles = np.einsum("ai,bj,uivjx->uvabx", fit, fit, values, optimize=True).copy()
        probes = _grid(*(_within(breaks, np.array([0.13, 0.52])) for breaks in self._breaks))
        return bool(np.abs(self.points(probes) - sampled(probes)).max() < error)

    def _seed_grid(self, spacing: float) -> Floats:
        """Starts (n, 2) for projections, `spacing` apart. None is on a seam, with two (u, v)."""
        us, vs = (_divided(breaks, 4) for breaks in self._breaks)
        net, seeds = self.points(_grid(us, vs)).reshape(len(us), len(vs), 3), []
        for axis, values in enumerate((us, vs)):
            steps = np.linalg.norm(np.diff(net, axis=axis), axis=2).max(axis=1 - axis)
            path = np.append(0, steps.cumsum())
            count = int(np.clip(path[-1] / spacing, 16, _MOST_SEEDS))
            seeds.append(np.interp((np.arange(count) + 0.5) * path[-1] / count, path, values))
        return _grid(*seeds)

    def _powers(self, uv: Floats, axis: int) -> tuple[Ints, Floats]:
        """Along u or v: each point's tile, and the monomials and their slopes (n, 2, k) there."""
        breaks, order = self._breaks[axis], self._tiles.shape[2]
        tile = np.searchsorted(breaks[1:-1], uv[:, axis])
        scale = 2 / (breaks[tile + 1] - breaks[tile])
        powers = np.zeros((len(uv), 2, order))
        powers[:, 0] = np.vander((uv[:, axis] - breaks[tile]) * scale - 1, order, increasing=True)
        powers[:, 1, 1:] = powers[:, 0, :-1] * np.arange(1, order) * scale[:, None]
        return tile, powers

    def _tangents(self, uv: Floats) -> tuple[Floats, Floats, Floats]:
        """The points (n, 3), and their derivatives along u and v."""
        (i, in_u), (j, in_v) = self._powers(uv, 0), self._powers(uv, 1)
        order = self._tiles.shape[2]
        rows = in_u @ self._tiles[i, j].reshape(len(uv), order, 3 * order)
        found = in_v[:, None] @ rows.reshape(len(uv), 2, order, 3)
        return found[:, 0, 0], found[:, 1, 0], found[:, 0, 1]

    def points(self, uv: Floats) -> Floats:
        return self._tangents(uv)[0]

    def heights(self, points: Floats) -> Heights:
        uv = self._seeds[self._tree.query(points, eps=0.02)[1]]
        for _ in range(3):
            feet, along_u, along_v = self._tangents(uv)
            normal = np.cross(along_u, along_v)
            square = (normal * normal).sum(axis=1, keepdims=True) + 1e-300
            aside = np.cross(points - feet, normal) / square
            step = np.column_stack([-(aside * along_v).sum(axis=1), (aside * along_u).sum(axis=1)])
            uv = (uv + step).clip(self._low, self._high)
        normal = unit(normal + 1e-150) * (1 if self.outward else -1)
        return Heights(((points - feet) * normal).sum(axis=1), normal, uv)


def _knots(face: Part.Face) -> tuple[list[float], list[float]]:
    """The knots in u and in v, at which the surface is not smooth."""
    surface = face.Surface
    while hasattr(surface, "BasisSurface"):
        surface = surface.BasisSurface
    if isinstance(surface, Part.BSplineSurface):
        return surface.getUKnots(), surface.getVKnots()
    if isinstance(curve := getattr(surface, "BasisCurve", None), Part.BSplineCurve):
        extruded = isinstance(surface, Part.SurfaceOfExtrusion)
        return (curve.getKnots(), []) if extruded else ([], curve.getKnots())
    return [], []


def _within(breaks: Floats, shares: Floats) -> Floats:
    """The parameters (spans, shares) at those fractions of each span."""
    return breaks[:-1, None] + np.diff(breaks)[:, None] * shares


def _divided(breaks: Floats, parts: int) -> Floats:
    return np.append(_within(breaks, np.arange(parts) / parts), breaks[-1])


def _grid(us: Floats, vs: Floats) -> Floats:
    return np.stack(np.meshgrid(us, vs, indexing="ij"), axis=-1).reshape(-1, 2)
