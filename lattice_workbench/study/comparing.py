"""What a design has gained: on the solid part, on a uniform lattice, and on other masses."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..files.trade_off import TradeOff
from ..models.built.resolution import Resolution
from ..models.built.solving import BuiltPart
from ..models.check import verification_of
from ..optimization.run import uniform_result
from ..problem.space import Space
from ..progress import Progress, stage
from ..results.comparison import Comparison, Performance
from ..results.result import Result
from ..translation import tr
from .definition import Definition
from .placed import Placed
from .refining import refined
from .setup import Setup
from .sizing import optimized
from .verifying import verified_on_grid

_SOLID_CELLS = 150  # at most. Each has 64 bricks, which resolve a part with no struts in seconds


def compared(setup: Setup, result: Result, built: bool, progress: Progress) -> Comparison:
    """The design beside the solid part and a uniform lattice, solved as `built` or predicted."""
    solid, plain = _solid(setup.placed, stage(progress, 0, 0.4)), setup.plain()
    progress(0.4, tr("Analysing a uniform lattice"))
    design_space = plain.design_space(stage(progress, 0.4, 0.45))
    uniform = uniform_result(design_space, result.volume_fraction)
    if built:
        check = verified_on_grid(plain, uniform, True, stage(progress, 0.5, 1))
        uniform = replace(uniform, as_built=check, feasible=not check.fails)
    return Comparison(Performance.of(result), solid, Performance.of(uniform))


def _solid(placed: Placed, progress: Progress) -> Performance:
    """The part with no lattice, checked as any closed mesh is, on a grid that suits its size."""
    given = placed.definition
    size = given.settings.cell_size * max(placed.cell_count / _SOLID_CELLS, 1) ** (1 / 3)
    settings = replace(given.settings, cell_size=size, centre_grid=True)
    placed = Placed(replace(given, settings=settings))
    problem = placed.problem_in(Space(placed.frame, placed.part.body))
    part = BuiltPart(problem, placed.part.mesh, Resolution.for_solid(), stage(progress, 0, 0.6))
    check = verification_of(part.response(part.solved(1, stage(progress, 0.6, 1))), problem)
    mass = 1e-9 * given.workpiece.volume * (given.material.density or np.nan)
    return Performance.checked(mass, 1.0, check)


def traded_off(
    definition: Definition, fractions: Sequence[float], refine: bool, progress: Progress
) -> TradeOff:
    designs = []
    for number, fraction in enumerate(fractions):
        own = stage(progress, number / len(fractions), (number + 1) / len(fractions))
        settings = definition.settings.changed(objective="stiffness", volume_fraction=fraction)
        setup = Setup.of(replace(definition, settings=settings))
        result = optimized(setup, stage(own, 0, 0.1) if refine else own)
        designs.append(
            Performance.of(refined(setup, result, stage(own, 0.1, 1)) if refine else result)
        )
    return TradeOff(tuple(designs))
