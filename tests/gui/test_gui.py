"""The real GUI under Xvfb, with the workbench in a new user's Mod folder.

The tests in drivers/ run inside it. Set SCREENSHOTS to a folder to keep what they photograph, and
GUI_TESTS to an expression of pytest's -k to run only some. GUI_PATIENCE is the longest wait, in s.
"""

import os
import shutil
from pathlib import Path

import pytest
from marks import slow
from programs import PROFILE, ROOT, mod_folder, run, user_environment


@pytest.mark.parametrize("marks", ["not slow", slow("slow")])
def test_the_workbench(folder, tmp_path, marks):
    (mod_folder(folder) / "GradedLattice").symlink_to(ROOT)
    (folder / "user.cfg").write_text(PROFILE)
    shots = Path(os.environ.get("SCREENSHOTS", folder)).absolute()
    env = user_environment(folder, SCREENSHOTS=shots, TESTS=ROOT / "tests", TMPDIR=tmp_path)
    env["GUI_MARKS"] = marks
    screen = "xvfb-run", "-a", "-s", "-screen 0 1400x900x24"
    start = shutil.copy(ROOT / "tests/gui/drivers/start.py", folder / "start.FCMacro")
    # Only a hang should come to this limit. It is on FreeCAD, so that the screen is then closed.
    freecad = "timeout", "--kill-after=1m", "30m", "freecad", "-u", "user.cfg", Path(start).name
    done = run(*screen, *freecad, cwd=folder, env=env, timeout=None)
    log = folder / "gui.log"
    if "GUI_TESTS" in os.environ and done.returncode == pytest.ExitCode.NO_TESTS_COLLECTED:
        return
    told = log.read_text() if log.exists() else ""
    assert done.returncode == 0, f"{told}\n{done.stderr}"  # a crash is told only there
    assert " passed" in told
    assert "Traceback" not in done.stderr
