"""A study laid on its grid, as the problem that is optimized."""

from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats
from ..cells.cell_types import AUTO
from ..cells.library import Library
from ..errors import InputError, Problems, require_few_cells
from ..optimization.shaping import Shaping
from ..problem.idle_loads import idle_loads
from ..problem.load_case import LoadCase
from ..problem.loads import sample
from ..problem.problem import Problem
from ..problem.space import Space
from ..progress import Progress, silent
from ..results.result import Result
from ..spatial.distance import Distance
from ..spatial.frame import Frame
from ..translation import tr, translatable
from .definition import Condition, Definition
from .interior import Interior
from .load_cases import load_case, weightless_masses
from .workpiece import SAME, Named, Place

if TYPE_CHECKING:
    from .tools import Tool

MOST_CELLS = 1_100_000  # as `cell_count` has it: a million whole cells, which take 16 GB
_PROBES = 40
"""How many points of a load are looked at."""


class Setup:
    """Creating it checks all that is quick to check. The rest is found when it is asked for."""

    def __init__(
        self, definition: Definition, placement: Floats | None = None, rough: bool = False
    ) -> None:
        """Give the grid's `placement` if a result has fixed it. If `rough`, meshes are coarse."""
        self.definition, self.settings = definition, definition.settings
        self.cell_type, self.material = self.settings.cell_type, definition.material
        size, workpiece = self.settings.cell_size, definition.workpiece
        self.frame = Frame(size, _grid_placement(definition) if placement is None else placement)
        self.cell_count = workpiece.volume / size**3 + workpiece.area / size**2 / 4
        """An estimate."""
        refusal = translatable(
            "That is about {cells:,.0f} cells, and at most {most:,} can be analysed."
        )
        require_few_cells(self.cell_count, size, MOST_CELLS, refusal)
        self.part = workpiece.on_grid(self.frame, rough)
        self.shaping, self.pad_thinning = Shaping(), 0.0

    def shaped(self, shaping: Shaping) -> "Setup":
        """The same study, with those cells filled and left out."""
        is_same = shaping.is_plain and self.shaping.is_plain
        return self if is_same else self._varied(self.cell_type, shaping)

    def of_type(self, cell_type: str) -> "Setup":
        """The same study, with one of the cell types that it may have."""
        return self if cell_type == self.cell_type else self._varied(cell_type, self.shaping)

    def _varied(self, cell_type: str, shaping: Shaping) -> "Setup":
        """It shares all that was found so far, but for the interior."""
        other = copy(self)
        other.cell_type, other.shaping = cell_type, shaping
        vars(other).pop("interior", None)
        return other

    def shaped_as(self, result: Result) -> "Setup":
        shaping = Shaping(result.solid_levels, result.empty_cells)
        return self.of_type(result.cell_type).shaped(shaping).thinned(result.pad_thinning)

    def thinned(self, by: float) -> "Setup":
        """The same study, with pads that are so many mm thinner than it asks."""
        if by == self.pad_thinning:
            return self
        other, asked = self._varied(self.cell_type, self.shaping), self.definition.settings
        other.settings = replace(asked, pad_thickness=max(asked.pad_thickness - by, 0))
        other.pad_thinning = by
        vars(other).pop("bare_load", None)
        return other

    @property
    def library(self) -> Library:
        if self.cell_type == AUTO:
            raise InputError(
                tr('Only the optimizer can choose a cell type. Give one in place of "auto".')
            )
        return self.settings.libraries[self.cell_type]

    @cached_property
    def places(self) -> dict[Condition, list[Place]]:
        """Where on the part each load and support acts."""
        found = {}
        with Problems() as problems:
            for condition in self.definition.conditions:
                with problems.collected():
                    found[condition] = self._places_of(condition)
        return found

    def _places_of(self, condition: Condition) -> list[Place]:
        places = self.part.places(condition.name, condition.shapes)
        if (marker := condition.marker) is None:
            return places
        if marked := self.part.marked(marker, places):
            return marked
        if places:
            raise InputError(
                tr(
                    "{name!r} acts on nothing: its marker {marker!r} holds none of its faces. "
                    "Move the marker, or make it larger.",
                    name=condition.name,
                    marker=marker.name,
                )
            )
        raise InputError(
            tr(
                "{name!r} acts on nothing: its marker {marker!r} holds none of the surface of "
                "{part!r}. Move the marker, or make it larger.",
                name=condition.name,
                marker=marker.name,
                part=self.definition.workpiece.name,
            )
        )

    @cached_property
    def acted_on(self) -> list[Place]:
        """Each of those places once."""
        places = [place for places in self.places.values() for place in places]
        return [
            place
            for k, place in enumerate(places)
            if not any(self.part.is_same(place, other) for other in places[:k])
        ]

    @cached_property
    def skinned(self) -> list[Place]:
        """The faces that have a skin, unless all or none do."""
        faces = [Named(name, f) for name, shape in self.definition.skin_faces for f in shape.Faces]
        return self.part.places(tr("The skin"), faces) if self.settings.skin_thickness else []

    @cached_property
    def bodies(self) -> list["Tool"]:
        """The solids within which the part stays solid."""
        if not self.definition.keep_solid:
            return []
        from .tools import solids_on_grid

        found = []
        for name, shape in self.definition.keep_solid:
            solids = solids_on_grid(shape, self.frame)
            if not any(map(self.part.overlaps, solids)):
                raise InputError(
                    tr(
                        "{name!r}, which is to stay solid, is not a solid that overlaps the part.",
                        name=name,
                    )
                )
            found += solids
        return found

    @cached_property
    def interior(self) -> Interior:
        return Interior(
            self.part,
            self.settings,
            self.library.kind,
            self.skinned,
            self.acted_on,
            self.bodies,
            self.shaping.levels,
        )

    def warnings(self, is_sealed: bool, predicted: bool = True) -> list[str]:
        """Those that can be told without an analysis; also of what is `predicted`."""
        analyses = self.definition.analyses
        said = [warning for analysis in analyses for warning in analysis.warnings]
        said += self.definition.workpiece.warnings
        said += self._idle_loads
        if analyses and predicted:
            said += self.library.warnings(self.material)
        if bare := self.bare_load:
            said.append(
                tr(
                    "{name!r} acts on the bare ends of struts, which may bend for good before any "
                    "analysis shows it, so a check must allow for that. Give it a pad or a skin.",
                    name=bare.name,
                )
            )
        if self.pad_thinning:
            said.append(
                tr(
                    "Pads of {asked:g mm} leave no room for the lattice, so they are {made:g mm} "
                    "thick. Raise the volume fraction to have them whole.",
                    asked=self.definition.settings.pad_thickness,
                    made=self.settings.pad_thickness,
                )
            )
        if is_sealed:
            said.append(
                tr("The skin is closed, so powder or resin will be trapped. Ask for drain holes.")
            )
        return said

    @cached_property
    def bare_load(self) -> Condition | None:
        """The first that acts on the ends of struts, with no solid over them."""
        return next(filter(self._loads_bare_struts, self.places), None)

    def _loads_bare_struts(self, condition: Condition) -> bool:
        settings = self.settings
        all_skinned = settings.skin_thickness and not self.skinned
        if condition.is_support or settings.pad_thickness or all_skinned:
            return False
        points = np.vstack([sample(place.region).points for place in self.places[condition]])
        points = points[:: 1 + len(points) // _PROBES]
        if self.skinned:
            skin = Distance(np.vstack([place.region for place in self.skinned]))
            points = points[
                skin.nearest(points).distances > settings.skin_thickness / settings.cell_size
            ]
        return any(not any(body.holds(point) for body in self.bodies) for point in points)

    def problem(self, progress: Progress = silent) -> Problem:
        return self.problem_in(replace(self.interior.space(progress), empty=self.shaping.empty))

    def problem_in(self, space: Space) -> Problem:
        _ = self._idle_loads
        settings, up = self.settings, self.frame.turned_back(self.settings.up)
        return Problem(
            space,
            self.library,
            self.material,
            self._cases,
            settings.goal,
            settings.printer,
            up,
            self.definition.layer_share,
            bool(self.bare_load),
        )

    @cached_property
    def _cases(self) -> list[LoadCase]:
        regions = {each: [p.region for p in places] for each, places in self.places.items()}
        with Problems() as problems:
            cases = []
            for analysis in self.definition.analyses:
                with problems.collected():
                    cases.append(load_case(analysis, regions, self.frame))
        return cases

    @cached_property
    def _idle_loads(self) -> list[str]:
        """A load case with no other is refused. So is a weightless mass that does nothing else."""
        said = []
        for case in self._cases:
            if len(idle := idle_loads(case)) == len(case.loads) and not case.has_weight:
                raise InputError(tr("{fault} Move the load, or the support.", fault=idle[0]))
            if (weightless := weightless_masses(case)) and not self.settings.min_frequency:
                raise InputError("\n".join(weightless))
            said += idle + weightless
        return said


def _grid_placement(definition: Definition) -> Floats:
    workpiece, size = definition.workpiece, definition.settings.cell_size
    low, high = workpiece.extent(definition.grid)
    lengths = high - low
    if lengths.max() < size * (1 - SAME):
        raise InputError(
            tr(
                "{part!r} is {length:.3g mm} long, which is less than one cell of {size:g mm}. "
                "Use smaller cells, or check the part's units.",
                part=workpiece.name,
                length=lengths.max(),
                size=size,
            )
        )
    if not definition.settings.centre_grid:
        return definition.grid
    corner = np.round((low + high) / 2, 6) - size * np.ceil(lengths / size - SAME) / 2
    shift = np.eye(4)
    shift[:3, 3] = corner
    return definition.grid @ shift
