"""The settings with which a new study starts. Lengths are in mm."""

from typing import Any

import numpy as np

from ..cells.cell_types import AUTO, CellType
from ..cells.printing import greatest_radius, least_radius
from ..geometry.sampled_cavity import SampledCavity
from ..problem.goal import Goal
from .cell_size import LEAST_ACROSS, ROUND_SIZES, suggested_size
from .pads import reach_of_struts
from .settings import Settings
from .setup import Setup
from .workpiece import Workpiece

BARE_LATTICE = {"pad_thickness": 0.0, "stubs": "keep"}
"""The paper's lattice: struts that are cut off at the surface, and loaded there."""
SAFETY_FACTOR, BUCKLING_SAFETY_FACTOR = 1.5, 2.0
"""The window's first factors. Linear theory overrates the buckling of crooked struts."""
REFINED_CELLS = 300  # as many as the window refines in a few minutes
_PAD, _THINNEST_PAD = 0.2, 1.0  # as a share of a cell, and what any process can print
_LIGHT = 0.15  # the relative density of the thinnest lattice that a process should allow
_TO_GRADE = 0.1  # the relative density that the optimizer is given over that lattice's
_STIFFEST_PLASTIC = 20e3  # MPa
_PLASTICS = {"PA12": "SLS", "resin": "resin"}
_FOR_ANY = "FDM"
"""The process for other plastics: it has the thickest struts, and needs the most support."""


def likely_process(youngs_modulus: float | None, name: str | None = None) -> str:
    """The process for a material of that modulus in MPa, or the typical one of that `name`."""
    if youngs_modulus and youngs_modulus > _STIFFEST_PLASTIC:
        return "metal"
    return _PLASTICS.get(name or "", _FOR_ANY)


def window_settings(workpiece: Workpiece, process: str) -> dict[str, Any]:
    """The keywords of `make_study` with which FreeCAD's window starts a study."""
    least = suggested_size(workpiece, REFINED_CELLS)
    return {
        "cell_size": printable_size(workpiece, Settings(process=process), least),
        "safety_factor": SAFETY_FACTOR,
        "buckling_safety_factor": BUCKLING_SAFETY_FACTOR,
        "process": process,
    }


def printable_size(workpiece: Workpiece, settings: Settings, least: float) -> float:
    """The first round size from the `least` that prints light; or else the lightest that fits."""
    most = max(least, workpiece.volume ** (1 / 3) / LEAST_ACROSS)
    sizes = [size for size in ROUND_SIZES if least <= size <= most]
    return min(sizes, key=lambda size: max(_least_density(settings, size), _LIGHT))


def usual_pad_thickness(cell_size: float) -> float:
    return max(round(_PAD * cell_size, 1), min(_THINNEST_PAD, cell_size / 4))


def first_pad_thickness(setup: Setup) -> float:
    """The usual pad thickness, unless a pad would then lie loose between the struts."""
    size = setup.settings.cell_size
    return max(usual_pad_thickness(size), float(np.ceil(10 * size * reach_of_struts(setup)) / 10))


def first_volume_fraction(setup: Setup) -> float:
    """The usual volume fraction, or a round one with room for the solid and for some grading."""
    settings = setup.settings
    walls = setup.of_type(_kind(settings).name).interior.walls
    open_share = SampledCavity(setup.part.body, walls).share if walls else 1.0
    lattice = _least_density(settings, settings.cell_size) + _TO_GRADE
    fraction = np.ceil(20 * (1 - open_share * (1 - lattice))) / 20
    return float(np.clip(fraction, Goal.volume_fraction, 1))


def _kind(settings: Settings) -> CellType:
    is_open = settings.cell_type == AUTO
    return settings.libraries[Settings.cell_type if is_open else settings.cell_type].kind


def _least_density(settings: Settings, size: float) -> float:
    """The density of the thinnest lattice in cells of that `size`; 1 if none can be printed."""
    kind, printer = _kind(settings), settings.printer
    thinnest, thickest = kind.radius_range
    printed = least_radius(printer, kind, size, settings.up)
    radius = max(thinnest, printed, settings.goal.min_strut_diameter / (2 * size))
    if radius > min(thickest, greatest_radius(printer, kind, size)):
        return 1.0
    return float(kind.density(radius, 0.0))
