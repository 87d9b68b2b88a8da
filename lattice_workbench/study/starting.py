"""The settings with which a study starts in FreeCAD's window. Lengths are in mm."""

from typing import Any

import numpy as np

from ..mechanics.cell_types import find_cell_type
from ..mechanics.printer import PROCESSES
from .cell_size import LEAST_ACROSS, ROUND_SIZES, suggested_size
from .settings import Settings
from .workpiece import Workpiece

SAFETY_FACTOR, BUCKLING_SAFETY_FACTOR = 1.5, 2.0
"""That on buckling is greater, since linear theory overrates struts that are not quite straight."""
_CELLS = 300  # as many as are refined in a few minutes
_PAD, _THINNEST_PAD = 0.2, 1.0  # as a share of a cell, and what any process can print
_LIGHT = 0.15  # the relative density of the thinnest lattice that a process should allow
_TO_GRADE, _MOST_FRACTION = 0.2, 0.7
"""A first volume fraction leaves so much over that lattice's for pads and grading, up to this."""
_STIFFEST_PLASTIC = 20e3  # MPa
_PLASTICS = {"PA12": "SLS", "resin": "resin"}
_FOR_ANY = "FDM"
"""Its struts are the thickest of all plastics', and it needs the most support."""


def likely_process(youngs_modulus: float | None, name: str | None = None) -> str:
    """For a material of that modulus in MPa, which may be the typical one of that `name`."""
    if youngs_modulus and youngs_modulus > _STIFFEST_PLASTIC:
        return "metal"
    return _PLASTICS.get(name or "", _FOR_ANY)


def safe_settings(workpiece: Workpiece, process: str) -> dict[str, Any]:
    """Keywords of `make_study`."""
    size = _printable_size(workpiece, process)
    fraction = np.ceil(20 * (_least_density(size, process) + _TO_GRADE)) / 20
    return {
        "cell_size": size,
        "volume_fraction": float(np.clip(fraction, Settings.volume_fraction, _MOST_FRACTION)),
        "safety_factor": SAFETY_FACTOR,
        "buckling_safety_factor": BUCKLING_SAFETY_FACTOR,
        "pad_thickness": max(round(_PAD * size, 1), min(_THINNEST_PAD, size / 4)),
        "process": process,
        "stubs": "remove",
    }


def _printable_size(workpiece: Workpiece, process: str) -> float:
    """The least that is quick and can be printed light; or else the lightest that fits the part."""
    least, most = suggested_size(workpiece, _CELLS), workpiece.volume ** (1 / 3) / LEAST_ACROSS
    sizes = [size for size in ROUND_SIZES if least <= size <= max(least, most)]
    return min(sizes, key=lambda size: max(_least_density(size, process), _LIGHT))


def _least_density(size: float, process: str) -> float:
    """Of the lattice that a study has at first. 1 if it cannot be printed."""
    kind, printer = find_cell_type(Settings.cell_type), PROCESSES[process]
    thinnest, thickest = kind.radius_range
    radius = max(thinnest, printer.least_radius(kind, size, np.array(Settings.build_direction)))
    if radius > min(thickest, printer.greatest_radius(kind, size)):
        return 1.0
    return float(kind.density(radius, 0.0))
