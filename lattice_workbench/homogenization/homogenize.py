"""Periodic homogenization: a cell's elastic constants and yield stresses, by gmsh and CalculiX."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import Part

from ..cells.cell import Cell
from ..cells.properties import Properties
from ..errors import require_choice, require_number
from ..fe.gmsh import mesh_solid
from ..fe.mesh import Mesh
from ..geometry.solid.kernel_fillets import kernel_shape, uses_kernel
from ..geometry.solid.wedge import WEDGE_CELL_SIZE, cell_wedge, crease_points
from ..paths import PathLike, require_writable_folder, working_folder
from ..problem.material import YIELD_OFFSET, Material
from ..progress import Progress, silent, stage
from ..runtime.calls import long_call
from ..translation import tr
from .experiments import STIFFNESS, STRENGTH_TESTS, Rig
from .models import periodic_model, reduced_model, snapped

ELEMENTS_PER_RADIUS = 3.0
_MODELS = {"periodic": periodic_model, "reduced": reduced_model}


@long_call()
def homogenize(
    cell: Cell,
    material: Material,
    strength: bool = False,
    *,
    model: str | None = None,
    offset: float = YIELD_OFFSET,
    elements_per_radius: float = ELEMENTS_PER_RADIUS,
    keep: PathLike | None = None,
    fillets: str = "own",
    progress: Progress = silent,
) -> Properties:
    """The `Properties` of a lattice of `cell` in `material`, in MPa, by gmsh and CalculiX.

    They are its moduli, and with `strength`, which is off by default, its yield stresses too.
    `model` is "periodic", the whole cell tied by equations, or "reduced", which uses its mirrors to
    give the same numbers much sooner. Stiffness alone defaults to the first, strength to the
    second. Yield is where the permanent strain reaches `offset`, by default 0.0002. The mesh has
    `elements_per_radius` of a strut, by default 3, and more along its creases. The decks are left
    in the folder `keep`, if one is given. `fillets` and `progress` are as in `cell_shape`.

        print(lw.homogenize(lw.Cell("BCC", 5.0, 0.5, 0.4), lw.AL_2024_T3).c44)
    """
    fineness = require_number(tr("number of elements per radius"), elements_per_radius, at_least=1)
    name = tr("yield offset")
    require_writable_folder(keep)
    return homogenize_wedge(
        kernel_shape(cell, None, stage(progress, 0, 0))
        if uses_kernel(fillets)
        else cell_wedge(cell),
        _sizing(cell, fineness),
        cell.size,
        material,
        offset=require_number(name, offset, above=0, at_most=0.02) if strength else None,
        model=model or ("reduced" if strength else "periodic"),
        keep=keep,
        progress=progress,
    )


def homogenize_wedge(
    wedge: Part.Shape,
    sizing: str,
    size: float,
    material: Material,
    *,
    offset: float | None,
    model: str,
    keep: PathLike | None = None,
    progress: Progress = silent,
) -> Properties:
    """Homogenize any cell of cubic symmetry, given its material within `wedge_region`."""
    require_choice("model", model, _MODELS)
    build, status = _MODELS[model], (0.0, tr("Meshing the cell"))

    def tick() -> None:
        progress(*status)

    with working_folder(keep) as folder:
        mesh = _meshed(wedge, sizing, size, folder, tick)
        density = 48 * wedge.Volume / WEDGE_CELL_SIZE**3
        rig, status = Rig(material, folder, tick), (0.1, tr("Solving for stiffness"))
        if model == "periodic":
            c11, twice_c12, c44 = rig.moduli(build(mesh, size, STIFFNESS.modes), STIFFNESS).tolist()
            result = Properties(density, c11, twice_c12 / 2, c44)
        else:
            result = Properties.from_moduli(density, *reduced_moduli(rig, mesh, size))
        if offset is not None:
            for step, test in enumerate(STRENGTH_TESTS, 1):
                status = step / 4, tr("Solving for {test} yield", test=tr(test.name))
                stress = rig.yield_stress(build(mesh, size, test.modes), test, offset)
                result = replace(result, **{f"yield_{test.name}": stress})
    progress(1.0, tr("Homogenized"))
    return result


def reduced_moduli(rig: Rig, wedge: Mesh, size: float) -> tuple[float, float, float]:
    """The bulk, tetragonal and shear moduli."""
    young, shear, bulk = (
        float(rig.moduli(reduced_model(wedge, size, e.modes), e)[0]) for e in STRENGTH_TESTS
    )
    return bulk, 1 / (3 / young - 1 / (3 * bulk)), shear


def wedge_mesh(
    cell: Cell, fineness: float, folder: Path, tick: Callable[[], None], even: bool = False
) -> Mesh:
    """The mesh, in mm, of the wedge: the 48th of a cell that is centred on the origin.

    It is graded toward the creases, unless `even`: all sizes are then the radius over `fineness`.
    """
    size = WEDGE_CELL_SIZE * cell.relative_radius / fineness
    sizing = (
        f"Mesh.MeshSizeMax = {size};\nMesh.MeshSizeMin = {size};\nMesh.MinimumCurvePoints = 2;"
        if even
        else _sizing(cell, fineness)
    )
    return _meshed(cell_wedge(cell), sizing, cell.size, folder, tick)


def _meshed(
    wedge: Part.Shape, sizing: str, size: float, folder: Path, tick: Callable[[], None]
) -> Mesh:
    mesh = mesh_solid(wedge, wedge.Volume, sizing, folder, tick)
    return snapped(mesh.scaled(size / WEDGE_CELL_SIZE), size)


def _sizing(cell: Cell, fineness: float) -> str:
    """The gmsh script for elements that are finest along the creases, and grow away from them."""
    radius, fillet = (WEDGE_CELL_SIZE * r for r in (cell.relative_radius, cell.relative_fillet))
    # In a thick cell it is the windows between the struts that have to be resolved.
    usual = min(radius, 0.15 * WEDGE_CELL_SIZE) / fineness
    finest, coarsest = usual * min(0.3 + 0.6 * fillet / radius, 1.5), 1.7 * usual
    creases = (WEDGE_CELL_SIZE * crease_points(cell)).tolist()
    first = 10**6  # clear of the solid's own points
    points = [f"Point({k}) = {{{x}, {y}, {z}}};" for k, (x, y, z) in enumerate(creases, first)]
    script = [
        f"Field[1] = Distance; Field[1].PointsList = {{{first}:{first + len(points) - 1}}};",
        f'Field[2] = MathEval; Field[2].F = "{finest} + F1 / {fineness}";',
        f"Background Field = 2; Mesh.MeshSizeMax = {coarsest};",
        "Mesh.MeshSizeExtendFromBoundary = 0; Mesh.MeshSizeFromPoints = 0;",
        "Mesh.MinimumCurvePoints = 2; Mesh.MinimumCirclePoints = 3;",
        "Mesh.LcIntegrationPrecision = 1e-4;",
    ]
    return "\n".join(points + script)
