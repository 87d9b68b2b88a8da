"""One sample of a sweep. The machine that takes it needs no file from the one that asks."""

from ..mechanics.cell import Cell
from ..mechanics.material import Material, Properties
from ..progress import Progress, silent
from ..runtime.background import Job
from ..runtime.processes import CCX, GMSH

Sample = tuple[Properties, dict[str, str]]
"""With how it was made."""


def measure(
    cell: Cell,
    material: Material,
    offset: float,
    fineness: float,
    time_limit: float,
    progress: Progress = silent,
) -> Sample:
    """Runs in any Python, such as a Dask worker's, and starts FreeCAD."""
    job = Job("homogenization.sample:in_freecad", cell, material, offset, fineness)
    return job.wait(progress, time_limit)


def in_freecad(
    cell: Cell, material: Material, offset: float, fineness: float, progress: Progress
) -> Sample:
    import Part

    from .homogenize import homogenize

    properties = homogenize(
        cell, material, True, offset=offset, elements_per_radius=fineness, progress=progress
    )
    return properties, {
        "method": "homogenize(cell, material, strength=True): reduced model, C3D10",
        "opencascade": Part.OCC_VERSION,
        "gmsh": GMSH.version(),
        "ccx": CCX.version(),
    }
