"""How a study's part prints."""

import numpy as np

from ..arrays import Floats, Sites
from ..cells.cell_types import CellType
from ..cells.printing import best_directions
from ..geometry import printability as found
from ..progress import Progress, stage
from ..spatial.frame import Frame
from ..translation import tr
from .building import DEFAULT_TOLERANCE, Products
from .settings import Settings

_TURNED = 0.5  # degrees by which a grid may be off its best without a word
_BENEATH = 0.02  # cells below a ceiling: clear of its own facets, and yet in what lies against it


def printability_of(made: Products, progress: Progress) -> found.Printability:
    setup, result, mesh = made.setup, made.result, made.printable(stage(progress, 0, 0.7)).mesh
    settings, frame = setup.settings, setup.frame
    printer, up, size = settings.printer, settings.up, frame.cell_size
    progress(0.7, tr("Looking for what needs support"))
    undrained, flat = list(found.closed_spaces(mesh)), np.zeros((0, 3, 3))
    if (space := setup.interior.space()).solid:
        plate, solid = (mesh.points @ up).min(), frame.in_document(space.solid.triangles)
        flat = found.overhangs(solid, up, printer.overhang_angle, plate, size)
        if printer.max_bridge >= size and len(flat):  # then the lattice carries its ceilings
            beneath = frame.in_cells(flat.mean(axis=1) - _BENEATH * size * up)
            is_carried = space.cavity.contains(beneath)
            if len(empty := result.empty_cells.astype(np.int64)):
                is_carried &= Sites(empty).find(np.floor(beneath).astype(np.int64)) < 0
            flat = flat[~is_carried]
        cavity = setup.interior.meshes(DEFAULT_TOLERANCE, progress=stage(progress, 0.8, 0.8))[0]
        walls = frame.in_document(space.interface)
        undrained += found.choked_spaces(
            cavity.scaled(size).placed(frame.matrix), walls, printer.min_opening
        )
    islands = found.islands(mesh, up, size) if printer.overhang_angle else np.zeros((0, 3))
    best, upward = best_turn(settings, setup.library.kind, frame)
    advice = tr("The lattice would print better on a turned grid. Ask for the suggested rotation.")
    advice *= bool(best @ upward < np.cos(np.radians(_TURNED)))
    return found.Printability(islands, flat, undrained, mesh, up, advice)


def best_turn(settings: Settings, kind: CellType, grid: Frame) -> tuple[Floats, Floats]:
    """The least turn after which the lattice prints best, as two directions along the grid's axes.

    It takes the first to the second, which is up.
    """
    up = grid.turned_back(np.asarray(settings.up))
    best = best_directions(settings.printer, kind, settings.cell_size)
    if not len(best) or (nearest := best[(best @ up).argmax()]) @ up > 1 - 1e-12:
        return up, up
    return nearest, up
