"""The homogenized model of a design space: its elements, supports, loads and linear solvers.

All of this is the same for every design. The solvers keep their last matrix and solutions as warm
starts, which only saves time.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from ...arrays import Floats
from ...cells.library import DENSITY
from ...design.tiling.layout import DesignSpace, Layout
from ...linalg.solvers import Solver
from ...spatial.clipping import clip_triangles
from .boundary import Boundary
from .cut_cells import carrying_weights
from .neighbour_stress import NeighbourStress
from .structure import Structure

_SPRING = 1e5  # the penalty stiffness of a support, over that of a solid cell
_REMEMBERED = 2  # past solutions for a warm start. More save no more steps than they cost
_LEAST_LATTICE = 0.01  # the share of a cell below which its lattice has no stress of its own


class Model:
    def __init__(self, design_space: DesignSpace, direct: bool | None = None) -> None:
        self.problem = problem = design_space.problem
        self.layout, material = Layout(design_space), problem.material
        self.grid = self.layout.grid
        self.boundaries = [Boundary(self.grid, case) for case in problem.cases]
        weights = carrying_weights(self.layout)
        self.structure = Structure(self.grid, material, weights)
        shares = weights.sum(axis=1) * ~self.layout.is_empty
        self.neighbours = NeighbourStress(self.grid, shares)
        self.spring = _SPRING * material.youngs_modulus * problem.space.cell_size
        self.has_lattice = shares >= _LEAST_LATTICE
        lattice = self.grid.cavity_share * ~self.layout.is_empty
        self.joint_volumes = self.layout.to_cells.T @ lattice / problem.space.volume

        self.solvers: list[Solver] = []
        for boundary in self.boundaries:
            earlier = zip(self.boundaries, self.solvers, strict=False)
            alike = (solver for other, solver in earlier if _same(other.held, boundary.held))
            springs = self.spring * (boundary.held.T @ boundary.held).tocsr()
            solver = next(alike, None) or Solver(self.structure.stencil, springs, direct)
            self.solvers.append(solver)
        self.guesses: dict[tuple[int, str], Floats] = {}
        """The last solutions, by load case and kind."""
        self._moduli: Floats | None = None

    def stiffen(self, moduli: Floats) -> None:
        """Assemble the stiffness for these cell `moduli` (n, 3), unless the solvers have it."""
        if moduli is not self._moduli:
            for solver in self.solvers:
                solver.release()
            self._moduli, blocks = moduli, self.structure.stiffness(moduli)
            for solver in dict.fromkeys(self.solvers):
                solver.update(blocks)

    @cached_property
    def probe_points(self) -> Floats:
        """The points at which displacement is limited: on the surface, where it nearly peaks."""
        space = self.problem.space
        triangles = np.vstack([body.triangles for body in (space.cavity, space.solid) if body])
        points = clip_triangles(triangles).polygons.reshape(-1, 3)
        if (empty := self.layout.is_empty).any():  # then some of the surface is the lattice's own
            points = np.vstack([points, self.grid.centres[self.grid.is_whole]])
            points = points[~empty[self.grid.locate(points)]]
        return points[np.unique(np.round(4 * points), axis=0, return_index=True)[1]]

    @cached_property
    def probes(self) -> sparse.csr_matrix:
        return self.grid.interpolation(self.probe_points)

    def built_share(self, radius: Floats, n: Floats, fraction: float) -> float:
        """The volume of a lattice as built, over that of its evenly filled cells.

        `fraction` is the share of the part that is material as built, with its solid regions.
        """
        space, material = self.problem.space, self.problem.material
        densities = self.layout.library.curves(radius, n, material).values[:, DENSITY]
        evenly_filled = float(self.joint_volumes @ densities)
        return (fraction - space.solid_volume / space.volume) / evenly_filled

    def solve(self, case: int, force: Floats, tolerance: float, kind: str = "loads") -> Floats:
        """The response to a `force`, warm-started from the last solutions of that `kind`."""
        known = self.guesses.get((case, kind), np.zeros((len(force), 1)))
        solution = self.solvers[case].solve(force, known, tolerance)
        self.guesses[case, kind] = np.column_stack([solution, known[:, : _REMEMBERED - 1]])
        return solution


def _same(a: sparse.csr_matrix, b: sparse.csr_matrix) -> bool:
    return a.shape == b.shape and not (a != b).nnz
