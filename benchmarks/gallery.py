"""The jobs of docs/gallery.md: their pictures into docs/figures, and all else into build/gallery.

The first two parts are others' work, and are looked for as `real_parts.py` says.
"""

import time
from collections.abc import Callable
from typing import Any

from real_parts import guided_study, step_file
from resumable import ROOT, kept, run_chosen

import lattice_workbench as lw

BUILT = ROOT / "build" / "gallery"


STUDIES: dict[str, Callable[[], Any]] = {
    "support_arm": lambda: guided_study("support_arm", cell_size=8, volume_fraction=0.4),
    "shelf_bracket": lambda: guided_study("shelf_bracket", objective="mass"),
    "clevis_bracket": lambda: lw.examples.clevis_bracket(allow_solid=False, allow_void=False),
}


def job(name: str) -> str:
    study, start = STUDIES[name](), time.perf_counter()
    result = lw.refine(study)
    seconds = time.perf_counter() - start
    BUILT.mkdir(parents=True, exist_ok=True)
    study.Document.saveAs(str(BUILT / f"{name}.FCStd"))
    picture = ROOT / "docs" / "figures" / f"gallery_{name}.png"
    lw.export_all(study, [picture, BUILT / f"{name}.3mf", BUILT / f"{name}.html"], anyway=True)
    return f"{name}: {study.CellSize} cells, {study.PadThickness} pads, {seconds:.0f} s\n{result}"


def support_arm() -> None:
    print(kept("support_arm", job, "support_arm", reads=step_file("support_arm")))


def shelf_bracket() -> None:
    print(kept("shelf_bracket", job, "shelf_bracket", reads=step_file("shelf_bracket")))


def clevis_bracket() -> None:
    print(kept("clevis_bracket", job, "clevis_bracket"))


run_chosen(support_arm, shelf_bracket, clevis_bracket)
