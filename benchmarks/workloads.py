"""What speed.py times, each in a process of its own. All return their seconds."""

import itertools
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import FreeCAD
import numpy as np
import Part
from FreeCAD import Vector

import lattice_workbench as lw
from lattice_workbench.study.starting import BARE_LATTICE

sys.path.append(str(Path(__file__).parent.parent / "tests" / "support"))
from grid_deck import solve_with_calculix
from parts import box, cantilever, model_of, random_response

_CELLS, _STEPS = 6, range(3, 13)


def _timed(work: Callable[..., object], *arguments: Any) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def _scratch(name: str) -> Path:
    return Path(tempfile.gettempdir(), name)


def uniform_solid(kind: str) -> float:
    return _timed(lw.cell_shape, lw.Cell(kind, 10, 1.2, 0.8), (_CELLS,) * 3)


def fused_and_filleted(kind: str) -> float:
    """Rods through the whole block, which is the fewest that make the lattice."""
    side, rods, seen = 10 * _CELLS, [], set()
    centres = 10 * (np.indices((_CELLS,) * 3).reshape(3, -1).T + 0.5)
    directions = lw.library(kind).kind.directions
    for strut, centre in itertools.product(map(tuple, directions[: len(directions) // 2]), centres):
        step = 10 * np.array(strut) / np.abs(strut).max()
        row = centre + np.arange(-_CELLS, _CELLS + 1)[:, None] * step
        row = row[((row > 0) & (row < side)).all(axis=1)]
        if (key := (strut, *row[0])) not in seen:
            seen.add(key)
            length = len(row) * np.linalg.norm(step)
            rods.append(Part.makeCylinder(1.2, length, Vector(*row[0] - step / 2), Vector(*step)))

    def build() -> None:
        fused = rods[0].fuse(rods[1:]).removeSplitter()
        with suppress(Part.OCCError):  # its time until it fails is still a lower bound
            fused.makeFillet(0.8, [e for e in fused.Edges if isinstance(e.Curve, Part.Ellipse)])

    return _timed(build)


def graded_solid(kind: str, length: int) -> float:
    study = lw.make_study(
        box(FreeCAD.newDocument(), (5 * length, 40, 40)), None, kind, 5.0, **BARE_LATTICE
    )
    lw.grade(study, lambda x, y, z: 0.1 + z / 100 + x / 1000)
    return _timed(lw.fill, study)


def optimized_beam(kind: str, size: float, path: str) -> float:
    study = lw.examples.mbb_beam(cell_type=kind, cell_size=size)
    seconds = _timed(lw.optimize, study)
    study.Document.saveAs(path)
    return seconds


def filled(path: str) -> float:
    return _timed(lw.fill, FreeCAD.openDocument(path).LatticeStudy)


def _mean_step(study: Any) -> float:
    times = []

    def watch(done: float, message: str) -> None:
        times.extend([time.perf_counter()] * message.startswith("Step"))
        if len(times) > _STEPS.stop:
            raise lw.Cancelled

    with suppress(lw.Cancelled):
        lw.optimize(study, watch)
    return (times[_STEPS.stop] - times[_STEPS.start]) / len(_STEPS)


def beam_step(size: float, frequency: float = 0.0) -> float:
    return _mean_step(lw.examples.mbb_beam(cell_size=size, min_frequency=frequency))


def cube_step() -> float:
    return _mean_step(cantilever(FreeCAD.newDocument(), (250, 250, 250), 1e5))


def million_cells() -> float:
    """From the start to the end of the second step."""

    def watch(done: float, message: str) -> None:
        if message.startswith("Step 2"):
            raise lw.Cancelled

    start = time.perf_counter()
    with suppress(lw.Cancelled):
        lw.optimize(cantilever(FreeCAD.newDocument(), (500, 500, 500), 1e6), watch)
    return time.perf_counter() - start


def calculix_solve(size: float) -> float:
    """With plain bricks, which it solves sooner than those with incompatible modes."""
    response = random_response(model_of(lw.examples.mbb_beam(cell_size=size)))
    solve_with_calculix(response, deck := _scratch("grid.inp"), "C3D8")
    return float(deck.with_suffix(".log").read_text().split("Time:")[1].split()[0])


def measured(name: str, arguments: tuple) -> tuple[float, float]:
    """The seconds of a workload, and the peak GB of its process or of its largest child."""
    seconds = globals()[name](*arguments)
    whose = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
    return seconds, max(resource.getrusage(who).ru_maxrss for who in whose) / 1e6
