"""The most by which a check is known to overrate each load. The verdict divides by them.

Each is the worst case against CalculiX in the manual's page on validation, rounded up. Where
several causes apply, they lie in different places of the part, so the greatest counts.
"""

from typing import NamedTuple

from ..models.voxels.bricks import WELL_RESOLVED, has_sharp_joints
from ..problem.problem import Problem

_YIELD = 1.03  # PC and BCC with fillets, on the grid
_SHARP_YIELD = 1.07  # and without them
_SMALL_JOINTS_YIELD = 1.25  # other cell types in plastics, on either solver
_BARE_YIELD = 1.8  # a load on the end of a strut that the surface has cut to a sliver
_FIRST_YIELD = 1.55  # the grid blurs sharp inner corners and necks
_BUCKLING = 1.1  # the grid's PC and BCC are a little stiff
_SMALL_JOINTS_BUCKLING = 1.85  # bars of other cell types, on the grid


class Allowances(NamedTuple):
    yielding: float
    first_yield: float
    buckling: float


def allowances(problem: Problem, solver: str, n: float) -> Allowances:
    """For a lattice whose greatest fillet parameter is `n`."""
    on_grid, small = solver == "grid", problem.library.kind.name not in WELL_RESOLVED
    yielding = {
        _YIELD: on_grid,
        _SHARP_YIELD: on_grid and has_sharp_joints(n),
        _SMALL_JOINTS_YIELD: small,
        _BARE_YIELD: problem.has_bare_load,
    }
    greatest = max((each for each, applies in yielding.items() if applies), default=1.0)
    if not on_grid:
        return Allowances(greatest, greatest, 1.0)
    buckling = _SMALL_JOINTS_BUCKLING if small else _BUCKLING
    return Allowances(greatest, max(greatest, _FIRST_YIELD), buckling)
