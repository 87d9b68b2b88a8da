"""Yield criteria against plastic runs of a whole cell, under stresses along several axes."""

from dataclasses import astuple

import numpy as np

import lattice_workbench as lw
from lattice_workbench.cells.beams import TENSORS
from lattice_workbench.cells.splines import Curves
from lattice_workbench.cells.yield_surface import Usage, hill_surface, scaled_surface
from lattice_workbench.homogenization import sample
from lattice_workbench.homogenization.direct import Specimen
from lattice_workbench.homogenization.homogenize import wedge_mesh
from lattice_workbench.homogenization.models import periodic_model
from lattice_workbench.homogenization.surface import mixed_stresses, permanent_scale
from lattice_workbench.paths import working_folder

_COARSE = 0.55  # elements to a radius, since the whole cell has 48 times as many


def idle():
    pass


def usages_at_yield(kind, radius, name, count):
    """Hill's and the safe yield function at true yield, where both should be 1, on one mesh.

    None of the stresses was fitted to. A third are those on which the two differ most.
    """
    cell, material = lw.Cell.from_parameters(kind, 1, radius, 2), lw.TYPICAL_MATERIALS[name]
    with working_folder() as folder:
        wedge = wedge_mesh(cell, _COARSE, folder, idle)
    properties, trends = sample.tested(cell, wedge, material, 2e-4, idle)
    strengths = np.array([astuple(properties)[4:]]) / material.yield_strength
    offset, curves = 2e-4 / material.yield_strain, Curves(strengths, 0 * strengths, 0 * strengths)
    surfaces = hill_surface(curves), scaled_surface(Curves(trends.shape(offset), 0, 0), curves)
    stresses = mixed_stresses(strengths[0], 300, seed=1)
    hill, safe = usages = np.array([Usage(stresses, each.values).values for each in surfaces])
    chosen = [*np.argsort(hill / safe)[: count // 3], *range(count - count // 3)]
    whole = Specimen(periodic_model(wedge, 1, TENSORS), material)
    loads = [
        whole.yield_loads(whole.elastic(stress), [offset * permanent_scale(stress)], idle)[0]
        for stress in stresses[chosen]
    ]
    return (usages[:, chosen] * loads).tolist()
