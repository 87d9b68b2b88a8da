"""manifold3d, which FreeCAD lacks and its Addon Manager cannot install."""

import importlib
from importlib import metadata

OLDEST_MANIFOLD = 4
MANIFOLD_ADVICE = (
    'Press "Install manifold3d" in the panel of a lattice study, or install '
    f'"manifold3d>={OLDEST_MANIFOLD}" with the pip of FreeCAD\'s Python.'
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
    return version is not None and int(version.split(".")[0]) >= OLDEST_MANIFOLD
