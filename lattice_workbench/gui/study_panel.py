"""The panel of a study: its settings, its grid, and the problems and warnings of its review."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..document.appraisal import suggest_grid_rotation
from ..document.fem.material import modulus_of, typical_match
from ..document.fem.reader import analyses_in, material_cards
from ..document.new_study import make_study
from ..document.on_copy import Outcome
from ..document.reading import workpiece_under
from ..document.shapes import DocumentObject
from ..document.study import configure
from ..errors import LatticeError
from ..files.sketch import boxes
from ..runtime.packages import MANIFOLD
from ..study.starting import likely_process, window_settings
from ..translation import tr
from . import form, qt, scene, transactions
from .console import echo
from .material_offer import MaterialOffer
from .package_offer import PackageOffer
from .panel import NextSteps, Panel
from .study_form import StudyForms, offered_objects

_GRID_COLOUR = 0.0, 0.45, 0.95


class StudyPanel(Panel):
    """An editor that writes straight into the study, in a transaction that Cancel undoes."""

    def __init__(
        self, study: DocumentObject, steps: NextSteps, new: dict[str, Any] | None = None
    ) -> None:
        """Open the study. `new` holds its settings if the open transaction has just made it."""
        super().__init__(study, *offered_objects(study.Document))
        self.study, self._steps, self._is_new = study, steps, new is not None
        self._applied = new or {}
        """The settings that were changed, for the console."""
        self._pending: dict[str, Any] = {}
        """The settings that `configure` has refused, which are tried again with each edit."""
        if not self._is_new:
            study.Document.openTransaction(tr("Edit Study"))
        if not study.Analyses and (found := analyses_in(study.Document)[:1]):
            configure(study, analyses=found)
            self._applied["analyses"] = found

        self.forms = StudyForms(study, self._change)
        self.findings, self.warnings = qt.label(), qt.label()
        self.optimize = form.button(
            "optimize", tr("Optimize"), lambda: self._leave_for(steps.optimizing)
        )
        self._offer = MaterialOffer(study, self._complete_material, lambda: self._change({}))
        self.graded = form.Form(lambda key: self._change({}))
        self.graded.add("density", tr("Uniform density"), form.number(0.01, 1, 0.05, 3), 0.3)
        self.graded.add("points", tr("or CSV of points"), form.path("CSV (*.csv *.txt)"), "")
        grade = form.button("grade", tr("Grade"), self._grade)
        own = qt.label(tr("0 stands for the process's own figure."))
        turn = form.button("turn", tr("Turn the grid to print best"), self._turn_grid)
        self._manifold = PackageOffer(self, MANIFOLD, lambda: self._change({}))
        self.form = qt.page(
            study.Label,
            "study",
            self.optimize,
            self.findings,
            self._offer.widget,
            self.forms.main,
            self.warnings,
            self._manifold.widget,
            form.Fold(tr("More options"), self.forms.advanced),
            form.Fold(tr("Printing"), form.row(own, self.forms.printing, turn, down=True)),
            form.Fold(tr("Without optimizing"), form.row(self.graded, grade, down=True)),
        )
        self._grid = study.ViewObject.Proxy.root
        self._watcher = self.watcher(self._reviewed, self._show_error)
        self.on_closing.callback(self._grid.removeAllChildren)
        self._review = self.debounced(self._start_review, 400)
        self._change({})

    @classmethod
    def for_part(
        cls, part: DocumentObject, analyses: list[DocumentObject], steps: NextSteps
    ) -> Panel:
        """The panel of a new study of the part, with safe settings for its likely process."""
        analyses = analyses or analyses_in(part.Document)[:1]
        card = next(material_cards(analyses), None)
        process = likely_process(card and modulus_of(card), card and typical_match(card))
        part.Document.recompute()
        settings = window_settings(workpiece_under(part, analyses), process)
        with transactions.begun(part.Document, tr("New Study")):
            study = make_study(part, analyses, **settings)
            # These suit the settings as they are now, so a macro must not find them anew.
            settings["pad_thickness"] = study.PadThickness.Value
            settings["volume_fraction"] = study.VolumeFraction
            return cls(study, steps, {"part": part, "analyses": analyses, **settings})

    def _change(self, settings: dict[str, Any]) -> None:
        self._watcher.stop()
        self._review.stop()
        self.warnings.clear()
        self._pending |= settings
        problem = ""
        try:
            configure(self.study, **self._pending)
            self._applied, self._pending = self._applied | self._pending, {}
        except LatticeError as error:
            problem = str(error)
        self._offer.refresh()
        try:
            self.require_fields()
        except LatticeError as error:
            problem = str(error)
        if problem:
            self._show_error(problem)
        else:
            self.findings.setText(qt.paragraphs([tr("Checking…")]))
            self.optimize.setEnabled(True)
            self._review.start()

    def _turn_grid(self) -> None:
        if not self.reread():
            return
        try:
            rotation = suggest_grid_rotation(self.study)
        except LatticeError as error:
            self._show_error(str(error))
        else:
            self.forms.advanced["grid_rotation"] = rotation.toEuler()
            self._change({"grid_rotation": rotation})

    def _complete_material(self) -> None:
        if not self.reread():
            return
        try:
            self.forms.main["yield_strength"] = strength = self._offer.accepted()
        except LatticeError as error:
            self._show_error(str(error))
        else:
            self._change({"yield_strength": strength})

    def _show_error(self, message: str) -> None:
        self.findings.setText(qt.error(message))
        self.optimize.setEnabled(False)

    def _start_review(self) -> None:
        self._watcher.call(self.study, "review", {})

    def _reviewed(self, outcome: Outcome) -> None:
        review = outcome.value
        ready, colour = tr("Ready: {count} cells.", count=len(review.cells)), qt.GOOD
        if review.warnings:
            ready, colour = f"{ready} {tr('Read the warnings below.')}", qt.WARNING
        head = qt.paragraphs(review.problems, qt.BAD) or qt.paragraphs([ready], colour)
        self.findings.setText(head)
        self.warnings.setText(qt.paragraphs(review.warnings, qt.WARNING))
        self.optimize.setEnabled(not review.problems)
        self._grid.removeAllChildren()
        if review.frame:
            outline = boxes(review.cells, np.ones(len(review.cells), dtype=bool))
            self._grid.addChild(scene.outlined(outline, review.frame, _GRID_COLOUR))

    def _grade(self) -> None:
        density = self.graded["points"] or self.graded["density"]
        self._leave_for(lambda study: self._steps.grading(study, density))

    def _leave_for(self, successor: Callable[[DocumentObject], Panel]) -> None:
        if self._commit():
            self.hand_over(lambda: successor(self.study))

    def _commit(self) -> bool:
        if not self.reread() or self._pending:
            return False
        transactions.commit(self.study.Document)
        for obj, name in self._offer.completed:
            echo("complete_material", obj, name)
        if self._is_new:
            part, analyses = self._applied.pop("part"), self._applied.pop("analyses")
            echo("make_study", part, analyses, **self._applied)
        elif self._applied:
            echo("configure", self.study, **self._applied)
        return True

    def accept(self) -> None:
        if self._commit():
            self.close()

    def reject(self) -> None:
        self.close()
        transactions.abort(self.study.Document)
