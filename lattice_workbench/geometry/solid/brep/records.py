"""The BREP text records of a lattice's curves and surfaces. Each begins with its type number."""

from collections.abc import Callable, Iterable

import numpy as np

from ....arrays import Floats
from ....cells import bezier
from .topology import Geometry

_PCURVE_DEGREE = 13


def numbers(values: Iterable[float]) -> str:
    return " ".join([f"{value:.15g}" for value in values])


def _frame(origin: Floats, axis: Floats, across: Floats) -> str:
    (a, b, c), (x, y, z) = axis.tolist(), across.tolist()
    third = b * z - c * y, c * x - a * z, a * y - b * x
    return numbers((*origin.tolist(), a, b, c, x, y, z, *third))


def line(origin: Floats, direction: Floats) -> Geometry:
    return Geometry(f"1 {numbers(origin)} {numbers(direction)}")


def circle(centre: Floats, axis: Floats, across: Floats, radius: float) -> Geometry:
    return Geometry(f"2 {_frame(centre, axis, across)} {radius:.15g}")


def plane(origin: Floats, normal: Floats, across: Floats) -> Geometry:
    return Geometry(f"1 {_frame(origin, normal, across)}")


def cone(origin: Floats, axis: Floats, across: Floats, radius: float, angle: float) -> Geometry:
    """A cone, or a cylinder where the half `angle` is 0. u is the angle and v runs up its side."""
    if angle == 0:
        return Geometry(f"2 {_frame(origin, axis, across)} {radius:.15g}")
    return Geometry(f"3 {_frame(origin, axis, across)} {numbers((radius, angle))}")


def as_revolved(surface: Geometry) -> Geometry:
    """A cone or a cylinder as a revolved line, with the same parameters. Others are kept."""
    kind, *words = surface.record.split()
    if kind not in ("2", "3"):
        return surface
    origin, axis, across, _ = surface.frame()
    radius, angle, *_ = map(float, [*words[12:], "0"])
    side = line(origin + radius * across, np.cos(angle) * axis + np.sin(angle) * across)
    return Geometry(f"7 {numbers(origin)} {numbers(axis)} {side.record}")


def _poles(homogeneous: Floats) -> str:
    weighted = np.concatenate([bezier.cartesian(homogeneous), homogeneous[..., 3:]], axis=-1)
    return numbers(weighted.ravel().tolist())


def rational_curve(poles: Floats) -> Geometry:
    """A one-span NURBS curve from 0 to 1, from homogeneous poles (n, 4)."""
    n = len(poles)
    return Geometry(f"7 1 0 {n - 1} {n} 2 {_poles(poles)} 0 {n} 1 {n}")


def rational_patch(net: Floats) -> Geometry:
    """A one-span NURBS surface over the unit square, from homogeneous poles (m, n, 4)."""
    m, n, _ = net.shape
    return Geometry(f"9 1 1 0 0 {m - 1} {n - 1} {m} {n} 2 2 {_poles(net)} 0 {m} 1 {m} 0 {n} 1 {n}")


def spline(knots: Floats, poles: Floats) -> str:
    """A B-spline curve or pcurve with poles (n, 3 or 2), and knots repeated by multiplicity."""
    values, counts = np.unique(knots, return_counts=True)
    head = f"7 0 0 {len(knots) - len(poles) - 1} {len(poles)} {len(values)}"
    tail = numbers(np.column_stack([values, counts]).ravel().tolist())
    return f"{head} {numbers(poles.ravel().tolist())} {tail}"


def straight_pcurve(u: float, v: float, du: float, dv: float) -> str:
    """The line through (u, v) along the unit direction (du, dv)."""
    return f"1 {numbers((u, v, du, dv))}"


def segment_pcurve(start: Floats, end: Floats) -> str:
    """The segment from the point (u, v) `start` at parameter 0 to `end` at 1."""
    if np.linalg.norm(end - start) == 1:
        return straight_pcurve(*start, *(end - start))
    return spline(np.array([0, 0, 1, 1]), np.array([start, end]))


def fitted_pcurve(path: Callable[[Floats], tuple[Floats, Floats]]) -> str:
    """A Bezier pcurve through the smooth path t -> (u, v) on [0, 1], good to 1e-6 of its extent."""
    at, fit = bezier.interpolation(_PCURVE_DEGREE)
    poles, n = fit @ np.column_stack(path(at)), len(at)
    return f"7 0 0 {n - 1} {n} 2 {numbers(poles.ravel().tolist())} 0 {n} 1 {n}"
