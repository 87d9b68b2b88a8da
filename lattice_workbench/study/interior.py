"""What of a part becomes lattice, and what stays solid."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats
from ..cells.cell_types import CellType
from ..errors import InputError
from ..geometry.grown import grown_solid
from ..geometry.walls import Layer, Walls
from ..problem.space import Space
from ..progress import Progress, silent
from ..runtime.packages import has_manifold
from ..spatial.body import Body
from ..spatial.mesh import TriangleMesh
from .keeping import built_once
from .settings import Settings
from .workpiece import PartOnGrid, Place

if TYPE_CHECKING:
    from ..geometry.mesh.building import Cavity
    from ..geometry.mesh.division import Division
    from .exact_interior import ExactInterior
    from .tools import Tool


@dataclass(eq=False)
class Interior:
    """A part divided into its cavity and its walls. Places and bodies are along the grid's axes."""

    part: PartOnGrid
    settings: Settings
    kind: CellType
    skinned: Sequence[Place]
    """The faces that have a skin. Empty if all of them do, or none."""
    acted_on: Sequence[Place]
    bodies: Sequence["Tool"]
    levels: Floats
    """The cells that the optimizer has filled, as in `SolidRegions`."""
    _division: "Division | None" = field(default=None, init=False)

    def __post_init__(self) -> None:
        if self.settings.drain_holes and not self.walls:
            raise InputError.saying("Drain holes need a skin to go through.")

    @cached_property
    def padded(self) -> Sequence[Place]:
        covered = 0 if self.skinned else self.settings.skin_thickness
        return self.acted_on if self.settings.pad_thickness > covered else []

    @cached_property
    def walls(self) -> Walls:
        settings, size = self.settings, self.settings.cell_size
        skin, pad = settings.skin_thickness / size, settings.pad_thickness / size
        faces = [place.region for place in self.acted_on if place.is_face]
        return Walls(
            skin=0.0 if self.skinned else skin,
            layers=_layers(self.skinned, skin) + _layers(self.padded, pad),
            bodies=[body.mesh for body in self.bodies],
            grown=grown_solid(self.levels, lambda: None) if len(self.levels) else None,
            drains=settings.drain_holes,
            drain_diameter=settings.drain_diameter / size
            or max(0.5, settings.printer.min_drain_diameter / size),
            drain_depth=skin,
            undrilled=np.vstack([np.zeros((0, 3, 3)), *faces]),
        )

    def division(self, progress: Progress = silent) -> "Division":
        """The cavity and the solid as meshes, from offsets. It needs walls, and manifold3d."""
        from ..geometry.mesh.division import divide

        if self._division is None:
            kind, part = self.kind, self.part
            self._division = built_once(
                divide, part.mesh, self.walls, kind, part.frame, progress=progress
            )
        return self._division

    def cavity(self, progress: Progress) -> "Cavity | None":
        """The cavity as the mesh builders take it; None if it is all of the part."""
        from ..geometry.mesh.building import Cavity

        if not self.walls:
            return None
        division = self.division(progress)
        return Cavity(
            division.cavity, division.hollow, bool(self.walls.grown) and not self.is_sealed
        )

    def space(self, progress: Progress = silent) -> Space:
        frame = self.part.frame
        if not self.walls:
            return Space(frame, self.part.body)
        if has_manifold():
            division = self.division(progress)
            cavity, solid = Body(division.cavity.corners), Body(division.solid.corners)
            return Space(frame, cavity, solid, division.interface, self.part.body)
        return self.exact.space(progress)

    def meshes(self, tolerance: float, progress: Progress) -> list[TriangleMesh]:
        """The cavity, and then what stays solid if anything does. `tolerance` is in cells."""
        if not self.walls:
            return [self.part.mesh_within(tolerance)]
        if has_manifold():
            division = self.division(progress)
            return [division.cavity, division.solid]
        return self.exact.meshes(tolerance)

    @property
    def is_sealed(self) -> bool:
        """Whether some of the cavity has no way out."""
        if not self.walls:
            return False
        return (self.division() if has_manifold() else self.exact.regions).is_sealed

    @cached_property
    def exact(self) -> "ExactInterior":
        """The division as OpenCascade's shapes, which only a solid part has."""
        from .exact_interior import ExactInterior

        return ExactInterior(self)


def _layers(places: Sequence[Place], thickness: float) -> list[Layer]:
    """A layer for the vertices among the places, one for the edges and one for the faces."""
    kinds = ([p.region for p in places if p.region.shape[1] == corners] for corners in (1, 2, 3))
    return [Layer(np.vstack(regions), thickness) for regions in kinds if regions]
