"""The skin, the pads and the solid bodies as OpenCascade's own offsets and booleans."""

from collections.abc import Sequence
from dataclasses import dataclass

import Part

from ..geometry.solid.drains import drilled
from ..geometry.solid.layers import hollowed, peeled, rod, without
from ..geometry.solid.regions import Regions
from ..spatial.frame import Frame
from .settings import Settings


@dataclass(frozen=True, eq=False)
class ExactWalls:
    """Shapes are in mm along the grid's axes."""

    frame: Frame
    part: Part.Shape
    settings: Settings
    skinned: Sequence[Part.Face]
    """Empty if the skin is under all faces."""
    padded: Sequence[Part.Shape]
    bodies: Sequence[Part.Shape]
    undrilled: Sequence[Part.Face]

    def regions(self) -> Regions:
        settings, frame, cavity = self.settings, self.frame, self.part
        skin, pad = settings.skin_thickness, settings.pad_thickness
        if self.skinned:
            cavity = peeled(cavity, self.skinned, skin, frame)
        elif skin:
            cavity = hollowed(cavity, skin, frame)
        if faces := [shape for shape in self.padded if shape.ShapeType == "Face"]:
            cavity = peeled(cavity, faces, pad, frame)
        for shape in self.padded:
            if shape.ShapeType != "Face":
                tool = rod(shape, pad) if shape.Edges else Part.makeSphere(pad, shape.Point)
                cavity = without(cavity, [tool], frame)
        for body in self.bodies:
            cavity = without(cavity, [body], frame)
        if cavity is self.part:
            return Regions(frame, cavity)
        if settings.drain_holes and cavity.Solids:
            diameter = settings.drain_diameter or frame.cell_size / 2
            cavity = drilled(
                self.part,
                cavity,
                self.undrilled,
                settings.drain_holes,
                diameter,
                skin,
                settings.cell_library.kind,
                frame,
            )
        return Regions.divided(frame, self.part, cavity)
