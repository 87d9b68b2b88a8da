"""The topology of a sharp joint: the union of cylinders of radius 1, its *arms*, from one point.

Neighbouring arms intersect in a *crease*, an arc of an ellipse, and creases meet in *corners*. If
all arms are coplanar, the joint is *flat*, and they all touch in each of its two corners.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull

from ..arrays import Floats, unit

_WIDEST, _SHARPEST = np.radians(121), 3.7  # the span and peak that one patch can follow
_SHORT_OF_FOLDING = 0.9  # of the ball's radius at which a blend would intersect itself


def radial(points: Floats, axis: Floats) -> Floats:
    """The component of points (..., 3) that is normal to a unit axis."""
    return points - (points @ axis)[..., None] * axis


def in_turn(items: Sequence[int]) -> list[tuple[int, int]]:
    """The cyclic pairs: each item with the next, and the last with the first."""
    return list(zip(items, [*items[1:], items[0]], strict=True))


class Ellipse(NamedTuple):
    """A crease in its own frame, where its arms run along (`reach`, -1, 0) and (`reach`, 1, 0)."""

    reach: float
    """The distance along the arms to its peak, the point that is furthest from the centre."""
    first: float
    last: float
    """The angles about the arms, from the peak, at which it starts and ends."""

    @property
    def span(self) -> float:
        return self.last - self.first

    @property
    def peak(self) -> float:
        """The semi-major axis: the distance from the joint's centre to the peak."""
        return float(np.hypot(self.reach, 1))

    @property
    def axis(self) -> Floats:
        """The direction of its first arm."""
        return unit(np.array([self.reach, -1.0, 0.0]))

    @property
    def is_long(self) -> bool:
        """Whether one patch cannot follow it, as it goes far round or has a sharp peak."""
        length = np.tan(self.last / 2) - np.tan(self.first / 2)
        return self.span > _WIDEST or length * (self.peak + self.reach) > _SHARPEST

    def point(self, angle: Floats) -> Floats:
        """The points (..., 3) at angles (..., 1)."""
        return np.cos(angle) * [self.peak, 0, 0] + np.sin(angle) * [0, 0, 1]

    def tangents(self, u: Floats) -> Floats:
        """The tangent of half the angle, which is linear in the parameter `u` from 0 to 1."""
        return (1 - u) * np.tan(self.first / 2) + u * np.tan(self.last / 2)

    def angles(self, u: Floats) -> Floats:
        return 2 * np.arctan(self.tangents(u))

    def even_steps(self, count: int) -> Floats:
        """The parameters (count + 1,) that divide it into equal angles."""
        tangents = np.tan(np.linspace(self.first, self.last, count + 1) / 2)
        return (tangents - tangents[0]) / (tangents[-1] - tangents[0])


@dataclass(frozen=True, eq=False)
class Crease:
    """The intersection of two arms, from corner to corner, anticlockwise about the first arm.

    The rows of `frame` point out between the arms, toward the second arm, and along the crease.
    """

    arms: tuple[int, int]
    corners: tuple[int, int]
    frame: Floats
    ellipse: Ellipse


class Nook(NamedTuple):
    """The hole for one vertex patch: three or four of the arms that meet in a corner."""

    corner: int
    arms: tuple[int, ...]
    """The arms in anticlockwise order, seen from outside."""


