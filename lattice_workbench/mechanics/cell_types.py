"""The kinds of cell, as data. Lengths here are shares of the cell size."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, unit
from ..errors import InputError
from .fillet import excess_volume
from .sharp_joint import Star

MAX_N = 5.0
"""The fillet parameter n runs from 0, a sharp joint, to this."""

Point = tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class CellType:
    """A lattice with the symmetry of a cube, whose joints all look alike."""

    name: str
    joints: tuple[Point, ...]
    """Where the joints are in the cell [0, 1)^3. The first is at its centre."""
    struts: tuple[Point, ...]
    """From any joint to its neighbours, one vector for each opposite pair."""
    sample_radii: tuple[float, ...]
    """The strut radii of a library sweep. The first and last bound the design range."""
    widest: float
    """The greatest sum of strut and fillet radius; past it the fillets of two joints meet."""
    full_fillet: Callable[[Floats], Floats]
    """The fillet radius at n = 5, given the strut radius."""
    mean_power: float
    """A graded cell is as stiff as the even one with this power mean of its joints' radii.

    It is high where struts act side by side, and low where they act in a row. Fit it to
    verifications of optimized designs.
    """
    buckles_in_paper: bool
    """Whether the paper's formulation limits the buckling of these struts."""

    @property
    def radius_range(self) -> tuple[float, float]:
        return self.sample_radii[0], self.sample_radii[-1]

    @cached_property
    def strut_length(self) -> float:
        return float(np.linalg.norm(self.struts[0]))

    @cached_property
    def star(self) -> Star:
        directions = unit(np.array(self.struts, dtype=float))
        return Star(np.vstack([directions, -directions]))

    def fillet(self, radius: Floats | float, n: Floats | float) -> Floats:
        """The fillet law: the fillet radius for a strut radius and a fillet parameter."""
        return n / MAX_N * self.full_fillet(np.asarray(radius, dtype=float))

    def density(self, radius: Floats | float, fillet: Floats | float) -> Floats:
        """The share of a cell that is solid."""
        struts = len(self.struts) * np.pi * radius**2 * self.strut_length
        return len(self.joints) * (struts + excess_volume(self.star, radius, fillet))


def _smooth_minimum(a: Floats, b: Floats, width: float) -> Floats:
    """Twice differentiable, never above min(a, b), and equal to it once they differ by `width`."""
    nearness = np.maximum(1 - np.abs(a - b) / width, 0)
    return np.minimum(a, b) - width * nearness**3 / 6


BCC = CellType(
    name="BCC",
    joints=((0.5, 0.5, 0.5), (0.0, 0.0, 0.0)),
    struts=((0.5, 0.5, 0.5), (0.5, -0.5, -0.5), (-0.5, 0.5, -0.5), (-0.5, -0.5, 0.5)),
    sample_radii=(0.043, 0.051, 0.062, 0.078, 0.1, 0.13, 0.165, 0.2, 0.235, 0.262, 0.283, 0.3),
    widest=0.306,
    # Eq. (3), capped from R = 0.24 up, where it would go on to close the cell's windows.
    full_fillet=lambda radius: _smooth_minimum(0.01 / radius, 0.305 - radius, 0.024),
    mean_power=2.0,
    buckles_in_paper=False,
)

PC = CellType(
    name="PC",
    joints=((0.5, 0.5, 0.5),),
    struts=((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)),
    sample_radii=(0.064, 0.078, 0.098, 0.125, 0.16, 0.2, 0.245, 0.295, 0.345, 0.39, 0.427, 0.457),
    widest=0.4998,
    # Eq. (4) prints 1 - R, which runs past the cell's face; the paper's results are for 0.5 - R.
    full_fillet=lambda radius: (0.5 - radius) / 2,
    mean_power=0.5,
    buckles_in_paper=True,
)

CELL_TYPES = {kind.name: kind for kind in (BCC, PC)}


def find_cell_type(name: str) -> CellType:
    """The cell type of that name, in any letter case."""
    try:
        return CELL_TYPES[str(name).strip().upper()]
    except KeyError:
        raise InputError(f"Unknown cell type {name!r}: use {' or '.join(CELL_TYPES)}.") from None
