"""What a design has gained, and how it prints."""

from collections.abc import Callable, Iterable

import numpy as np

from ..document.shapes import DocumentObject
from ..errors import InputError
from ..geometry.printability import Printability
from ..optimization.comparison import HEADINGS, Comparison
from ..output.picture import plot_printability
from ..output.plots import Figure, new_figure
from ..output.trade_off import TradeOff
from . import form, qt
from .job_panels import Asking
from .panel import MessagePanel, Panel
from .qt import translate
from .run_panel import RunPanel


def comparing(study: DocumentObject) -> Panel:
    title = translate("Lattice", "Compare")

    def shown(found: Comparison) -> Panel:
        return MessagePanel(title, "compare", _tables(found.rows()))

    return RunPanel(title, "compare", shown, "compare", study)


def checking_printability(study: DocumentObject) -> Panel:
    title = translate("Lattice", "Printability")

    def shown(found: Printability) -> Panel:
        panel = MessagePanel(title, "printability", qt.paragraphs(found.remarks()))
        return _with_plot(panel, lambda figure: plot_printability(figure, found))

    return RunPanel(title, "printability", shown, "printability", study)


class TradeOffPanel(Asking):
    def __init__(self, study: DocumentObject) -> None:
        super().__init__(translate("Lattice", "Trade-off"), "trade_off")
        self._study, add = study, self.options.add
        add(
            "least",
            translate("Lattice", "Least volume fraction"),
            form.number(0.01, 1, 0.05, 3),
            0.2,
        )
        add("most", translate("Lattice", "Greatest"), form.number(0.01, 1, 0.05, 3), 0.5)
        add("count", translate("Lattice", "Designs"), form.count(2, 30), 4)
        add("refine", translate("Lattice", "Refine each"), form.switch(), False)

    def describe(self) -> str:
        if self.options["least"] >= self.options["most"]:
            raise InputError(translate("Lattice", "The least must be below the greatest."))
        return translate("Lattice", "Each is optimized for stiffness. The study stays as it is.")

    def start(self) -> None:
        options = self.options.values()
        fractions = np.linspace(options["least"], options["most"], options["count"]).round(4)
        chosen = {"volume_fractions": fractions.tolist(), "refine": options["refine"]}
        self.run(self._found, "trade_off", self._study, **chosen)

    def _found(self, found: TradeOff) -> Panel:
        rows = [[row[k] for k in (1, 3, 4)] for row in (HEADINGS, *found.rows())]
        return _with_plot(MessagePanel(self.title, self.icon, qt.table(rows)), found.plot)


def _tables(rows: Iterable[list[str]]) -> str:
    """One beneath the other, since a panel is narrow."""
    return "".join(
        qt.paragraphs([f"{name}, {how}"], qt.BAD * how.endswith("fails"))
        + qt.table(zip(HEADINGS[1:], figures, strict=False))
        for name, *figures, how in rows
    )


def _with_plot(panel: Panel, plot: Callable[[Figure], object]) -> Panel:
    plot(figure := new_figure(4, 3.4, 72))
    qt.show_figure(picture := qt.picture(), figure)
    panel.form.layout().addWidget(picture)
    return panel
