"""A unit cell, or a box of equal cells, as a solid."""

from collections.abc import Sequence

import numpy as np
import Part

from ...cells.cell import Cell
from ...design.tiling.tiled import uniform_lattice
from ...errors import GeometryError, InputError
from ...progress import Progress, silent, stage
from ...runtime.calls import long_call
from ...spatial.frame import Frame
from ..limits import require_buildable
from .assembly import assemble
from .kernel_fillets import kernel_shape, uses_kernel
from .regions import Regions
from .trimming import trim

_VOLUME_ERROR = 2e-3  # the true volume is known, so a greater miss means that a cut went wrong


@long_call()
def cell_shape(
    cell: Cell,
    repeats: Sequence[int] = (1, 1, 1),
    *,
    fillets: str = "own",
    progress: Progress = silent,
) -> Part.Shape:
    """The Part solid of a `cell`, in mm, with a corner at the origin.

    `repeats` are its counts along x, y and z, by default one of each. With `fillets` as "kernel"
    and not the default "own", OpenCascade's `makeFillet` makes them, where it can. `progress` is a
    callback such as `TerminalProgress`.

        block = lw.cell_shape(lw.Cell("PC", 5.0, 1.0, 0.4), repeats=(3, 2, 2))
    """
    counts = np.asarray(repeats)
    if counts.shape != (3,) or counts.dtype.kind not in "iu" or counts.min() < 1:
        raise InputError.saying(
            "The repeats must be three whole numbers from 1 up, not {repeats!r}.", repeats=repeats
        )
    if uses_kernel(fillets):
        return kernel_shape(cell, counts.tolist(), progress)
    require_buildable(float(counts.prod(dtype=float)), cell.size)
    cells = np.indices(counts.tolist()).reshape(3, -1).T
    lattice = uniform_lattice(cell.kind, cells, cell.relative_radius, cell.relative_fillet)
    box = Regions(Frame(cell.size), Part.makeBox(*(cell.size * counts).tolist()))
    trimmed = trim(lattice, box, 0, stage(progress, 0, 0.5))
    if abs(trimmed.volume / (cell.relative_density * box.cavity.Volume) - 1) > _VOLUME_ERROR:
        raise GeometryError.saying("OpenCascade could not cut {cell} at its faces.", cell=cell)
    return assemble(trimmed, stage(progress, 0.5, 1))
