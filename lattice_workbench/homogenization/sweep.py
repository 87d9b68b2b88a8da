"""Sweeps: homogenizing a grid of strut and fillet radii into a library file, in parallel."""

import itertools
import os
import queue
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..cells.cell import Cell
from ..cells.cell_types import CellType, find_cell_type
from ..cells.library import Library, offered
from ..cells.samples import Samples
from ..errors import Cancelled, InputError, SolverError, require_number
from ..paths import PathLike, require_writable
from ..problem.material import AL_2024_T3, YIELD_OFFSET, Material
from ..progress import Progress, silent
from ..runtime.calls import long_call
from ..runtime.packages import DISTRIBUTED
from ..runtime.processes import POLL_SECONDS, worker_count
from ..translation import tr
from .homogenize import ELEMENTS_PER_RADIUS
from .sample import Measurement, measure

SAMPLE_NS = (0.0, 0.5, 1.25, 2.25, 3.5, 5.0)  # closer together near the sharp joint
_CONNECT_SECONDS = 20


@long_call()
def sweep(
    cell_type: str | CellType,
    path: PathLike,
    material: Material = AL_2024_T3,
    *,
    offset: float = YIELD_OFFSET,
    radii: Sequence[float] | None = None,
    ns: Sequence[float] = SAMPLE_NS,
    elements_per_radius: float = ELEMENTS_PER_RADIUS,
    time_limit: float = 1800.0,
    workers: int | None = None,
    cluster: str | Executor | None = None,
    progress: Progress = silent,
) -> Samples:
    """Homogenize every pair of `radii` and `ns` that the library file at `path` still lacks.

    Radii are over the cell size, and by default the `cell_type`'s own. The fillet parameters are by
    default 0, 0.5, 1.25, 2.25, 3.5 and 5. The `material`, by default `AL_2024_T3`, and the
    `offset`, `elements_per_radius` and `progress` are those of `homogenize`.

    The file is rewritten after each sample, so a sweep that is stopped resumes. Samples that fail,
    or take over `time_limit` seconds, by default 1800, are named in a `SolverError` once the rest
    are done. They run in `workers` local processes, by default as many as the preferences allow, or
    on a `cluster`: a Dask scheduler's address, or any executor.

    Returns the `Samples` that the file holds. A cell type of your own then has this library.

        lw.sweep("PC", "pa12.json", lw.TYPICAL_MATERIALS["PA12"])
    """
    kind = find_cell_type(cell_type)
    require_number(tr("time limit"), time_limit, above=0)
    require_number(tr("yield offset"), offset, above=0, at_most=0.02)
    require_number(tr("number of elements per radius"), elements_per_radius, at_least=1)
    workers = worker_count() if workers is None else workers
    count = require_number(tr("number of workers"), workers, at_least=1)
    points = itertools.product(kind.sample_radii if radii is None else radii, ns)
    cells = {(float(r), float(n)): Cell.from_parameters(kind, 1.0, r, n) for r, n in points}
    wanted = Samples(kind.name, material, offset, elements_per_radius, struts=kind.own_struts)
    samples = _resumed(wanted, Path(path))
    if cells.keys() - samples.rows.keys():
        require_writable(path)

    finished: queue.Queue[Future] = queue.Queue()
    running, failures = {}, []
    with _submitting(cluster, int(count)) as (submit, task):
        try:
            for at in (at for at in cells if at not in samples.rows):
                future = submit(task, cells[at], material, offset, elements_per_radius, time_limit)
                running[future] = at
                future.add_done_callback(finished.put)
            while running:
                done = len(cells) - len(running)
                message = tr(
                    "{cell_type}: {done} of {total} samples",
                    cell_type=kind.name,
                    done=done,
                    total=len(cells),
                )
                progress(done / len(cells), message)
                try:
                    future = finished.get(timeout=4 * POLL_SECONDS)
                except queue.Empty:
                    continue
                radius, n = at = running.pop(future)
                if error := tr("It was cancelled.") if future.cancelled() else future.exception():
                    failures.append(
                        tr("R/L = {radius:g}, n = {n:g}: {error}", radius=radius, n=n, error=error)
                    )
                else:
                    samples.rows[at], trends, samples.made_with = future.result()
                    samples.trends[at] = trends.columns
                    samples.save(path)
        finally:
            for future in running:
                future.cancel()
    if failures:
        head = tr(
            "{count} of {total} samples failed; the others are in {path}.",
            count=len(failures),
            total=len(cells),
            path=path,
        )
        raise SolverError("\n".join([head, *sorted(failures)]))
    with suppress(InputError):  # a partial grid is not a library yet
        offered(Library(samples))
    progress(1.0, tr("{cell_type}: all {total} samples", cell_type=kind.name, total=len(cells)))
    return samples


@contextmanager
def _submitting(
    cluster: str | Executor | None, workers: int
) -> Iterator[tuple[Callable[..., Future], Callable[..., Measurement]]]:
    """Yield the `submit` method of an executor, and the function to submit to it."""
    if cluster is None:
        stopped = threading.Event()

        def watch(done: float, message: str) -> None:
            if stopped.is_set():
                raise Cancelled

        with ThreadPoolExecutor(workers) as threads:  # each waits for a process
            try:
                yield threads.submit, partial(measure, progress=watch)
            finally:
                stopped.set()
    elif isinstance(cluster, str):
        with _dask_client(cluster) as client:
            yield client.get_executor(pure=False).submit, measure
    else:
        yield cluster.submit, measure


def _dask_client(address: str) -> Any:
    client = DISTRIBUTED.module().Client
    try:
        return client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError.saying(
            "No Dask scheduler answers at {address!r}: {error}", address=address, error=error
        ) from error


def _resumed(wanted: Samples, path: Path) -> Samples:
    if not os.path.isfile(path):  # noqa: PTH113 (Path's raises on a name that is too long)
        require_writable(path)
        wanted.save(path)
        return wanted
    found = Samples.load(path)
    if replace(found, made_with={}, rows={}, trends={}) != wanted:
        raise InputError.saying(
            "{path} holds a sweep of another cell type, material, offset or mesh. "
            "Give another path, or delete it to start again.",
            path=path,
        )
    return found
