"""The parts whose print files are timed, each with its job file.

All but the handle were drawn by others, as their job files say. Put them in a folder, named as
those are, and set PARTS to it. FreeCAD's own examples are found where it has them.
"""

import os
from pathlib import Path
from typing import Any

import FreeCAD
import numpy as np
import Part
from FreeCAD import Vector
from resumable import folder_of_answers

from lattice_workbench.cli.sources import prepared_study

NAMES = "support_arm", "shelf_bracket", "Schenkel", "handle"
_JOBS = Path(__file__).absolute().parent / "jobs"
_SKINNED = "skin_thickness=1", "volume_fraction=0.55"
BUILT = _JOBS.parent.parent / "build" / "bench"


def handle() -> Part.Shape:
    """A bent loft of splines, with a bore."""

    def section(x: float) -> Part.Wire:
        turns = np.linspace(0, 2 * np.pi, 10, endpoint=False)
        y = (15 + 5 * np.cos(x / 20)) * np.cos(turns) * (1 + 0.12 * np.cos(3 * turns))
        z = (13 + 4 * np.sin(x / 25)) * np.sin(turns) + x * x / 900
        curve = Part.BSplineCurve()
        curve.interpolate(
            [Vector(x, *point) for point in zip(y, z, strict=True)], PeriodicFlag=True
        )
        return Part.Wire(curve.toShape())

    loft = Part.makeLoft([section(x) for x in range(0, 141, 20)], True)
    return loft.cut(Part.makeCylinder(6, 80, Vector(120, -40, 16), Vector(0, 1, 0)))


def step_file(name: str) -> Path | None:
    if name == "handle":
        if not (path := folder_of_answers() / "handle.step").exists():
            handle().exportStep(str(path))
        return path
    folders = (
        BUILT,
        BUILT.parent.parent / os.environ.get("PARTS", BUILT),
        Path(FreeCAD.getResourceDir(), "examples"),
    )
    return next(
        (path.absolute() for folder in folders for path in folder.glob(f"{name}.st*p")), None
    )


def job_file(name: str) -> Path:
    return _JOBS / f"{name}.ini"


def settings(kind: str, skinned: bool) -> list[str]:
    return [f"cell_type={kind}", *_SKINNED * skinned]


def study_of(name: str, assignments: list[str]) -> Any:
    return prepared_study(str(step_file(name)), str(job_file(name)), None, None, assignments, ".")
