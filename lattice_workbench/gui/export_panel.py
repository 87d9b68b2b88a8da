"""The panel that writes a print file, the fields of the cells, or the report."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from PySide import QtCore, QtGui

from ..document.clearance import ANYWAY
from ..document.exporting import Export, estimate_export, export_objection
from ..document.shapes import DocumentObject
from ..errors import LatticeError
from ..runtime.packages import MANIFOLD
from ..translation import amount, tr
from ..verdict.verification import REFINE
from . import form, qt
from .options_panel import OptionsPanel
from .panel import MessagePanel, NextSteps, Panel, confirm
from .run_panel import RunPanel, without_keyword

PRINT_FILES = "3MF (*.3mf);;STL (*.stl)"
_OTHER_FILES = "STEP (*.step);;BREP (*.brep);;VTK (*.vtu);;CSV (*.csv);;PNG (*.png)"


def default_path(study: DocumentObject, suffix: str) -> Path:
    return Path(study.Document.FileName or Path.home() / "lattice").with_suffix(suffix)


class ExportPanel(OptionsPanel):
    def __init__(self, study: DocumentObject, steps: NextSteps, report: bool = False) -> None:
        super().__init__(*((tr("Report"), "report") if report else (tr("Export"), "export")), study)
        self._study, self._steps, add = study, steps, self.options.add
        kinds = "HTML (*.html)" if report else f"{PRINT_FILES};;{_OTHER_FILES}"
        start = default_path(study, ".html" if report else ".3mf")
        add("path", tr("File"), form.path(kinds, new=True), str(start))
        if report:
            return
        routes = tr(
            "How STL and 3MF files are made. Mesh trims triangles, in seconds. Exact trims the "
            "solid, which may take minutes. Automatic is Mesh if manifold3d is installed."
        )
        add("route", tr("Route"), form.choice(_routes()), None, routes)
        chords = tr("Of a mesh; 0 for a 250th of a cell")
        add("tolerance", tr("Chord tolerance"), form.quantity(step=0.01), 0, chords)
        beams = tr("A small file with no fillets, which many slicers cannot read")
        add("beams", tr("3MF beam lattice"), form.switch(), False, beams)
        self.offer(MANIFOLD)

    def _choices(self) -> dict[str, Any]:
        """The keywords of `export` that are not left to their defaults."""
        return {key: v for key, v in self.options.values().items() if v or key == "path"}

    def describe(self) -> str:
        estimate = estimate_export(self._study, **self._choices())
        return tr("For {study!r}, it will take {job}.", study=self._study.Label, job=estimate)

    def start(self) -> None:
        if job := exporting(self.title, self.icon, self._study, self._choices(), self._steps):
            self.hand_over(lambda: job)


def exporting(
    title: str, icon: str, study: DocumentObject, options: dict[str, Any], steps: NextSteps
) -> Panel | None:
    """The panel that runs `export` with these keywords; None if the user declines a question."""
    path = Path(options["path"]).expanduser().absolute()
    options = options | {"path": str(path)}
    try:
        objection = export_objection(study, path)
    except LatticeError as error:
        return MessagePanel(title, icon, qt.error(error))
    if objection:
        if not confirm(title, f"{objection}\n\n{tr('Export it anyway?')}"):
            return None
        options["anyway"] = True
    if path.exists() and not confirm(title, tr("Replace {path}?", path=path)):
        return None

    def written(record: Export) -> Panel:
        colour = qt.WARNING if record.warnings and not record.checked else qt.GOOD
        markup = qt.paragraphs([tr("Wrote {path}", path=path)], colour)
        markup += qt.paragraphs([tr("Its built part has passed the check.")] * record.checked)
        markup += qt.table(_figures(record)) + qt.paragraphs(record.warnings, qt.WARNING)
        address = QtCore.QUrl.fromLocalFile(str(path))
        opener = form.button("open", tr("Open"), lambda: QtGui.QDesktopServices.openUrl(address))
        return MessagePanel(title, icon, markup, [opener])

    def running(**more: bool) -> RunPanel:
        job = RunPanel(title, icon, written, "export", study, **options | more)
        job.on_failure = refused
        return job

    def refused(message: str) -> Panel:
        """The panel for a failed export. If the check refused it, the user may overrule that."""

        def insist() -> None:
            if confirm(title, f"{why}\n\n{tr('Export it anyway?')}"):
                refusal.hand_over(lambda: running(anyway=True))

        def refine() -> None:
            refusal.hand_over(lambda: steps.refining(study))

        why = without_keyword(message)
        markup, more = qt.error(why), []
        if tr(REFINE) in why:
            more.append(form.button("refine", tr("Refine"), refine))
        if tr(ANYWAY) in message:
            markup = qt.headline(tr("No file was written."), qt.BAD) + markup
            more.append(form.button("anyway", tr("Export anyway"), insist))
        refusal = MessagePanel(title, icon, markup, more)
        refusal.subjects.append(study)
        return refusal

    return running()


def _routes() -> dict[str | None, str]:
    return {None: tr("Automatic"), "mesh": tr("Mesh"), "exact": tr("Exact")}


def _figures(record: Export) -> Iterator[tuple[str, str]]:
    """The labelled figures of an export, as far as its file format has them."""
    if record.route:
        yield tr("Route"), (_routes() | {"beams": tr("Beams")})[record.route]
    if math.isfinite(record.volume):
        yield tr("Volume"), amount(record.volume, ".6g mm³")
    if record.triangles:
        yield tr("Triangles"), QtCore.QLocale().toString(record.triangles)
