"""The bounds that a printer puts on the struts of a cell type. Angles are in degrees."""

import itertools
from bisect import bisect_left
from functools import cache

import numpy as np
from scipy import ndimage

from ..arrays import Floats, unit
from ..problem.printer import Printer
from .cell_types import CellType
from .periodic import clearance

_STEPS = 24  # along a cell, which puts points in the middles of its windows
_ROUNDING = 1e-6


def least_radius(printer: Printer, kind: CellType, cell_size: float, up: Floats) -> float:
    """The least radius in cells at which all struts print, for the build direction `up`."""
    angles = strut_angles(kind, up)
    flat, slanted = printer.flat_strut_diameter, printer.slanted_strut_diameter
    diameters = flat, slanted, slanted, printer.upright_strut_diameter
    least = np.interp(angles, [0, 30, 60, 90], diameters).max() / (2 * cell_size)
    if printer.max_bridge and (bridges := angles < printer.overhang_angle - _ROUNDING).any():
        spans = printer.max_bridge / cell_size / np.cos(np.radians(angles[bridges]))
        reaches = kind.reaches[kind.struts[bridges, :2]].sum(axis=1)
        least = max(least, ((kind.strut_lengths[bridges] - spans) / reaches).max())
    return float(least)


def greatest_radius(printer: Printer, kind: CellType, cell_size: float) -> float:
    """The strut radius in cells that leaves the least opening. Fillets do not narrow that."""
    return window(kind) - printer.min_opening / (2 * cell_size) if printer.min_opening else np.inf


def best_directions(printer: Printer, kind: CellType, cell_size: float) -> Floats:
    """The build directions (k, 3) that allow the thinnest struts, and then the steepest.

    They are in the grid's axes. There are none if all directions are equally good.
    """
    ups = unit(np.array([up for up in itertools.product(range(-4, 5), repeat=3) if any(up)], float))
    steepest = [min(strut_angles(kind, up).min(), printer.overhang_angle) for up in ups]
    radii = [least_radius(printer, kind, cell_size, up) for up in ups]
    costs = np.column_stack([radii, np.negative(steepest)]).round(6)
    best = (costs == costs[np.lexsort(costs.T[::-1])[0]]).all(axis=1)
    return ups[best & ~best.all()]


def strut_angles(kind: CellType, up: Floats) -> Floats:
    """The angle of each strut above the build plate."""
    return np.degrees(np.arcsin(np.abs(kind.directions[kind.struts[:, 2]] @ up).clip(max=1)))


@cache
def window(kind: CellType) -> float:
    """The radius of the largest ball that passes between the axes of the struts, in cells."""
    places = np.indices([_STEPS] * 3).reshape(3, -1).T / _STEPS
    room = np.tile(clearance(kind, places).reshape([_STEPS] * 3), (2, 2, 2))
    sizes = np.unique(room)

    def is_stopped(radius: float) -> bool:
        labels = ndimage.label(room >= radius, np.ones((3, 3, 3)))[0]
        return not np.intersect1d(labels[0], labels[-1]).any()

    return float(sizes[bisect_left(sizes, True, key=is_stopped) - 1])
