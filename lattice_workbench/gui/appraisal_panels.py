"""The panels of Compare, Trade-off and Printability."""

import numpy as np

from ..document.shapes import DocumentObject
from ..errors import InputError
from ..files.picture import plot_printability
from ..files.trade_off import TradeOff
from ..geometry.printability import Printability
from ..results.comparison import Comparison, headings
from ..translation import tr
from . import form, qt
from .options_panel import OptionsPanel
from .panel import MessagePanel, Panel
from .run_panel import RunPanel


def compare_panel(study: DocumentObject) -> Panel:
    title = tr("Compare")

    def shown(found: Comparison) -> Panel:
        return MessagePanel(title, "compare", _comparison_tables(found))

    return RunPanel(title, "compare", shown, "compare", study)


def printability_panel(study: DocumentObject) -> Panel:
    title = tr("Printability")

    def shown(found: Printability) -> Panel:
        picture = qt.plotted(lambda figure: plot_printability(figure, found), 3.4)
        return MessagePanel(title, "printability", qt.paragraphs(found.remarks()), [picture])

    return RunPanel(title, "printability", shown, "printability", study)


class TradeOffPanel(OptionsPanel):
    def __init__(self, study: DocumentObject) -> None:
        super().__init__(tr("Trade-off"), "trade_off", study)
        self._study, add = study, self.options.add
        add("least", tr("Least volume fraction"), form.number(0.01, 1, 0.05, 3), 0.2)
        add("most", tr("Greatest"), form.number(0.01, 1, 0.05, 3), 0.5)
        add("count", tr("Designs"), form.count(2, 30), 4)
        add("refine", tr("Refine each"), form.switch(), False)

    def describe(self) -> str:
        if self.options["least"] >= self.options["most"]:
            raise InputError.saying("The least must be below the greatest.")
        return tr("Each is optimized for stiffness. The study stays as it is.")

    def start(self) -> None:
        options = self.options.values()
        fractions = np.linspace(options["least"], options["most"], options["count"]).round(12)
        chosen = {"volume_fractions": fractions.tolist(), "refine": options["refine"]}
        self.run(self._chart_panel, "trade_off", self._study, **chosen)

    def _chart_panel(self, found: TradeOff) -> Panel:
        rows = [[row[k] for k in (1, 3, 4)] for row in (headings(), *found.rows())]
        return MessagePanel(self.title, self.icon, qt.table(rows), [qt.plotted(found.plot, 3.4)])


def _comparison_tables(found: Comparison) -> str:
    """The markup of one table for each design, stacked because a panel is narrow."""
    return "".join(
        qt.paragraphs([f"{name}, {how}"], qt.BAD * (not design.feasible))
        + qt.table(zip(headings()[1:], figures, strict=False))
        for design, (name, *figures, how) in zip(found, found.rows(), strict=True)
    ) + qt.paragraphs(found.warnings, qt.WARNING)
