"""Finding and running other programs, so that none outlives the call that started it."""

import os
import re
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import FreeCAD

from .errors import SolverError

POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Program:
    names: tuple[str, ...]
    advice: str
    preference: tuple[str, str] | None = None
    """The group under Preferences/Mod/Fem, and the key, where users give its path."""
    version_flag: str = "--version"

    def locate(self) -> str:
        """The user's setting if it still exists, else FreeCAD's own copy, else one on PATH."""
        places = [str(Path(FreeCAD.getHomePath(), "bin", name)) for name in self.names]
        if self.preference:
            group, key = self.preference
            settings = FreeCAD.ParamGet(f"User parameter:BaseApp/Preferences/Mod/Fem/{group}")
            places.insert(0, settings.GetString(key, ""))
        for place in filter(None, [*places, *self.names]):
            if found := shutil.which(place):
                return found
        raise SolverError(f"The program {self.names[0]} was not found. {self.advice}")

    def version(self) -> str:
        said = subprocess.run([self.locate(), self.version_flag], capture_output=True, timeout=60)
        found = re.search(rb"\d+(\.\d+)+", said.stdout + said.stderr)
        return found[0].decode() if found else "unknown"


CCX = Program(
    ("ccx",),
    "Install CalculiX (Debian: calculix-ccx), or give its path in FEM's preferences.",
    ("Ccx", "ccxBinaryPath"),
    "-v",
)
GMSH = Program(
    ("gmsh",),
    "Install Gmsh (Debian: gmsh), or give its path in FEM's preferences.",
    ("Gmsh", "gmshBinaryPath"),
)
FREECADCMD = Program(("freecadcmd", "FreeCADCmd"), "Put FreeCAD's bin folder on PATH.")


def core_count() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def started(
    command: Sequence[str], log: Path, settings: Mapping[str, str] = {}, piped: bool = False
) -> Iterator[subprocess.Popen[bytes]]:
    """Start a command on one core, in the folder of its `log`, and end it on leaving.

    `settings` are added to its environment. If `piped`, only its errors go to the log.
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
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
    except OSError as error:
        raise SolverError(f"Cannot start {command[0]}: {error.strerror}.") from error
    try:
        yield process
    finally:
        process.kill()
        process.wait()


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
                raise SolverError(f"{name} did not finish within {time_limit:g} s.")
            time.sleep(POLL_SECONDS)
        status = process.poll()
    lines = [line.strip() for line in log.read_text(errors="replace").splitlines() if line.strip()]
    marked = [index for index, line in enumerate(lines) if line.startswith(error_mark)]
    if marked or status:
        said = " ".join(lines[marked[0] : marked[0] + 3] if marked else lines[-3:])
        raise SolverError(f"{name} failed (exit status {status}): {said}")
