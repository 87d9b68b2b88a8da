"""The design space of a tiled lattice, and the maps between its cells and its joints.

The averaging at joints is part of the model, so what is optimized is what is built. It also acts as
a density filter, which leaves checkerboards nothing to gain.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from ...arrays import Floats, Sites
from ...cells.cell_types import MAX_N
from ...cells.continuum import Continuum
from ...cells.library import Library
from ...cells.periodic import joints_of, members, struts_through
from ...cells.printing import greatest_radius, least_radius
from ...errors import InputError
from ...problem.problem import Problem
from ...translation import translatable
from ..design import SolidRegions
from ..lattice import Lattice
from .grid import Grid
from .tiled import tiled_lattice

N_STEP = 0.5
"""Joints are built with n in steps of this, and never less where fillets are wanted."""
_REACH = 1.2  # in cells, of the cone of weights with which a joint averages the cells around it


class DesignSpace(NamedTuple):
    """The designs among which a search chooses: one cell type, tiled around given solid regions."""

    problem: Problem
    library: Library
    regions: SolidRegions

    def for_least_mass(self) -> "DesignSpace":
        goal = replace(self.problem.goal, objective="mass")
        return self._replace(problem=replace(self.problem, goal=goal))


def radius_range(problem: Problem, library: Library) -> tuple[float, float]:
    """The least and the greatest strut radius that the library and the printer allow, in cells."""
    goal, size = problem.goal, problem.space.cell_size
    thinnest, thickest = library.radius_range
    if isinstance(library, Continuum):
        return thinnest, thickest
    if goal.min_strut_diameter > 2 * thickest * size:
        raise InputError.saying(
            "Struts of {diameter:g mm} do not fit a {size:g mm} {cell_type} cell. "
            "Use cells of at least {least:g mm}.",
            diameter=goal.min_strut_diameter,
            size=size,
            cell_type=library.kind.name,
            least=np.ceil(goal.min_strut_diameter / (2 * thickest) * 10) / 10,
        )
    printer, kind = problem.printer, library.kind
    printed = least_radius(printer, kind, size, problem.up)
    least = max(thinnest, goal.min_strut_diameter / (2 * size), printed)
    if least > (most := min(thickest, greatest_radius(printer, kind, size))):
        spanless = least_radius(replace(printer, max_bridge=0.0), kind, size, problem.up)
        if spanless == printed:
            refusal = translatable(
                "The process cannot print {size:g mm} {cell_type} cells. Struts must be "
                "{least:.3g mm} thick, and at most {most:.3g mm} to leave the cells open. "
                "Use larger cells, or turn the grid."
            )
        else:
            refusal = translatable(
                "The process cannot print {size:g mm} {cell_type} cells. "
                "Struts must be {least:.3g mm} thick to shorten its bridges, and at most "
                "{most:.3g mm} to leave the cells open. Use smaller cells, or turn the grid."
            )
        least, most = 2 * size * least, max(2 * size * most, 0)
        raise InputError.saying(refusal, size=size, cell_type=kind.name, least=least, most=most)
    return least, most


class Layout:
    """The `joints` (j, 3) that have sizes of their own. Those beyond the cells copy the nearest."""

    def __init__(self, design_space: DesignSpace) -> None:
        self.design_space, (problem, library, regions) = design_space, design_space
        self.problem, self.library, self.kind, goal = problem, library, library.kind, problem.goal
        self.grid = grid = Grid(problem.space)
        offsets, shares = members(self.kind)
        count = len(grid.cells)
        built, member = joints_of(self.kind, np.vstack([grid.cells, grid.touched]))
        own = np.unique(member[:count, (np.abs(offsets - 0.5) <= 0.5).all(axis=1)])
        self.joints = built[own]
        tree = cKDTree(self.joints)
        self.sized_as = tree.query(built)[1]
        """The index, for each joint that is built, of the one whose size it has."""

        entries = np.tile(shares, count), self.sized_as[member[:count]].ravel()
        starts = np.arange(count + 1) * len(shares)
        self.to_cells = sparse.csr_matrix((*entries, starts), (count, len(own)))
        """The matrix that takes values at the joints to their mean along each cell's struts."""

        near = tree.sparse_distance_matrix(cKDTree(grid.centres), _REACH, output_type="ndarray")
        present = (grid.cavity_share + grid.solid_share)[near["j"]]
        weights = (_REACH - near["v"]) * present
        weights /= np.bincount(near["i"], weights)[near["i"]]
        self.to_joints = sparse.csr_matrix((weights, (near["i"], near["j"])), (len(own), count))

        self.radius_range = radius_range(problem, library)
        self.n_range = (N_STEP, MAX_N) if goal.fillets else (0.0, 0.0)
        self.is_empty = np.zeros(count, dtype=bool)
        """Whether each element's cell is left out."""
        left_out = np.zeros((0, 3))
        if len(empty := regions.empty.astype(np.int64)):
            self.is_empty = Sites(empty).find(grid.cells) >= 0
            left_out = struts_through(self.kind, empty, grid.cells[~self.is_empty])
        self._bare = tiled_lattice(self.kind, built, left_out)
        self.removes_stubs = goal.stubs == "remove" or bool(len(empty))
        self.acted_on = [region for case in problem.cases for region in case.regions]

    def cell_radius(self, radius: Floats) -> Floats:
        """The radius of the uniform cell that is as stiff as each, given those of the joints."""
        return (self.to_cells @ radius**self.kind.mean_power) ** (1 / self.kind.mean_power)

    def lattice(self, radius: Floats, n: Floats) -> Lattice:
        return self._bare.resized(radius[self.sized_as], self.kind.fillet(radius, n)[self.sized_as])

    def variables_of(self, lattice: Lattice) -> tuple[Floats, Floats]:
        """The radius and n of each of the `joints`, which are those of the lattice's nearest."""
        nearest = cKDTree(lattice.joints).query(self.joints)[1]
        return lattice.radius[nearest], lattice.n[nearest]
