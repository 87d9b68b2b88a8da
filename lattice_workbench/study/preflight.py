"""All that would stop a study, and its warnings, before it is optimized."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Ints
from ..design.tiling.layout import DesignSpace
from ..errors import Cancelled, InputError, LatticeError
from ..geometry.drains import drain_holes
from ..geometry.sampled_cavity import SampledCavity
from ..geometry.walls import no_room
from ..models.homogenized.shape_warnings import shape_warnings
from ..optimization.run import require_solvable
from ..problem.space import Space
from ..progress import Progress
from ..spatial.frame import Frame
from ..translation import tr
from .choosing import no_type_will_do
from .definition import Definition
from .pads import with_room
from .setup import Setup

_LEAST_SHOWN = 1e-3  # of a cell. One that holds less of the part would look empty


@dataclass
class Review:
    """What `review` finds in a study, before anything is solved.

    The study can be optimized if it has no `problems`.

        print(lw.review(study).problems)
    """

    problems: list[str] = field(default_factory=list)
    """What would stop `optimize`."""
    warnings: list[str] = field(default_factory=list)
    """What would not stop it, but may make its result wrong or not what is wanted."""
    frame: Frame | None = None
    """Where the grid lies, unless it cannot be laid. Its `in_document` takes cells to mm."""
    cells: Ints = field(default_factory=lambda: np.zeros((0, 3), dtype=np.int64))
    """The corner (n, 3) of each cell that holds some of the part, in the `frame`."""


def reviewed(read: Callable[[bool], Definition], progress: Progress) -> Review:
    """The review of the study that `read` gives, with its loads or without."""
    found = Review()
    progress(0.0, tr("Laying out the cells"))
    with _listed(found.problems):
        definition = read(True)
    with _listed(found.problems):
        if not (complete := not found.problems):
            definition = read(False)  # its cells can be shown all the same
        setup = Setup.of(definition, rough=True)
        cells, weights = setup.part.body.quadrature
        found.frame, found.cells = setup.frame, cells[weights.sum(axis=1) > _LEAST_SHOWN]
        if complete:
            _check_any(setup, found, progress)
    return found


def _check_any(setup: Setup, found: Review, progress: Progress) -> None:
    """Review the study for each cell type that it may have, until one will do."""
    reasons = {}
    for name in setup.settings.libraries:
        try:
            return with_room(setup.of_type(name), lambda roomy: _check(roomy, found, progress))
        except InputError as error:
            reasons[name] = str(error)
    raise no_type_will_do(reasons)


def _check(setup: Setup, found: Review, progress: Progress) -> None:
    """Review one setup. Its walls are only sampled: meshing them is too slow for a panel."""
    progress(0.3, tr("Checking the supports and loads"))
    part, walls = setup.part.body, setup.interior.walls
    problem, cavity = setup.problem_in(Space(setup.frame, part)), SampledCavity(part, walls)
    found.warnings = [*setup.warnings(bool(walls) and cavity.is_sealed), *setup.library_warnings()]
    found.warnings += shape_warnings(problem.space)
    progress(0.6, tr("Checking the volume"))
    if not walls:
        require_solvable(DesignSpace(problem, setup.library, setup.regions))
        return
    if not cavity.share:
        raise no_room()
    # Which struts are stubs cannot be told without the walls that they end in.
    problem = replace(problem, goal=replace(problem.goal, stubs="keep"))
    require_solvable(DesignSpace(problem, setup.library, setup.regions), 1 - cavity.share)
    if walls.drains:
        progress(0.8, tr("Looking for room for the drain holes"))
        drain_holes(part, [cavity], walls, setup.library.kind, setup.frame)


@contextmanager
def _listed(problems: list[str]) -> Iterator[None]:
    try:
        yield
    except Cancelled:
        raise
    except LatticeError as error:
        problems += [line for line in str(error).splitlines() if line not in problems]
