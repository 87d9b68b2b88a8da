"""Starting the jobs, and the questions that some of them ask first."""

from typing import Any

from .. import preferences
from ..document.check import estimate_verification, slow_to_refine
from ..document.shapes import DocumentObject
from ..runtime.packages import MESHIO
from ..study.plan import affordable_nodes
from ..translation import tr
from . import form
from .asking import Asking
from .panel import Panel
from .result_panel import ResultPanel, check_panel, filled_panel, show_alone
from .run_panel import RunPanel


def optimizing(study: DocumentObject) -> Panel:
    return RunPanel(tr("Optimize"), "optimize", _optimized, "optimize", study)


def _optimized(design: DocumentObject) -> Panel:
    """The optimum is in the document by now, so it is kept if refining is cancelled."""
    if design.OutOfDate or not preferences.REFINE.get():
        return ResultPanel(design)
    if objection := slow_to_refine(design.Study):
        return ResultPanel(design, objection)
    show_alone(design)
    return refining(design.Study)


def refining(study: DocumentObject) -> Panel:
    return RunPanel(tr("Refine"), "refine", ResultPanel, "refine", study)


def grading(study: DocumentObject, density: float | str) -> Panel:
    return RunPanel(tr("Grade"), "optimize", ResultPanel, "grade", study, density=density)


def filling(study: DocumentObject) -> Panel:
    return RunPanel(tr("Fill"), "fill", filled_panel, "fill", study)


class HomogenizePanel(Asking):
    def __init__(self, cell: DocumentObject) -> None:
        super().__init__(tr("Homogenize"), "homogenize", cell)
        self._cell = cell
        self.options.add("strength", tr("Yield stresses too"), form.switch(), False)
        self.offer(MESHIO)

    def describe(self) -> str:
        return tr("CalculiX takes from seconds to a few minutes for a cell.")

    def start(self) -> None:
        from .cell_panel import CellPanel

        self.run(CellPanel, "homogenize_cell", self._cell, **self.options.values())


class VerifyPanel(Asking):
    def __init__(self, study: DocumentObject) -> None:
        super().__init__(tr("Verify"), "verify", study)
        self._study, add = study, self.options.add
        solvers = {"grid": tr("Fine grid"), "calculix": "CalculiX"}
        add(
            "solver",
            tr("Solver"),
            form.choice(solvers),
            estimate_verification(study).solver,
        )
        add("buckling", tr("Linear buckling too"), form.switch(), True)
        add("max_nodes", tr("Most nodes"), form.count(1000, 10**8), int(affordable_nodes()))
        add(
            "elements_per_radius",
            tr("Elements per strut radius"),
            form.number(0.5, 5, 0.25),
            1,
        )
        self.offer(MESHIO)

    def _choices(self) -> dict[str, Any]:
        """The keywords of `estimate_verification`."""
        meshed = self.options["solver"] == "calculix"
        sizes = "max_nodes", "elements_per_radius"
        for key in sizes:
            self.options.show_row(key, meshed)
        self._offer.widget.setVisible(meshed and self._offer.is_needed)
        return {key: self.options[key] for key in ("solver", *(sizes if meshed else ()))}

    def describe(self) -> str:
        job = estimate_verification(self._study, **self._choices())
        return tr("It will solve {job}.", job=job)

    def start(self) -> None:
        self.run(
            check_panel, "verify", self._study, buckling=self.options["buckling"], **self._choices()
        )
