"""Section 4.5 of the paper: the size effect in cubes of few cells, detailed and homogenized."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats, Sites, coincident
from ..cells.cell import Cell
from ..cells.graph import SYMMETRIES
from ..errors import require_number
from ..fe.mesh import Mesh
from ..fe.static import Loading, Statics
from ..homogenization.experiments import Rig
from ..homogenization.homogenize import reduced_moduli, wedge_mesh
from ..linalg.solvers import Solver
from ..linalg.stencil import Stencil, add_bricks
from ..models.homogenized.brick import quadratic_forms
from ..paths import working_folder
from ..problem.material import AL_2024_T3, Material
from ..problem.stress import CUBIC_MODES
from ..progress import Progress, silent, ticker
from ..runtime.calls import long_call
from ..spatial.body import WHOLE_CELL
from ..spatial.cube import CORNERS
from ..translation import tr
from .octant import STRAIN, on

TESTS = "compression", "shear"
_BRICKS = 10  # elements along an edge of the homogenized cube's octant


class SizePoint(NamedTuple):
    """The strain energy of a cube of lattice, as `cell_size_sensitivity` finds it.

    The cube is solved in detail, and as a homogenized material.

        print(lw.paper.cell_size_sensitivity(cell, counts=[1])[0].difference)
    """

    cells: int
    """The number of cells along each edge of the cube."""
    test: str
    """The load: "compression" or "shear"."""
    detailed: float
    """The strain energy with every strut meshed, in N mm."""
    homogenized: float
    """The strain energy of the homogenized cube, in N mm."""

    @property
    def difference(self) -> float:
        """The relative error of the homogenized energy: Eq. (17), with its sign."""
        return self.homogenized / self.detailed - 1


@long_call()
def cell_size_sensitivity(
    cell: Cell,
    material: Material = AL_2024_T3,
    counts: Sequence[int] = range(1, 9),
    elements_per_radius: float = 1.0,
    progress: Progress = silent,
) -> list[SizePoint]:
    """How far homogenization errs on cubes of few cells: a `SizePoint` for each cube and test.

    The cubes are of that `cell` and `material`, by default `AL_2024_T3`, with `counts` cells along
    an edge, by default 1 to 8. Each has free sides, and is bonded between two plates, which press
    it or slide by 0.1 % of it. The mesh has `elements_per_radius` of a strut, by default 1. The
    homogenized stiffness is that of the same mesh, so only the cell size makes a difference.
    `progress` is a callback such as `TerminalProgress`.

        points = lw.paper.cell_size_sensitivity(lw.Cell("PC", 5.0, 1.0), counts=[1, 2])
    """
    require_number(tr("number of elements per radius"), elements_per_radius, at_least=1)
    found = []
    with working_folder() as folder:
        tick = ticker(progress, 0, tr("Homogenizing the cell"))
        wedge = wedge_mesh(cell, elements_per_radius, folder, tick, even=True)
        moduli = reduced_moduli(Rig(material, folder, tick), wedge, cell.size)
        unit_energies = {test: _homogenized(moduli, test) for test in TESTS}
        whole = wedge.images(SYMMETRIES)
        for done, count in enumerate(counts):
            half = cell.size * require_number(tr("number of cells"), count, at_least=1) / 2
            mesh = _octant_of_cube(whole, cell.size, count)
            tick = ticker(progress, done / len(counts), tr("{count} cells a side", count=count))
            statics = Statics(mesh.nodes, mesh.elements, material, folder / "cube.inp", tick)
            for test in TESTS:
                moves, forces = statics.solve(_between_plates(mesh.nodes, half, test))
                top = on(mesh.nodes, 2, half, half)
                energy = 4 * float((moves[top] * forces[top]).sum())
                found.append(SizePoint(count, test, energy, unit_energies[test] * (2 * half) ** 3))
    return found


def _octant_of_cube(cell: Mesh, size: float, count: int) -> Mesh:
    """The mesh of the positive octant of a cube of cells that is centred on the origin."""
    shifts = size * (np.indices(((count + 1) // 2,) * 3).reshape(3, -1).T + (count + 1) % 2 / 2)
    nodes = (cell.nodes + shifts[:, None]).reshape(-1, 3)
    firsts = len(cell.nodes) * np.arange(len(shifts))
    elements = (cell.elements + firsts[:, None, None]).reshape(-1, 10)
    elements = elements[(nodes[elements[:, :4]].mean(axis=1) > 0).all(axis=1)]
    labels = coincident(nodes, 1e-7 * size)
    _, first, numbers = np.unique(labels[elements], return_index=True, return_inverse=True)
    return Mesh(nodes[elements.ravel()[first]], numbers.reshape(-1, 10))


def _between_plates(nodes: Floats, half: float, test: str) -> Loading:
    """The boundary conditions of an octant between plates normal to z, which slide along x."""
    loading, shear = Loading.none(len(nodes)), test == "shear"
    for axis, held in enumerate(([1, 2], [1], [0, 1]) if shear else ([0], [1], [2])):
        loading.moves[np.ix_(on(nodes, axis, 0, half), held)] = 0
    direction = np.array([1, 0, 0] if shear else [0, 0, -1])
    loading.moves[on(nodes, 2, half, half)] = STRAIN * half * direction
    return loading


def _homogenized(moduli: Sequence[float], test: str) -> float:
    """The strain energy of a homogenized cube of edge 1."""
    cells = np.indices((_BRICKS,) * 3).reshape(3, -1).T
    nodes = Sites(cells[:, None] + CORNERS)
    brick = quadratic_forms(WHOLE_CELL[None], np.tensordot(moduli, CUBIC_MODES, 1)[None])
    stencil, blocks = Stencil(nodes), np.zeros((len(nodes), 27, 3, 3))
    add_bricks(blocks, nodes.find(cells[:, None] + CORNERS), np.repeat(brick, len(cells), axis=0))
    moves = _between_plates(nodes.points.astype(float), _BRICKS, test).moves.ravel()
    springs = 1e8 * max(moduli) * ~np.isnan(moves)
    solver = Solver(stencil, sparse.diags(springs, format="csr"), direct=True)
    solver.update(blocks)
    u = solver.solve(springs * np.nan_to_num(moves), springs, 0)
    return float(u @ (stencil.matrix(blocks) @ u)) / 2 / _BRICKS**3
