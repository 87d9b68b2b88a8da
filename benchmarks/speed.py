"""The tables of docs/performance.md, as that page holds them. Run it on an idle machine."""

import queue
import tempfile
from pathlib import Path
from typing import Any

from real_parts import NAMES, step_file
from resumable import ROOT, print_table, run_chosen

from lattice_workbench.runtime.workers import Worker

_PATHS = [str(ROOT / "benchmarks"), str(ROOT / "build" / "baselines")]
_CALL = "__import__('sys').path.extend({!r}) or __import__('workloads').measured({!r}, {!r})"


def measure(name: str, *arguments: object) -> dict[str, Any]:
    """Run a function of workloads.py in a new process, so that its peak memory is its own."""
    inbox: queue.Queue = queue.Queue()
    worker = Worker(inbox, _CALL.format(_PATHS, name, arguments), family=True)
    try:
        worker.start(eval, {})
        _, kind, answer = inbox.get()
    finally:
        worker.stop()
    if kind != "answer" or isinstance(answer, Exception):
        raise RuntimeError(answer)
    return answer


def _time(seconds: float) -> str:
    return f"{seconds:.2g} s" if seconds < 10 else f"{seconds:.0f} s"


def _cost(run: dict[str, Any]) -> str:
    return f"{_time(run['seconds'])}, {run['gigabytes']:.1f} GB"


def _job_row(title: str, name: str, settings: dict[str, Any], refine: bool) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        document = str(Path(folder, "part.FCStd"))
        optimum = measure("optimized", document, name, settings)
        files = (measure("exported", document, suffix) for suffix in (".3mf", ".step"))
        return [
            title,
            f"{optimum['cells']:,}",
            _cost(optimum),
            _cost(measure("verified", document)),
            _cost(measure("refined", document)) if refine else "not timed",
            *(f"{_cost(run)}; {run['megabytes']:.0f} MB" for run in files),
        ]


def job() -> None:
    """Each step of the job on two real parts. Refining the arm would double the benchmark."""
    arm = {"cell_type": "PC", "cell_size": 8, "volume_fraction": 0.4}
    parts = [
        ("shelf bracket, BCC", "shelf_bracket", {"objective": "mass"}, True),
        ("support arm, PC", "support_arm", arm, False),
    ]
    headings = "Part", "Cells", "`optimize`", "`verify`", "`refine`", "3MF file", "STEP file"
    print_table(headings, (_job_row(*part) for part in parts))


def _optimizing_row(size: float) -> list[str]:
    ours, theirs = measure("optimized_beam", size), measure("beam_by_calculix", size)
    step = _time(ours["seconds"] / ours["steps"])
    return [f"{ours['cells']:,}", _cost(ours), step, _time(theirs["seconds"])]


def optimizing() -> None:
    headings = "Cells", "Whole optimization", "One step", "One solve by CalculiX"
    print_table(headings, map(_optimizing_row, (5.0, 2.5)))


def _mesh_row(size: float) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        document = str(Path(folder, "part.FCStd"))
        cells = measure("graded_arm", document, size)["cells"]
        runs = measure("exported", document, ".stl"), measure("voxelized", document)
    costs = (f"{_cost(run)}; {run['triangles'] / 1e6:.1f} M triangles" for run in runs)
    return [f"STL file of the arm, {cells:,} graded BCC cells", "PicoGK", *costs]


def _solid_row(count: int) -> list[str]:
    costs = (_cost(measure(name, count)) for name in ("uniform_solid", "fused_and_filleted"))
    return [f"filleted solid, {count**3} uniform BCC cells", "OpenCascade", *costs]


def geometry() -> None:
    print_table(["Task", "Other tool", "Ours", "Theirs"], [_mesh_row(8.0), _solid_row(4)])


if __name__ == "__main__":
    for part in NAMES:
        step_file(part)  # stops at once if one is missing
    run_chosen(job, optimizing, geometry)
