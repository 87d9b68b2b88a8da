"""Homogenizing a grid of cells into a library file."""

import itertools
import threading
import time
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import replace
from pathlib import Path

import Part

from ..errors import Cancelled, InputError, LatticeError, SolverError, require_number
from ..files import PathLike
from ..mechanics.cell import Cell
from ..mechanics.cell_types import find_cell_type
from ..mechanics.material import AL_2024_T3, YIELD_OFFSET, Material, Properties
from ..mechanics.samples import Samples
from ..processes import CCX, GMSH, POLL_SECONDS, core_count
from ..progress import Progress, silent
from .homogenize import ELEMENTS_PER_RADIUS, homogenize

SAMPLE_NS = (0.0, 0.5, 1.25, 2.25, 3.5, 5.0)


def sweep(
    cell_type: str,
    path: PathLike,
    material: Material = AL_2024_T3,
    *,
    offset: float = YIELD_OFFSET,
    radii: Sequence[float] | None = None,
    ns: Sequence[float] = SAMPLE_NS,
    elements_per_radius: float = ELEMENTS_PER_RADIUS,
    time_limit: float = 1800.0,
    workers: int | None = None,
    progress: Progress = silent,
) -> Samples:
    """Homogenize every pair of `radii` and `ns` that the library file at `path` still lacks.

    The file is rewritten after each sample, so a sweep that is stopped resumes. Samples that fail,
    or take over `time_limit` seconds, are named in a SolverError once the rest are done.
    """
    kind = find_cell_type(cell_type)
    require_number("time limit", time_limit, above=0)
    samples = _resumed(Samples(kind.name, material, offset, elements_per_radius), Path(path))
    points = list(itertools.product(kind.sample_radii if radii is None else radii, ns))
    cells = {
        at: Cell.from_parameters(kind.name, 1.0, *at) for at in points if at not in samples.rows
    }
    stopped, failures = threading.Event(), []

    def measure(cell: Cell) -> Properties:
        deadline = time.monotonic() + time_limit

        def watch(done: float, message: str) -> None:
            if stopped.is_set():
                raise Cancelled
            if time.monotonic() > deadline:
                raise SolverError(f"It took over {time_limit:g} s.")

        return homogenize(
            cell,
            material,
            True,
            offset=offset,
            elements_per_radius=elements_per_radius,
            progress=watch,
        )

    pool = ThreadPoolExecutor(workers or core_count())  # the threads wait for gmsh and ccx
    try:
        running = {pool.submit(measure, cell): at for at, cell in cells.items()}
        while running:
            done = len(points) - len(running)
            progress(done / len(points), f"{kind.name}: {done} of {len(points)} samples")
            for future in wait(running, 10 * POLL_SECONDS, FIRST_COMPLETED).done:
                radius, n = at = running.pop(future)
                try:
                    samples.rows[at] = future.result()
                except LatticeError as error:
                    failures.append(f"R/L = {radius:g}, n = {n:g}: {error}")
                else:
                    samples.save(path)
    finally:
        stopped.set()
        pool.shutdown(cancel_futures=True)
    if failures:
        head = f"{len(failures)} of {len(points)} samples failed; the others are in {path}."
        raise SolverError("\n".join([head, *failures]))
    progress(1.0, f"{kind.name}: all {len(points)} samples")
    return samples


def _resumed(wanted: Samples, path: Path) -> Samples:
    if not path.exists():
        wanted.made_with = {
            "method": "homogenize(cell, material, strength=True): reduced model, C3D10",
            "OpenCascade": Part.OCC_VERSION,
            "gmsh": GMSH.version(),
            "ccx": CCX.version(),
        }
        wanted.save(path)
        return wanted
    found = Samples.load(path)
    if replace(found, made_with={}, rows={}) != wanted:
        raise InputError(
            f"{path} holds a sweep of another cell type, material, offset or mesh. "
            "Give another path, or delete it to start again."
        )
    return found
