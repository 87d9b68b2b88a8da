"""Loads, and the tractions that they put on regions. Coordinates are in cells, and forces in N."""

from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..spatial.clipping import clip_segments, clip_triangles, simplex_rule, vector_areas
from .bore import Bore

Region = Floats
"""Points (n, 1, 3), segments (n, 2, 3), or triangles (n, 3, 3) that face out of the part."""
_CONTACT_STEPS = 30


class IntegrationPoints(NamedTuple):
    """Quadrature points (m, 3) of a region, their weights (m,) and their vector areas (m, 3)."""

    points: Floats
    weights: Floats
    areas: Floats


def sample(region: Region, divisions: int = 1) -> IntegrationPoints:
    """A quadrature rule on a region, after clipping it to a grid of `divisions` per cell."""
    if region.shape[1] == 3:
        pieces = clip_triangles(region * divisions).triangles()[0] / divisions
        areas = vector_areas(pieces)
        sizes = np.linalg.norm(areas, axis=1)
    elif region.shape[1] == 2:
        pieces = clip_segments(region * divisions) / divisions
        areas = np.zeros((len(pieces), 3))
        sizes = np.linalg.norm(pieces[:, 1] - pieces[:, 0], axis=1)
    else:
        pieces, areas, sizes = region, np.zeros((len(region), 3)), np.ones(len(region))
    shapes, shares = simplex_rule(region.shape[1], 2)
    points, weights = (shapes @ pieces).reshape(-1, 3), np.outer(sizes, shares).ravel()
    return IntegrationPoints(points, weights, (areas[:, None] * shares[:, None]).reshape(-1, 3))


@dataclass(frozen=True, eq=False)
class Load:
    """A total `force`, spread evenly over a region, and a `pressure` on it in MPa."""

    name: str
    region: Region
    force: Floats = field(default_factory=lambda: np.zeros(3))
    pressure: float = 0.0
    is_even: ClassVar[bool] = True

    def pushes(self, at: IntegrationPoints, cell_size: float) -> Floats:
        """The forces (m, 3) at the quadrature points, with the pressure."""
        forces = self.spread(at.points, at.weights / at.weights.sum())
        return forces - self.pressure * cell_size**2 * at.areas

    def spread(self, points: Floats, shares: Floats) -> Floats:
        """The `force` alone, distributed over points that have those `shares` of the region."""
        return np.outer(shares, self.force)


@dataclass(frozen=True, eq=False, kw_only=True)
class RoundLoad(Load):
    """A load whose `force` has radial, tangential and axial components on a cylinder."""

    bore: Bore
    is_even: ClassVar[bool] = False

    def spread(self, points: Floats, shares: Floats) -> Floats:
        return shares[:, None] * (self.force @ self.bore.frames(points))


@dataclass(frozen=True, eq=False, kw_only=True)
class BearingTraction(Load):
    """The contact pressure of a rigid, frictionless pin with no clearance, by Winkler's model.

    On a whole bore, that is a cosine distribution over the half that faces the force.
    """

    bore: Bore
    is_even: ClassVar[bool] = False

    def spread(self, points: Floats, shares: Floats) -> Floats:
        inward = self.bore.frames(points)[:, 0] * (1 if self.bore.is_hole else -1)
        along = (self.force @ self.bore.axis) * self.bore.axis
        move = across = self.force - along
        for _ in range(_CONTACT_STEPS):
            touching = shares * (inward @ move > 0)
            move = np.linalg.lstsq(inward.T * touching @ inward, across, rcond=1e-9)[0]
            forces = (shares * (inward @ move).clip(0))[:, None] * inward
            if np.linalg.norm(forces.sum(axis=0) - across) < 1e-9 * np.linalg.norm(across):
                return forces + np.outer(shares, along)
        raise InputError.saying(
            "{name!r} has nothing to press on in the direction of its force. "
            "Select all the faces of its bore, or give that a pad.",
            name=self.name,
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class RemoteTraction(Load):
    """A force at a `point` and a `moment` in N cells, by a distributing coupling (RBE3)."""

    point: Floats
    moment: Floats = field(default_factory=lambda: np.zeros(3))
    is_even: ClassVar[bool] = False

    def spread(self, points: Floats, shares: Floats) -> Floats:
        arms = points - (centre := shares @ points)
        moment = self.moment + np.cross(self.point - centre, self.force)
        squares = arms.T * shares @ arms
        inertia = np.trace(squares) * np.eye(3) - squares
        turn = np.linalg.lstsq(inertia, moment, rcond=1e-9)[0]
        scale = np.linalg.norm(moment) + np.linalg.norm(self.force)
        if np.linalg.norm(inertia @ turn - moment) > 1e-6 * scale:
            raise InputError.saying(
                "{name!r} acts on a point or a line, which cannot take its moment. Select a face.",
                name=self.name,
            )
        return shares[:, None] * (self.force + np.cross(turn, arms))


class Mass(NamedTuple):
    """A point `mass` in kg, which follows the mean translation and rotation of a region."""

    name: str
    region: Region
    mass: float
    point: Floats

    def pushed(self, force: Floats) -> RemoteTraction:
        return RemoteTraction(self.name, self.region, force, point=self.point)
