"""The ways in which users say how dense the lattice is to be."""

import os
from collections.abc import Callable, Iterator

import numpy as np
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import cKDTree

from ..arrays import Floats
from ..errors import InputError, require_number
from ..paths import PathLike
from ..tables import read_table
from ..translation import tr, translatable

Grading = float | Callable[[float, float, float], float] | PathLike
"""A relative density; a function of x, y and z in mm that gives one; or a CSV file of points."""

_COLUMNS = {"x": (), "y": (), "z": (), "density": ("relative density", "rho")}
_LEAST_COVER = 0.15  # of the part's length; points in centimetres would cover a tenth
_FURTHEST = 1e9


def density_field(
    grading: Grading, part: Floats, warnings: list[str]
) -> Callable[[Floats], Floats]:
    """The density at any points (m, 3). The `part` is known by points (n, 3) of its surface."""
    if isinstance(grading, str | os.PathLike):
        table = read_table(grading, _COLUMNS)
        return _interpolation(table[:, :3], table[:, 3], str(grading), part, warnings)
    if callable(grading):
        return lambda points: np.array([_asked(grading, *point) for point in points.tolist()])
    density = require_number(tr("relative density"), grading, above=0, at_most=1)
    return lambda points: np.full(len(points), density)


def _asked(function: Callable[[float, float, float], float], x: float, y: float, z: float) -> float:
    return require_number(
        tr("density that the grading gives at ({x:g}, {y:g}, {z:g})", x=x, y=y, z=z),
        function(x, y, z),
    )


def _interpolation(
    points: Floats, values: Floats, source: str, part: Floats, warnings: list[str]
) -> Callable[[Floats], Floats]:
    """A field that is linear between the points, and has the nearest one's value beyond them.

    Points on one line or in one plane grade the lattice along that alone.
    """
    if np.abs(points).max() > _FURTHEST:
        raise InputError.saying(
            "{source} has a point that is over {most:g} mm away.", source=source, most=_FURTHEST
        )
    points, first, same = np.unique(points, axis=0, return_index=True, return_inverse=True)
    if (differs := values != values[first][same.ravel()]).any():
        x, y, z = points[same.ravel()[differs][0]]
        raise InputError.saying(
            "{source} gives two densities at ({x:g}, {y:g}, {z:g}).", source=source, x=x, y=y, z=z
        )
    values, centre = values[first], points.mean(axis=0)
    _, spreads, axes = np.linalg.svd(points - centre, full_matrices=False)
    axes = axes[spreads > 1e-4 * spreads[0]]
    known = (points - centre) @ axes.T
    if np.ptp(values) > 0:
        warnings += _misses(known, (part - centre) @ axes.T, source)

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


def _misses(points: Floats, part: Floats, source: str) -> Iterator[str]:
    """A warning if the `points` hardly cover the `part`. Both are along the points' own axes."""
    shared = np.minimum(points.max(axis=0), part.max(axis=0))
    shared -= np.maximum(points.min(axis=0), part.min(axis=0))
    span, length = np.ptp(points, axis=0), np.ptp(part, axis=0)
    if (span < _LEAST_COVER * length).all():
        fault = translatable(
            "The points of {source} span only {span:.3g} mm, "
            "where the part spans {length:.3g} mm, so they hardly grade it."
        )
    elif (length < _LEAST_COVER**2 * span).all():
        fault = translatable(
            "The points of {source} span {span:.3g} mm, "
            "where the part spans only {length:.3g} mm, so they hardly grade it."
        )
    elif (shared < _LEAST_COVER * np.minimum(span, length)).any():
        fault = translatable(
            "The points of {source} miss the part, or nearly, so they hardly grade it."
        )
    else:
        return
    # The file is in mm whatever the user's units are, so these lengths are too.
    advice = tr("They must be in mm, along the document's axes.")
    yield f"{tr(fault, source=source, span=span[0], length=length[0])} {advice}"
