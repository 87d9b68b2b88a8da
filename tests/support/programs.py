"""Running the product as its users do, and standing in for programs that fail."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from contextlib import contextmanager
from functools import cache
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

import pytest

from lattice_workbench.runtime.processes import FREECADCMD

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
PYTHON = str(Path(sys.base_prefix, "bin", "python3"))
"""The one that FreeCAD is built on."""
COMMAND = [PYTHON, "-m", "lattice_workbench"]
STALLING = """
import os, sys, time

def stall(event, arguments):
    global armed
    if armed and event in ("os.rename", "os.remove") and ".partial" in str(path := arguments[0]):
        if os.path.exists(path) and os.path.getsize(path):
            armed = False
            open(os.path.join(os.path.dirname(path), f"{os.getpid()}.stalled"), "w").close()
            while True:
                time.sleep(0.05)

armed = True
sys.addaudithook(stall)
"""
"""Holds an export when its hidden files are all there, and puts PID.stalled beside them."""


def environment(**changes):
    return {**os.environ, "PYTHONPATH": str(ROOT), **{k: str(v) for k, v in changes.items()}}


def user_environment(home, **changes):
    """That of a new user, to whom the checkout is unknown."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "XDG_"))}
    return {**kept, "HOME": str(home), **{k: str(v) for k, v in changes.items()}}


@cache
def _data_folder():
    """Where a new user's files are, from their home. FreeCAD 1.1 adds its version."""
    with tempfile.TemporaryDirectory() as name:
        home = Path(name).resolve()
        said = macro("print(f'<{App.getUserAppDataDir()}>')", home, user_environment(home))
    return Path(re.search("<(.*)>", said)[1]).relative_to(home)


def mod_folder(home):
    (path := home / _data_folder() / "Mod").mkdir(parents=True, exist_ok=True)
    return path


def installed(home):
    """The environment of a new user who has the checkout in their Mod folder."""
    (mod_folder(home) / "GradedLattice").symlink_to(ROOT)
    return user_environment(home)


@contextmanager
def plugged_in(mods, code):
    """Meanwhile, each FreeCAD that starts with this Mod folder runs the code first."""
    (addon := mods / "Fault").mkdir()
    (addon / "Init.py").write_text("import injected_fault")
    (addon / "injected_fault.py").write_text(code)
    try:
        yield
    finally:
        shutil.rmtree(addon)


def run(*command, cwd=None, env=None, timeout=900):
    return subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env=env or environment(),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=timeout,
    )


def cli(*arguments, **options):
    done = run(*COMMAND, *arguments, **options)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def macro(text, folder, env):
    """What a macro prints under freecadcmd, which must come to its end."""
    (folder / "macro.py").write_text(f"{text}\nprint('THE END', flush=True)\n", encoding="utf-8")
    start = "import runpy; runpy.run_path('macro.py', {'App': __import__('FreeCAD')})"
    done = run(FREECADCMD.locate(), "-c", start, cwd=folder, env=env)
    assert "THE END" in done.stdout, done.stdout[-2000:] + done.stderr
    return done.stdout


def assert_replayed(recorded, result, folder):
    """The recorded lines give that result from start.FCStd. Stresses are in single precision."""
    names = ["feasible", "iterations", "rounds", "volume", "compliance", "max_hill", "max_buckling"]
    lines = ["App.openDocument('start.FCStd')", *recorded]
    lines.append("again = lw.result_of(App.ActiveDocument.LatticeStudy)")
    lines.append(f"print('FIGURES', *(float(getattr(again, name)) for name in {names}))")
    printed = macro("\n".join(lines), folder, installed(folder)).split("FIGURES")[1].splitlines()[0]
    expected = [float(getattr(result, name)) for name in names]
    assert list(map(float, printed.split())) == pytest.approx(expected, 5e-4)


@contextmanager
def manifold_hidden():
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "manifold3d", None)
        yield


def wheels(folder, *names):
    """Pack installed packages into `folder`, and return settings that keep pip to those."""
    for name in names:
        source, version = Path(find_spec(name).origin), metadata.version(name)
        root = source.parents[source.name == "__init__.py"]
        paths = source.parent.rglob("*.py") if source.name == "__init__.py" else [source]
        record = f"{name}-{version}.dist-info"
        with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
            for path in paths:
                wheel.write(path, path.relative_to(root))
            wheel.writestr(f"{record}/RECORD", "")
            wheel.writestr(f"{record}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
            heading = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
            wheel.writestr(f"{record}/METADATA", heading)
    return {"PIP_CONFIG_FILE": os.devnull, "PIP_NO_INDEX": "1", "PIP_FIND_LINKS": folder.as_uri()}


def faulty_program(folder, body):
    (path := folder / "faulty").write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return str(path)


def processes_in(folder):
    """The names of those that work in the folder or below it."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            if str((process / "cwd").readlink()).startswith(str(folder)):
                found.append((process / "comm").read_text().strip())
        except OSError:
            continue
    return found


def stalled_in(folder):
    """The id of the process that `STALLING` holds, if any."""
    return next((int(mark.stem) for mark in folder.glob("*.stalled")), None)


def hidden_in(folder):
    return [path.name for path in folder.glob(".*")]


def wait_for(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


PROFILE = """<?xml version="1.0" encoding="UTF-8"?>
<FCParameters><FCParamGroup Name="Root"><FCParamGroup Name="BaseApp">
<FCParamGroup Name="Preferences">
<FCParamGroup Name="General">
<FCText Name="AutoloadModule">PartWorkbench</FCText><FCBool Name="ShowSplasher" Value="0"/>
</FCParamGroup>
<FCParamGroup Name="Mod"><FCParamGroup Name="Start">
<FCBool Name="ShowOnStartup" Value="0"/><FCBool Name="FirstStart2024" Value="0"/>
</FCParamGroup></FCParamGroup>
<FCParamGroup Name="View"><FCBool Name="UseNavigationAnimations" Value="0"/></FCParamGroup>
<FCParamGroup Name="OutputWindow">
<FCBool Name="checkShowReportViewOnWarning" Value="0"/>
<FCBool Name="checkShowReportViewOnError" Value="0"/>
</FCParamGroup>
</FCParamGroup></FCParamGroup></FCParamGroup></FCParameters>
"""


STOCK = """
import sys
from importlib.machinery import PathFinder

class OnlyIfAdded:
    def find_spec(self, name, path=None, target=None):
        if name in NAMES:
            added = [folder for folder in sys.path if "AdditionalPythonPackages" in folder]
            return PathFinder.find_spec(name, added)
        return PathFinder.find_spec(name, path, target)

    def __getattr__(self, name):
        return getattr(PathFinder, name)

sys.meta_path[sys.meta_path.index(PathFinder)] = OnlyIfAdded()
for name in [name for name in sys.modules if name.partition(".")[0] in NAMES]:
    del sys.modules[name]
"""
"""Takes the packages of those NAMES out of FreeCAD, but not out of the user's own folder."""


def without(home, *names):
    return plugged_in(mod_folder(home), f"NAMES = {names}{STOCK}")
