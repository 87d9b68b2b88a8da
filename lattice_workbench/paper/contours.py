"""Figure 12 of the paper: von Mises stress in a cell under uniaxial, shear and hydrostatic load."""

from functools import partial

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats
from ..cells.cell import Cell
from ..fe.static import Statics
from ..files.plots import new_figure, save
from ..files.render import render
from ..homogenization.homogenize import homogenize, wedge_mesh
from ..homogenization.models import FLIPS, PERMUTATIONS
from ..paths import PathLike, require_writable, working_folder
from ..problem.material import AL_2024_T3, Material
from ..problem.stress import von_mises
from ..progress import Progress, silent, ticker
from ..runtime.calls import long_call
from ..spatial.mesh import TriangleMesh
from ..translation import tr
from . import octant

_QUARTERS = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]  # a six-node face as four triangles


@long_call()
def plot_stress_contours(
    cell: Cell,
    path: PathLike,
    material: Material = AL_2024_T3,
    elements_per_radius: float = 3.0,
    progress: Progress = silent,
) -> dict[str, float]:
    """Draw Figure 12: the von Mises stress in a `cell` under the three tests.

    The picture is written to `path` as PNG. The `material` is by default `AL_2024_T3`, and
    `elements_per_radius` and `progress` are as in `homogenize`. Returns the peak stress over the
    mean stress on the lattice, by test: "uniaxial", "shear" and "hydrostatic".

        peaks = lw.paper.plot_stress_contours(lw.Cell("PC", 5.0, 1.0, 0.4), "stress.png")
    """
    require_writable(path)
    lattice = homogenize(cell, material, model="reduced", elements_per_radius=elements_per_radius)
    figure, peaks, half, ratio = new_figure(10, 3.1), {}, cell.size / 2, lattice.poisson_ratio
    with working_folder() as folder:
        tick = ticker(progress, 0.3, tr("Solving the three tests"))
        mesh = wedge_mesh(cell, elements_per_radius, folder, tick).images(PERMUTATIONS)
        whole, points = mesh.images(FLIPS), cKDTree(mesh.point_places().reshape(-1, 3))
        skin = TriangleMesh(whole.nodes, whole.surface()[:, _QUARTERS].reshape(-1, 3))
        uniaxial = octant.stretched(mesh.nodes, half, (-ratio, -ratio, 1))
        hydrostatic = octant.stretched(mesh.nodes, half, (1, 1, 1))
        tests = {
            "uniaxial": (uniaxial, lattice.youngs_modulus),
            "shear": (octant.sheared(mesh.nodes, half), lattice.shear_modulus),
            "hydrostatic": (hydrostatic, 3 * lattice.bulk_modulus),
        }
        statics = Statics(mesh.nodes, mesh.elements, material, folder / "octant.inp", tick)
        for axes, (name, (loading, modulus)) in zip(
            figure.subplots(1, 3), tests.items(), strict=True
        ):
            stress = von_mises(mesh.stresses(statics.solve(loading)[0], material)).ravel()
            stress /= modulus * octant.STRAIN
            peaks[name] = float(stress.max())
            scale = axes.imshow([[0.0]], "turbo", vmin=0, vmax=peaks[name])
            colours = scale.to_rgba(stress)[:, :3]
            axes.clear()
            axes.imshow(render(skin, partial(_mirrored, points, colours), 600))
            axes.set_title(tr(name).capitalize())
            axes.set_axis_off()
            figure.colorbar(scale, ax=axes, shrink=0.8, label=tr("von Mises / mean stress"))
    save(figure, path)
    return peaks


def _mirrored(points: cKDTree, colours: Floats, places: Floats) -> Floats:
    """The colours at places in the whole cell, given those at the points of one octant."""
    return colours[points.query(np.abs(places))[1]]
