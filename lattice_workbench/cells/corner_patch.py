"""Vertex blends: the rational Bezier patch that fills the hole between three or four fillets."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from . import bezier

OUTLINES = {
    3: np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]),
    4: np.array([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]),
}
"""The vertices of a patch in (u, v). Side k starts at vertex k."""
ALONG_SIDE = np.linspace(0.04, 0.96, 24)
"""The parameters along a side at which the patch is fitted to its neighbour's tangent plane."""


class Side(NamedTuple):
    arc: Floats
    """The homogeneous poles (3, 4), with weights of 1 at the ends."""
    normals: Floats
    """The neighbouring surface's normals, at the parameters `ALONG_SIDE`."""

    @property
    def reversed(self) -> "Side":
        return Side(self.arc[::-1], self.normals[::-1])


def corner_net(sides: Sequence[Side], axis: Floats) -> Floats:
    """The quadratic patch on the sides, raised along `axis` for tangency by least squares."""
    arcs, normals = np.array([s.arc for s in sides]), np.vstack([s.normals for s in sides])
    poles, count = np.vstack([arcs[:, 0], arcs[:, 1]]), 2 * len(sides)
    nets, values, slopes = _basis(len(sides))
    rim, inward = values[:, :count] @ poles, slopes[:, :count] @ poles
    leaving = ((inward[:, :3] - bezier.cartesian(rim) * inward[:, 3:]) * normals).sum(axis=1)
    effects = slopes[:, count:] * (normals @ axis)[:, None]
    heights = np.linalg.lstsq(effects / rim[:, 3:], -leaving / rim[:, 3], rcond=None)[0]
    return nets @ np.vstack([poles, np.outer(heights, [*axis, 0])])


@cache
def _basis(sides: int) -> tuple[Floats, Floats, Floats]:
    """Scalar nets (m, m, k), and their values and inward slopes (n, k) along all sides."""
    at, fit = bezier.interpolation(5 if sides == 3 else 4)
    nets = fit @ _functions(sides, *np.meshgrid(at, at, indexing="ij")) @ fit.T
    outline, step = OUTLINES[sides][:, None], 1e-20
    rim = outline + ALONG_SIDE[:, None] * (np.roll(outline, -1, axis=0) - outline)
    rim = rim + 1j * step * (np.roll(outline, 1, axis=0) - outline)
    values = _functions(sides, *rim.reshape(-1, 2).T).T
    return np.moveaxis(nets, 0, -1), values.real, values.imag / step


def _functions(sides: int, u: Floats, v: Floats) -> Floats:
    """The basis: a function for each vertex and midside pole, and then bubble functions."""
    if sides == 3:
        a, b, c = 1 - u - v, u, v
        shapes = [a * a, b * b, c * c, 2 * a * b, 2 * b * c, 2 * c * a]
        return np.array(shapes + [a * b * c * shape for shape in shapes])
    (u0, u1, u2), (v0, v1, v2) = (np.moveaxis(bezier.basis(2, t), -1, 0) for t in (u, v))
    bump = u1 * v1
    vertices, apexes = [u0 * v0, u2 * v0, u2 * v2, u0 * v2], [u1 * v0, u2 * v1, u1 * v2, u0 * v1]
    shapes = [shape - bump / 4 for shape in vertices] + [shape + bump / 2 for shape in apexes]
    return np.array(shapes + [bump * shape for shape in shapes])
