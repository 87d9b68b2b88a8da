"""The workbench's page in FreeCAD's preferences."""

from PySide import QtGui

from .. import preferences
from . import form, qt
from .qt import translate


class PreferencesPage:
    def __init__(self, parent: QtGui.QWidget | None = None) -> None:
        self.options = form.Form()
        programs, as_fem = (
            translate("Lattice", "Programs (*)"),
            translate("Lattice", "As in FEM's preferences"),
        )
        self._rows = (
            (preferences.REFINE, translate("Lattice", "Refine after optimizing"), form.switch()),
            (preferences.CCX_PATH, "CalculiX (ccx)", form.path(programs, as_fem)),
            (preferences.GMSH_PATH, "Gmsh", form.path(programs, as_fem)),
            (
                preferences.WORKERS,
                translate("Lattice", "Worker processes"),
                form.count(0, 256, translate("Lattice", "One for each core")),
            ),
            (preferences.KEEP_FILES, translate("Lattice", "Keep meshes and decks"), form.switch()),
            (
                preferences.KEEP_FOLDER,
                translate("Lattice", "Keep them in"),
                form.path("", translate("Lattice", "GradedLattice in the home folder")),
            ),
        )
        for preference, text, field in self._rows:
            self.options.add(preference.key, text, field, preference.get())
        self.form = qt.page(translate("Lattice", "General"), "workbench", self.options)
        self.form.layout().addStretch()

    def loadSettings(self) -> None:
        for preference, *_ in self._rows:
            self.options[preference.key] = preference.get()

    def saveSettings(self) -> None:
        for preference, *_ in self._rows:
            preference.set(self.options[preference.key])
