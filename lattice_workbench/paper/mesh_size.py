"""Section 4.2 of the paper: mesh convergence of a cell's stiffness, for three element types."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Sites, components
from ..cells.cell import Cell
from ..errors import InputError, require_number
from ..fe.static import Statics
from ..files.fields import BRICK_CORNERS
from ..geometry.solid.tessellation import face_triangles
from ..geometry.solid.wedge import WEDGE_CELL_SIZE, cell_wedge
from ..homogenization.homogenize import wedge_mesh
from ..homogenization.models import PERMUTATIONS
from ..paths import working_folder
from ..problem.material import AL_2024_T3, Material
from ..progress import Progress, silent, ticker
from ..runtime.calls import long_call
from ..spatial.body import Body
from ..translation import tr
from . import octant

ELEMENTS = "C3D4", "C3D10", "C3D8"
"""Linear and quadratic tetrahedra, and voxels."""


class MeshPoint(NamedTuple):
    """The stiffness of a cell on one mesh, as `mesh_sensitivity` finds it.

    The mesh is of an octant of the cell.

        print(lw.paper.mesh_sensitivity(cell, elements_per_radius=[2])[0].c11)
    """

    element: str
    """The element type, by CalculiX's name."""
    elements_per_radius: float
    """The strut radius over the element size."""
    nodes: int
    """The number of nodes in the mesh."""
    c11: float
    """The elastic constant C11, in MPa."""
    c12: float
    """The elastic constant C12, in MPa."""
    c44: float
    """The elastic constant C44, in MPa."""


@long_call()
def mesh_sensitivity(
    cell: Cell,
    material: Material = AL_2024_T3,
    elements_per_radius: Sequence[float] = (2, 4, 6, 8),
    elements: Sequence[str] = ELEMENTS,
    progress: Progress = silent,
) -> list[MeshPoint]:
    """The stiffness of a `cell`, as a `MeshPoint` for each kind of element at each fineness.

    The `material` is by default `AL_2024_T3`. The meshes have `elements_per_radius` of a strut, by
    default 2, 4, 6 and 8. The `elements` are by default all of "C3D4" and "C3D10", which are linear
    and quadratic tetrahedra, and "C3D8", voxels. `progress` is a callback such as
    `TerminalProgress`.

        points = lw.paper.mesh_sensitivity(cell, elements_per_radius=[2, 4], elements=["C3D4"])
    """
    if unknown := set(elements) - set(ELEMENTS):
        raise InputError.saying(
            "Unknown element {name!r}: use {known}.", name=unknown.pop(), known=", ".join(ELEMENTS)
        )
    half, found = cell.size / 2, list[MeshPoint]()
    with working_folder() as folder:
        for element in elements:
            for fineness in elements_per_radius:
                require_number(tr("number of elements per radius"), fineness, at_least=1)
                tick = ticker(
                    progress,
                    len(found) / len(elements) / len(elements_per_radius),
                    tr("{element}, {fineness:g} to a radius", element=element, fineness=fineness),
                )
                nodes, cells = (
                    _voxels(cell, fineness)
                    if element == "C3D8"
                    else _tetrahedra(cell, fineness, element, folder, tick)
                )
                statics = Statics(nodes, cells, material, folder / "octant.inp", tick)
                pulled = statics.solve(octant.stretched(nodes, half, (1, 0, 0)))[1]
                sheared = statics.solve(octant.sheared(nodes, half))[1]
                x_face, y_face = (octant.on(nodes, axis, half, half) for axis in (0, 1))
                forces = (
                    pulled[x_face, 0].sum(),
                    pulled[y_face, 1].sum(),
                    (sheared[x_face, 1].sum() + sheared[y_face, 0].sum()) / 2,
                )
                moduli = (float(force) / half**2 / octant.STRAIN for force in forces)
                found.append(MeshPoint(element, fineness, len(nodes), *moduli))
    return found


def _tetrahedra(
    cell: Cell, fineness: float, element: str, folder: Path, tick: Callable[[], None]
) -> tuple[Floats, Ints]:
    mesh = wedge_mesh(cell, fineness, folder, tick, even=True).images(PERMUTATIONS)
    mesh = mesh if element == "C3D10" else mesh.linear()
    return mesh.nodes, mesh.elements


def _voxels(cell: Cell, fineness: float) -> tuple[Floats, Ints]:
    """The nodes and bricks of the largest face-connected set of voxels with centres in material."""
    count = max(round(fineness / cell.relative_radius / 2), 2)
    scale = 2 * count / WEDGE_CELL_SIZE
    wedge = Body(scale * np.vstack(face_triangles(cell_wedge(cell), 0.01 / scale)))
    every = np.indices((count,) * 3).reshape(3, -1).T
    folded = -np.sort(-every - 0.5, axis=1) + np.array([2e-4, 1e-4, 0])  # off the mirror planes
    voxels = Sites(every[wedge.contains(folded)])
    beside = voxels.find(voxels.points[:, None] + np.eye(3, dtype=np.int64))
    touching = np.column_stack([np.nonzero(beside >= 0)[0], beside[beside >= 0]])
    labels = components(len(voxels), touching)
    corners = voxels.points[labels == np.bincount(labels).argmax(), None] + BRICK_CORNERS
    nodes = Sites(corners)
    return nodes.points * cell.size / (2 * count), nodes.find(corners)
