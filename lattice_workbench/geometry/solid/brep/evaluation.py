"""Points on the curves and surfaces that `records` writes, many at a time."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline

from ....arrays import Floats
from ....cells import bezier
from .topology import Geometry

Curve = Callable[[Floats], Floats]
"""From parameters (n,) to points (n, 2 or 3)."""

_REMEMBERED = 1024  # more than one block has, so that each is parsed once for all of its cuts


@lru_cache(_REMEMBERED)
def curve_of(record: str, dimension: int = 3) -> Curve:
    """A line, a circle or a spline; with a `dimension` of 2, a pcurve."""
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
    """From (u, v) (n, 2) to points (n, 3)."""
    extent: Callable[[Floats], Floats]
    """From the points (n, 3) of a face's outline to places (m, 2) whose box holds the face."""


@lru_cache(_REMEMBERED)
def surface_of(surface: Geometry) -> Surface:
    """Any plane; or a cylinder, a cone or a rational patch that has not been moved."""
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
