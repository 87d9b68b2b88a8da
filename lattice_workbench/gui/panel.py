"""The base of all task panels: their lifetime, their timers and jobs, and handing over."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from typing import Any, NamedTuple

import FreeCAD
import FreeCADGui
from PySide import QtCore, QtGui

from ..document.shapes import DocumentObject
from ..errors import InputError, all_of
from ..progress import Progress, silent
from . import qt
from .form import Fold, Form
from .lifetimes import DeletionWatch, exists
from .watching import Watcher

Buttons = QtGui.QDialogButtonBox


class Panel:
    """A task panel. FreeCAD shows `form`, calls `accept` for OK and `reject` for Cancel or Close.

    The panel closes when one of its `subjects` is deleted. However it closes, its timers and jobs
    are stopped, and the callbacks in `on_closing` are run.
    """

    current: "Panel | None" = None
    form: QtGui.QWidget
    buttons = Buttons.Ok | Buttons.Cancel

    def __init__(self, *subjects: DocumentObject | None) -> None:
        self.subjects, self.on_closing = list(filter(None, subjects)), ExitStack()

    def show(self) -> None:
        if not all(map(exists, self.subjects)):
            self.on_closing.close()
            return
        if not FreeCAD.ActiveDocument:
            FreeCAD.newDocument()  # FreeCAD 1.1 lays panels over the 3D view, and else hides them
        Panel.current = self
        self.on_closing.callback(DeletionWatch(self.subjects, self._abandon).stop)
        self.form.destroyed.connect(lambda *_: self._dismissed())
        FreeCADGui.Control.showDialog(self)

    def close(self) -> None:
        if Panel.current is self:
            self._release()
            FreeCADGui.Control.closeDialog()

    def _release(self) -> None:
        Panel.current = None
        self.on_closing.close()

    def _abandon(self) -> None:
        self.close()
        QtCore.QTimer.singleShot(0, _end_stray_transaction)

    def _dismissed(self) -> None:
        """Clean up after FreeCAD or a macro closed the panel. Edits stay, and can be undone."""
        if Panel.current is self:
            self._release()
            _end_stray_transaction()

    def debounced(self, action: Callable[[], object], milliseconds: int) -> QtCore.QTimer:
        """A timer that acts once, a while after it was last started.

        Give it a method: PySide would keep a lambda for ever, and the panel with it.
        """
        timer = QtCore.QTimer(singleShot=True, interval=milliseconds)
        timer.timeout.connect(action)
        self.on_closing.callback(timer.stop)
        return timer

    def watcher(
        self,
        finished: Callable[[Any], object],
        failed: Callable[[str], object],
        progress: Progress = silent,
    ) -> Watcher:
        """A watcher of background jobs, which is stopped when the panel closes."""
        watcher = Watcher(progress, finished, failed)
        self.on_closing.callback(watcher.stop)
        return watcher

    def observe_clicks(self) -> None:
        """Have FreeCAD call the panel's `addSelection` for each click, until the panel closes."""
        FreeCADGui.Selection.clearSelection()  # or a click on a selected part would change nothing
        FreeCADGui.Selection.addObserver(self)
        self.on_closing.callback(FreeCADGui.Selection.removeObserver, self)

    def hand_over(self, successor: Callable[[], "Panel"]) -> None:
        """Close, and show the `successor` later: a panel goes only once its callback returns."""
        self.close()

        def show_it() -> None:
            if all(map(exists, self.subjects)):
                successor().show()

        QtCore.QTimer.singleShot(0, show_it)

    def reread(self) -> bool:
        """Read all fields again, in case a signal was lost, and return whether they are valid.

        If one is refused, it is unfolded and given the focus.
        """
        if typing := self.form.focusWidget():
            typing.clearFocus()
        forms = self.form.findChildren(Form)
        for each in forms:
            each.reread()
        if not (refused := [box for each in forms for box in each.refused().values()]):
            return True
        for fold in self.form.findChildren(Fold):
            if any(map(fold.isAncestorOf, refused)):
                fold.button.setChecked(True)
        refused[0].setFocus()
        return False

    def require_fields(self) -> None:
        """Raise an error that names the fields that are refused, if any is."""
        forms = self.form.findChildren(Form)
        if names := [repr(each.name_of(key)) for each in forms for key in each.refused()]:
            raise InputError.saying("Correct what is typed in {fields}.", fields=all_of(names))

    def getStandardButtons(self) -> Any:
        return self.buttons if hasattr(self.buttons, "value") else int(self.buttons)

    def accept(self) -> None:
        self.close()

    def reject(self) -> None:
        self.close()


class NextSteps(NamedTuple):
    """The panels that a panel may hand a study over to. `flow.STEPS` supplies them."""

    editing: Callable[[DocumentObject], Panel]
    optimizing: Callable[[DocumentObject], Panel]
    refining: Callable[[DocumentObject], Panel]
    grading: Callable[[DocumentObject, float | str], Panel]


def _end_stray_transaction() -> None:
    if not Panel.current:
        FreeCAD.closeActiveTransaction()


class MessagePanel(Panel):
    buttons = Buttons.Close

    def __init__(
        self, title: str, icon: str, markup: str, more: Iterable[QtGui.QWidget] = ()
    ) -> None:
        super().__init__()
        self.message = qt.label(markup)
        self.form = qt.page(title, icon, self.message, *more)


def confirm(title: str, question: str) -> bool:
    box = qt.warning_box(title, question)
    box.setStandardButtons(QtGui.QMessageBox.Yes | QtGui.QMessageBox.No)
    box.setDefaultButton(QtGui.QMessageBox.No)
    return bool(box.exec_() == QtGui.QMessageBox.Yes)
