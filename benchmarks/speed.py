"""Time and peak memory, each beside its baseline. Run it on an idle machine."""

import tempfile

from isolated import run_isolated
from printing import large, sliced, solids, stl, voxels
from resumable import print_table, run_chosen

KINDS = "PC", "BCC"


def measure(name: str, *arguments: object, patience: float = 3600) -> tuple[float, str]:
    """The seconds of a workload, and its figures as text."""
    if (answer := run_isolated("workloads", name, arguments, patience)) is None:
        return patience, f"stopped at {patience:.0f} s"
    return answer[0], f"{answer[0]:.3g} s, {answer[1]:.2f} GB"


def against(work: str, ours: tuple[float, str], baseline: tuple[float, str]) -> list[str]:
    bound = "over " * baseline[1].startswith("stopped")
    return [work, ours[1], baseline[1], f"{bound}{baseline[0] / ours[0]:.1f}"]


def uniform() -> None:
    def row(kind: str) -> list[str]:
        ours = measure("uniform_solid", kind)
        return against(kind, ours, measure("fused_and_filleted", kind, patience=50 * ours[0]))

    print_table(["216 uniform cells", "ours", "fuse, then fillet", "times faster"], map(row, KINDS))


def graded() -> None:
    lengths = 4, 10, 20, 40
    rows = ([kind, *(measure("graded_solid", kind, k)[1] for k in lengths)] for kind in KINDS)
    print_table(["graded solid", *(f"{64 * k:,} cells" for k in lengths)], rows)


def beam() -> None:
    def row(kind: str, path: str) -> list[str]:
        return [kind, measure("optimized_beam", kind, 5.0, path)[1], measure("filled", path)[1]]

    with tempfile.TemporaryDirectory() as folder:
        rows = (row(kind, f"{folder}/{kind}.FCStd") for kind in KINDS)
        print_table(["the beam", "optimize", "solid"], rows)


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


def vibrating() -> None:
    """The limit is over the beam's own frequency, and so is at work."""
    rows = (
        against(f"{size:g} mm", measure("beam_step", size), measure("beam_step", size, 2600))
        for size in (5.0, 2.5)
    )
    print_table(["one step", "plain", "with a least frequency", "times as long"], rows)


def million() -> None:
    print_table(
        ["", "two steps, from the start"], [["a million cells", measure("million_cells")[1]]]
    )


run_chosen(
    stl, voxels, large, solids, sliced, uniform, graded, beam, steps, fine_beam, vibrating, million
)
