"""Ten-node tetrahedra, against fields that they must reproduce exactly."""

import numpy as np
import pytest

from lattice_workbench.cells.graph import SYMMETRIES
from lattice_workbench.fe.mesh import Mesh
from lattice_workbench.problem.material import Material

pytestmark = pytest.mark.quick


def cube():
    """The cube [-1, 1]^3, mirrored from one element."""
    corners = np.tri(4, 3, -1)
    middles = corners[[[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]]].mean(axis=1)
    return Mesh(np.vstack([corners, middles]), np.arange(10)[None]).images(SYMMETRIES)


def test_mirrored_elements_make_one_cube_with_none_inverted():
    mesh = cube()
    assert mesh.point_volumes() == pytest.approx(np.full((48, 4), 8 / 48 / 4))
    assert mesh.nodal_volumes().sum() == pytest.approx(8)
    assert len(mesh.surface()) == 48


def test_pure_bending_has_the_stress_of_beam_theory():
    mesh, material = cube(), Material(1000.0, 0.3, 10.0)
    (x, y, z), ratio = mesh.nodes.T, material.poisson_ratio
    moves = np.column_stack([x * z, -ratio * y * z, -(x**2 + ratio * (z**2 - y**2)) / 2])
    expected = material.youngs_modulus * mesh.point_places()[..., 2:] * np.eye(6)[0]
    assert mesh.stresses(moves, material) == pytest.approx(expected, abs=1e-9)
    strains = (mesh.strain_matrix(np.eye(6)) @ moves.ravel()).reshape(-1, 4, 6)
    along = mesh.point_places()[..., 2:]
    assert strains == pytest.approx(along * [1, -ratio, -ratio, 0, 0, 0], abs=1e-12)
