"""The workbench's page in FreeCAD's preferences."""

from PySide import QtGui

from .. import preferences
from ..translation import tr
from . import form, qt


class PreferencesPage:
    def __init__(self, parent: QtGui.QWidget | None = None) -> None:
        self.options = form.Form()
        programs, as_fem = (
            tr("Programs (*)"),
            tr("As in FEM's preferences"),
        )
        self._rows = (
            (preferences.REFINE, tr("Refine after optimizing"), form.switch()),
            (preferences.CCX_PATH, "CalculiX (ccx)", form.path(programs, as_fem)),
            (preferences.GMSH_PATH, "Gmsh", form.path(programs, as_fem)),
            (
                preferences.WORKERS,
                tr("Worker processes"),
                form.count(0, 256, tr("One for each core")),
            ),
            (preferences.KEEP_FILES, tr("Keep meshes and decks"), form.switch()),
            (
                preferences.KEEP_FOLDER,
                tr("Keep them in"),
                form.path("", tr("GradedLattice in the home folder")),
            ),
        )
        for preference, text, field in self._rows:
            self.options.add(preference.key, text, field, preference.get())
        self.form = qt.page(tr("General"), "workbench", self.options)
        self.form.layout().addStretch()

    def loadSettings(self) -> None:
        for preference, *_ in self._rows:
            self.options[preference.key] = preference.get()

    def saveSettings(self) -> None:
        for preference, *_ in self._rows:
            preference.set(self.options[preference.key])
