"""The offer to install a package, in the panels of the jobs that want it."""

import sys
from collections.abc import Callable

import FreeCAD
from PySide import QtGui

from ..runtime.installing import package_folder
from ..runtime.packages import MANIFOLD, MESHIO, Package
from . import form, qt
from .panel import confirm
from .qt import translate
from .watching import Watcher


class PackageOffer:
    """Its `widget` is hidden if there is no need. `installed` is called once the package works."""

    def __init__(self, package: Package, installed: Callable[[], object]) -> None:
        self._package, self._installed = package, installed
        self._title = translate("Lattice", "Install {}").format(package.name)
        self._folder = package_folder(FreeCAD.getUserAppDataDir())
        self._message = qt.label()
        self._button = form.button("install", self._title, self._ask)
        self.widget = form.row(self._message, self._button, down=True)
        self.is_needed = not package.is_usable()
        if self.is_needed:
            self._message.setText(qt.paragraphs([_needs()[package]], qt.DOUBT))
        else:
            self.widget.hide()

    def _ask(self) -> None:
        question = translate(
            "Lattice",
            "Have pip download {} (licence: {}) from the Python Package Index, "
            "and install that in {}?",
        )
        names = ", ".join((self._package.name, *self._package.companions))
        if confirm(self._title, question.format(names, self._package.licence, self._folder)):
            self._install()

    def _install(self) -> None:
        self._watcher = Watcher(lambda done, message: None, self._finished, self._failed)
        # It is modal, so that the panel cannot be closed under it.
        self._waiting = QtGui.QProgressDialog(self.widget, minimum=0, maximum=0, modal=True)
        self._waiting.setWindowTitle(self._title)
        self._waiting.setLabelText(
            translate("Lattice", "Installing {}…").format(self._package.name)
        )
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
            hidden = translate(
                "Lattice",
                "{} is now in {}, but FreeCAD does not load it. "
                "Remove any older copy, and restart FreeCAD.",
            )
            self._failed(hidden.format(self._package.name, self._folder))
            return
        self._end([translate("Lattice", "{} is installed.").format(self._package.name)], qt.GOOD)
        self._button.hide()
        self._installed()

    def _failed(self, message: str) -> None:
        self._end(message.splitlines(), qt.BAD)

    def _end(self, lines: list[str], colour: str) -> None:
        self._waiting.reset()
        self._message.setText(qt.paragraphs(lines, colour))


def _needs() -> dict[Package, str]:
    return {
        MANIFOLD: translate(
            "Lattice",
            "Without the package manifold3d, STL and 3MF files take minutes and not seconds, "
            "and skins and pads may be refused.",
        ),
        MESHIO: translate("Lattice", "This needs the package meshio, to read gmsh's meshes."),
    }
