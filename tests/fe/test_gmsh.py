"""The repair of meshes that gmsh writes."""

import numpy as np
import pytest

from lattice_workbench.fe.gmsh import without_twins

pytestmark = pytest.mark.quick


def test_flat_twins_are_taken_out_of_a_mesh():
    elements = np.array([[0, 1, 2, 4], [0, 1, 2, 3], [0, 1, 2, 5], [1, 3, 2, 0]])
    assert without_twins(elements).tolist() == [[0, 1, 2, 4], [0, 1, 2, 5]]
