"""The fillets of a joint whose struts have radius 1, as a few small patches.

The blend along a crease is OpenCascade's rolling-ball fillet: in each plane square to the crease,
the arc of the fillet's radius that touches both struts. Where blends meet in a corner, one patch
joins them with a common tangent. `makeFillet` finds the same shape by marching, with ten times
the poles and not quite symmetrically; here one blend and one corner serve a whole joint.
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import Chebyshev, chebyshev

from ..arrays import Floats, unit
from . import bezier
from .sharp_joint import Star, radial

_BLEND_DEGREE, _SERIES_DEGREE = 8, 24
_LARGEST_SHARE = 0.985  # of r / (R + r)

CORNER_OUTLINES = {
    3: np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]),
    4: np.array([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]),
}
"""The vertices of a corner patch in (u, v). Side k, from vertex k, lies on its crease k."""


@dataclass(frozen=True, eq=False)
class Fillet:
    """The two Bezier nets that all fillets of a joint are turned copies of."""

    blend: Floats
    """In a crease's frame. u runs along it, v from first arm to second; normals are inward."""
    corner: Floats
    """In a corner's frame; normals are outward."""


@lru_cache(maxsize=4096)
def unit_fillet(star: Star, radius: float) -> Fillet:
    """The fillet of that radius between struts of radius 1."""
    blend = blend_net(star, radius)
    return Fillet(blend, _corner_net(star, blend))


def quick_fillet(star: Star, radius: float) -> Fillet:
    """`unit_fillet` to 2e-5 of R + r, and much sooner. It serves for triangles."""
    share = radius / (1 + radius)
    if not 0 < share < _LARGEST_SHARE:
        return unit_fillet(star, radius)
    terms = np.cos(np.arange(_SERIES_DEGREE + 1) * np.arccos(2 * share / _LARGEST_SHARE - 1))
    blend, corner = (
        np.tensordot(terms, each, 1) * [1, 1, 1, 1 - share] for each in _net_series(star)
    )
    return Fillet(blend, corner)


@cache
def _net_series(star: Star) -> tuple[Floats, Floats]:
    """Chebyshev coefficients of both nets at R + r = 1, over r."""
    nodes = chebyshev.chebpts1(_SERIES_DEGREE + 1)
    shares = (nodes + 1) * _LARGEST_SHARE / 2
    fillets = [unit_fillet(star, share / (1 - share)) for share in shares]
    scales = np.where([1, 1, 1, 0], 1 - shares[:, None, None, None], 1)
    fit = np.linalg.inv(chebyshev.chebvander(nodes, _SERIES_DEGREE))
    return (
        np.tensordot(fit, scales * [each.blend for each in fillets], 1),
        np.tensordot(fit, scales * [each.corner for each in fillets], 1),
    )


def blend_net(star: Star, radius: float) -> Floats:
    """The blend (9, 3, 4). At radius 0 it shrinks to the crease."""
    at, fit = bezier.interpolation(_BLEND_DEGREE)
    # Rational in the tangent of half the angle, the blend's edges lie on the struts exactly.
    tangent = np.tan(star.sweep / 2) * (2 * at[:, None] - 1)
    angle = 2 * np.arctan(tangent)
    axis = unit(np.array([star.reach, -1.0, 0.0]))
    peak, side = np.array([np.hypot(star.reach, 1), 0, 0]), np.array([0.0, 0.0, 1.0])
    crease = peak * np.cos(angle) + side * np.sin(angle)
    normal = radial(crease, axis)

    def section(t: Floats) -> tuple[Floats, Floats, Floats]:
        """For the planes square to the crease at t: the arcs' ends and centres, and the misses."""
        along = unit(side * np.cos(t) - peak * np.sin(t))
        lean = (normal * along).sum(axis=-1, keepdims=True)
        ball = radius / np.sqrt(1 - lean**2)  # the ball that touches both struts where the arc does
        contact = (1 + ball) * crease - ball * normal
        miss = ((contact - peak * np.cos(t) - side * np.sin(t)) * along).sum(axis=-1, keepdims=True)
        return contact, unit(normal - lean * along), miss

    low, high = np.full_like(angle, -1.5), np.full_like(angle, 1.5)
    for _ in range(4):
        tried = np.linspace(low, high, 33)
        passed = (section(tried)[2] <= 0).argmax(axis=0)
        low, high = (np.take_along_axis(tried, passed[None] - k, 0)[0] for k in (1, 0))
    before, after = section(low)[2], section(high)[2]
    contact, to_centre, _ = section(low + (high - low) * before / (before - after))

    mirror = np.array([1, -1, 1])
    between = to_centre * [1, 0, 1]
    weight = np.linalg.norm(between, axis=1, keepdims=True)  # the cosine of half the arc
    apex = contact + radius * (to_centre - between / weight**2)
    one = np.ones_like(weight)
    arcs = [(contact, one), (apex * weight, weight), (contact * mirror, one)]
    values = np.stack([np.hstack(pole) * (1 + tangent**2) for pole in arcs], axis=1)
    return np.tensordot(fit, values, 1)


