"""The panel of a study: its settings, its grid, and all that is missing or doubtful."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..document.appraisal import suggest_grid_rotation
from ..document.fem.material import complete_material, lacks_strength
from ..document.fem.properties import fem_type
from ..document.fem.reader import MATERIAL, members
from ..document.on_copy import Outcome
from ..document.shapes import DocumentObject
from ..document.study import configure, make_study
from ..errors import LatticeError
from ..mechanics.material import TYPICAL_MATERIALS
from ..output.sketch import boxes
from ..runtime.packages import MANIFOLD
from . import form, qt, scene
from .console import echo
from .job_panels import grading, optimizing
from .package_offer import PackageOffer
from .panel import Panel, debounced
from .qt import translate
from .study_form import StudyForms, analyses_in
from .watching import Watcher

_GRID_COLOUR = 0.05, 0.25, 0.6


class StudyPanel(Panel):
    """Edits go straight into the study, in a transaction that Cancel takes back."""

    def __init__(self, study: DocumentObject, is_new: bool = False) -> None:
        self.study, self._is_new = study, is_new
        self._made: dict[str, Any] = {}
        """The settings that were changed, for the console."""
        self._refused: dict[str, Any] = {}
        self._completed: list[tuple[DocumentObject, str]] = []
        if is_new:
            self._made = {
                "part": study.Part,
                "analyses": study.Analyses,
                "cell_size": study.CellSize.Value,
            }
        else:
            study.Document.openTransaction(translate("Lattice", "Edit Study"))
        if not study.Analyses and (found := analyses_in(study.Document)[:1]):
            configure(study, analyses=found)
            self._made["analyses"] = found

        self.forms, self.findings = StudyForms(study, self._change), qt.label()
        self.optimize = form.button(
            "optimize", translate("Lattice", "Optimize"), lambda: self._leave_for(optimizing)
        )
        self.typical, self.graded = form.Form(), form.Form()
        self.typical.add(
            "typical",
            translate("Lattice", "Typical values of"),
            form.choice(list(TYPICAL_MATERIALS)),
            "Al 2024-T3",
        )
        self._offer = form.row(
            self.typical, form.button("complete", translate("Lattice", "Use"), self._complete)
        )
        self.graded.add(
            "density", translate("Lattice", "Even density"), form.number(0.01, 1, 0.05, 3), 0.3
        )
        self.graded.add(
            "points", translate("Lattice", "or CSV of points"), form.path("CSV (*.csv *.txt)"), ""
        )
        grade = form.button("grade", translate("Lattice", "Grade"), self._grade)
        own = qt.label(translate("Lattice", "0 stands for the process's own figure."))
        turn = form.button("turn", translate("Lattice", "Turn the grid to print best"), self._turn)
        self._manifold = PackageOffer(MANIFOLD, lambda: self._change({}))
        self.form = qt.page(
            translate("Lattice", "Lattice study"),
            "study",
            self.forms.main,
            self.findings,
            self._offer,
            self.optimize,
            self._manifold.widget,
            form.folded(translate("Lattice", "More options"), self.forms.rare),
            form.folded(
                translate("Lattice", "Printing"),
                form.row(own, self.forms.printing, turn, down=True),
            ),
            form.folded(
                translate("Lattice", "Without optimizing"), form.row(self.graded, grade, down=True)
            ),
        )
        self._grid = study.ViewObject.Proxy.root
        self._watcher = Watcher(lambda done, message: None, self._reviewed, self._refuse)
        self._review = debounced(lambda: self._watcher.call(study, "review", {}), 400)
        self._change({})

    @classmethod
    def for_part(cls, part: DocumentObject, analyses: list[DocumentObject]) -> "StudyPanel":
        part.Document.openTransaction(translate("Lattice", "New Study"))
        try:
            return cls(make_study(part, analyses), is_new=True)
        except LatticeError:
            part.Document.abortTransaction()
            raise

    def _change(self, settings: dict[str, Any]) -> None:
        self._watcher.stop()
        self._review.stop()
        self._refused |= settings
        try:
            configure(self.study, **self._refused)
        except LatticeError as error:
            self._refuse(str(error))
        else:
            self._made, self._refused = self._made | self._refused, {}
            self.findings.setText(qt.paragraphs([translate("Lattice", "Checking…")]))
            self.optimize.setEnabled(True)
            self._review.start()
        self._offer.setVisible(not self.study.YieldStrength and bool(self._weak_materials()))

    def _turn(self) -> None:
        try:
            rotation = suggest_grid_rotation(self.study)
        except LatticeError as error:
            self._refuse(str(error))
        else:
            self.forms.rare["grid_rotation"] = rotation.toEuler()
            self._change({"grid_rotation": rotation})

    def _weak_materials(self) -> list[DocumentObject]:
        found = (obj for analysis in self.study.Analyses for obj in members(analysis))
        return [obj for obj in found if fem_type(obj) == MATERIAL and lacks_strength(obj)]

    def _complete(self) -> None:
        try:
            for obj in self._weak_materials():
                complete_material(obj, self.typical["typical"])
                self._completed.append((obj, self.typical["typical"]))
        except LatticeError as error:
            self._refuse(str(error))
        else:
            self.forms.main["yield_strength"] = self.study.YieldStrength
            self._change({"yield_strength": self.study.YieldStrength})

    def _refuse(self, message: str) -> None:
        self.findings.setText(qt.paragraphs(message.splitlines(), qt.BAD))
        self.optimize.setEnabled(False)

    def _reviewed(self, outcome: Outcome) -> None:
        review = outcome.value
        ready = translate("Lattice", "Ready: {} cells.").format(len(review.cells))
        head = qt.paragraphs(review.problems, qt.BAD) or qt.paragraphs([ready], qt.GOOD)
        self.findings.setText(head + qt.paragraphs(review.warnings, qt.DOUBT))
        self.optimize.setEnabled(not review.problems)
        self._grid.removeAllChildren()
        if review.frame:
            outline = boxes(review.cells, np.ones(len(review.cells), dtype=bool))
            self._grid.addChild(scene.outlined(outline, review.frame, _GRID_COLOUR))

    def _grade(self) -> None:
        density = self.graded["points"] or self.graded["density"]
        self._leave_for(lambda study: grading(study, density))

    def _leave_for(self, successor: Callable[[DocumentObject], Panel]) -> None:
        if self._commit():
            self.hand_over(lambda: successor(self.study))

    def _commit(self) -> bool:
        self.reread()
        if self._refused:
            return False
        self._tidy()
        self.study.Document.recompute()
        self.study.Document.commitTransaction()
        for obj, name in self._completed:
            echo("complete_material", obj, name)
        if self._is_new:
            echo("make_study", self._made.pop("part"), self._made.pop("analyses"), **self._made)
        elif self._made:
            echo("configure", self.study, **self._made)
        return True

    def _tidy(self) -> None:
        self._review.stop()
        self._watcher.stop()
        self._grid.removeAllChildren()

    def accept(self) -> None:
        if self._commit():
            self.close()

    def reject(self) -> None:
        self._tidy()
        document = self.study.Document
        document.abortTransaction()
        document.recompute()
        self.close()
