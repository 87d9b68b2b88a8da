"""FreeCAD puts this folder on the path, and nothing need be loaded at start-up."""

import sys

if sys.version_info < (3, 10):  # noqa: UP036
    import FreeCAD

    try:
        import lattice_workbench  # noqa: F401
    except ImportError as refusal:
        FreeCAD.Console.PrintWarning(f"{refusal}\n")
