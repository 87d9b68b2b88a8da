"""A study laid on its grid: the part, and the places on it of its supports, loads and walls."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats
from ..errors import InputError, Problems, require_few_cells
from ..problem.idle_loads import idle_loads
from ..problem.load_case import LoadCase
from ..problem.problem import Problem
from ..problem.space import Space
from ..spatial.frame import Frame
from ..translation import tr, translatable
from .definition import Condition, Definition
from .load_cases import load_case, weightless_masses
from .workpiece import SAME, Named, Place

if TYPE_CHECKING:
    from .tools import Tool

MOST_CELLS = 1_100_000  # as `cell_count` has it: a million whole cells, which take 16 GB


class Placed:
    """All that the designs of one study share. What takes time is found when it is asked for."""

    def __init__(
        self, definition: Definition, frame: Frame | None = None, rough: bool = False
    ) -> None:
        """Give the grid's `frame` if a result has fixed it. If `rough`, meshes are coarse."""
        self.definition, self._settings = definition, definition.settings
        size, workpiece = self._settings.cell_size, definition.workpiece
        self.frame = frame or Frame(size, _grid_placement(definition))
        self.cell_count = workpiece.volume / size**3 + workpiece.area / size**2 / 4
        """An estimate of the number of cells."""
        refusal = translatable(
            "That is about {cells:,.0f} cells, and at most {most:,} can be analysed."
        )
        require_few_cells(self.cell_count, size, MOST_CELLS, refusal)
        self.part = workpiece.on_grid(self.frame, rough)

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
            raise InputError.saying(
                "{name!r} acts on nothing: its marker {marker!r} holds none of its faces. "
                "Move the marker, or make it larger.",
                name=condition.name,
                marker=marker.name,
            )
        raise InputError.saying(
            "{name!r} acts on nothing: its marker {marker!r} holds none of the surface of "
            "{part!r}. Move the marker, or make it larger.",
            name=condition.name,
            marker=marker.name,
            part=self.definition.workpiece.name,
        )

    @cached_property
    def acted_on(self) -> list[Place]:
        """The places of all supports and loads, each of them once."""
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
        return self.part.places(tr("The skin"), faces) if self._settings.skin_thickness else []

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
                raise InputError.saying(
                    "{name!r}, which is to stay solid, is not a solid that overlaps the part.",
                    name=name,
                )
            found += solids
        return found

    def problem_in(self, space: Space) -> Problem:
        _ = self.idle_loads  # which refuses a load case that nothing loads
        definition, settings = self.definition, self._settings
        printing = settings.printer, self.frame.turned_back(settings.up), definition.layer_share
        return Problem(space, definition.material, self.cases, settings.goal, *printing)

    @cached_property
    def cases(self) -> list[LoadCase]:
        regions = {each: [p.region for p in places] for each, places in self.places.items()}
        with Problems() as problems:
            cases = []
            for analysis in self.definition.analyses:
                with problems.collected():
                    cases.append(load_case(analysis, regions, self.frame))
        return cases

    @cached_property
    def idle_loads(self) -> list[str]:
        """Warnings of loads that do nothing. A load case with no other load is refused."""
        said = []
        for case in self.cases:
            if len(idle := idle_loads(case)) == len(case.loads) and not case.has_weight:
                raise InputError.saying("{fault} Move the load, or the support.", fault=idle[0])
            if (weightless := weightless_masses(case)) and not self._settings.goal.min_frequency:
                raise InputError("\n".join(weightless))
            said += idle + weightless
        return said


def _grid_placement(definition: Definition) -> Floats:
    workpiece, size = definition.workpiece, definition.settings.cell_size
    low, high = workpiece.extent(definition.grid)
    lengths = high - low
    if lengths.max() < size * (1 - SAME):
        raise InputError.saying(
            "{part!r} is {length:.3g mm} long, which is less than one cell of {size:g mm}. "
            "Use smaller cells, or check the part's units.",
            part=workpiece.name,
            length=lengths.max(),
            size=size,
        )
    if not definition.settings.centre_grid:
        return definition.grid
    corner = np.round((low + high) / 2, 6) - size * np.ceil(lengths / size - SAME) / 2
    shift = np.eye(4)
    shift[:3, 3] = corner
    return definition.grid @ shift
