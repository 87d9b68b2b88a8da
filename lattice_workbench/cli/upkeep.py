"""The commands `doctor` and `install`. They need none of the packages that they name."""

import platform
from typing import Any

import FreeCAD
import Part

from .. import __version__
from ..errors import SolverError
from ..progress import Progress
from ..runtime.installing import install_package, package_folder
from ..runtime.packages import PACKAGES
from ..runtime.processes import CCX, GMSH


def doctor(progress: Progress) -> tuple[str, dict[str, Any]]:
    found = {
        "Graded Lattice": __version__,
        "FreeCAD": ".".join(FreeCAD.Version()[:3]),
        "OpenCascade": Part.OCC_VERSION,
        "Python": platform.python_version(),
        **{name: package.status() for name, package in PACKAGES.items()},
    }
    for program in (CCX, GMSH):
        try:
            found[program.names[0]] = f"{program.version()} ({program.locate()})"
        except SolverError as error:
            found[program.names[0]] = (
                f"missing. It is for homogenize, and CalculiX's verify. {error}"
            )
    return "\n".join(f"{name:20}{text}" for name, text in found.items()), found


def install(packages: list[str], progress: Progress) -> tuple[str, dict[str, Any]]:
    folder = package_folder(FreeCAD.getUserAppDataDir())
    for name in packages:
        install_package(name, folder, progress)
    return f"Installed {' and '.join(packages)} in {folder}.", {"folder": str(folder)}