def _corner_net(star: Star, blend: Floats) -> Floats:
    """The quadratic patch on the blends' end arcs, raised along its axis until it is tangent."""
    frame, (crease, *_) = star.creases_around(star.creases[0].corners[0])
    blend = bezier.moved(blend, crease.frame @ frame.T, np.zeros(3))
    arc = blend[0] / blend[0, 0, 3]
    if np.cross(arc[0, :3], arc[2, :3])[2] < 0:
        arc = arc[::-1]
    turns = 2 * np.pi * np.arange(star.sides) / star.sides
    rotations = [
        [[c, s, 0], [-s, c, 0], [0, 0, 1]]
        for c, s in zip(np.cos(turns), np.sin(turns), strict=True)
    ]
    arcs = np.array([bezier.moved(arc, np.array(turn), np.zeros(3)) for turn in rotations])

    shapes, bumps = _corner_basis(star.sides)
    vertices, apexes = arcs[:, 0], arcs[:, 1]
    base = np.tensordot(shapes, np.vstack([vertices, apexes]), (0, 0))

    along = np.linspace(0.04, 0.96, 24)
    edge = np.zeros_like(along)
    normals = unit(bezier.surface_normals(blend, edge, along))  # symmetric, so either way round
    if not np.allclose(bezier.cartesian(arc[0]), bezier.cartesian(blend[0, 0])):
        normals = normals[::-1]

    def slope(net: Floats) -> Floats:
        """How fast the patch leaves the blend's tangent plane along its first side."""
        inward = bezier.surface_points(net, along, edge + 1e-20j).imag / 1e-20
        return (inward * normals).sum(axis=1)

    lift = np.array([0, 0, 1, 0])
    effects = np.column_stack(
        [slope(base + bump[..., None] * lift) - slope(base) for bump in bumps]
    )
    heights = np.linalg.lstsq(effects, -slope(base), rcond=None)[0]
    return base + np.tensordot(heights, bumps, 1)[..., None] * lift


@cache
def _corner_basis(sides: int) -> tuple[Floats, Floats]:
    """Scalar nets: one for each vertex and each side's apex; and bumps that vanish all round."""
    at, fit = bezier.interpolation(5 if sides == 3 else 4)
    u, v = np.meshgrid(at, at, indexing="ij")
    if sides == 3:
        a, b, c = 1 - u - v, u, v
        shapes = [a * a, b * b, c * c, 2 * a * b, 2 * b * c, 2 * c * a]
        bump, spread = a * b * c, a * b + b * c + c * a
    else:
        (u0, u1, u2), (v0, v1, v2) = (np.moveaxis(bezier.basis(2, t), -1, 0) for t in (u, v))
        bump, spread = u1 * v1, u1 + v1
        vertices, apexes = (
            [u0 * v0, u2 * v0, u2 * v2, u0 * v2],
            [u1 * v0, u2 * v1, u1 * v2, u0 * v1],
        )
        shapes = [shape - bump / 4 for shape in vertices] + [shape + bump / 2 for shape in apexes]
    return fit @ np.array(shapes) @ fit.T, fit @ np.array([bump, bump * spread]) @ fit.T


def excess_volume(star: Star, radius: Floats | float, fillet: Floats | float) -> Floats:
    """A joint's volume, less that of its arms taken as whole cylinders from the centre."""
    wide = np.asarray(radius + fillet)
    return wide**3 * _excess_series(star)(fillet / wide)


@cache
def _excess_series(star: Star) -> Chebyshev:
    """The excess volume at R + r = 1, over r."""
    exact = np.vectorize(lambda share: (1 - share) ** 3 * _unit_excess(star, share / (1 - share)))
    return Chebyshev.interpolate(exact, _SERIES_DEGREE, domain=[0, _LARGEST_SHARE])


def _unit_excess(star: Star, radius: float) -> float:
    """By the divergence theorem: a third of the flux of x through the joint's surface."""
    fillet = unit_fillet(star, radius)
    nodes, weights = np.polynomial.legendre.leggauss(16)
    at, weights = (nodes + 1) / 2, weights / 2
    u, v = np.meshgrid(at, at, indexing="ij")
    area = np.outer(weights, weights)

    def flux(net: Floats, v: Floats, area: Floats) -> float:
        points, normals = bezier.surface_points(net, u, v), bezier.surface_normals(net, u, v)
        return float((area * (points * normals).sum(axis=-1)).sum())

    squeeze = 1 - u if star.sides == 3 else 1
    corners = len(star.corners) * flux(fillet.corner, v * squeeze, area * squeeze)
    blends = -len(star.creases) * flux(fillet.blend, v, area)
    # Of each arm's cylinder, the part below the blends' edges is missing.
    height = bezier.curve_points(fillet.blend[:, 0], at) @ unit(np.array([star.reach, -1.0, 0.0]))
    limit = np.tan(star.sweep / 2)
    turning = 4 * limit / (1 + (limit * nodes) ** 2)
    return (corners + blends - 2 * len(star.creases) * float(weights @ (height * turning))) / 3
