"""Registering the commands, toolbars, menu and preferences page with FreeCAD."""

import importlib
from typing import Any

import FreeCADGui

from ..translation import tr
from .commands import Examples, commands
from .preferences_page import PreferencesPage
from .qt import ICONS

_CELLS = [
    f"Lattice_{name}"
    for name in ("UnitCell", "Homogenize", "BuildLibrary", "OwnCellType", "CellTypes")
]
_CONSTRAINTS = "Fixed", "Displacement", "Force", "Pressure", "SelfWeight"
_FEM = ["FEM_Analysis", "FEM_MaterialSolid", *(f"FEM_Constraint{kind}" for kind in _CONSTRAINTS)]
_JOB = [
    ["Lattice_ImportPart", "Lattice_Guide", "Lattice_Examples"],
    [*_FEM, "Lattice_OnFaces", "Lattice_WithinMarker"],
    [f"Lattice_{name}" for name in ("NewStudy", "Optimize", "Refine", "Verify")],
    [f"Lattice_{name}" for name in ("Compare", "TradeOff", "Printability")],
    [f"Lattice_{name}" for name in ("Export", "Fill", "Report")],
]
"""The groups of commands, in the order of the work: start, load, size, appraise, hand over."""


def initialize(workbench: Any) -> None:
    for module in ("FemGui", "femcommands.commands"):  # these register FEM's commands
        importlib.import_module(module)
    FreeCADGui.addIconPath(str(ICONS))
    FreeCADGui.addLanguagePath(str(ICONS.parent / "translations"))
    for command in commands():
        FreeCADGui.addCommand(f"Lattice_{command.name}", command)
    FreeCADGui.addCommand("Lattice_Examples", Examples())
    FreeCADGui.addPreferencePage(PreferencesPage, "Graded Lattice")

    job = [item for group in _JOB for item in ("Separator", *group)][1:]
    workbench.appendToolbar(tr("Graded Lattice"), job)
    workbench.appendToolbar(tr("Lattice cells"), _CELLS)
    workbench.appendMenu(tr("&Lattice"), [*job, "Separator", *_CELLS])
