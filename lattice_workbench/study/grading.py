"""The ways in which users say how dense the lattice is to be."""

import os
from collections.abc import Callable

import numpy as np
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import cKDTree

from ..arrays import Floats
from ..errors import InputError, require_number
from ..files import PathLike
from ..tables import read_table

Grading = float | Callable[[float, float, float], float] | PathLike
"""A relative density; a function of x, y and z in mm that gives one; or a CSV file of points."""

_COLUMNS = {"x": (), "y": (), "z": (), "density": ("relative density", "rho")}


def density_field(grading: Grading) -> Callable[[Floats], Floats]:
    if isinstance(grading, str | os.PathLike):
        table = read_table(grading, _COLUMNS)
        return _interpolation(table[:, :3], table[:, 3], str(grading))
    if callable(grading):
        return lambda points: np.array([_asked(grading, *point) for point in points.tolist()])
    density = require_number("relative density", grading, above=0, at_most=1)
    return lambda points: np.full(len(points), density)


def _asked(function: Callable[[float, float, float], float], x: float, y: float, z: float) -> float:
    return require_number(
        f"density that the grading gives at ({x:g}, {y:g}, {z:g})", function(x, y, z)
    )


def _interpolation(points: Floats, values: Floats, source: str) -> Callable[[Floats], Floats]:
    """Linear between the points, and the nearest one's value beyond them.

    Points on one line or in one plane grade the lattice along that alone.
    """
    points, first, same = np.unique(points, axis=0, return_index=True, return_inverse=True)
    if (differs := values != values[first][same.ravel()]).any():
        x, y, z = points[same.ravel()[differs][0]]
        raise InputError(f"{source} gives two densities at ({x:g}, {y:g}, {z:g}).")
    values, centre = values[first], points.mean(axis=0)
    _, spreads, axes = np.linalg.svd(points - centre, full_matrices=False)
    axes = axes[spreads > 1e-4 * spreads[0]]
    known = (points - centre) @ axes.T

    def field(places: Floats) -> Floats:
        wanted = (places - centre) @ axes.T
        if not len(axes):
            return np.full(len(places), values[0])
        if len(axes) == 1:
            order = known[:, 0].argsort()
            return np.interp(wanted[:, 0], known[order, 0], values[order])
        between = LinearNDInterpolator(known, values)(wanted)
        return np.where(np.isnan(between), values[cKDTree(known).query(wanted)[1]], between)

    return field
