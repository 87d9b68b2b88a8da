"""All that is wrong or doubtful about a study, before it is optimized."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Ints
from ..errors import LatticeError
from ..optimization.run import check_problem
from ..optimization.shape_warnings import shape_cautions
from ..progress import Progress, silent
from ..runtime.blas import one_blas_thread
from ..spatial.frame import Frame
from ..study.setup import Setup
from ..study.sizing import NO_ANALYSIS
from .reading import definition_of
from .shapes import DocumentObject
from .study import Study


@dataclass
class Review:
    problems: list[str] = field(default_factory=list)
    """What would stop `optimize`."""
    doubts: list[str] = field(default_factory=list)
    frame: Frame | None = None
    cells: Ints = field(default_factory=lambda: np.zeros((0, 3), dtype=int))
    """The corner (n, 3) of each cell that holds some of the part, in the `frame`."""


@one_blas_thread()
def review(study: DocumentObject, progress: Progress = silent) -> Review:
    """Check a study with no analysis being solved. It raises nothing that it can list."""
    Study.require(study)
    study.Document.recompute()
    found = Review(problems=[] if study.Analyses else [NO_ANALYSIS])
    try:
        progress(0.0, "Laying out the cells")
        bare = Setup(definition_of(study, loaded=False))
        cells, weights = bare.part.body.quadrature()
        found.frame, found.cells = bare.frame, cells[weights.sum(axis=1) > 1e-3]
    except LatticeError as error:
        found.problems += str(error).splitlines()
    try:
        progress(0.3, "Checking the supports and loads")
        setup = Setup(definition_of(study))
        problem = setup.problem()
        found.doubts = setup.warnings() + shape_cautions(problem.space)
        check_problem(problem)
    except LatticeError as error:
        found.problems += str(error).splitlines()
    found.problems = list(dict.fromkeys(found.problems))
    return found
