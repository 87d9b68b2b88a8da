"""The settings of a study that are numbers and words."""

from dataclasses import asdict, dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Floats, unit
from ..cells.cell_types import AUTO, CELL_TYPES
from ..cells.library import Library, carried_library, library
from ..errors import InputError, Problems, require_number
from ..problem.goal import Goal
from ..problem.printer import Printer, printer_for
from ..translation import tr


@dataclass(frozen=True)
class Settings:
    """Lengths are in mm. Users give the fields of the `goal` and the `figures` beside the rest."""

    goal: Goal = field(default_factory=Goal)
    cell_type: str = "BCC"
    cell_size: float = 5.0
    library: str = ""
    """The text of the study's own library; empty for the shipped one."""
    centre_grid: bool = True
    skin_thickness: float = 0.0
    pad_thickness: float = 0.0
    drain_holes: int = 0
    drain_diameter: float = 0.0
    yield_strength: float = 0.0
    """The yield strength in MPa, or 0 for the material's."""
    layer_strength: float = 0.0
    """The strength across the layers in MPa, or 0 for what is typical of the process."""
    process: str = "none"
    figures: Printer = field(default_factory=Printer)
    """The printing figures that replace the process's own, where they are not 0."""
    build_direction: tuple[float, float, float] = (0.0, 0.0, 1.0)
    """The direction up from the build plate, along the document's axes."""

    @classmethod
    def of(cls, **keywords: Any) -> "Settings":
        """The settings among a study's `keywords`. All that are wrong are refused at once."""

        def given(record: Any) -> dict[str, Any]:
            return {f.name: keywords[f.name] for f in fields(record) if f.name in keywords}

        found = cls(**given(cls))
        with Problems() as problems:
            with problems.collected():
                found = replace(found, goal=Goal(**given(Goal)))
            with problems.collected():
                found = replace(found, figures=Printer(**given(Printer)))
            for derived in ("libraries", "printer", "up"):
                with problems.collected():
                    getattr(found, derived)
            for name, value, least, measure in (
                (tr("cell size"), found.cell_size, 0.01, "mm"),
                (tr("skin thickness"), found.skin_thickness, 0, "mm"),
                (tr("pad thickness"), found.pad_thickness, 0, "mm"),
                (tr("drain diameter"), found.drain_diameter, 0, "mm"),
                (tr("drain holes"), found.drain_holes, 0, ""),
                (tr("yield strength"), found.yield_strength, 0, "MPa"),
                (tr("layer strength"), found.layer_strength, 0, "MPa"),
            ):
                with problems.collected():
                    require_number(name, value, at_least=least, unit=measure)
        return found

    def keywords(self) -> dict[str, Any]:
        values = asdict(self)
        return values.pop("goal") | values.pop("figures") | values

    def changed(self, **keywords: Any) -> "Settings":
        return Settings.of(**self.keywords() | keywords)

    @cached_property
    def printer(self) -> Printer:
        printer = printer_for(self.process, **asdict(self.figures))
        if 0 < self.drain_diameter < printer.min_drain_diameter:
            raise InputError.saying(
                "Drain holes of {diameter:g mm} are under the process's least, {least:g mm}. "
                "Widen them, or change min_drain_diameter.",
                diameter=self.drain_diameter,
                least=printer.min_drain_diameter,
            )
        return printer

    @cached_property
    def up(self) -> Floats:
        """The build direction, of length 1."""
        direction = np.array(
            [require_number(tr("build direction"), x) for x in self.build_direction]
        )
        if direction.shape != (3,) or not direction.any():
            raise InputError.saying("The build direction must be three numbers that are not all 0.")
        return unit(direction / np.abs(direction).max())

    @cached_property
    def libraries(self) -> dict[str, Library]:
        """The library of each cell type that the study may have: one, unless the choice is open."""
        own = {(found := carried_library(self.library)).kind.name: found} if self.library else {}
        if self.cell_type == AUTO:
            return {name: library(name) for name in CELL_TYPES} | own
        if self.cell_type in own:
            return own
        if self.cell_type not in CELL_TYPES:
            raise InputError.saying(
                "The study has no library for its {cell_type!r} cells. "
                "Sweep one, or give its file.",
                cell_type=self.cell_type,
            )
        # The library of the user's own cell type stays in the study, while a shipped one is tried.
        if mismatched := own.keys() & CELL_TYPES.keys():
            raise InputError.saying(
                "The study's library is for {other} cells, not {cell_type}.",
                other=mismatched.pop(),
                cell_type=self.cell_type,
            )
        return {self.cell_type: library(self.cell_type)}
