"""A study with one cell type and one set of solid regions: the problem that is solved."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..cells.cell_types import AUTO
from ..cells.library import Library
from ..design.design import Design, SolidRegions
from ..design.tiling.layout import DesignSpace
from ..errors import InputError
from ..problem.loads import sample
from ..problem.problem import Problem
from ..problem.space import Space
from ..progress import Progress, silent
from ..spatial.distance import Distance
from ..spatial.frame import Frame
from ..translation import tr
from .definition import Condition, Definition
from .interior import Interior
from .placed import Placed
from .settings import Settings
from .workpiece import PartOnGrid

_PROBES = 40  # the points of a load at which solid is looked for


@dataclass(frozen=True, eq=False)
class Setup:
    placed: Placed
    cell_type: str
    regions: SolidRegions = field(default_factory=SolidRegions)

    @classmethod
    def of(cls, definition: Definition, rough: bool = False) -> "Setup":
        """The study as it is asked for. If `rough`, its meshes are coarse."""
        return cls(Placed(definition, rough=rough), definition.settings.cell_type)

    def of_type(self, cell_type: str) -> "Setup":
        return self if cell_type == self.cell_type else replace(self, cell_type=cell_type)

    def with_regions(self, regions: SolidRegions) -> "Setup":
        return self if regions == self.regions else replace(self, regions=regions)

    def of_design(self, design: Design) -> "Setup":
        return self.of_type(design.lattice.kind.name).with_regions(design.regions)

    def plain(self) -> "Setup":
        """This setup with no cell filled or left out."""
        return self.with_regions(self.regions.plain())

    def thinned(self, by: float) -> "Setup":
        """This setup with pads that are so many mm thinner than the study asks."""
        return self.with_regions(replace(self.regions, pad_thinning=by))

    @property
    def definition(self) -> Definition:
        return self.placed.definition

    @property
    def frame(self) -> Frame:
        return self.placed.frame

    @property
    def part(self) -> PartOnGrid:
        return self.placed.part

    @cached_property
    def settings(self) -> Settings:
        """The study's settings, with the thickness that its pads really have."""
        asked = self.definition.settings
        return replace(asked, pad_thickness=max(asked.pad_thickness - self.regions.pad_thinning, 0))

    @property
    def library(self) -> Library:
        if self.cell_type == AUTO:
            raise InputError.saying(
                'Only the optimizer can choose a cell type. Give one in place of "auto".'
            )
        return self.definition.settings.libraries[self.cell_type]

    @cached_property
    def interior(self) -> Interior:
        placed, kind = self.placed, self.library.kind
        walls = placed.skinned, placed.acted_on, placed.bodies, self.regions.levels
        return Interior(self.part, self.settings, kind, *walls)

    @cached_property
    def bare_load(self) -> Condition | None:
        """The first load that acts on the ends of struts, with no solid over them."""
        return next(filter(self._loads_bare_struts, self.placed.places), None)

    def _loads_bare_struts(self, condition: Condition) -> bool:
        settings, placed = self.settings, self.placed
        all_skinned = settings.skin_thickness and not placed.skinned
        if condition.is_support or settings.pad_thickness or all_skinned:
            return False
        points = np.vstack([sample(place.region).points for place in placed.places[condition]])
        points = points[:: 1 + len(points) // _PROBES]
        if placed.skinned:
            skin = Distance(np.vstack([place.region for place in placed.skinned]))
            depth = settings.skin_thickness / settings.cell_size
            points = points[skin.nearest(points).distances > depth]
        return any(not any(body.holds(point) for body in placed.bodies) for point in points)

    def design_space(self, progress: Progress = silent) -> DesignSpace:
        return DesignSpace(self.problem(progress), self.library, self.regions)

    def problem(self, progress: Progress = silent) -> Problem:
        return self.problem_in(self.interior.space(progress))

    def problem_in(self, space: Space) -> Problem:
        problem = self.placed.problem_in(space)
        return replace(problem, yield_offset=self.library.samples.yield_offset)

    def warnings(self, is_sealed: bool) -> Iterator[str]:
        """The warnings that need no analysis, and hold for any model of the part."""
        definition = self.definition
        yield from (warning for analysis in definition.analyses for warning in analysis.warnings)
        yield from definition.workpiece.warnings + self.placed.idle_loads
        if bare := self.bare_load:
            yield tr(
                "{name!r} acts on the bare ends of struts, which may bend for good before any "
                "analysis shows it, so a check must allow for that. Give it a pad or a skin.",
                name=bare.name,
            )
        if self.regions.pad_thinning:
            yield tr(
                "Pads of {asked:g mm} leave no room for the lattice, so they are {made:g mm} "
                "thick. Raise the volume fraction to have them whole.",
                asked=self.definition.settings.pad_thickness,
                made=self.settings.pad_thickness,
            )
        if is_sealed:
            yield tr("The skin is closed, so powder or resin will be trapped. Ask for drain holes.")

    def library_warnings(self) -> list[str]:
        """The warnings that concern only the predictions of the homogenized model."""
        return self.library.warnings(self.definition.material) if self.definition.analyses else []
