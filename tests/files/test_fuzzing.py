import re

import pytest
from fuzzing import KINDS
from programs import ROOT, environment, run

from lattice_workbench.runtime.processes import FREECADCMD

BY_FREECAD = "job", "BREP"
"""The kinds that FreeCAD helps to read or to write."""


@pytest.mark.parametrize(
    "kind",
    [k if k in BY_FREECAD else pytest.param(k, marks=pytest.mark.numerical) for k in KINDS],
)
def test_a_damaged_file_is_read_or_refused(kind):
    start = "import runpy; runpy.run_path('.ci/script.py')"
    env = environment(SCRIPT=f"tests/support/fuzzing.py {kind} 0 300", OPENBLAS_NUM_THREADS=1)
    done = run(FREECADCMD.locate(), "-c", start, cwd=ROOT, env=env)
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.search(r"[1-9]\d* read, [1-9]\d* refused", done.stdout)
