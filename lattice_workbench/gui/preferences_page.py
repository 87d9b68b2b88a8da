"""The workbench's page in FreeCAD's preferences."""

from PySide import QtCore, QtGui

from .. import preferences
from ..translation import tr
from . import form, qt


class PreferencesPage:
    def __init__(self, parent: QtGui.QWidget | None = None) -> None:
        self.options = form.Form()
        programs, as_fem = tr("Programs (*)"), tr("As in FEM's preferences")
        workers = form.count(0, 256, tr("One for each core"))
        folder = form.path("", tr("GradedLattice in the home folder"))
        self._rows = (
            (preferences.REFINE, tr("Refine after optimizing"), form.switch()),
            (preferences.CCX_PATH, "CalculiX (ccx)", form.path(programs, as_fem)),
            (preferences.GMSH_PATH, "Gmsh", form.path(programs, as_fem)),
            (preferences.WORKERS, tr("Worker processes"), workers),
            (preferences.KEEP_FILES, tr("Keep meshes and decks"), form.switch()),
            (preferences.KEEP_FOLDER, tr("Keep them in"), folder),
        )
        for preference, text, field in self._rows:
            self.options.add(preference.key, text, field, preference.get())
        self.form = qt.page(tr("General"), "workbench", self.options)
        self.form.layout().addStretch()

    def loadSettings(self) -> None:
        for preference, *_ in self._rows:
            self.options[preference.key] = preference.get()

    def saveSettings(self) -> None:
        """Save the valid fields and warn of the rest, as a page cannot keep the dialog open."""
        refused = self.options.refused()
        for preference, *_ in self._rows:
            if preference.key not in refused:
                preference.set(self.options[preference.key])
        if reasons := [reason for key in refused for reason in self.options.reasons(key)]:
            text = "\n".join([*reasons, tr("That preference was not changed.")])
            box = qt.warning_box(tr("Graded Lattice"), text)
            box.setAttribute(QtCore.Qt.WA_DeleteOnClose)
            box.show()
