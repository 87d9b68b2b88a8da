"""The most by which a check is known to overrate each load. The verdict divides by them.

Each is the worst case against CalculiX in the manual's page on validation, rounded up. Where
several causes apply, they lie in different places of the part, so the greatest counts.
"""

from typing import NamedTuple

from ..cells.cell_types import CellType
from ..design.lattice import Lattice

_YIELD = 1.05  # PC and BCC with fillets, on the grid, which overrated a BCC tie by nearly that
_SHARP_YIELD = {"grid": 1.18, "calculix": 1.07}  # without them: BCC bars, by 17 and 2.3 %
_SMALL_JOINTS_YIELD = 1.25  # other cell types in plastics, on either solver
_BARE_YIELD = 1.8  # a load on the end of a strut that the surface has cut to a sliver
_FIRST_YIELD = 1.55  # the grid blurs sharp inner corners and necks
_BUCKLING = 1.1  # the grid's PC and BCC are a little stiff
_BARE_BUCKLING = 1.2  # the grid overrated a BCC rod with bare, cut struts by 17 %
_SMALL_JOINTS_BUCKLING = 1.85  # bars of other cell types, on the grid
_STIFFNESS = 1.02  # the grid's PC column moved 1.7 % too little
_SLANTING_STIFFNESS = 1.16  # and a BCC bar of one cell across 13 %
_ROOMY = 0.3
"""The room for a joint, as strut plus fillet radius in cells, that BCC has and PC exceeds. The
smaller allowances were measured on those two. With less, a fillet falls between the bricks."""
_SHARP = 1.0  # the fillet parameter under which a fillet is too small for the bricks to see


def slants(kind: CellType) -> bool:
    return bool(abs(kind.directions).max(axis=1).min() < 0.999)


class ErrorSources(NamedTuple):
    """The features of a part that make a check overrate it. A plain solid has none."""

    small_joints: bool = False
    sharp_joints: bool = False
    bare_load: bool = False
    """Whether some load acts on the ends of struts, with no solid over them."""
    slanting_struts: bool = False

    @classmethod
    def of(cls, lattice: Lattice, bare_load: bool) -> "ErrorSources":
        is_sharp = bool(lattice.n.max().round(6) < _SHARP)
        return cls(lattice.kind.touching < _ROOMY, is_sharp, bare_load, slants(lattice.kind))


class Allowances(NamedTuple):
    """The divisors of the load factors of yield, first yield and buckling, and of the stiffness."""

    yielding: float
    first_yield: float
    buckling: float
    stiffness: float = 1.0


def allowances(sources: ErrorSources, solver: str) -> Allowances:
    on_grid = solver == "grid"
    yielding = {
        _YIELD: on_grid,
        _SHARP_YIELD[solver]: sources.sharp_joints,
        _SMALL_JOINTS_YIELD: sources.small_joints,
        _BARE_YIELD: sources.bare_load,
    }
    greatest = max((each for each, applies in yielding.items() if applies), default=1.0)
    if not on_grid:
        return Allowances(greatest, greatest, 1.0)
    roomy = _BARE_BUCKLING if sources.bare_load else _BUCKLING
    buckling = _SMALL_JOINTS_BUCKLING if sources.small_joints else roomy
    stiffness = _SLANTING_STIFFNESS if sources.slanting_struts else _STIFFNESS
    return Allowances(greatest, max(greatest, _FIRST_YIELD), buckling, stiffness)
