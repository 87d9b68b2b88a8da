"""A cell's three tests in its own material, by the sweeps' solver."""

from collections.abc import Sequence

import numpy as np

import lattice_workbench as lw
from lattice_workbench.arrays import Floats
from lattice_workbench.homogenization.direct import Specimen
from lattice_workbench.homogenization.experiments import STRENGTH_TESTS
from lattice_workbench.homogenization.homogenize import ELEMENTS_PER_RADIUS, wedge_mesh
from lattice_workbench.homogenization.models import reduced_model
from lattice_workbench.paths import working_folder
from lattice_workbench.progress import silent, ticker


def fresh_tests(cell: lw.Cell, material: lw.Material, offsets: Sequence[float]) -> Floats:
    """For each test, in MPa: its modulus, and its yield stress at each offset."""
    tick, found = ticker(silent, 0, ""), []
    with working_folder() as folder:
        wedge = wedge_mesh(cell, ELEMENTS_PER_RADIUS, folder, tick)
    for test in STRENGTH_TESTS:
        model = reduced_model(wedge, cell.size, test.modes)
        elastic = (specimen := Specimen(model, material)).elastic(np.eye(len(test.modes))[0])
        loads = specimen.yield_loads(elastic, [x / material.yield_strain for x in offsets], tick)
        found.append(
            [material.youngs_modulus / elastic.compliance, *material.yield_strength * loads]
        )
    return np.array(found)
