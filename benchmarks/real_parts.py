"""Two real parts, each with a job file that holds its supports and loads.

They were drawn by others, as their job files say. Put their STEP files in a folder, under the names
of those job files, and set PARTS to it.
"""

import os
import sys
from pathlib import Path
from typing import Any

from resumable import ROOT

import lattice_workbench as lw
from lattice_workbench.cli.sources import prepared_study
from lattice_workbench.document.shapes import workpiece_of
from lattice_workbench.study.starting import window_settings

NAMES = "support_arm", "shelf_bracket"


def step_file(name: str) -> Path:
    if not (path := ROOT / os.environ.get("PARTS", "") / f"{name}.step").exists():
        sys.exit(f"There is no {name}.step. Name its folder in PARTS.")
    return path


def guided_study(name: str, **settings: Any) -> Any:
    """The study of a real part, with the guided panel's settings wherever none are given."""
    job = ROOT / "benchmarks" / "jobs" / f"{name}.ini"
    given = prepared_study(str(step_file(name)), str(job), None, None, [], ".")
    settings = window_settings(workpiece_of(given.Part), "metal") | settings
    part, analyses = given.Part, given.Analyses
    given.Document.removeObject(given.Name)
    return lw.make_study(part, analyses, **settings)
