"""Installing manifold3d for one user's FreeCAD, as the Addon Manager installs other packages."""

import shutil
import sys
import tempfile
from pathlib import Path

from ..errors import SolverError
from ..files import SCRATCH_PREFIX
from ..progress import Progress, silent, ticker
from .packages import MANIFOLD_REQUIREMENT, is_new_enough
from .processes import Program, run

_MAJOR, _MINOR = sys.version_info[:2]
_PYTHON = Program(
    (f"python{_MAJOR}.{_MINOR}", "python", "python3"),
    "Put a Python that has pip on PATH.",
    folders=(Path(sys.base_prefix, "bin"),),
)


def package_folder(user_data: str) -> Path:
    """Where FreeCAD looks for added packages, given its `getUserAppDataDir()`.

    All versions look in one folder. The later ones look first in one for their own Python.
    """
    shared = Path(user_data, "AdditionalPythonPackages")
    own = shared / f"py{_MAJOR}{_MINOR}"
    return own if own in map(Path, sys.path) else shared


def install_manifold(folder: Path, progress: Progress = silent) -> None:
    """Have pip download it into `folder`."""
    arguments = [
        *("-m", "pip", "install", MANIFOLD_REQUIREMENT, "--target", str(folder), "--upgrade"),
        *("--no-user", "--no-input", "--disable-pip-version-check"),
        "--no-deps",  # it asks only for numpy, and that must stay FreeCAD's own
        *("--only-binary=:all:", f"--python-version={_MAJOR}.{_MINOR}"),  # whichever pip it is
    ]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=SCRATCH_PREFIX) as scratch:
            tick = ticker(progress, 0.0, "Installing manifold3d")
            run(_PYTHON, arguments, Path(scratch, "pip.log"), "ERROR", tick)
        # pip replaces an old copy, but leaves the record that says which version is there.
        for record in folder.glob("manifold3d-*.dist-info"):
            if not is_new_enough(record.name.removeprefix("manifold3d-")):
                shutil.rmtree(record)
    except OSError as error:
        raise SolverError(f"Cannot install manifold3d in {folder}: {error}.") from error
    except SolverError as error:
        raise SolverError(
            "Cannot install manifold3d. That takes pip (Debian: python3-pip) and a connection to "
            f"the Python Package Index.\n{error}"
        ) from error
