"""Installing a package for one user's FreeCAD, as the Addon Manager does."""

import shutil
import sys
import tempfile
from pathlib import Path

from ..errors import SolverError
from ..paths import SCRATCH_PREFIX
from ..progress import Progress, silent, ticker
from ..translation import tr, translatable
from .packages import PACKAGES
from .processes import Program, run

_MAJOR, _MINOR = sys.version_info[:2]
_PYTHON = Program(
    (f"python{_MAJOR}.{_MINOR}", "python", "python3"),
    translatable("Put a Python that has pip on PATH."),
    folders=(Path(sys.base_prefix, "bin"),),
)


def package_folder(user_data: str) -> Path:
    """The folder where FreeCAD looks for added packages, given its `getUserAppDataDir()`.

    All versions look in a shared folder. Later ones look first in one for their own Python.
    """
    shared = Path(user_data, "AdditionalPythonPackages")
    own = shared / f"py{_MAJOR}{_MINOR}"
    return own if own in map(Path, sys.path) else shared


def install_package(name: str, folder: Path, progress: Progress = silent) -> None:
    """Have pip download one of the `PACKAGES` into `folder`."""
    package, tick = PACKAGES[name], ticker(progress, 0.0, tr("Installing {name}", name=name))
    install = [
        *("-m", "pip", "install", "--target", str(folder), "--upgrade"),
        *("--no-user", "--no-input", "--disable-pip-version-check", "--no-warn-conflicts"),
        *("--only-binary=:all:", f"--python-version={_MAJOR}.{_MINOR}"),  # whichever pip it is
    ]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=SCRATCH_PREFIX) as scratch:
            for wanted in filter(None, [package.companions, ("--no-deps", package.requirement)]):
                run(_PYTHON, [*install, *wanted], Path(scratch, "pip.log"), "ERROR", tick)
        # pip replaces an old copy, but leaves the record that says which version is there.
        for record in folder.glob(f"{package.import_name}-*.dist-info"):
            if not package.is_new_enough(record.name.removeprefix(f"{package.import_name}-")):
                shutil.rmtree(record)
    except OSError as error:
        raise SolverError.saying(
            "Cannot install {name} in {folder}: {error}.", name=name, folder=folder, error=error
        ) from error
    except SolverError as error:
        raise SolverError.saying(
            "Cannot install {name}. That takes pip (Debian: python3-pip) and a connection to "
            "the Python Package Index.\n{error}",
            name=name,
            error=error,
        ) from error
