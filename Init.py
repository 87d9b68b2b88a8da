"""FreeCAD puts this folder on the path. The package is loaded only once a document needs it."""

import sys

import FreeCAD


class LatticeLoader:
    """A document that was saved without the workbench no longer names its modules."""

    def slotActivateDocument(self, _):
        # FreeCAD runs this file inside a function, whose names its classes cannot see.
        import sys

        import FreeCAD

        if "lattice_workbench" in sys.modules:
            return
        objects = (obj for each in FreeCAD.listDocuments().values() for obj in each.Objects)
        if any(hasattr(obj, "LatticeType") for obj in objects):
            import lattice_workbench  # noqa: F401


if sys.version_info >= (3, 10):  # noqa: UP036
    FreeCAD.addDocumentObserver(LatticeLoader())
else:
    try:
        import lattice_workbench  # noqa: F401
    except ImportError as refusal:
        FreeCAD.Console.PrintWarning(f"{refusal}\n")
