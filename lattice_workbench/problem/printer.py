"""The design limits of printing processes. Lengths are in mm, and angles in degrees."""

from dataclasses import dataclass, fields, replace

from ..errors import InputError, require_number
from ..translation import tr, translatable

_NAMES = {
    "flat_strut_diameter": (translatable("flat strut diameter"), "mm"),
    "slanted_strut_diameter": (translatable("slanted strut diameter"), "mm"),
    "upright_strut_diameter": (translatable("upright strut diameter"), "mm"),
    "overhang_angle": (translatable("overhang angle"), ""),
    "max_bridge": (translatable("max bridge"), "mm"),
    "min_opening": (translatable("min opening"), "mm"),
    "min_drain_diameter": (translatable("min drain diameter"), "mm"),
}
"""The name of each figure in messages, and its unit."""


@dataclass(frozen=True)
class Printer:
    """The least strut diameters and openings, and the limits on overhang. 0 means no limit."""

    flat_strut_diameter: float = 0.0
    slanted_strut_diameter: float = 0.0
    """The least diameter from 30 to 60 degrees above the plate, interpolated beyond those."""
    upright_strut_diameter: float = 0.0
    overhang_angle: float = 0.0
    """The angle above the plate below which a surface needs support, or is a bridge."""
    max_bridge: float = 0.0
    min_opening: float = 0.0
    """The diameter of a ball that must pass through the lattice, so that powder or resin leaves."""
    min_drain_diameter: float = 0.0

    def __post_init__(self) -> None:
        for key, (name, measure) in _NAMES.items():
            require_number(tr(name), getattr(self, key), at_least=0, unit=measure)
        require_number(tr("overhang angle"), self.overhang_angle, at_most=90)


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
    """The key in PROCESSES of a name in any letter case."""
    known = {each.lower(): each for each in PROCESSES}
    if (key := str(name).strip().lower()) not in known:
        raise InputError.saying(
            "Unknown process {name!r}: use {known}.", name=name, known=", ".join(PROCESSES)
        )
    return known[key]


def printer_for(process: str, **figures: float) -> Printer:
    """The process's printer, with those of the `figures` that are not 0 in place of its own."""
    return replace(PROCESSES[find_process(process)], **{k: v for k, v in figures.items() if v})
