"""What a printer can make, as bounds on the struts. Lengths are in mm, and angles in degrees."""

import itertools
from bisect import bisect_left
from dataclasses import dataclass, fields, replace
from functools import cache

import numpy as np
from scipy import ndimage

from ..arrays import Floats, unit
from ..errors import InputError, require_number
from ..translation import tr, translatable
from .cell_types import CellType
from .lattice import clearance

_STEPS = 24  # along a cell, which puts points in the middles of its windows
_ROUNDING = 1e-6
_NAMES = {
    "flat_strut_diameter": (translatable("flat strut diameter"), "mm"),
    "slanted_strut_diameter": (translatable("slanted strut diameter"), "mm"),
    "upright_strut_diameter": (translatable("upright strut diameter"), "mm"),
    "overhang_angle": (translatable("overhang angle"), ""),
    "max_bridge": (translatable("max bridge"), "mm"),
    "min_opening": (translatable("min opening"), "mm"),
    "min_drain_diameter": (translatable("min drain diameter"), "mm"),
}
"""What messages call each figure, and its unit."""


@dataclass(frozen=True)
class Printer:
    """A figure of 0 limits nothing."""

    flat_strut_diameter: float = 0.0
    slanted_strut_diameter: float = 0.0
    """From 30 to 60 degrees above the plate. Beyond those, it goes evenly to the other two."""
    upright_strut_diameter: float = 0.0
    overhang_angle: float = 0.0
    """What is flatter needs support, or is a bridge."""
    max_bridge: float = 0.0
    min_opening: float = 0.0
    """The ball that must pass through the lattice, so that powder or resin gets out."""
    min_drain_diameter: float = 0.0

    def __post_init__(self) -> None:
        for key, (name, measure) in _NAMES.items():
            require_number(tr(name), getattr(self, key), at_least=0, unit=measure)
        require_number(tr("overhang angle"), self.overhang_angle, at_most=90)

    def least_radius(self, kind: CellType, cell_size: float, up: Floats) -> float:
        """In cells, if the part grows `up` along the grid's axes. A joint's arms share a radius."""
        angles = strut_angles(kind, up)
        diameters = (
            self.flat_strut_diameter,
            *[self.slanted_strut_diameter] * 2,
            self.upright_strut_diameter,
        )
        least = np.interp(angles, [0, 30, 60, 90], diameters).max() / (2 * cell_size)
        if self.max_bridge and (bridges := angles < self.overhang_angle - _ROUNDING).any():
            spans = self.max_bridge / cell_size / np.cos(np.radians(angles[bridges]))
            reaches = kind.reaches[kind.struts[bridges, :2]].sum(axis=1)
            least = max(least, ((kind.strut_lengths[bridges] - spans) / reaches).max())
        return float(least)

    def greatest_radius(self, kind: CellType, cell_size: float) -> float:
        """In cells. Such a ball is too large to touch the fillets."""
        return window(kind) - self.min_opening / (2 * cell_size) if self.min_opening else np.inf

    def best_directions(self, kind: CellType, cell_size: float) -> Floats:
        """(k, 3) along the grid's axes: those that allow the thinnest struts, then the steepest.

        All directions are as good, and none is given, if it prints alike in each.
        """
        ups = unit(
            np.array([up for up in itertools.product(range(-4, 5), repeat=3) if any(up)], float)
        )
        steepest = [min(strut_angles(kind, up).min(), self.overhang_angle) for up in ups]
        costs = np.column_stack(
            [[self.least_radius(kind, cell_size, up) for up in ups], np.negative(steepest)]
        )
        costs = costs.round(6)
        best = (costs == costs[np.lexsort(costs.T[::-1])[0]]).all(axis=1)
        return ups[best & ~best.all()]


FIGURES = [field.name for field in fields(Printer)]
PROCESSES = {
    "none": Printer(),
    "metal": Printer(1.25, 0.84, 0.4, overhang_angle=45, min_opening=1.0, min_drain_diameter=3.5),
    "SLS": Printer(1.0, 1.0, 1.0, min_opening=1.0, min_drain_diameter=3.5),
    "MJF": Printer(1.0, 1.0, 1.0, min_opening=1.0, min_drain_diameter=3.5),
    "resin": Printer(0.5, 0.5, 0.5, 30, max_bridge=2.5, min_opening=1.0, min_drain_diameter=3.5),
    "FDM": Printer(1.2, 1.2, 1.2, overhang_angle=45, max_bridge=10.0),
}
"""Starting values only: machines differ."""


def find_process(name: str | None) -> str:
    """Its name among the PROCESSES, given in any letter case."""
    known = {each.lower(): each for each in PROCESSES}
    if (key := str(name).strip().lower()) not in known:
        raise InputError(
            tr("Unknown process {name!r}: use {known}.", name=name, known=", ".join(PROCESSES))
        )
    return known[key]


def printer_for(process: str, **figures: float) -> Printer:
    """With the process's own figure for each that is 0."""
    return replace(PROCESSES[find_process(process)], **{k: v for k, v in figures.items() if v})


def strut_angles(kind: CellType, up: Floats) -> Floats:
    """Of each of its struts, above the plate."""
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
