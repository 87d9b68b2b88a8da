"""The base of the panels that ask for a job's options before it starts."""

from typing import Any

from ..document.shapes import DocumentObject
from ..errors import LatticeError
from ..runtime.packages import Package
from . import form, qt
from .package_offer import PackageOffer
from .panel import Panel
from .run_panel import RunPanel


class OptionsPanel(Panel):
    """A form, with a line beneath it that says what the job will be or why it cannot be."""

    def __init__(self, title: str, icon: str, subject: DocumentObject | None = None) -> None:
        super().__init__(subject)
        self.title, self.icon = title, icon
        self.options, self.message = form.Form(lambda key: self.refresh()), qt.label()
        self.form = qt.page(title, icon, self.options, self.message)

    def offer(self, package: Package) -> None:
        self._offer = PackageOffer(self, package, self.refresh)
        self.form.layout().addWidget(self._offer.widget)

    def describe(self) -> str:
        """The sentence on what the job will do. Raise a `LatticeError` if it cannot be done."""
        raise NotImplementedError

    def start(self) -> None:
        """Start the job, once OK is pressed and the options are valid."""
        raise NotImplementedError

    def refresh(self) -> bool:
        try:
            self.require_fields()
            self.message.setText(qt.paragraphs([self.describe()]))
        except LatticeError as error:
            self.message.setText(qt.error(error))
            return False
        return True

    def show(self) -> None:
        self.refresh()
        super().show()

    def accept(self) -> None:
        self.reread()
        if self.refresh():
            self.start()

    def run(self, then: Any, call: str, target: DocumentObject | None, /, **keywords: Any) -> None:
        self.hand_over(lambda: RunPanel(self.title, self.icon, then, call, target, **keywords))
