"""The offer to install a package, in the panels of the jobs that want it."""

import sys
from collections.abc import Callable

import FreeCAD
from PySide import QtGui

from ..runtime.installing import package_folder
from ..runtime.packages import MANIFOLD, MESHIO, Package
from ..translation import tr
from . import form, qt
from .panel import Panel, confirm


class PackageOffer:
    """An install button, hidden if the package works. `installed` is called once it does."""

    def __init__(self, panel: Panel, package: Package, installed: Callable[[], object]) -> None:
        self._package, self._installed = package, installed
        self._title = tr("Install {name}", name=package.name)
        self._watcher = panel.watcher(self._finished, self._failed)
        self._folder = package_folder(FreeCAD.getUserAppDataDir())
        self._message = qt.label()
        self._button = form.button("install", self._title, self._ask)
        self.widget = form.row(self._message, self._button, down=True)
        self.is_needed = not package.is_usable()
        if self.is_needed:
            self._message.setText(qt.paragraphs([_needs()[package]], qt.WARNING))
        else:
            self.widget.hide()

    def _ask(self) -> None:
        question = tr(
            "Have pip download {names} (licence: {licence}) from the Python Package Index, "
            "and install that in {folder}?",
            names=", ".join((self._package.name, *self._package.companions)),
            licence=self._package.licence,
            folder=self._folder,
        )
        if confirm(self._title, question):
            self._install()

    def _install(self) -> None:
        # It is modal, so that the panel cannot be closed under it.
        self._waiting = QtGui.QProgressDialog(self.widget, minimum=0, maximum=0, modal=True)
        self._waiting.setWindowTitle(self._title)
        self._waiting.setLabelText(tr("Installing {name}…", name=self._package.name))
        for signal in (self._waiting.canceled, self._waiting.rejected):  # its button, and Escape
            signal.connect(self._watcher.stop)
        self._waiting.show()
        self._watcher.call(
            None,
            "runtime.installing:install_package",
            {"name": self._package.name, "folder": self._folder},
        )

    def _finished(self, _: None) -> None:
        if str(self._folder) not in sys.path:  # FreeCAD adds it only if it was there at the start
            sys.path.append(str(self._folder))
        if not self._package.is_usable():
            hidden = tr(
                "{name} is now in {folder}, but FreeCAD does not load it. "
                "Remove any older copy, and restart FreeCAD.",
                name=self._package.name,
                folder=self._folder,
            )
            self._failed(hidden)
            return
        self._end(qt.paragraphs([tr("{name} is installed.", name=self._package.name)], qt.GOOD))
        self._button.hide()
        self._installed()

    def _failed(self, message: str) -> None:
        self._end(qt.error(message))

    def _end(self, markup: str) -> None:
        self._waiting.reset()
        self._message.setText(markup)


def _needs() -> dict[Package, str]:
    return {
        MANIFOLD: tr(
            "Without the package manifold3d, STL and 3MF files take minutes and not seconds, "
            "skins and pads may be refused, and the view shows only a sketch.",
        ),
        MESHIO: tr("This needs the package meshio, to read gmsh's meshes."),
    }
