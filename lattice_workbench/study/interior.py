"""What of a part becomes lattice, and what stays solid."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import Part

from ..analysis.space import Space
from ..arrays import Floats
from ..errors import GeometryError, InputError
from ..geometry.drains import drain_holes
from ..geometry.grown import grown_solid
from ..geometry.solid.offsets import Recipe, regions_in_time
from ..geometry.solid.regions import DEFLECTION, Regions, triangles_in_cells
from ..geometry.solid.tessellation import closed_mesh
from ..geometry.walls import Layer, Walls
from ..mechanics.cell_types import CellType
from ..progress import Progress, silent, stage, ticker
from ..runtime.packages import has_manifold
from ..spatial.body import Body
from ..spatial.mesh import TriangleMesh
from ..translation import tr, translatable
from .settings import Settings
from .workpiece import PartOnGrid, Place

if TYPE_CHECKING:
    from ..geometry.mesh.building import Cavity
    from ..geometry.mesh.division import Division

_OFFSETTING = translatable("Making the solid regions with OpenCascade")
_AGREEMENT = 0.01
"""The share of a lattice's volume by which two cavities may differ. As struts fill some of the
difference, the volume as built is then still within 1 % of the result's."""


class UnlikeRegionsError(GeometryError):
    """OpenCascade's `regions` hold more solid than they should, by a `share` of the lattice."""

    def __init__(self, regions: Regions, share: float) -> None:
        super().__init__(tr("OpenCascade's solid regions are not those of the result."))
        self.regions, self.share = regions, share


@dataclass(eq=False)
class Interior:
    """Places and bodies are along the grid's axes."""

    part: PartOnGrid
    settings: Settings
    kind: CellType
    skinned: Sequence[Place]
    """Empty if the skin is under all faces."""
    acted_on: Sequence[Place]
    bodies: Sequence[Part.Shape]
    levels: Floats
    """Of the cells that the optimizer has filled, as in a `Shaping`."""
    _division: "Division | None" = field(default=None, init=False)

    def __post_init__(self) -> None:
        if self.settings.drain_holes and not self.walls:
            raise InputError(tr("Drain holes need a skin to go through."))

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
            bodies=[closed_mesh(body, DEFLECTION * size).scaled(1 / size) for body in self.bodies],
            grown=grown_solid(self.levels, lambda: None) if len(self.levels) else None,
            drains=settings.drain_holes,
            drain_diameter=settings.drain_diameter / size
            or max(0.5, settings.printer.min_drain_diameter / size),
            drain_depth=skin,
            undrilled=np.vstack([np.zeros((0, 3, 3)), *faces]),
        )

    def division(self, progress: Progress = silent) -> "Division":
        """By the distance to the faces. There must be walls, and manifold3d."""
        from ..geometry.mesh.division import divide

        if self._division is None:
            kind, part = self.kind, self.part
            self._division = divide(part.mesh, self.walls, kind, part.frame, progress)
        return self._division

    def cavity(self, progress: Progress) -> "Cavity | None":
        """As the mesh builders take it; None if it is all of the part."""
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
        progress(0.0, tr(_OFFSETTING))
        regions = self.regions
        shared = [regions.cavity_triangles[face] for face in regions.interface]
        interface = np.vstack([np.zeros((0, 3, 3)), *shared])
        return Space(frame, regions.cavity_body, regions.solid_body, interface, self.part.body)

    def meshes(self, tolerance: float, progress: Progress) -> list[TriangleMesh]:
        """The cavity, and then what stays solid if anything does. `tolerance` is in cells."""
        if not self.walls:
            return [self.part.mesh_within(tolerance)]
        if has_manifold():
            division = self.division(progress)
            return [division.cavity, division.solid]
        size, shapes = (
            self.settings.cell_size,
            filter(None, [self.regions.cavity, self.regions.solid]),
        )
        return [
            closed_mesh(shape, size * min(tolerance, DEFLECTION)).scaled(1 / size)
            for shape in shapes
        ]

    @property
    def is_sealed(self) -> bool:
        """Whether some of the cavity has no way out."""
        if not self.walls:
            return False
        return (self.division() if has_manifold() else self.regions).is_sealed

    def exact_regions(self, volume: float, progress: Progress) -> Regions:
        """OpenCascade's, if they agree with the `division` as a lattice of `volume` mm^3 needs."""
        if not (self.walls and has_manifold()):
            return self.regions
        if self.walls.grown:
            raise GeometryError(tr("The solid that the optimizer has added has no exact faces."))
        recipe, division = self._recipe, self.division(stage(progress, 0, 0.3))
        tick = ticker(progress, 0.3, tr(_OFFSETTING))
        regions = regions_in_time(recipe, division.holes, tick)
        tick()
        # Both as meshes, whose chords lose about as much from the one as from the other.
        excess = (regions.cavity_body.volume - division.cavity.volume) * regions.cell_size**3
        if abs(excess) > _AGREEMENT * volume or regions.is_sealed != division.is_sealed:
            raise UnlikeRegionsError(regions, -excess / volume)
        return regions

    @cached_property
    def regions(self) -> Regions:
        """By OpenCascade's offsets and booleans alone, in this process."""
        frame, holes = self.part.frame, []
        if not self.walls:
            return Regions(frame, self.part.solid)
        cavity = self._recipe.cavity()
        if self.settings.drain_holes:
            rooms = (Body(np.vstack(triangles_in_cells(room, frame))) for room in cavity.Solids)
            kind = self.kind
            holes = drain_holes(self.part.body, rooms, self.walls, kind, frame)
        return self._recipe.regions(cavity, holes)

    @property
    def _recipe(self) -> Recipe:
        skinned, padded = ([place.shape for place in each] for each in (self.skinned, self.padded))
        shapes, settings = ([self.part.solid], skinned, padded, self.bodies), self.settings
        return Recipe(self.part.frame, settings.skin_thickness, settings.pad_thickness, shapes)


def _layers(places: Sequence[Place], thickness: float) -> list[Layer]:
    """One of the vertices, one of the edges and one of the faces."""
    kinds = ([p.region for p in places if p.region.shape[1] == corners] for corners in (1, 2, 3))
    return [Layer(np.vstack(regions), thickness) for regions in kinds if regions]
