"""The toolbars and the menu."""

import importlib
from typing import Any

import FreeCADGui

from .commands import Examples, commands
from .preferences_page import PreferencesPage
from .qt import ICONS, translate

_CELLS = [
    "Lattice_UnitCell",
    "Lattice_Homogenize",
    "Lattice_BuildLibrary",
    "Lattice_OwnCellType",
    "Lattice_CellTypes",
]
_FEM = [
    "FEM_Analysis",
    "FEM_MaterialSolid",
    *(
        f"FEM_Constraint{kind}"
        for kind in ("Fixed", "Displacement", "Force", "Pressure", "SelfWeight")
    ),
]
_STUDY = [f"Lattice_{name}" for name in ("NewStudy", "Optimize", "Refine", "Fill", "Verify")]
_APPRAISAL = [
    f"Lattice_{name}" for name in ("Compare", "TradeOff", "Printability", "Export", "Report")
]


def initialize(workbench: Any) -> None:
    for module in ("FemGui", "femcommands.commands"):  # these register FEM's commands
        importlib.import_module(module)
    FreeCADGui.addIconPath(str(ICONS))
    FreeCADGui.addLanguagePath(str(ICONS.parent / "translations"))
    for command in commands():
        FreeCADGui.addCommand(f"Lattice_{command.name}", command)
    FreeCADGui.addCommand("Lattice_Examples", Examples())
    FreeCADGui.addPreferencePage(PreferencesPage, "Graded Lattice")

    items = [
        *_CELLS,
        "Separator",
        *_FEM,
        "Lattice_OnFaces",
        "Lattice_WithinMarker",
        "Separator",
        *_STUDY,
        *_APPRAISAL,
        "Separator",
        "Lattice_Examples",
    ]
    workbench.appendToolbar(translate("Workbench", "Graded Lattice"), items)
    workbench.appendMenu(translate("Workbench", "&Lattice"), items)
