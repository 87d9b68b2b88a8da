"""Rolling-ball fillets of a joint with struts of radius 1, as rational Bezier patches.

A blend is the surface that a ball sweeps as it rolls along a crease, touching both struts. Where
blends meet in a corner, a vertex patch joins them with a common tangent.

The paper's fillets are larger than any ball can make. They are those of OpenCascade's `makeFillet`,
which draws its arcs in planes normal to the crease. For small fillets, the two are alike.
"""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, chebyshev

from ..arrays import Floats, unit
from . import bezier
from .corner_patch import ALONG_SIDE, Side, corner_net
from .sharp_joint import Ellipse, JointType, in_turn, radial

_BLEND_DEGREE, _SERIES_DEGREE = 8, 24
_LARGEST_SHARE = 0.985  # the greatest r / (R + r) that the Chebyshev series cover
_MIRROR = np.array([1, -1, 1])


class Fillet(NamedTuple):
    """Bezier nets about the joint's centre."""

    blends: Floats
    """The nets (creases, 9, 3, 4), with inward normals. u runs along the crease, and v from its
    first arm to its second. With a radius of 0, they shrink to the creases."""
    corners: list[Floats]
    """The vertex patch of each nook, with outward normals."""
    sides: dict[tuple[int, int, int], Side]
    """The vertex patches' sides, by their corner and the arms from and to which they run."""

    @property
    def nets(self) -> list[Floats]:
        return [*self.blends, *self.corners]

    @property
    def poles(self) -> Floats:
        """The homogeneous poles (n, 4) of all nets, end to end."""
        return np.vstack([net.reshape(-1, 4) for net in (self.blends, *self.corners)])


@lru_cache(maxsize=4096)
def unit_fillet(joint_type: JointType, radius: float) -> Fillet:
    """The fillet of that radius between struts of radius 1."""
    ellipses = {crease.ellipse for crease in joint_type.creases}
    nets = {e: _blend_net(e, radius, joint_type.as_kernel) for e in ellipses}
    ends = np.array([[0.0], [1.0]]), ALONG_SIDE[None]
    outward = {e: -unit(bezier.surface_normals(net, *ends) + 1e-150) for e, net in nets.items()}
    blends, sides = [], {}
    for crease in joint_type.creases:
        net, normals = nets[crease.ellipse], outward[crease.ellipse]
        blends.append(net := bezier.moved(net, crease.frame, np.zeros(3)))
        for corner, arc, own in zip(crease.corners, net[[0, -1]], normals, strict=True):
            sides[(corner, *crease.arms)] = Side(arc / arc[0, 3], own @ crease.frame)
    corners = []
    for corner, arms in joint_type.nooks if radius else ():
        for a, b in in_turn(arms):
            if (corner, a, b) not in sides and (corner, b, a) not in sides:
                sides[corner, a, b] = _diagonal(joint_type, corner, a, b, radius)
        own = [sides.get((corner, a, b)) or sides[corner, b, a].reversed for a, b in in_turn(arms)]
        corners.append(corner_net(own, joint_type.corners[corner]))
    return Fillet(np.array(blends), corners, sides)


def quick_poles(joint_type: JointType, radius: float) -> Floats:
    """The `poles` of `unit_fillet` to 2e-5 of R + r, from a Chebyshev series, for meshing."""
    share = radius / (1 + radius)
    if not 0 < share < _LARGEST_SHARE:
        return unit_fillet(joint_type, radius).poles
    terms = np.cos(np.arange(_SERIES_DEGREE + 1) * np.arccos(2 * share / _LARGEST_SHARE - 1))
    return np.tensordot(terms, _pole_series(joint_type), 1) * [1, 1, 1, 1 - share]


@cache
def _pole_series(joint_type: JointType) -> Floats:
    """The Chebyshev coefficients of the poles as functions of r, at R + r = 1."""
    nodes = chebyshev.chebpts1(_SERIES_DEGREE + 1)
    shares = (nodes + 1) * _LARGEST_SHARE / 2
    poles = [unit_fillet(joint_type, share / (1 - share)).poles for share in shares]
    scales = np.where([1, 1, 1, 0], 1 - shares[:, None, None], 1)
    fit = np.linalg.inv(chebyshev.chebvander(nodes, _SERIES_DEGREE))
    return np.tensordot(fit, scales * poles, 1)


def _blend_net(ellipse: Ellipse, radius: float, as_kernel: bool) -> Floats:
    """The net (9, 3, 4) of one blend, in the frame of its crease."""
    at, fit = bezier.interpolation(_BLEND_DEGREE)
    crease = ellipse.point(ellipse.angles(at[:, None]))
    to_centre = radial(crease, ellipse.axis)
    contact = (1 + radius) * crease - radius * to_centre
    if as_kernel:
        contact, to_centre = _kernel_arcs(ellipse, crease, radius)
    between = to_centre * [1, 0, 1]
    weight = np.linalg.norm(between, axis=1, keepdims=True)  # the cosine of half the arc
    apex = contact + radius * (to_centre - between / weight**2)
    one = np.ones_like(weight)
    arcs = [(contact, one), (apex * weight, weight), (contact * _MIRROR, one)]
    # Rational in the tangent of half the angle, the blend's edges lie on the struts exactly.
    scale = 1 + ellipse.tangents(at[:, None]) ** 2
    return np.tensordot(fit, np.stack([np.hstack(pole) * scale for pole in arcs], axis=1), 1)


