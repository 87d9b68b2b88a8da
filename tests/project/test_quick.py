"""A first look at every package. A new one fails here until it is given one too."""

import sys
from contextlib import contextmanager

import Part
import pytest
from job_files import CLEAN
from mesh_files import printed_volume
from programs import PROFILE, ROOT, installed, run

import lattice_workbench as lw
from lattice_workbench.cli.sources import prepared_study

pytestmark = pytest.mark.quick

LAYERS = [path.parent.name for path in ROOT.glob("lattice_workbench/*/__init__.py")]
OPENING = """
import os, traceback
import FreeCADGui as Gui

try:
    import lattice_workbench.gui.workbench  # else a message box would wait, if this fails

    Gui.activateWorkbench("GradedLatticeWorkbench")
    said = " ".join(Gui.listCommands())
except Exception:
    said = traceback.format_exc()
with open("said.txt", "w", encoding="utf-8") as file:
    file.write(said)
os._exit(0)
"""


@contextmanager
def packages_at_work():
    """The set of those in which a function is called meanwhile."""
    modules, packages, before = set(), set(), sys.gettrace()
    sys.settrace(lambda frame, *_: modules.add(frame.f_globals.get("__name__")))
    try:
        yield packages
    finally:
        sys.settrace(before)
    packages |= {layer for layer in LAYERS for m in modules if f"{lw.__name__}.{layer}." in f"{m}."}


def test_a_small_part_goes_through_every_package(folder):
    Part.makeBox(10, 5, 5).exportStep(str(part := folder / "part.step"))
    (job := folder / "job.ini").write_text(CLEAN.replace("120.5", "20"))
    with packages_at_work() as packages:
        study = prepared_study(str(part), str(job), None, None, [], str(folder))
        result, check = lw.optimize(study), lw.verify(study)
        lw.export(study, folder / "part.3mf")
        again = lw.import_part(folder / "part.3mf").Mesh
        solid = lw.fill(study).Shape
        cell = lw.Cell.from_parameters("PC", 5.0, 0.245)
        fresh = lw.homogenize(cell, lw.AL_2024_T3, model="reduced", elements_per_radius=1)
        gains = lw.paper.fillet_effect(lw.library("PC"))
    assert (result.feasible, check.passes, solid.isValid()) == (True, True, True)
    assert printed_volume(folder / "part.3mf") == pytest.approx(0.35 * 250, 0.02)
    assert again.Volume == pytest.approx(result.volume, 0.02)
    assert solid.Volume == pytest.approx(result.volume, 0.02)
    assert fresh.c11 == pytest.approx(lw.library("PC").properties(0.245, 0).c11, 0.03)
    assert gains["shear_modulus"] > 0
    assert set(LAYERS) - packages == {"gui"}


def test_the_workbench_opens_in_the_window(folder, tmp_path):
    (folder / "open.FCMacro").write_text(OPENING)
    (folder / "user.cfg").write_text(PROFILE)
    freecad = "timeout", "--kill-after=1m", "10m", "freecad", "-u", "user.cfg", "open.FCMacro"
    env = installed(folder) | {"TMPDIR": str(tmp_path)}  # xvfb-run takes no space in it
    done = run("xvfb-run", "-a", *freecad, cwd=folder, env=env)
    assert done.returncode == 0, done.stderr
    assert "Lattice_Optimize" in (folder / "said.txt").read_text(encoding="utf-8")
