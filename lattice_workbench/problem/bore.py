"""Cylinders fitted to triangulated faces by least squares. Lengths are in cells."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ..arrays import Floats, square_to, unit
from ..errors import InputError
from ..spatial.clipping import vector_areas

_RADIUS_TOLERANCE, _LEAN_TOLERANCE = 0.03, 0.1
"""The tolerances of a fit: on the vertices' relative radii, and on the normals' axial lean."""
_LEAST_BEND = 0.01  # the variance of the normals on an arc of 20 degrees; flatter is a plane


class Bore(NamedTuple):
    """A cylindrical face: a hole, or else a shaft."""

    point: Floats
    axis: Floats
    radius: float
    is_hole: bool

    def arms(self, points: Floats) -> Floats:
        """The radial vectors from the axis to points (m, 3)."""
        return points - self.point - np.outer((points - self.point) @ self.axis, self.axis)

    def frames(self, points: Floats) -> Floats:
        """The radial, tangential and axial unit vectors (m, 3, 3) at points (m, 3)."""
        outward = unit(self.arms(points))
        along = np.broadcast_to(self.axis, outward.shape)
        return np.stack([outward, np.cross(along, outward), along], axis=1)

    def sectors(self, points: Floats) -> Floats:
        """The quadrant about the axis, from 0 to 3, of each point."""
        first = square_to(self.axis)
        across = np.column_stack([first, np.cross(self.axis, first)])
        return (self.arms(points) @ across > 0) @ [2, 1]

    def toward(self, direction: Floats) -> "Bore":
        """This cylinder, with its axis pointing to the side of `direction`."""
        return self._replace(axis=self.axis * (-1 if self.axis @ direction < 0 else 1))


def fitted_bore(triangles: Floats) -> Bore | None:
    """The cylinder on which all the triangles (n, 3, 3) lie, if there is one."""
    if triangles.shape[1] != 3:
        return None
    areas, corners = vector_areas(triangles), np.unique(triangles.reshape(-1, 3), axis=0)
    sizes = np.linalg.norm(areas, axis=1).clip(1e-300)
    squares, axes = np.linalg.eigh(areas.T / sizes @ areas / sizes.sum())
    if squares[0] > _LEAN_TOLERANCE**2 or squares[1] < _LEAST_BEND:
        return None
    axis, across, middle = axes[:, 0], axes[:, 1:].T, corners.mean(axis=0)
    flat = (corners - middle) @ across.T
    circle = np.column_stack([2 * flat, np.ones(len(flat))])
    centre = np.linalg.lstsq(circle, (flat**2).sum(axis=1), rcond=None)[0][:2]

    def cylinder(guess: Floats) -> Bore:
        return Bore(middle + guess[:2] @ across, unit(axis + guess[2:] @ across), 0.0, True)

    def misfits(guess: Floats) -> Floats:
        radii = np.linalg.norm(cylinder(guess).arms(corners), axis=1)
        return radii / radii.mean() - 1

    found = least_squares(misfits, [*centre, 0, 0], xtol=1e-14, ftol=1e-14, gtol=1e-14)
    bore = cylinder(found.x)
    facing = (unit(bore.arms(triangles.mean(axis=1))) * areas).sum() / sizes.sum()
    if np.abs(found.fun).max() > _RADIUS_TOLERANCE or abs(facing) < 1 - _LEAN_TOLERANCE:
        return None
    radius = float(np.linalg.norm(bore.arms(corners), axis=1).mean())
    return bore._replace(radius=radius, is_hole=bool(facing < 0))


def bores_of(name: str, regions: Sequence[Floats]) -> list[tuple[Bore, list[Floats]]]:
    """The regions, grouped by the cylinder that they lie on. Any other is refused by `name`."""
    found: list[tuple[Bore, list[Floats]]] = []
    for region in regions:
        if (bore := fitted_bore(region)) is None:
            raise InputError.saying(
                "{name!r} must act on cylindrical faces, such as those of a bore.", name=name
            )
        for k, (_, others) in enumerate(found):
            if shared := fitted_bore(np.vstack([*others, region])):
                found[k] = shared, [*others, region]
                break
        else:
            found.append((bore, [region]))
    return found
