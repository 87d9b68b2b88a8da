"""manifold3d, which FreeCAD lacks and its Addon Manager cannot install."""

import importlib
from importlib import metadata

from ..errors import SolverError

OLDEST_MANIFOLD = 4
MANIFOLD_REQUIREMENT = f"manifold3d>={OLDEST_MANIFOLD}"
MANIFOLD_ADVICE = (
    'Press "Install manifold3d" in the panel of a study or an export, or install '
    f'"{MANIFOLD_REQUIREMENT}" with the pip of FreeCAD\'s Python.'
)


def manifold_version() -> str | None:
    """That of the manifold3d which can be imported now, if any."""
    importlib.invalidate_caches()
    try:
        importlib.import_module("manifold3d")
        return metadata.version("manifold3d")
    except ImportError:
        return None


def has_manifold() -> bool:
    """Whether manifold3d can be imported, and is new enough."""
    version = manifold_version()
    return version is not None and is_new_enough(version)


def is_new_enough(version: str) -> bool:
    return int(version.split(".")[0]) >= OLDEST_MANIFOLD


def require_manifold(work: str) -> None:
    """Refuse the `work`, which begins a sentence, unless manifold3d is there."""
    if not has_manifold():
        raise SolverError(f"{work} needs manifold3d. {MANIFOLD_ADVICE}")


def manifold_status() -> str:
    """Its version, or what is wrong and how to put that right."""
    version = manifold_version()
    if version and has_manifold():
        return version
    fault = f"{version} is too old" if version else "missing"
    return f"{fault}. It is for fast STL and 3MF files. {MANIFOLD_ADVICE}"
