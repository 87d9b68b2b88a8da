"""The Python packages that a FreeCAD may lack, and what to tell its user."""

import importlib
from importlib import metadata, util
from types import ModuleType
from typing import NamedTuple

from ..errors import MissingPackage, SolverError
from ..translation import tr, translatable


class Package(NamedTuple):
    name: str
    use: str
    licence: str = ""
    """The licence, which only packages that the workbench can install have here."""
    requirement: str = ""
    companions: tuple[str, ...] = ()
    """The dependencies to install, apart from numpy, which must stay FreeCAD's own."""
    has_button: bool = True
    """Whether panels offer to install it, if the workbench can."""

    @property
    def import_name(self) -> str:
        return self.name.replace("-", "_")

    @property
    def advice(self) -> str:
        if not self.licence:
            return tr(
                "Install it with the Addon Manager, with the pip of FreeCAD's Python, "
                "or as Debian's python3-{name}.",
                name=self.name,
            )
        if not self.has_button:
            return tr(
                'Run "lattice-workbench install {name}", or install it with the Addon Manager or '
                "the pip of FreeCAD's Python.",
                name=self.name,
            )
        return tr(
            'Press "Install {name}" in the panel that needs it, run "lattice-workbench install '
            '{name}", or install "{requirement}" with the pip of FreeCAD\'s Python.',
            name=self.name,
            requirement=self.requirement,
        )

    def version(self) -> str | None:
        """The version that can be imported now, if any."""
        importlib.invalidate_caches()
        try:
            module = importlib.import_module(self.import_name)
            return getattr(module, "__version__", None) or metadata.version(self.name)
        except ImportError:
            return None

    def is_new_enough(self, version: str) -> bool:
        least = self.requirement.partition(">=")[2]
        return not least or int(version.split(".")[0]) >= int(least)

    def is_usable(self) -> bool:
        return (version := self.version()) is not None and self.is_new_enough(version)

    def status(self) -> str:
        """The version, or what is wrong with the package and how to put that right."""
        if (version := self.version()) and self.is_new_enough(version):
            return version
        fault = tr("{version} is too old.", version=version) if version else tr("missing.")
        return " ".join([fault, tr("It is for {use}.", use=tr(self.use)), self.advice])

    def missing(self) -> MissingPackage:
        return MissingPackage.saying(
            "Graded Lattice needs the Python package {name} for {use}. {advice}",
            name=self.name,
            use=tr(self.use),
            advice=self.advice,
        )

    def module(self, part: str = "") -> ModuleType:
        try:
            importlib.import_module(self.import_name)
            return importlib.import_module(self.import_name + part)
        except ImportError as error:
            raise self.missing() from error


ESSENTIAL = (
    Package("numpy", translatable("everything")),
    Package("scipy", translatable("everything")),
)
MATPLOTLIB = Package("matplotlib", translatable("pictures and reports"))
DISTRIBUTED = Package("distributed", translatable("sweeps on a cluster"))
MESHIO = Package(
    "meshio", translatable("homogenizing, and verifying with CalculiX"), "MIT", "meshio", ("rich",)
)
MANIFOLD = Package(
    "manifold3d", translatable("fast STL and 3MF files"), "Apache 2.0", "manifold3d>=4"
)
CHARSET_NORMALIZER = Package(
    "charset-normalizer",
    translatable("reading job, grading, cell and library files"),
    "MIT",
    "charset-normalizer>=3",
    has_button=False,  # the bundles have it, for requests
)
PACKAGES = {
    each.name: each
    for each in (*ESSENTIAL, CHARSET_NORMALIZER, MATPLOTLIB, MESHIO, DISTRIBUTED, MANIFOLD)
}

has_manifold = MANIFOLD.is_usable


def lacking_essentials() -> list[Package]:
    return [package for package in ESSENTIAL if not util.find_spec(package.name)]


def require_essentials() -> None:
    for package in lacking_essentials():
        raise package.missing()


def require_manifold(refusal: str) -> None:
    """Raise unless manifold3d is usable. The `refusal` is a sentence on what needs it."""
    if not has_manifold():
        raise SolverError(f"{refusal} {MANIFOLD.advice}")
