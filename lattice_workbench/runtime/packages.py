"""The Python packages that a FreeCAD may lack, and what to tell its user."""

import importlib
from importlib import metadata, util
from types import ModuleType
from typing import NamedTuple

from ..errors import MissingPackage, SolverError


class Package(NamedTuple):
    name: str
    use: str
    licence: str = ""
    """Only those that the workbench can install have one here."""
    requirement: str = ""
    companions: tuple[str, ...] = ()
    """What it needs besides numpy, which must stay FreeCAD's own."""

    @property
    def advice(self) -> str:
        if not self.licence:
            return (
                "Install it with the Addon Manager, with the pip of FreeCAD's Python, "
                f"or as Debian's python3-{self.name}."
            )
        return (
            f'Press "Install {self.name}" in the panel that needs it, run "lattice-workbench '
            f'install {self.name}", or install "{self.requirement}" with the pip of FreeCAD\'s '
            "Python."
        )

    def version(self) -> str | None:
        """That which can be imported now, if any."""
        importlib.invalidate_caches()
        try:
            module = importlib.import_module(self.name)
            return getattr(module, "__version__", None) or metadata.version(self.name)
        except ImportError:
            return None

    def is_new_enough(self, version: str) -> bool:
        least = self.requirement.partition(">=")[2]
        return not least or int(version.split(".")[0]) >= int(least)

    def is_usable(self) -> bool:
        return (version := self.version()) is not None and self.is_new_enough(version)

    def status(self) -> str:
        """Its version, or what is wrong and how to put that right."""
        if (version := self.version()) and self.is_new_enough(version):
            return version
        fault = f"{version} is too old" if version else "missing"
        return f"{fault}. It is for {self.use}. {self.advice}"

    def missing(self) -> MissingPackage:
        return MissingPackage(
            f"Graded Lattice needs the Python package {self.name} for {self.use}. {self.advice}"
        )

    def module(self, part: str = "") -> ModuleType:
        try:
            importlib.import_module(self.name)
            return importlib.import_module(self.name + part)
        except ImportError as error:
            raise self.missing() from error


ESSENTIAL = Package("numpy", "everything"), Package("scipy", "everything")
MATPLOTLIB = Package("matplotlib", "pictures and reports")
DISTRIBUTED = Package("distributed", "sweeps on a cluster")
MESHIO = Package("meshio", "homogenizing, and verifying with CalculiX", "MIT", "meshio", ("rich",))
MANIFOLD = Package("manifold3d", "fast STL and 3MF files", "Apache 2.0", "manifold3d>=4")
PACKAGES = {each.name: each for each in (*ESSENTIAL, MATPLOTLIB, MESHIO, DISTRIBUTED, MANIFOLD)}

has_manifold = MANIFOLD.is_usable


def lacking_essentials() -> list[Package]:
    return [package for package in ESSENTIAL if not util.find_spec(package.name)]


def require_essentials() -> None:
    for package in lacking_essentials():
        raise package.missing()


def require_manifold(work: str) -> None:
    """Refuse the `work`, which begins a sentence, unless manifold3d is there."""
    if not has_manifold():
        raise SolverError(f"{work} needs manifold3d. {MANIFOLD.advice}")
