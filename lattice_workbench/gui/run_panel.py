"""The panel of a running job: progress, convergence and Cancel."""

import time
from collections.abc import Callable
from typing import Any

import FreeCAD
import numpy as np
from PySide import QtCore, QtGui

from ..document.on_copy import adopt
from ..document.shapes import DocumentObject
from ..errors import LatticeError
from ..output.plots import plot_convergence
from ..progress import StepMessage
from . import qt
from .console import echo
from .panel import Buttons, MessagePanel, Panel
from .qt import translate
from .watching import Watcher

_REPLOT_SECONDS = 1.5
_WITHOUT_DOCUMENT = {"sweep": "homogenization.sweep:sweep"}


class RunPanel(Panel):
    """The document changes only once the job has succeeded, and then in one step of undo.

    `then` makes the next panel from the object that was changed, or else from the call's value.
    """

    buttons = Buttons.Cancel

    def __init__(
        self,
        title: str,
        icon: str,
        then: Callable[[Any], Panel],
        call: str,
        target: DocumentObject | None,
        /,
        **keywords: Any,
    ) -> None:
        self._title, self._icon, self._then = title, icon, then
        self._call, self._target, self._keywords = call, target, keywords
        self.bar, self.message, self.plot = QtGui.QProgressBar(), qt.label(), qt.picture()
        self.plot.hide()
        self.form = qt.page(title, icon, self.bar, self.message, self.plot)
        self.history: list[tuple[float, ...]] = []
        self._plot_due = 0.0
        self._watcher = Watcher(self._progress, self._finished, self._failed)

    def show(self) -> None:
        super().show()
        self._progress(0.0, translate("Lattice", "Starting"))
        QtCore.QTimer.singleShot(0, self._start)

    def _start(self) -> None:
        if Panel.current is self:
            self._watcher.call(
                self._target, _WITHOUT_DOCUMENT.get(self._call, self._call), self._keywords
            )

    def _progress(self, done: float, message: str) -> None:
        self.bar.setValue(round(100 * done))
        self.message.setText(qt.paragraphs([message]))
        if isinstance(message, StepMessage):
            self.history.append(message.figures)
            if len(self.history) > 1 and time.monotonic() > self._plot_due:
                figure = qt.figure_for(self.message, 0.95)
                plot_convergence(figure, np.array(self.history))
                qt.show_figure(self.plot, figure)
                self.plot.show()
                self._plot_due = time.monotonic() + _REPLOT_SECONDS

    def _finished(self, answer: Any) -> None:
        if self._target is not None:
            try:
                document = self._target.Document
                FreeCAD.setActiveDocument(document.Name)
            except (ReferenceError, AttributeError):
                self._failed(
                    translate("Lattice", "The object was deleted, or its document closed.")
                )
                return
            document.openTransaction(self._title)
            try:
                changed = adopt(self._target, answer)
            except LatticeError as error:
                document.abortTransaction()
                self._failed(str(error))
                return
            successor = self._then(changed if answer.properties else answer.value)
            document.commitTransaction()
        else:
            successor = self._then(answer)
        echo(self._call, *filter(None, [self._target]), **self._keywords)
        self.hand_over(lambda: successor)

    def _failed(self, message: str) -> None:
        FreeCAD.Console.PrintWarning(f"{self._title}: {message}\n")
        markup = qt.paragraphs(message.splitlines(), qt.BAD)
        self.hand_over(lambda: MessagePanel(self._title, self._icon, markup))

    def reject(self) -> None:
        self._watcher.stop()
        self.close()
