"""The runner of these tests, on small suites of its own."""

import re

import pytest
from programs import ROOT, environment, run

from lattice_workbench.runtime.processes import FREECADCMD

NOTING = """
import os, time, warnings
from pathlib import Path
import pytest

@pytest.mark.parametrize("k", range(5))
def test_noting(k):
    with open(f"{__name__} {k}.ran", "x") as note:
        note.write(str(os.getpid()))
"""
MEETING = """
def test_meeting():
    Path(f"{__name__}.here").touch()
    for _ in range(6000):
        if len(list(Path().glob("*.here"))) == 2:
            return
        time.sleep(0.05)
    pytest.fail("It ran alone.")
"""


def outcome(folder, arguments, **files):
    """The exit status, the counts of the last line, and all that was printed."""
    for name, text in files.items():
        (folder / f"{name}.py").write_text(text)
    env = environment(SCRIPT=f"'{ROOT}/.ci/parallel.py' -q {arguments}")
    env["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    start = f"import runpy; runpy.run_path({str(ROOT / '.ci/script.py')!r})"
    done = run(FREECADCMD.locate(), "-c", start, cwd=folder, env=env)
    counts = re.findall(r"(\d+) ([a-z]+)", done.stdout.splitlines()[-1].split(" in ")[0])
    return done.returncode, {word: int(count) for count, word in counts}, done.stdout


def test_each_chosen_test_runs_once_and_two_at_a_time(folder):
    # They meet first: a worker that is ahead takes another's last test, and would then hold both.
    files = dict.fromkeys(("test_a", "test_b"), MEETING + NOTING)
    status, counts, _ = outcome(folder, "--processes 2 -k 'not 4'", **files)
    assert (status, counts) == (0, {"passed": 10, "deselected": 2})
    assert len({note.read_text() for note in folder.glob("*.ran")}) == 2


def test_failures_and_warnings_are_told(folder):
    failing = "def test_sum():\n    warnings.warn('Mind this.')\n    assert 1 + 1 == 3"
    status, counts, said = outcome(folder, "", test_a=NOTING + failing)
    assert (status, counts) == (1, {"failed": 1, "passed": 5, "warning": 1})
    assert "assert (1 + 1) == 3" in said
    assert "Mind this." in said


@pytest.mark.parametrize("end", ["os._exit(0)", "os.kill(os.getpid(), 9)", "pytest.exit('', 0)"])
def test_a_crash_fails_its_test_and_the_others_still_run(folder, end):
    crashing = f"def test_crash():\n    {end}\n"
    status, counts, said = outcome(folder, "--processes 1", test_a=crashing + NOTING)
    assert (status, counts) == (1, {"failed": 1, "passed": 5})
    assert "FAILED test_a.py::test_crash" in said


def test_tests_that_no_process_could_run_have_failed(folder):
    dying = "import os, sys\nif any('--basetemp' in word for word in sys.argv):\n    os._exit(0)"
    status, counts, _ = outcome(folder, "", test_a=NOTING, conftest=dying)
    assert (status, counts) == (1, {"failed": 5})


def test_a_crash_after_the_last_test_is_a_failure(folder):
    dying = "import os\ndef pytest_unconfigure(config):\n    if config.option.basetemp: os._exit(7)"
    status, _, said = outcome(folder, "", test_a=NOTING, conftest=dying)
    assert (status, "status 7" in said) == (1, True)


def test_it_stops_at_the_first_failure_if_asked_to(folder):
    status, counts, _ = outcome(folder, "-x --processes 1", test_a="def test_a(): 1 / 0" + NOTING)
    assert (status, counts["failed"]) == (1, 1)
    assert counts.get("passed", 0) < 5
