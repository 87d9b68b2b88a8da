"""The panels that ask for the options of Homogenize and Verify."""

from typing import Any

from ..document.check import estimate_verification
from ..document.shapes import DocumentObject
from ..runtime.packages import MESHIO
from ..study.plan import affordable_nodes
from ..translation import tr
from . import form
from .cell_panel import CellPanel
from .options_panel import OptionsPanel
from .result_panel import check_panel


class HomogenizePanel(OptionsPanel):
    def __init__(self, cell: DocumentObject) -> None:
        super().__init__(tr("Homogenize"), "homogenize", cell)
        self._cell = cell
        self.options.add("strength", tr("Yield stresses too"), form.switch(), False)
        self.offer(MESHIO)

    def describe(self) -> str:
        return tr("CalculiX takes from seconds to a few minutes for a cell.")

    def start(self) -> None:
        self.run(CellPanel, "homogenize_cell", self._cell, **self.options.values())


class VerifyPanel(OptionsPanel):
    def __init__(self, study: DocumentObject) -> None:
        super().__init__(tr("Verify"), "verify", study)
        self._study, add = study, self.options.add
        solvers = {"grid": tr("Fine grid"), "calculix": "CalculiX"}
        add("solver", tr("Solver"), form.choice(solvers), estimate_verification(study).solver)
        add("buckling", tr("Linear buckling too"), form.switch(), True)
        add("max_nodes", tr("Most nodes"), form.count(1000, 10**8), int(affordable_nodes()))
        add("elements_per_radius", tr("Elements per strut radius"), form.number(0.5, 5, 0.25), 1)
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
