"""Lattices that tile a cell type, whose struts follow from the places of their joints.

Lengths are in cells.
"""

import numpy as np

from ...arrays import Floats, Ints, Sites
from ...cells.cell_types import CellType
from ...cells.periodic import joints_of, marks, whole_places
from ..lattice import Lattice


def tiled_lattice(kind: CellType, joints: Floats, stubs: Floats | None = None) -> Lattice:
    """The `joints` with every strut of the cell type that runs between two of them, as yet unsized.

    The joints are sorted as `joints_of` gives them. Struts whose middles are among the `stubs`
    (k, 3) are left out.
    """
    places = whole_places(kind, joints)
    sorts = Sites(whole_places(kind, kind.joints)).find(places % len(marks(kind)))
    start, arm = np.nonzero(kind.lengths[:, : len(kind.directions) // 2].astype(bool)[sorts])
    steps = kind.lengths[sorts[start], arm, None] * kind.directions[arm]
    end = Sites(places).find(whole_places(kind, joints[start] + steps))
    struts, unsized = np.column_stack([start, end, arm])[end >= 0], np.zeros(len(joints))
    kept = np.ones(len(struts), dtype=bool)
    if stubs is not None and len(stubs):
        middles = whole_places(kind, joints[struts[:, :2]].mean(axis=1))
        kept = Sites(whole_places(kind, stubs)).find(middles) < 0
    return Lattice(kind, joints, sorts, unsized, unsized, struts, kept)


def uniform_lattice(kind: CellType, cells: Ints, radius: float, fillet: float) -> Lattice:
    """The lattice of the `cells` (n, 3), with the same strut and fillet radius at every joint."""
    lattice = tiled_lattice(kind, joints_of(kind, cells)[0])
    return lattice.resized(*np.outer([radius, fillet], np.ones(len(lattice.joints))))
