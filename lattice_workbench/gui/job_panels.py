"""Starting the jobs, and the questions that some of them ask first."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import FreeCAD
from PySide import QtCore, QtGui

from .. import preferences
from ..document.check import estimate_verification, slow_to_refine
from ..document.exporting import Export, estimate_export, export_objection
from ..document.shapes import DocumentObject
from ..errors import LatticeError
from ..runtime.packages import MANIFOLD, MESHIO, Package
from ..verification.plan import MOST_NODES
from . import form, qt
from .package_offer import PackageOffer
from .panel import MessagePanel, Panel, confirm
from .qt import translate
from .result_panel import ResultPanel, check_panel, filled_panel
from .run_panel import RunPanel


def optimizing(study: DocumentObject) -> Panel:
    return RunPanel(translate("Lattice", "Optimize"), "optimize", _optimized, "optimize", study)


def _optimized(design: DocumentObject) -> Panel:
    """The optimum is in the document by now, so it is kept if refining is cancelled."""
    if design.OutOfDate or not preferences.REFINE.get():
        return ResultPanel(design)
    if objection := slow_to_refine(design.Study):
        return ResultPanel(design, objection)
    return refining(design.Study)


def refining(study: DocumentObject) -> Panel:
    return RunPanel(translate("Lattice", "Refine"), "refine", ResultPanel, "refine", study)


def grading(study: DocumentObject, density: float | str) -> Panel:
    return RunPanel(
        translate("Lattice", "Grade"), "optimize", ResultPanel, "grade", study, density=density
    )


def filling(study: DocumentObject) -> Panel:
    return RunPanel(translate("Lattice", "Fill"), "fill", filled_panel, "fill", study)


class Asking(Panel):
    """A form, with a line beneath it that says what the job will be or why it cannot be."""

    def __init__(self, title: str, icon: str) -> None:
        self.title, self.icon = title, icon
        self.options, self.message = form.Form(lambda key: self.refresh()), qt.label()
        self.form = qt.page(title, icon, self.options, self.message)

    def offer(self, package: Package) -> None:
        self._offer = PackageOffer(package, self.refresh)
        self.form.layout().addWidget(self._offer.widget)

    def describe(self) -> str:
        raise NotImplementedError

    def start(self) -> None:
        raise NotImplementedError

    def refresh(self) -> bool:
        try:
            self.message.setText(qt.paragraphs([self.describe()]))
        except LatticeError as error:
            self.message.setText(qt.paragraphs([str(error)], qt.BAD))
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


class HomogenizePanel(Asking):
    def __init__(self, cell: DocumentObject) -> None:
        super().__init__(translate("Lattice", "Homogenize"), "homogenize")
        self._cell = cell
        self.options.add(
            "strength", translate("Lattice", "Yield stresses too"), form.switch(), False
        )
        self.offer(MESHIO)

    def describe(self) -> str:
        return translate("Lattice", "CalculiX takes from seconds to a few minutes for a cell.")

    def start(self) -> None:
        from .cell_panel import CellPanel

        self.run(CellPanel, "homogenize_cell", self._cell, **self.options.values())


class VerifyPanel(Asking):
    def __init__(self, study: DocumentObject) -> None:
        super().__init__(translate("Lattice", "Verify"), "verify")
        self._study, add = study, self.options.add
        solvers = {"grid": translate("Lattice", "Fine grid"), "calculix": "CalculiX"}
        add(
            "solver",
            translate("Lattice", "Solver"),
            form.choice(solvers),
            estimate_verification(study).solver,
        )
        add("buckling", translate("Lattice", "Linear buckling too"), form.switch(), True)
        add("max_nodes", translate("Lattice", "Most nodes"), form.count(1000, 10**8), MOST_NODES)
        add(
            "elements_per_radius",
            translate("Lattice", "Elements per strut radius"),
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
        return translate("Lattice", "It will solve {}.").format(job)

    def start(self) -> None:
        self.run(
            check_panel, "verify", self._study, buckling=self.options["buckling"], **self._choices()
        )


class ExportPanel(Asking):
    def __init__(self, study: DocumentObject, report: bool = False) -> None:
        title = translate("Lattice", "Report") if report else translate("Lattice", "Export")
        super().__init__(title, "report" if report else "export")
        self._study, self._report, add = study, report, self.options.add
        kinds = (
            "HTML (*.html)"
            if report
            else "3MF (*.3mf);;STL (*.stl);;STEP (*.step);;BREP (*.brep);;"
            "VTK (*.vtu);;CSV (*.csv);;PNG (*.png)"
        )
        start = Path(study.Document.FileName or Path.home() / "lattice").with_suffix(
            ".html" if report else ".3mf"
        )
        add("path", translate("Lattice", "File"), form.path(kinds, new=True), str(start))
        if not report:
            add(
                "route",
                translate("Lattice", "Route"),
                form.choice(_routes()),
                None,
                translate(
                    "Lattice",
                    "How STL and 3MF files are made. Mesh trims triangles, in seconds. "
                    "Exact trims the solid, which may take minutes. "
                    "Automatic is Mesh if manifold3d is installed.",
                ),
            )
            add(
                "tolerance",
                translate("Lattice", "Chord tolerance"),
                form.quantity(step=0.01),
                0,
                translate("Lattice", "Of a mesh; 0 for a 250th of a cell"),
            )
            add(
                "beams",
                translate("Lattice", "3MF beam lattice"),
                form.switch(),
                False,
                translate(
                    "Lattice", "A small file with no fillets, which many slicers cannot read"
                ),
            )
            self.offer(MANIFOLD)

    def _choices(self) -> dict[str, Any]:
        """The keywords of `export` that are not left to their defaults."""
        return {key: v for key, v in self.options.values().items() if v or key == "path"}

    def describe(self) -> str:
        estimate = estimate_export(self._study, **self._choices())
        return translate("Lattice", "It will take {}.").format(estimate)

    def start(self) -> None:
        path = Path(self.options["path"]).expanduser().absolute()
        options = self._choices() | {"path": str(path)}
        if objection := export_objection(self._study, path):
            if not confirm(
                self.title, f"{objection}\n\n{translate('Lattice', 'Export it anyway?')}"
            ):
                return
            options["anyway"] = True
        if path.exists() and not confirm(
            self.title, translate("Lattice", "Replace {}?").format(path)
        ):
            return
        self.run(lambda record: self._written(path, record), "export", self._study, **options)

    def _written(self, path: Path, record: Export) -> Panel:
        markup = qt.paragraphs([translate("Lattice", "Wrote {}").format(path)], qt.GOOD)
        markup += qt.table(_figures(record)) + qt.paragraphs(record.warnings, qt.DOUBT)
        panel = MessagePanel(self.title, self.icon, markup)
        address = QtCore.QUrl.fromLocalFile(str(path))
        opener = form.button(
            "open", translate("Lattice", "Open"), lambda: QtGui.QDesktopServices.openUrl(address)
        )
        panel.form.layout().addWidget(opener)
        return panel


def _routes() -> dict[str | None, str]:
    return {
        None: translate("Lattice", "Automatic"),
        "mesh": translate("Lattice", "Mesh"),
        "exact": translate("Lattice", "Exact"),
    }


def _figures(record: Export) -> Iterator[tuple[str, str]]:
    """Those that the file's format has."""
    if record.route:
        names = _routes() | {"beams": translate("Lattice", "Beams")}
        yield translate("Lattice", "Route"), names[record.route]
    if math.isfinite(record.volume):
        volume = FreeCAD.Units.Quantity(record.volume, FreeCAD.Units.Volume)
        yield translate("Lattice", "Volume"), volume.UserString
    if record.triangles:
        yield translate("Lattice", "Triangles"), QtCore.QLocale().toString(record.triangles)
