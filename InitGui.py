"""Registers the workbench. The package itself is loaded only once it is used."""

import FreeCADGui


class GradedLatticeWorkbench(FreeCADGui.Workbench):
    MenuText = "Graded Lattice"
    ToolTip = "Fill a loaded part with an optimized, filleted lattice"

    def __init__(self):
        # FreeCAD runs this file inside a function, with no __file__ and no globals of its own.
        from importlib.util import find_spec
        from pathlib import Path

        root = Path(find_spec("lattice_workbench").origin).parent.parent
        type(self).Icon = str(root / "resources" / "icons" / "workbench.svg")

    def Initialize(self):
        try:
            from lattice_workbench.gui.workbench import initialize
        except ImportError as error:  # it says which Python or package is wanted
            from PySide import QtGui

            QtGui.QMessageBox.warning(None, self.MenuText, str(error))
        else:
            initialize(self)

    def GetClassName(self):
        return "Gui::PythonWorkbench"


FreeCADGui.addWorkbench(GradedLatticeWorkbench())
