"""The stencil solvers and the eigensolver, against scipy's on the same matrices."""

import numpy as np
import pytest
from scipy import linalg, sparse

from lattice_workbench.arrays import Sites
from lattice_workbench.linalg.eigenmodes import leading_modes
from lattice_workbench.linalg.solvers import Solver
from lattice_workbench.linalg.stencil import Stencil, add_bricks
from lattice_workbench.models.homogenized.brick import quadratic_forms
from lattice_workbench.problem.stress import CUBIC_MODES
from lattice_workbench.spatial.body import WHOLE_CELL
from lattice_workbench.spatial.cube import CORNERS

pytestmark = pytest.mark.quick


def cantilever(grading):
    """The stencil, blocks and springs of 9 x 4 x 4 bricks, whose moduli span that factor."""
    cells = np.indices((9, 4, 4)).reshape(3, -1).T
    nodes = Sites(cells[:, None] + CORNERS)
    brick = quadratic_forms(WHOLE_CELL[None], np.tensordot([2, 1, 1], CUBIC_MODES, 1)[None])
    moduli = grading ** np.random.default_rng(0).random((len(cells), 1, 1))
    blocks = np.zeros((len(nodes), 27, 3, 3))
    add_bricks(blocks, nodes.find(cells[:, None] + CORNERS), moduli * brick)
    springs = sparse.diags(1e7 * np.repeat(nodes.points[:, 0] == 0, 3), format="csr")
    springs.eliminate_zeros()
    return Stencil(nodes), blocks, springs


def test_the_coarse_stencil_is_the_galerkin_product():
    stencil, blocks, _ = cantilever(100)
    coarse, up = stencil.coarsening, stencil.coarsening.prolongation
    found = coarse.stencil.matrix(coarse.galerkin(blocks))
    assert abs(found - up.T @ stencil.matrix(blocks) @ up).max() < 1e-10


@pytest.mark.parametrize("direct", [True, False])
def test_the_error_in_the_energy_norm_is_about_the_tolerance(direct):
    stencil, blocks, springs = cantilever(100)
    matrix = (stencil.matrix(blocks) + springs).toarray()
    force, guess = np.random.default_rng(1).normal(size=(2, len(matrix)))
    solver = Solver(stencil, springs, direct)
    solver.update(blocks)
    exact = np.linalg.solve(matrix, force)
    error = solver.solve(force, guess[:, None], 1e-6) - exact
    assert np.sqrt(error @ matrix @ error / (exact @ force)) < 3e-6
    assert solver.iterations < 30


@pytest.mark.parametrize("direct", [True, False])
def test_both_bending_modes_of_a_square_beam_are_found(direct):
    stencil, blocks, springs = cantilever(1)
    matrix = (stencil.matrix(blocks) + springs).toarray()
    solver = Solver(stencil, springs, direct)
    solver.update(blocks)
    start = np.random.default_rng(2).normal(size=(len(matrix), 3))
    values, shapes, converged = leading_modes(solver, np.copy, start, 1e-6, 50)
    assert converged
    assert values == pytest.approx(1 / linalg.eigvalsh(matrix)[:3], rel=1e-6)
    assert values[1] == pytest.approx(values[0])
    assert shapes.T @ matrix @ shapes == pytest.approx(np.eye(3), abs=1e-6)
