"""What of a solid part becomes lattice and what stays solid, as OpenCascade's shapes."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..errors import GeometryError
from ..geometry.drains import drain_holes
from ..geometry.limits import DEFLECTION
from ..geometry.solid.offsets import Recipe, regions_in_time
from ..geometry.solid.regions import Regions, triangles_in_cells
from ..geometry.solid.tessellation import closed_mesh
from ..problem.space import Space
from ..progress import Progress, stage, ticker
from ..runtime.packages import has_manifold
from ..spatial.body import Body
from ..spatial.mesh import TriangleMesh
from ..translation import tr, translatable

if TYPE_CHECKING:
    from .interior import Interior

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
class ExactInterior:
    interior: "Interior"

    def space(self, progress: Progress) -> Space:
        progress(0.0, tr(_OFFSETTING))
        regions, part = self.regions, self.interior.part
        shared = [regions.cavity_triangles[face] for face in regions.interface]
        interface = np.vstack([np.zeros((0, 3, 3)), *shared])
        return Space(part.frame, regions.cavity_body, regions.solid_body, interface, part.body)

    def meshes(self, tolerance: float) -> list[TriangleMesh]:
        size = self.regions.cell_size
        return [
            closed_mesh(shape, size * min(tolerance, DEFLECTION)).scaled(1 / size)
            for shape in filter(None, [self.regions.cavity, self.regions.solid])
        ]

    def checked_regions(self, volume: float, progress: Progress) -> Regions:
        """The regions, if they agree with the `division` as a lattice of `volume` mm^3 needs."""
        if not ((walls := self.interior.walls) and has_manifold()):
            return self.regions
        if walls.grown:
            raise GeometryError.saying("The solid that the optimizer has added has no exact faces.")
        recipe, division = self._recipe, self.interior.division(stage(progress, 0, 0.3))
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
        """The regions from OpenCascade's offsets and booleans alone, made in this process."""
        part, walls, holes = self.interior.part, self.interior.walls, []
        if not walls:
            return Regions(part.frame, part.solid)
        cavity = self._recipe.cavity()
        if walls.drains:
            rooms = (
                Body(np.vstack(triangles_in_cells(room, part.frame))) for room in cavity.Solids
            )
            holes = drain_holes(part.body, rooms, walls, self.interior.kind, part.frame)
        return self._recipe.regions(cavity, holes)

    @property
    def _recipe(self) -> Recipe:
        interior, settings = self.interior, self.interior.settings
        shapes = (
            [interior.part.solid],
            [place.shape for place in interior.skinned],
            [place.shape for place in interior.padded],
            [body.solid for body in interior.bodies],
        )
        return Recipe(interior.part.frame, settings.skin_thickness, settings.pad_thickness, shapes)
