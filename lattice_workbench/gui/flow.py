"""The order of the panels: from a study through a job to its result, and back to the study.

That path is a loop, so the panels on it do not import each other, and are given `STEPS` instead.
"""

from .. import preferences
from ..document.check import slow_to_refine
from ..document.shapes import DocumentObject
from ..translation import tr
from .panel import NextSteps, Panel
from .result_panel import ResultPanel, filled_panel, show_alone
from .run_panel import RunPanel
from .study_panel import StudyPanel


def editing(study: DocumentObject) -> Panel:
    return StudyPanel(study, STEPS)


def viewing(design: DocumentObject, remark: str = "") -> Panel:
    return ResultPanel(design, STEPS, remark)


def optimizing(study: DocumentObject) -> Panel:
    return RunPanel(tr("Optimize"), "optimize", _after_optimizing, "optimize", study)


def _after_optimizing(design: DocumentObject) -> Panel:
    """Go on to refine, if wanted. The optimum is stored by now, so cancelling will keep it."""
    if design.OutOfDate or not preferences.REFINE.get():
        return viewing(design)
    if objection := slow_to_refine(design.Study):
        return viewing(design, objection)
    show_alone(design)
    return refining(design.Study)


def refining(study: DocumentObject) -> Panel:
    return RunPanel(tr("Refine"), "refine", viewing, "refine", study)


def grading(study: DocumentObject, density: float | str) -> Panel:
    return RunPanel(tr("Grade"), "optimize", viewing, "grade", study, density=density)


def filling(study: DocumentObject) -> Panel:
    return RunPanel(tr("Fill"), "fill", filled_panel, "fill", study)


STEPS = NextSteps(editing, optimizing, refining, grading)
