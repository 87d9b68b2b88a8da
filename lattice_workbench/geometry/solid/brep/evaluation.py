"""Vectorized evaluation of the curves and surfaces that `records` writes."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline

from ....arrays import Floats
from ....cells import bezier
from .topology import Geometry

Curve = Callable[[Floats], Floats]
"""A function from parameters (n,) to points (n, 2 or 3)."""

_REMEMBERED = 1024  # more than one block has, so that each is parsed once for all of its cuts


def arc_lengths(points: Floats) -> Floats:
    """The length (n,) of a polyline (n, 2 or 3) up to each of its points."""
    return np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())


@lru_cache(_REMEMBERED)
def curve_of(record: str, dimension: int = 3) -> Curve:
    """The evaluator of a line, a circle or a B-spline; of a pcurve if `dimension` is 2."""
    kind, *words = record.split()
    values = np.array(words, dtype=float)
    if kind == "1":
        return lambda at: values[:dimension] + at[:, None] * values[dimension:]
    if kind == "2":
        centre, across, beside = values[:3], values[12] * values[6:9], values[12] * values[9:12]
        return lambda at: centre + np.cos(at)[:, None] * across + np.sin(at)[:, None] * beside
    rational, _, degree, count, _ = map(int, words[:5])
    end = 5 + count * (dimension + rational)
    poles = values[5:end].reshape(count, -1)
    knots = np.repeat(values[end::2], values[end + 1 :: 2].astype(np.int64))
    if not rational:
        return BSpline.construct_fast(knots, poles, degree)
    poles[:, :-1] *= poles[:, -1:]
    homogeneous = BSpline.construct_fast(knots, poles, degree)
    return lambda at: bezier.cartesian(homogeneous(at))


class Surface(NamedTuple):
    points: Callable[[Floats], Floats]
    """The points (n, 3) at parameters (n, 2)."""
    extent: Callable[[Floats], Floats]
    """Parameters (m, 2) whose bounding box holds a face, given points (n, 3) of its boundary."""


@lru_cache(_REMEMBERED)
def surface_of(surface: Geometry) -> Surface:
    """The evaluator of any plane, or of a cylinder, a cone or a rational patch that is unmoved."""
    kind, *words = surface.record.split()
    values = np.array(words, dtype=float)
    if kind == "9":
        return _patch(values)
    frame = surface.frame()
    origin, axes = frame[0], frame[2:]
    if surface.is_flat:
        return Surface(lambda uv: origin + uv @ axes, lambda points: (points - origin) @ axes.T)
    return _cone(origin, frame[1], axes, values[12], values[13] if kind == "3" else 0.0)


def _cone(origin: Floats, axis: Floats, axes: Floats, radius: float, angle: float) -> Surface:
    def points(uv: Floats) -> Floats:
        u, v = uv[:, :1], uv[:, 1:]
        rays = np.cos(u) * axes[0] + np.sin(u) * axes[1]
        return origin + (radius + v * np.sin(angle)) * rays + v * (np.cos(angle) * axis)

    def extent(outline: Floats) -> Floats:
        v = (outline - origin) @ axis / np.cos(angle)
        return np.array([[0, v.min()], [2 * np.pi, v.max()]])

    return Surface(points, extent)


def _patch(values: Floats) -> Surface:
    m, n = int(values[6]), int(values[7])
    net = values[10 : 10 + 4 * m * n].reshape(m, n, 4)
    net[..., :3] *= net[..., 3:]
    # Powers about the middle take a third of the time of Bernstein's polynomials.
    rows = (_to_powers(m) @ (_to_powers(n) @ net).reshape(m, -1)).reshape(m * n, 4)

    def points(uv: Floats) -> Floats:
        u, v = np.vander(uv[:, 0] - 0.5, m), np.vander(uv[:, 1] - 0.5, n)
        return bezier.cartesian((u[:, :, None] * v[:, None]).reshape(len(uv), -1) @ rows)

    return Surface(points, lambda _: np.eye(2))


@lru_cache
def _to_powers(count: int) -> Floats:
    at = bezier.interpolation(count - 1)[0]
    return np.linalg.solve(np.vander(at - 0.5), bezier.basis(count - 1, at))
