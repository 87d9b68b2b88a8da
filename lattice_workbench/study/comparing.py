"""What a design has gained: on the solid part, on a uniform lattice, and on other masses."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..files.trade_off import TradeOff
from ..models.built.solving import BuiltPart
from ..models.homogenized.model import Model
from ..models.homogenized.response import Response
from ..models.voxels.voxel_model import ROUGH_BRICKS
from ..optimization.run import uniform_result
from ..optimization.shaping import Shaping
from ..progress import Progress, stage
from ..results.comparison import Comparison, Performance
from ..results.result import Result
from ..translation import tr
from .definition import Definition
from .plan import grid_plan
from .refining import refined
from .settings import Settings
from .setup import Setup
from .sizing import optimized
from .verifying import verified_on_grid

_SOLID_CELLS = 150  # in which the solid part is solved. Each has 64 cubic bricks
_KEPT = (
    *("safety_factor", "buckling_safety_factor", "max_displacement", "min_frequency"),
    *("strength", "yield_strength", "build_direction"),
)


def compared(setup: Setup, result: Result, built: bool, progress: Progress) -> Comparison:
    """The uniform lattice is solved as `built`, or else predicted."""
    solid, plain = _solid(setup, stage(progress, 0, 0.4)), setup.shaped(Shaping())
    progress(0.4, tr("Analysing a uniform lattice"))
    uniform = uniform_result(plain.problem(stage(progress, 0.4, 0.45)), result.volume_fraction)
    if built:
        check = verified_on_grid(plain, uniform, grid_plan(uniform), True, stage(progress, 0.5, 1))
        uniform = replace(uniform, as_built=check, feasible=not check.fails)
    return Comparison(Performance.of(result), solid, Performance.of(uniform))


def _solid(setup: Setup, progress: Progress) -> Performance:
    """On the grid of a verification, whose cells need not be the lattice's."""
    size = setup.settings.cell_size * max(setup.cell_count / _SOLID_CELLS, 1) ** (1 / 3)
    given, kept = setup.definition, {name: getattr(setup.settings, name) for name in _KEPT}
    across = given.layer_share * setup.material.yield_strength
    settings = Settings("PC", size, layer_strength=across, **kept)
    bare = Setup(Definition(given.workpiece, settings, given.grid, given.analyses))
    model = Model(replace(bare.problem(), has_bare_load=False))
    part = BuiltPart(bare.part.mesh.corners, model, stage(progress, 0, 0.6), ROUGH_BRICKS)
    cases, ones = part.solved(1, stage(progress, 0.6, 1)), np.ones(len(model.layout.joints))
    check = part.verification(cases, Response(model, model.layout.radius_range[1] * ones, ones))
    return Performance.checked(
        1e-9 * given.workpiece.volume * (bare.material.density or np.nan), 1.0, check
    )


def traded_off(
    definition: Definition, fractions: Sequence[float], refine: bool, progress: Progress
) -> TradeOff:
    designs = []
    for number, fraction in enumerate(fractions):
        own = stage(progress, number / len(fractions), (number + 1) / len(fractions))
        settings = replace(definition.settings, objective="stiffness", volume_fraction=fraction)
        setup = Setup(replace(definition, settings=settings))
        result = optimized(setup, stage(own, 0, 0.1) if refine else own)
        designs.append(
            Performance.of(refined(setup, result, stage(own, 0.1, 1)) if refine else result)
        )
    return TradeOff(tuple(designs))
