"""The settings of a study that are numbers and words."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ..arrays import Floats, unit
from ..cells.cell_types import AUTO, CELL_TYPES
from ..cells.library import Library, carried_library, library
from ..errors import InputError, Problems, require_number
from ..problem.goal import Goal
from ..problem.printer import FIGURES, Printer, printer_for
from ..translation import tr


@dataclass(frozen=True)
class Settings:
    """Lengths are in mm. A default is also what a study has that was stored without the setting."""

    cell_type: str = "BCC"
    cell_size: float = 5.0
    fillets: bool = True
    min_strut_diameter: float = 0.0
    objective: str = "stiffness"
    volume_fraction: float = 0.3
    safety_factor: float = 1.0
    buckling_safety_factor: float = 1.0
    buckling: str = "all"
    max_displacement: float = 0.0
    min_frequency: float = 0.0
    """In Hz."""
    allow_solid: bool = False
    allow_void: bool = False
    skin_thickness: float = 0.0
    pad_thickness: float = 0.0
    drain_holes: int = 0
    drain_diameter: float = 0.0
    stubs: str = "keep"
    strength: str = "yield"
    yield_criterion: str = "safe"
    yield_strength: float = 0.0
    """In MPa. With 0, the material's holds."""
    layer_strength: float = 0.0
    """Across the layers, in MPa. With 0, it is that which is typical of the process."""
    process: str = "none"
    build_direction: tuple[float, float, float] = (0.0, 0.0, 1.0)
    """Along the document's axes. For the figures that follow, 0 stands for the process's own."""
    flat_strut_diameter: float = 0.0
    slanted_strut_diameter: float = 0.0
    upright_strut_diameter: float = 0.0
    overhang_angle: float = 0.0
    max_bridge: float = 0.0
    min_opening: float = 0.0
    min_drain_diameter: float = 0.0
    centre_grid: bool = True
    library: str = ""
    """The text of the study's own library; empty for the shipped one."""

    def check(self) -> None:
        """Refuse all that are wrong at once."""
        with Problems() as problems:
            for derived in ("goal", "libraries", "printer", "up"):
                with problems.collected():
                    getattr(self, derived)
            with problems.collected():
                require_number(tr("cell size"), self.cell_size, at_least=0.01, unit="mm")
            for name, value, measure in (
                (tr("skin thickness"), self.skin_thickness, "mm"),
                (tr("pad thickness"), self.pad_thickness, "mm"),
                (tr("drain diameter"), self.drain_diameter, "mm"),
                (tr("drain holes"), self.drain_holes, ""),
                (tr("yield strength"), self.yield_strength, "MPa"),
                (tr("layer strength"), self.layer_strength, "MPa"),
            ):
                with problems.collected():
                    require_number(name, value, at_least=0, unit=measure)

    @cached_property
    def goal(self) -> Goal:
        return Goal(**{field.name: getattr(self, field.name) for field in fields(Goal)})

    @cached_property
    def printer(self) -> Printer:
        printer = printer_for(self.process, **{name: getattr(self, name) for name in FIGURES})
        if 0 < self.drain_diameter < printer.min_drain_diameter:
            raise InputError(
                tr(
                    "Drain holes of {diameter:g mm} are under the process's least, {least:g mm}. "
                    "Widen them, or change min_drain_diameter.",
                    diameter=self.drain_diameter,
                    least=printer.min_drain_diameter,
                )
            )
        return printer

    @cached_property
    def up(self) -> Floats:
        """The build direction, of length 1."""
        direction = np.array(
            [require_number(tr("build direction"), x) for x in self.build_direction]
        )
        if direction.shape != (3,) or not direction.any():
            raise InputError(tr("The build direction must be three numbers that are not all 0."))
        return unit(direction / np.abs(direction).max())

    @cached_property
    def libraries(self) -> dict[str, Library]:
        """By name, those of the cell types that it may have: one, unless the choice is open."""
        own = {(found := carried_library(self.library)).kind.name: found} if self.library else {}
        if self.cell_type == AUTO:
            return {name: library(name) for name in CELL_TYPES} | own
        if self.cell_type in own:
            return own
        if self.cell_type not in CELL_TYPES:
            raise InputError(
                tr(
                    "The study has no library for its {cell_type!r} cells. "
                    "Sweep one, or give its file.",
                    cell_type=self.cell_type,
                )
            )
        # That of the user's own cell type stays in the study, while a shipped one is tried.
        if mismatched := own.keys() & CELL_TYPES.keys():
            raise InputError(
                tr(
                    "The study's library is for {other} cells, not {cell_type}.",
                    other=mismatched.pop(),
                    cell_type=self.cell_type,
                )
            )
        return {self.cell_type: library(self.cell_type)}
