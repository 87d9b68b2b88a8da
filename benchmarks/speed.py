"""Time and peak memory, each beside its baseline. Run it on an idle machine.

To trim a part of your own and not the bracket, set PART to a STEP file and JOB to its job file.
"""

import os
import queue
import tempfile
from pathlib import Path

from resumable import print_table, run_chosen

from lattice_workbench.runtime.workers import Worker

KINDS = "PC", "BCC"
_CALL = "__import__('runpy').run_path({!r})['measured']({!r}, {!r})"


def measure(name: str, *arguments: object, patience: float = 3600) -> tuple[float, str]:
    """The seconds of a workload, and its figures as text."""
    inbox: queue.Queue = queue.Queue()
    here = Path(__file__).absolute().parent
    worker = Worker(inbox, _CALL.format(str(here / "workloads.py"), name, arguments), family=True)
    try:
        worker.start(eval, {})
        _, kind, answer = inbox.get(timeout=patience)
    except queue.Empty:
        return patience, f"stopped at {patience:.0f} s"
    finally:
        worker.stop()
    if kind != "answer" or isinstance(answer, Exception):
        raise RuntimeError(answer)
    return answer[0], f"{answer[0]:.3g} s, {answer[1]:.2f} GB"


def against(work: str, ours: tuple[float, str], baseline: tuple[float, str]) -> list[str]:
    bound = "over " * baseline[1].startswith("stopped")
    return [work, ours[1], baseline[1], f"{bound}{baseline[0] / ours[0]:.1f}"]


def uniform() -> None:
    def row(kind: str) -> list[str]:
        ours = measure("uniform_solid", kind)
        return against(kind, ours, measure("fused_and_filleted", kind, patience=50 * ours[0]))

    print_table(["216 even cells", "ours", "fuse, then fillet", "times faster"], map(row, KINDS))


def graded() -> None:
    lengths = 4, 10, 20, 40
    rows = ([kind, *(measure("graded_solid", kind, k)[1] for k in lengths)] for kind in KINDS)
    print_table(["graded solid", *(f"{64 * k:,} cells" for k in lengths)], rows)


def beam() -> None:
    def row(kind: str, path: str) -> list[str]:
        optimized, meshed = measure("optimized_beam", kind, 5.0, path), measure("stl", path)
        filled = measure("filled", path)
        baseline = measure("tessellated", path, patience=12 * meshed[0])
        return [kind, optimized[1], filled[1], *against("", meshed, baseline)[1:]]

    with tempfile.TemporaryDirectory() as folder:
        headings = "the beam", "optimize", "solid", "STL", "tessellating the solid", "times faster"
        print_table(headings, (row(kind, f"{folder}/{kind}.FCStd") for kind in KINDS))


def part() -> None:
    files = [
        os.environ.get(key, "") and str(Path(os.environ[key]).absolute()) for key in ("PART", "JOB")
    ]
    rows = ([kind, measure("trimmed_part", kind, *files)[1]] for kind in KINDS)
    print_table([Path(files[0]).name or "the bracket", "trimmed solid"], rows)


def steps() -> None:
    small, middle = (measure("beam_step", size) for size in (5.0, 2.5))
    rows = [
        against("2,560 cells", small, measure("calculix_solve", 5.0)),
        against("20,480 cells", middle, measure("calculix_solve", 2.5)),
    ]
    print_table(["one step", "ours", "one CalculiX solve", "times faster"], rows)
    large = {163_840: measure("beam_step", 1.25), 125_000: measure("cube_step")}
    rows = [
        [f"{cells:,} cells", text, f"{seconds / cells / (middle[0] / 20_480):.2f}"]
        for cells, (seconds, text) in large.items()
    ]
    print_table(["one step", "ours", "time a cell, over that at 20,480"], rows)


def fine_beam() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = ([k, measure("optimized_beam", k, 2.5, f"{folder}/beam.FCStd")[1]] for k in KINDS)
        print_table(["20,480 cells", "optimize"], rows)


run_chosen(uniform, graded, beam, part, steps, fine_beam)
