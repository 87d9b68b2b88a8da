"""What task panels have in common."""

from collections.abc import Callable
from typing import Any

import FreeCAD
import FreeCADGui
from PySide import QtCore, QtGui

from .form import Form
from .qt import label, page

Buttons = QtGui.QDialogButtonBox


class Panel:
    """FreeCAD shows `form`, and calls `accept` for OK, and `reject` for Cancel and Close."""

    current: "Panel | None" = None
    form: QtGui.QWidget
    buttons = Buttons.Ok | Buttons.Cancel

    def show(self) -> None:
        if not FreeCAD.ActiveDocument:
            FreeCAD.newDocument()  # FreeCAD 1.1 lays panels over the 3D view, and else hides them
        Panel.current = self
        FreeCADGui.Control.showDialog(self)

    def close(self) -> None:
        if Panel.current is self:
            Panel.current = None
            FreeCADGui.Control.closeDialog()

    def hand_over(self, successor: Callable[[], "Panel"]) -> None:
        """FreeCAD closes a panel only once its callback has returned."""
        self.close()
        QtCore.QTimer.singleShot(0, lambda: successor().show())

    def reread(self) -> None:
        """Before the fields are acted on, so that none depends on its signal alone."""
        if typing := self.form.focusWidget():
            typing.clearFocus()  # only then does FreeCAD 0.20 take a number that has no unit
        for each in self.form.findChildren(Form):
            each.reread()

    def getStandardButtons(self) -> Any:
        return self.buttons if hasattr(self.buttons, "value") else int(self.buttons)

    def accept(self) -> None:
        self.close()

    def reject(self) -> None:
        self.close()


class MessagePanel(Panel):
    buttons = Buttons.Close

    def __init__(self, title: str, icon: str, markup: str) -> None:
        self.message = label(markup)
        self.form = page(title, icon, self.message)


def confirm(title: str, question: str) -> bool:
    box = QtGui.QMessageBox(
        QtGui.QMessageBox.Warning, title, question, parent=FreeCADGui.getMainWindow()
    )
    box.setTextFormat(QtCore.Qt.PlainText)
    box.setStandardButtons(QtGui.QMessageBox.Yes | QtGui.QMessageBox.No)
    box.setDefaultButton(QtGui.QMessageBox.No)
    return bool(box.exec_() == QtGui.QMessageBox.Yes)


def debounced(action: Callable[[], object], milliseconds: int) -> QtCore.QTimer:
    """A timer that acts once, a while after it was last started."""
    timer = QtCore.QTimer(singleShot=True, interval=milliseconds)
    timer.timeout.connect(action)
    return timer
