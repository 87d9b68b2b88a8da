"""Rational Bezier patches. A net holds homogeneous poles (w x, w y, w z, w), shaped (m, n, 4)."""

from functools import cache
from math import comb

import numpy as np

from ..arrays import Floats


def basis(degree: int, at: Floats) -> Floats:
    """The Bernstein polynomials (..., degree + 1) at parameters (...)."""
    k, t = np.arange(degree + 1), at[..., None]
    return np.array([comb(degree, i) for i in range(degree + 1)]) * t**k * (1 - t) ** (degree - k)


@cache
def interpolation(degree: int) -> tuple[Floats, Floats]:
    """Chebyshev points in [0, 1], and the matrix from values there to Bezier poles."""
    at = (1 - np.cos(np.linspace(0, np.pi, degree + 1))) / 2
    return at, np.linalg.inv(basis(degree, at))


def cartesian(homogeneous: Floats) -> Floats:
    return homogeneous[..., :3] / homogeneous[..., 3:]


def curve_points(poles: Floats, at: Floats) -> Floats:
    """Points (..., k, 3) of the curves with homogeneous poles (..., n, 4), at parameters (k,)."""
    return cartesian(basis(poles.shape[-2] - 1, at) @ poles)


def pole_shares(net: Floats, u: Floats, v: Floats) -> Floats:
    """The tensor-product basis (..., m n) of such a net, at parameters u and v (...)."""
    m, n, _ = net.shape[-3:]
    shares = basis(m - 1, u)[..., None] * basis(n - 1, v)[..., None, :]
    return shares.reshape(*shares.shape[:-2], m * n)


def surface_points(net: Floats, u: Floats, v: Floats) -> Floats:
    """Points (..., 3) at parameters u and v (...). Several nets (k, m, n, 4) give (k, ..., 3)."""
    shares, stack = pole_shares(net, u, v), net.shape[:-3]
    points = shares.reshape(-1, shares.shape[-1]) @ net.reshape(*stack, -1, 4)
    return cartesian(points.reshape(*stack, *shares.shape[:-1], 4))


def surface_normals(net: Floats, u: Floats, v: Floats) -> Floats:
    """The normals dS/du x dS/dv, by complex-step derivatives, which lose no digits."""
    step = 1e-20
    along_u = surface_points(net, u + 1j * step, v).imag / step
    along_v = surface_points(net, u, v + 1j * step).imag / step
    return np.cross(along_u, along_v)


def moved(net: Floats, matrix: Floats, offset: Floats) -> Floats:
    """The net after x -> offset + x @ matrix."""
    return np.concatenate([net[..., :3] @ matrix + net[..., 3:] * offset, net[..., 3:]], axis=-1)
