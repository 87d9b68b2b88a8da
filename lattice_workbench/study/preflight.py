"""All that is wrong or doubtful about a study, before it is optimized."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Ints
from ..errors import Cancelled, LatticeError
from ..optimization.run import check_problem
from ..optimization.shape_warnings import shape_warnings
from ..progress import Progress, stage
from ..spatial.frame import Frame
from .definition import Definition
from .setup import Setup


@dataclass
class Review:
    problems: list[str] = field(default_factory=list)
    """What would stop `optimize`."""
    doubts: list[str] = field(default_factory=list)
    frame: Frame | None = None
    cells: Ints = field(default_factory=lambda: np.zeros((0, 3), dtype=int))
    """The corner (n, 3) of each cell that holds some of the part, in the `frame`."""

    @property
    def warnings(self) -> list[str]:
        """The `doubts`, by the name that results and exports give them."""
        return self.doubts


def reviewed(read: Callable[[bool], Definition], progress: Progress) -> Review:
    """`read` gives the study with its loads or without, and raises what is wrong with it."""
    found = Review()
    progress(0.0, "Laying out the cells")
    with _listed(found.problems):
        definition = read(True)
    with _listed(found.problems):
        if not (complete := not found.problems):
            definition = read(False)  # its cells can be shown all the same
        setup = Setup(definition, rough=True)
        cells, weights = setup.part.body.quadrature
        found.frame, found.cells = setup.frame, cells[weights.sum(axis=1) > 1e-3]
        if complete:
            progress(0.3, "Checking the supports and loads")
            problem = setup.problem(stage(progress, 0.3, 0.7))
            found.doubts = setup.warnings() + shape_warnings(problem.space)
            check_problem(problem)
    return found


@contextmanager
def _listed(problems: list[str]) -> Iterator[None]:
    try:
        yield
    except Cancelled:
        raise
    except LatticeError as error:
        problems += [line for line in str(error).splitlines() if line not in problems]
