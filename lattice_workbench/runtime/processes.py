"""Finding and running other programs, so that none outlives the call that started it."""

import importlib
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from .. import preferences
from ..errors import SolverError
from ..preferences import Preference
from ..translation import tr, translatable

POLL_SECONDS = 0.05
_NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)


@dataclass(frozen=True)
class Program:
    names: tuple[str, ...]
    advice: str
    own_path: Preference | None = None
    fem_path: Preference | None = None
    fem_standard: Preference | None = None
    """The FEM workbench's switch that tells it to ignore its own path."""
    version_flag: str = "--version"
    folders: tuple[Path, ...] = ()
    """More places to look in before PATH."""

    def locate(self) -> str:
        """The path in our preferences, else that in FEM's, FreeCAD's copy, or one on PATH."""
        if self.own_path and (chosen := self.own_path.get()):
            if found := _which(chosen):
                return found
            raise SolverError.saying(
                "{path} is not a program. Correct the path of {program} in the preferences of "
                "Graded Lattice, or clear it.",
                path=chosen,
                program=self.names[0],
            )
        is_standard = self.fem_standard and self.fem_standard.get() and _fem_has_switches()
        places = [self.fem_path.get()] if self.fem_path and not is_standard else []
        freecad = sys.modules.get("FreeCAD")
        own = [Path(freecad.getHomePath(), "bin")] if freecad else []
        places += [str(folder / name) for folder in (*own, *self.folders) for name in self.names]
        for place in filter(None, [*places, *self.names]):
            if found := _which(place):
                return found
        raise SolverError.saying(
            "The program {program} was not found. {advice}",
            program=self.names[0],
            advice=tr(self.advice),
        )

    def version(self) -> str:
        command = [self.locate(), self.version_flag]
        try:
            said = subprocess.run(
                command, capture_output=True, timeout=60, creationflags=_NO_WINDOW
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise SolverError.saying(
                "{program} does not run: {error}", program=command[0], error=error
            ) from error
        found = re.search(rb"\d+(\.\d+)+", said.stdout + said.stderr)
        return found[0].decode() if found else "unknown"


def _which(place: str) -> str | None:
    """Find a program. Before Python 3.12, `which` adds no .exe to a name that has a folder."""
    return shutil.which(place) or shutil.which(f"{place}.exe")


def _fem_has_switches() -> bool:
    """Whether FEM has those switches. 1.1 has none, though older preferences may hold them."""
    try:
        known = importlib.import_module("femsolver.settings")._SOLVER_PARAM
    except (ImportError, AttributeError):
        return False
    return hasattr(known.get("Calculix"), "use_default")


CCX = Program(
    ("ccx",),
    translatable("Install CalculiX (Debian: calculix-ccx), or give its path in the preferences."),
    preferences.CCX_PATH,
    preferences.FEM_CCX_PATH,
    preferences.FEM_STANDARD_CCX,
    "-v",
)
GMSH = Program(
    ("gmsh",),
    translatable("Install Gmsh (Debian: gmsh), or give its path in the preferences."),
    preferences.GMSH_PATH,
    preferences.FEM_GMSH_PATH,
    preferences.FEM_STANDARD_GMSH,
)


def _beside_python() -> tuple[Path, ...]:
    """The folders where a FreeCAD that brings this Python has its programs.

    That is the Python's own in the bundles, and Library/bin in a conda environment on Windows.
    The prefix finds them from a virtual environment. A folder that is on PATH, as /usr/bin is,
    keeps its turn there, so that PATH can still choose another FreeCAD.
    """
    prefix = Path(sys.base_prefix)
    folders = Path(sys.executable).parent, prefix / "bin", prefix, prefix / "Library" / "bin"
    on_path = {Path(folder) for folder in os.get_exec_path()}
    return tuple(each for each in folders if each.is_absolute() and each not in on_path)


FREECADCMD = Program(
    ("freecadcmd", "FreeCADCmd"),
    translatable("Install FreeCAD, and put its bin folder on PATH."),
    folders=_beside_python(),
)


def worker_count() -> int:
    """How many processes may work at once: the user's choice, or one for each core."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(preferences.WORKERS.get(), 0) or cores or 1


@contextmanager
def started(
    command: Sequence[str],
    log: Path,
    settings: Mapping[str, str] = {},
    piped: bool = False,
    family: bool = False,
) -> Iterator[subprocess.Popen[bytes]]:
    """Start a command on one core, in the folder of its `log`, and end it on leaving.

    `settings` are added to its environment. If `piped`, only its errors go to the log.
    With `family`, the processes that it starts are ended too.
    """
    one_core = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    try:
        with log.open("wb") as output:
            process = subprocess.Popen(
                command,
                cwd=log.parent,
                env={**os.environ, **one_core, **settings},
                stdin=subprocess.PIPE if piped else subprocess.DEVNULL,
                stdout=subprocess.PIPE if piped else output,
                stderr=output,
                creationflags=_NO_WINDOW,
                start_new_session=family,
            )
    except OSError as error:
        raise SolverError.saying(
            "Cannot start {program}: {error}.", program=command[0], error=error.strerror
        ) from error
    try:
        yield process
    finally:
        if family:
            _kill_family(process.pid)
        process.kill()
        process.wait()


def _kill_family(pid: int) -> None:
    if hasattr(os, "killpg"):
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)
    else:
        command = ["taskkill", "/F", "/T", "/PID", str(pid)]
        subprocess.run(command, capture_output=True, creationflags=_NO_WINDOW)


def run(
    program: Program,
    arguments: Sequence[str],
    log: Path,
    error_mark: str,
    has_enough: Callable[[], object],
    time_limit: float = 3600.0,
) -> None:
    """Run a program until it ends or `has_enough()`, which may also raise to cancel it.

    It has failed if it exits with an error, or if a line of its output starts with `error_mark`.
    """
    name, deadline = program.names[0], time.monotonic() + time_limit
    with started([program.locate(), *arguments], log) as process:
        while process.poll() is None and not has_enough():
            if time.monotonic() > deadline:
                raise SolverError.saying(
                    "{name} did not finish within {seconds:g} s. Try a smaller model.",
                    name=name,
                    seconds=time_limit,
                )
            time.sleep(POLL_SECONDS)
        status = process.poll()
    lines = [line.strip() for line in log.read_text(errors="replace").splitlines() if line.strip()]
    marked = [index for index, line in enumerate(lines) if line.startswith(error_mark)]
    if marked or status:
        said = " ".join(lines[marked[0] : marked[0] + 3] if marked else lines[-3:])
        if status and status < 0:
            raise SolverError(
                tr(
                    "{name} was ended by signal {signal}, perhaps for want of memory. "
                    "Try a smaller model. {output}",
                    name=name,
                    signal=-status,
                    output=said,
                ).strip()
            )
        raise SolverError.saying(
            "{name} failed (exit status {status}): {output}", name=name, status=status, output=said
        )
