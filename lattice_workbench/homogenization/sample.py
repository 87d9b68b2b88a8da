"""One sample of a sweep, as a task that shares no files with the process that submits it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..cells.cell import Cell
from ..cells.properties import Properties
from ..cells.trends import OFFSETS, SHAPE_OFFSETS, Trends
from ..fe.mesh import Mesh
from ..paths import working_folder
from ..problem.material import Material
from ..progress import Progress, silent, ticker
from ..runtime.background import Job
from ..runtime.calls import long_call
from ..runtime.processes import GMSH
from ..translation import tr
from .direct import Specimen
from .experiments import STRENGTH_TESTS
from .models import reduced_model
from .surface import LocalStresses, loads_to_yield

_USUAL_OFFSET, _POISSON_STEP = 0.02, 0.05
"""The offset, in yield strains, and the step of yield's finite difference by Poisson's ratio."""


class Measurement(NamedTuple):
    properties: Properties
    trends: Trends
    made_with: dict[str, str]


def measure(
    cell: Cell,
    material: Material,
    offset: float,
    fineness: float,
    time_limit: float,
    progress: Progress = silent,
) -> Measurement:
    """Homogenize a cell in a new FreeCAD process. Any Python may call it, such as Dask's."""
    job = Job("homogenization.sample:in_freecad", cell, material, offset, fineness)
    return job.wait(progress, time_limit)


@long_call()
def in_freecad(
    cell: Cell, material: Material, offset: float, fineness: float, progress: Progress
) -> Measurement:
    import Part

    from .homogenize import wedge_mesh

    tick = ticker(progress, 0.0, tr("Homogenizing"))
    with working_folder(None) as folder:
        wedge = wedge_mesh(cell, fineness, folder, tick)
    made_with = {
        "method": "reduced model, C3D10, solved by scipy",
        "opencascade": Part.OCC_VERSION,
        "gmsh": GMSH.version(),
    }
    return Measurement(*tested(cell, wedge, material, offset, tick), made_with)


def tested(
    cell: Cell, wedge: Mesh, material: Material, offset: float, tick: Callable[[], object]
) -> tuple[Properties, Trends]:
    wanted = np.append(OFFSETS, offset / material.yield_strain)
    offsets, places = np.unique(wanted.round(9), return_inverse=True)
    answers, stresses, by_poisson = [], [], []
    for test in STRENGTH_TESTS:
        specimen = Specimen(reduced_model(wedge, cell.size, test.modes), material)
        answers.append(elastic := specimen.elastic(np.eye(len(test.modes))[0]))
        stresses.append(specimen.yield_loads(elastic, offsets.tolist(), tick)[places])
        fields = elastic.deviators, elastic.deviators + _POISSON_STEP * elastic.by_poisson
        mises = np.sqrt(1.5) * np.linalg.norm(fields, axis=2)
        loads = loads_to_yield(mises, specimen.shares, _USUAL_OFFSET)
        by_poisson.append(np.log(loads[1] / loads[0]) / _POISSON_STEP)
    field = LocalStresses(answers[0].deviators, answers[1].deviators, specimen.shares)

    # From the tests' compliances to those of the bulk, tetragonal and shear moduli.
    cubic = np.array([[0, 0, 1], [3, 0, -1 / 3], [0, 1, 0]])
    moduli = material.youngs_modulus / (cubic @ [each.compliance for each in answers])
    strengths = np.array(stresses)[:, -1]
    trends = Trends(
        cubic @ [each.poisson_slope for each in answers],
        np.array(by_poisson),
        np.transpose(stresses)[:-1] / strengths,
        np.array([field.shape(each) for each in SHAPE_OFFSETS]),
    )
    figures = np.append(moduli, material.yield_strength * strengths).tolist()
    return Properties.from_moduli(cell.relative_density, *figures), trends
