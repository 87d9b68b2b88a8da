"""The panel of a running job: progress, convergence and Cancel."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import FreeCAD
import numpy as np
from PySide import QtGui

from ..document.clearance import ANYWAY
from ..document.on_copy import Interim, Outcome, adopt
from ..document.result import Design
from ..document.shapes import DocumentObject
from ..errors import LatticeError
from ..files.plots import plot_convergence
from ..progress import StepMessage
from ..translation import tr
from . import qt
from .console import echo
from .panel import Buttons, MessagePanel, Panel
from .transactions import one_step

_REPLOT_SECONDS = 1.5
_WITHOUT_DOCUMENT = {"sweep": "homogenization.sweep:sweep"}


class RunPanel(Panel):
    """The progress of one call of the API, whose changes become one step of undo when it ends.

    A job that is cancelled or fails keeps only its interim outcome, such as a finished check.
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
        super().__init__(target)
        self._title, self._icon, self._then = title, icon, then
        self._call, self._keywords = call, keywords
        self._target: DocumentObject = target
        self.bar, self.message, self.plot = QtGui.QProgressBar(), qt.label(), qt.picture()
        self.plot.hide()
        self.form = qt.page(title, icon, self.bar, self.message, self.plot)
        self.history: list[tuple[float, ...]] = []
        self._plot_due = 0.0
        self._interim: Outcome | None = None
        self.on_failure: Callable[[str], Panel] = self._message_panel
        self._watcher = self.watcher(self._finished, self._failed, self._progress)

    def show(self) -> None:
        self._progress(0.0, tr("Starting"))
        self.debounced(self._start, 0).start()
        super().show()

    def _start(self) -> None:
        function = _WITHOUT_DOCUMENT.get(self._call, self._call)
        self._watcher.call(self._target, function, self._keywords)

    def _progress(self, done: float, message: str) -> None:
        self.bar.setValue(round(100 * done))
        self.message.setText(qt.paragraphs([message]))
        if isinstance(message, Interim):
            self._interim = message.outcome
        if isinstance(message, StepMessage):
            self.history.append(message.figures)
            if len(self.history) > 1 and time.monotonic() > self._plot_due:
                figure = qt.figure_for(self.message, 0.95)
                plot_convergence(figure, np.array(self.history))
                qt.show_figure(self.plot, figure)
                self.plot.show()
                self._plot_due = time.monotonic() + _REPLOT_SECONDS

    def _finished(self, answer: Any) -> None:
        if self._target is not None and answer.properties:
            self._interim = None
            try:
                successor = self._adopt_into_document(answer, self._then)
            except LatticeError as error:
                self._failed(str(error))
                return
        else:
            self._keep_interim()
            successor = self._then(answer if self._target is None else answer.value)
        echo(self._call, *filter(None, [self._target]), **self._keywords)
        self.hand_over(lambda: successor)

    def _adopt_into_document(self, outcome: Outcome, then: Callable[[DocumentObject], Any]) -> Any:
        FreeCAD.setActiveDocument(self._target.Document.Name)
        with one_step(self._target.Document, self._title):
            return then(adopt(self._target, outcome))

    def _keep_interim(self) -> None:
        if outcome := self._interim:
            self._interim = None
            with suppress(LatticeError):  # the result that was checked may have been deleted
                self._adopt_into_document(outcome, lambda changed: None)

    def reject(self) -> None:
        """Cancel the job. If it had already stored a result, show that with its own verdict."""
        if self._interim and Design in self._interim.properties:
            self._watcher.stop()
            successor = self._adopt_into_document(self._interim, self._then)
            self.hand_over(lambda: successor)
        else:
            self.close()
            self._keep_interim()

    def _failed(self, message: str) -> None:
        FreeCAD.Console.PrintWarning(f"{self._title}: {without_keyword(message)}\n")
        self._keep_interim()
        self.hand_over(lambda: self.on_failure(message))

    def _message_panel(self, message: str) -> Panel:
        return MessagePanel(self._title, self._icon, qt.error(message))


def without_keyword(message: str) -> str:
    """A refusal without its closing advice on the keyword `anyway`, which a button replaces."""
    return message.removesuffix(tr(ANYWAY)).strip()
