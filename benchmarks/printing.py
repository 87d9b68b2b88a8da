"""The rows of speed.py that time real parts on their way to a print file or a solid."""

import itertools
import subprocess
import sys
import time
from collections.abc import Iterator
from typing import Any

from isolated import run_isolated
from real_parts import BUILT, NAMES, job_file, settings, step_file
from resumable import print_table

_PATIENCE = 300
_documents: dict[tuple[str, ...], tuple[str, dict[str, Any]]] = {}


def _run(name: str, *arguments: object, patience: float = 3600) -> Any:
    return run_isolated("print_workloads", name, arguments, patience)


def _document(how: str, name: str, assignments: list[str]) -> tuple[str, dict[str, Any]]:
    """Saved with its result, once in a run; and the figures of finding that."""
    if (key := (how, name, *assignments)) not in _documents:
        BUILT.mkdir(parents=True, exist_ok=True)
        path = str(BUILT / f"{' '.join(key)}.FCStd")
        _documents[key] = path, _run(how, path, name, assignments)
    return _documents[key]


def _cases(*names: str) -> Iterator[tuple[str, str, list[str]]]:
    """The title, the part and the settings of each."""
    for name in names:
        if not step_file(name):
            print(f"{name} is left out: it is not in the folder PARTS.", file=sys.stderr)
            continue
        for skinned, kind in itertools.product((False, True), ("PC", "BCC")):
            yield f"{name}, {kind}{', skinned' * skinned}", name, settings(kind, skinned)


def _cost(figures: dict[str, Any] | None) -> str:
    if figures is None:
        return f"stopped at {_PATIENCE} s"
    return f"{figures['seconds']:.3g} s, {figures['memory']:.2f} GB"


def _mesh(figures: dict[str, Any]) -> list[str]:
    return [_cost(figures), f"{figures['triangles'] / 1e6:.2f} M", f"{figures['error']:+.2%}"]


def _told(figures: dict[str, Any] | None) -> str:
    return ", ".join(f"{ratio:.1f}" for ratio in figures["told"]) if figures else ""


_MESH = "time, memory", "triangles", "volume"
_TOLD = "time and size told, over true"


def stl() -> None:
    def row(title: str, name: str, assignments: list[str]) -> list[str]:
        path, sizing = _document("optimized", name, assignments)
        ours = _run("exported", path, ".stl", "mesh")
        exact = _run("exported", path, ".stl", "exact", patience=_PATIENCE)
        waits = sizing["review"], max(sizing["silence"], ours["silence"])
        gave_up = exact and exact["route"] != "exact"
        return [
            title,
            *_mesh(ours),
            _told(ours),
            *(["fails", ""] if gave_up else [_cost(exact), _told(exact)]),
            *map("{:.1f} s".format, waits),
        ]

    cases = [*_cases(*NAMES), ("the beam, BCC", "beam", [])]
    headings = "STL", *_MESH, _TOLD, "exact route", _TOLD, "review", "longest silence"
    print_table(headings, itertools.starmap(row, cases))


def voxels() -> None:
    for title, name, assignments in _cases("support_arm"):
        if assignments == settings("BCC", False):
            path = _document("optimized", name, assignments)[0]
            ours, theirs = _run("exported", path, ".stl", "mesh"), _run("voxelized", path)
            print_table([title, *_MESH], [["ours", *_mesh(ours)], ["PicoGK", *_mesh(theirs)]])


def large() -> None:
    def row(size: float) -> list[str]:
        path, sizing = _document("graded", "handle", ["cell_type=PC", f"cell_size={size}"])
        ours, cells = _run("exported", path, ".3mf", "mesh"), sizing["cells"]
        each = f"{1e3 * ours['seconds'] / cells:.1f} ms, {1e3 * ours['memory'] / cells:.2f} MB"
        return [f"{cells:,} cells", *_mesh(ours), each, _told(ours), f"{ours['silence']:.1f} s"]

    print_table(
        ["the handle as 3MF, PC", *_MESH, "a cell", _TOLD, "longest silence"], map(row, (5, 1.65))
    )


def solids() -> None:
    def row(title: str, name: str, assignments: list[str]) -> list[str]:
        ours = _run("filled", _document("optimized", name, assignments)[0])
        faces = f"{ours['faces']:,}{', some facets' * ours['faceted']}"
        return [
            title,
            _cost(ours),
            faces,
            "yes" if ours["valid"] else "NO",
            f"{ours['error']:+.2%}",
            _told(ours),
            f"{ours['silence']:.1f} s",
        ]

    headings = "solid", "time, memory", "faces", "valid", "volume", _TOLD, "longest silence"
    print_table(headings, itertools.starmap(row, _cases("handle", "Schenkel")))


def sliced() -> None:
    """From STEP to G-code: one command of ours, and one of PrusaSlicer."""

    def row(title: str, name: str, assignments: list[str]) -> list[str]:
        BUILT.mkdir(parents=True, exist_ok=True)
        (BUILT / "part.3mf").unlink(missing_ok=True)  # or a failed run would slice the last one
        target, slicer = BUILT / "part.3mf", ["prusa-slicer", "--datadir", BUILT / "slicer"]
        ours = ["python3", "-m", "lattice_workbench", "optimize", step_file(name), "-o", target]
        ours += ["--job", job_file(name), "--no-refine", *(f"--set={each}" for each in assignments)]
        seconds = _seconds(ours)
        said = subprocess.run([*slicer, "--info", target], capture_output=True, text=True).stdout
        slicing = [
            *slicer,
            "-g",
            "--layer-height=0.3",
            "--center=100,100",
            "-o",
            BUILT / "part.gcode",
        ]
        return [
            title,
            seconds,
            "yes" if "manifold = yes" in said else "NO",
            _seconds([*slicing, target]),
        ]

    cases = (case for case in _cases(*NAMES) if "cell_type=PC" in case[2])
    print_table(
        ["STEP to 3MF", "one command", "manifold", "slicing"], itertools.starmap(row, cases)
    )


def _seconds(command: list[Any]) -> str:
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True)
    return (
        f"failed: {done.stderr[-200:]!r}"
        if done.returncode
        else f"{time.perf_counter() - start:.0f} s"
    )