def _kernel_arcs(ellipse: Ellipse, crease: Floats, radius: float) -> tuple[Floats, Floats]:
    """The end of `makeFillet`'s arc at each point of a crease, and the direction to its centre."""
    normal = radial(crease, ellipse.axis)

    def section(t: Floats) -> tuple[Floats, Floats, Floats]:
        """Both for the planes normal to the crease at angles t, and the residual of each."""
        along = unit(ellipse.point(t + np.pi / 2))
        lean = (normal * along).sum(axis=-1, keepdims=True)
        ball = radius / np.sqrt(1 - lean**2)  # the ball that touches both struts where the arc does
        contact = (1 + ball) * crease - ball * normal
        miss = ((contact - ellipse.point(t)) * along).sum(axis=-1, keepdims=True)
        return contact, unit(normal - lean * along), miss

    low, high = np.full((len(crease), 1), -1.5), np.full((len(crease), 1), 1.5)
    for _ in range(4):
        tried = np.linspace(low, high, 33)
        passed = (section(tried)[2] <= 0).argmax(axis=0)
        low, high = (np.take_along_axis(tried, passed[None] - k, 0)[0] for k in (1, 0))
    before, after = section(low)[2], section(high)[2]
    return section(low + (high - low) * before / (before - after))[:2]


def _diagonal(joint_type: JointType, corner: int, a: int, b: int, ball: float) -> Side:
    """The great arc on the ball in a corner, between the places where it touches two arms."""
    toward = joint_type.corners[corner]
    normals = np.array([radial(toward, joint_type.directions[arm]) for arm in (a, b)])
    centre = (1 + ball) * toward / np.linalg.norm(normals[0])
    first, last = unit(normals)
    weight = np.linalg.norm(first + last) / 2
    on_sphere = np.array([[*first, 1], [*unit(first + last), weight], [*last, 1]])
    return Side(
        bezier.moved(on_sphere, -ball * np.eye(3), centre),
        bezier.curve_points(on_sphere, ALONG_SIDE),
    )


def excess_volume(joint_type: JointType, radius: Floats | float, fillet: Floats | float) -> Floats:
    """A joint's volume, less that of its arms taken as whole cylinders from the centre."""
    wide = np.asarray(radius + fillet)
    return wide**3 * _excess_series(joint_type)(fillet / wide)


@cache
def _excess_series(joint_type: JointType) -> Chebyshev:
    """The excess volume as a Chebyshev series in r, at R + r = 1."""
    exact = np.vectorize(
        lambda share: (1 - share) ** 3 * _unit_excess(joint_type, share / (1 - share))
    )
    return Chebyshev.interpolate(exact, _SERIES_DEGREE, domain=[0, _LARGEST_SHARE])


def _unit_excess(joint_type: JointType, radius: float) -> float:
    """The excess volume at R = 1, by the divergence theorem and Gauss quadrature."""
    nodes, weights = np.polynomial.legendre.leggauss(16)
    at, weights = (nodes + 1) / 2, weights / 2
    fillet = unit_fillet(joint_type, radius)
    fluxes = weights @ patch_fluxes(joint_type, fillet, at)[1].sum(axis=0) @ weights
    # Of each arm's cylinder, the part below the blends' edges is missing.
    feet, turning = blend_feet(joint_type, fillet, at)
    axes = joint_type.directions[[crease.arms for crease in joint_type.creases]]
    missing = np.einsum("csni,csi,cn,n->", feet, axes, turning, weights)
    return float(fluxes - missing) / 3


def patch_fluxes(joint_type: JointType, fillet: Fillet, at: Floats) -> tuple[Floats, Floats]:
    """The points (p, n, n, 3) of each patch at parameters `at`, and the outward flux of x there."""
    u, v = np.meshgrid(at, at, indexing="ij")
    sets = [(fillet.blends, 1.0, -1)]
    for sides, squeeze in ((3, 1 - u), (4, 1.0)):
        pairs = zip(fillet.corners, joint_type.nooks, strict=False)
        if nets := [net for net, nook in pairs if len(nook.arms) == sides]:
            sets.append((np.array(nets), squeeze, 1))
    points = [bezier.surface_points(nets, u, v * squeeze) for nets, squeeze, _ in sets]
    fluxes = [
        sense * squeeze * (own * bezier.surface_normals(nets, u, v * squeeze)).sum(axis=-1)
        for own, (nets, squeeze, sense) in zip(points, sets, strict=True)
    ]
    return np.vstack(points), np.vstack(fluxes)


def blend_feet(joint_type: JointType, fillet: Fillet, at: Floats) -> tuple[Floats, Floats]:
    """The contact points (creases, 2, n, 3) on both arms at u = `at`, and d angle / du there."""
    feet = bezier.curve_points(fillet.blends[:, :, [0, -1]].swapaxes(1, 2), at)
    tangents = np.array([c.ellipse.tangents(np.append(at, [0, 1])) for c in joint_type.creases])
    return feet, 2 * np.diff(tangents[:, -2:]) / (1 + tangents[:, :-2] ** 2)