@dataclass(frozen=True, eq=False)
class JointType:
    """A set of arms, which must not all leave to one side, with its creases and corners."""

    directions: Floats
    """The cell type's directions (2 m, 3). Number k + m is opposite to number k."""
    arms: tuple[int, ...]
    """The indices of the directions in which it has an arm."""
    as_kernel: bool = False
    """Whether its blends are those of `makeFillet`. All its creases must then be alike."""

    @cached_property
    def axes(self) -> Floats:
        return self.directions[list(self.arms)]

    @cached_property
    def is_flat(self) -> bool:
        return bool(np.linalg.matrix_rank(self.axes, 1e-9) < 3)

    @cached_property
    def is_centric(self) -> bool:
        """Whether each arm has an opposite one."""
        count = len(self.directions)
        return all((arm + count // 2) % count in self.arms for arm in self.arms)

    @cached_property
    def corners(self) -> Floats:
        """The directions (n, 3) where three or more arms meet, then where long creases split."""
        return np.array(self._creased[0])

    @cached_property
    def creases(self) -> tuple[Crease, ...]:
        return tuple(self._creased[1])

    def is_pole(self, corner: int) -> bool:
        """Whether all arms touch in that corner, so that the fillets vanish there."""
        return self.is_flat and corner < 2

    @cached_property
    def nooks(self) -> tuple[Nook, ...]:
        nooks = []
        for corner, (first, *others) in enumerate([] if self.is_flat else self._arms_around):
            for k in range(0, len(others) - 1, 2):
                arms = first, *others[k : k + 3]
                # The second side of a triangle lies across its patch, and must be the shortest.
                near = [self.directions[a] @ self.directions[b] for a, b in in_turn(arms)]
                start = int(np.round(near, 9).argmax()) - 1
                nooks.append(Nook(corner, arms[start:] + arms[:start]))
        return tuple(nooks)

    @cached_property
    def reach(self) -> float:
        """Fillets end within `reach` (R + r) of the centre, measured along an arm."""
        return max(crease.ellipse.reach for crease in self.creases)

    @property
    def largest_ball(self) -> float:
        """The greatest fillet radius over the struts'. A larger ball would cut through its web."""
        return np.inf if self.as_kernel else _SHORT_OF_FOLDING / (np.hypot(self.reach, 1) - 1)

    def creases_of(self, arm: int) -> Iterator[tuple[int, int]]:
        """The index of each crease on an arm, and whether that is its first (0) or second (1)."""
        return ((k, c.arms.index(arm)) for k, c in enumerate(self.creases) if arm in c.arms)

    @cached_property
    def _meetings(self) -> Floats:
        if self.is_flat:
            return np.outer([1, -1], np.linalg.svd(self.axes)[2][2])
        normals = ConvexHull(self.axes).equations[:, :3]
        return normals[np.unique(normals.round(9) + 0.0, axis=0, return_index=True)[1]]

    @cached_property
    def _arms_around(self) -> list[list[int]]:
        """The arms that touch in each of the `_meetings`, anticlockwise."""
        found = []
        for corner in self._meetings:
            along = self.axes @ corner
            touching = np.flatnonzero(along > along.max() - 1e-9)
            across = unit(radial(self.axes[touching[0]], corner))
            x, y = np.array([across, np.cross(corner, across)]) @ self.axes[touching].T
            order = np.argsort(np.arctan2(y, x).round(9) % (2 * np.pi))
            found.append([self.arms[k] for k in touching[order]])
        return found

    @cached_property
    def _creased(self) -> tuple[list[Floats], list[Crease]]:
        ends: dict[tuple[int, int], list[int]] = {}
        for corner, arms in enumerate(self._arms_around):
            for a, b in in_turn(arms):
                ends.setdefault((min(a, b), max(a, b)), []).append(corner)
        corners, creases = list(self._meetings), []
        waiting = [self._crease(*arms, own) for arms, own in sorted(ends.items(), reverse=True)]
        while waiting:
            if not (whole := waiting.pop()).ellipse.is_long:
                creases.append(whole)
                continue
            (start, end), (reach, first, last), new = whole.corners, whole.ellipse, len(corners)
            middle = 0.0 if min(-first, last) > whole.ellipse.span / 4 else (first + last) / 2
            corners.append(unit(whole.ellipse.point(np.array([middle])) @ whole.frame))
            for own, angles in (((new, end), (middle, last)), ((start, new), (first, middle))):
                waiting.append(replace(whole, corners=own, ellipse=Ellipse(reach, *angles)))
        return corners, creases

    def _crease(self, a: int, b: int, corners: list[int]) -> Crease:
        first, second = self.directions[[a, b]]
        out, over = unit(first + second), unit(second - first)
        frame = np.array([out, over, np.cross(out, over)])
        cosine, sine, _ = frame @ second
        x, _, z = frame @ self._meetings[corners].T
        angles = np.arctan2(z, x * sine)
        if angles.sum() < -1e-9:  # so that mirror images have one ellipse
            return self._crease(b, a, corners)
        start, end = angles.argsort()
        ellipse = Ellipse(*np.round([cosine / sine, angles[start], angles[end]], 13).tolist())
        return Crease((a, b), (corners[start], corners[end]), frame, ellipse)
