"""The discretization of the built part, and the empirical corrections for what it misses.

The corrections were fitted to CalculiX, that of spots in part on the L-bracket. docs/validation.md
has the cases and the errors that remain, which the allowances cover.
"""

from typing import NamedTuple

from ...cells.cell_types import CellType
from ...verdict.allowances import Allowances, ErrorSources, allowances, slants
from ..voxels.voxel_model import BRICKS

ROUGH_BRICKS = 4  # along a cell, for sizing. That takes about a third of a verdict's time
_CROWDED, _MORE_BRICKS = 12.0, 8
"""The strut length in a cell past which it needs more bricks: on 6, an octet was 12 % too stiff."""
_USUAL_STRUTS = 8  # in a cell, as in BCC. More make more pieces, and larger sections between cells


class Tuning(NamedTuple):
    unfitted_stiffness: float
    """The share of its stiffness that a brick keeps against strain that no quadratic fits."""
    region_blur: float
    """The exponent that sharpens a region's stress, times the number of bricks along a cell."""
    spot_blur: float
    """The exponent that sharpens the stress at a spot, times the number of bricks along a cell."""


_ALONG_AXES, _SLANTING = Tuning(0.02, 0.6, 0.9), Tuning(0.2, 1.0, 1.5)
"""Slanting struts need more of each, since a brick's quadratic misses some of their strain."""
_SHARP_BLUR = 3.0
"""The `region_blur` of small or unfilleted joints, whose yield load was up to 26 % high without it.

It was fitted to plastic runs of refined octet, FCC and Kelvin ties and stubs.
"""


class Resolution(NamedTuple):
    """The settings of the finite cell model: all that it needs besides the mesh and the problem."""

    bricks: int
    """The number of elements along each cell."""
    tuning: Tuning
    allowances: Allowances
    crowding: float = 1.0
    """The struts in a cell, over the usual number. Time and memory grow with it."""

    @classmethod
    def for_solid(cls) -> "Resolution":
        """The resolution of a part that has no struts, for which rough bricks are enough."""
        return cls(ROUGH_BRICKS, _ALONG_AXES, allowances(ErrorSources(), "grid"))

    @classmethod
    def for_lattice(cls, kind: CellType, sources: ErrorSources) -> "Resolution":
        """The resolution at which a lattice of that cell type gets its verdict."""
        tuning = _SLANTING if slants(kind) else _ALONG_AXES
        if sources.small_joints or sources.sharp_joints:
            tuning = tuning._replace(region_blur=_SHARP_BLUR)
        bricks = _MORE_BRICKS if kind.strut_lengths.sum() > _CROWDED else BRICKS
        crowding = max(len(kind.struts) / _USUAL_STRUTS, 1)
        return cls(bricks, tuning, allowances(sources, "grid"), crowding)

    def rough(self) -> "Resolution":
        return self._replace(bricks=ROUGH_BRICKS)
