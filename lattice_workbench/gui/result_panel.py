"""The panels that show a result, a filled solid and a check, each with its verdict."""

from contextlib import suppress
from typing import Any

import FreeCADGui
import numpy as np

from ..document.check import checked_result
from ..document.result import refresh
from ..document.shapes import DocumentObject
from ..document.study import configure
from ..files.colouring import FIELDS
from ..files.probe import probed
from ..results.result import Result
from ..results.summary import OUT_OF_DATE
from ..translation import tr, users_unit
from ..verdict.verification import ESTIMATES, worded
from . import form, qt, scene
from .console import echo
from .export_panel import PRINT_FILES, default_path, exporting
from .panel import Buttons, MessagePanel, NextSteps, Panel
from .transactions import one_step

_CLICK_TOLERANCE = 3  # pixels by which the mouse may move in a click


class ResultPanel(Panel):
    buttons = Buttons.Close

    def __init__(self, design: DocumentObject, steps: NextSteps, remark: str = "") -> None:
        super().__init__(design, design.Study)
        refresh(design)
        self._design, self._steps, self._result = design, steps, checked_result(design)
        show_alone(design)
        self._display = design.ViewObject.Proxy.display
        warnings = qt.paragraphs([*filter(None, [remark]), *self._result.all_warnings], qt.WARNING)
        self.message, self.remark, self.probe = qt.label(verdict(design)), qt.label(), qt.label()
        self._edits: dict[str, Any] = {}
        self._apply = self.debounced(self._set_view, 150)
        self.options = self._view_options()
        self.form = qt.page(
            (design.Study or design).Label,
            "result",
            self.message,
            *([] if design.OutOfDate else self._actions()),
            self.options,
            self.remark,
            self.probe,
            qt.label(warnings + _details(self._result)),
        )
        self._display.redrawn = self._redrawn
        self.on_closing.callback(setattr, self._display, "redrawn", lambda: None)
        self._redrawn()
        self._pressed = np.zeros(2)
        self._window = scene.window_of(design)

    def show(self) -> None:
        super().show()
        if Panel.current is self and self._window:
            self._window.addEventCallback("SoMouseButtonEvent", callback := self._clicked)
            self.on_closing.callback(self._stop_probing, callback)

    def _stop_probing(self, callback: object) -> None:
        with suppress(RuntimeError, ReferenceError):  # the window may have been closed
            self._window.removeEventCallback("SoMouseButtonEvent", callback)

    def _actions(self) -> list[Any]:
        if fraction := self._result.advised_volume_fraction:
            text = tr("Run again with a volume fraction of {fraction:g}", fraction=fraction)
            return [form.button("advice", text, self._follow_advice)]
        if self._result.fails:
            return [form.button("edit", tr("Change the study"), self._edit)]
        self.file = form.Form()
        start = str(default_path(self._design.Study, ".3mf"))
        self.file.add("path", tr("Print file"), form.path(PRINT_FILES, new=True), start)
        return [self.file, form.button("save", tr("Save for printing"), self._save)]

    def _follow_advice(self) -> None:
        study, fraction = self._design.Study, self._result.advised_volume_fraction
        with one_step(study.Document, tr("Edit Study")):
            configure(study, volume_fraction=fraction)
        echo("configure", study, volume_fraction=fraction)
        self.hand_over(lambda: self._steps.optimizing(study))

    def _edit(self) -> None:
        self.hand_over(lambda: self._steps.editing(self._design.Study))

    def _save(self) -> None:
        title = tr("Save for printing")
        if job := exporting(title, "export", self._design.Study, self.file.values(), self._steps):
            self.hand_over(lambda: job)

    def _view_options(self) -> form.Form:
        options, view = form.Form(self._edited), self._design.ViewObject
        styles = {"printed": tr("As printed"), "struts": tr("Struts"), "cells": tr("Cells")}
        sections = {"none": tr("None"), "x": "X", "y": "Y", "z": "Z"}
        names = {key: tr(title) for key, (title, _) in FIELDS.items()}
        for key, text, field in (
            ("Field", tr("Colour by"), form.choice(names)),
            ("Show", tr("Show"), form.choice(styles)),
            ("Deformed", tr("Deformed"), form.switch()),
            ("Section", tr("Section plane"), form.choice(sections)),
            ("SectionDepth", tr("Depth"), form.slider()),
        ):
            options.add(key, text, field, getattr(view, key))
        return options

    def _edited(self, key: str) -> None:
        """Apply an edit after a delay, or each step of a slider would cut the part anew."""
        self._edits[key] = self.options[key]
        self._apply.start()

    def _set_view(self) -> None:
        while self._edits:
            setattr(self._design.ViewObject, *self._edits.popitem())

    def _redrawn(self) -> None:
        display, view = self._display, self._design.ViewObject
        said = [display.remark] if view.Show == "printed" else []
        if fields := display.fields:
            if fields.shown_for(view.Field) != view.Field and len(fields.result.compliances):
                said.append(tr("The stresses of the built part are not known. Verify shows them."))
            if view.Deformed and not fields.motion:
                said.append(tr("Its deformed shape is not known. Verify shows it."))
            elif view.Deformed and fields.built and len(fields.result.compliances) > 1:
                said.append(tr("It is deformed by {case!r}.", case=fields.built.case))
        self.remark.setText(qt.paragraphs(filter(None, said), qt.WARNING))
        self.remark.setVisible(any(said))
        for key in self.options.fields.keys() - self._edits.keys():  # as in the property editor
            self.options[key] = getattr(view, key)
        self.options.show_row("SectionDepth", view.Section != "none")
        self.probe.setText(qt.hint(tr("Click the part for a cell's radii and margins.")))

    def _clicked(self, event: dict[str, Any]) -> None:
        if event["Button"] != "BUTTON1":
            return
        if event["State"] == "DOWN":
            self._pressed = np.array(event["Position"])
        elif np.abs(self._pressed - event["Position"]).max() <= _CLICK_TOLERANCE:
            line = self._window.projectPointToLine(*event["Position"])
            if (place := self._display.probe(*np.array([tuple(end) for end in line]))) is None:
                self._redrawn()
            else:
                self.probe.setText(qt.table(probed(self._display.fields, place)))


def show_alone(design: DocumentObject) -> None:
    """Show the design, and hide all that would be drawn over it."""
    FreeCADGui.Selection.clearSelection()
    design.ViewObject.Proxy.complete()
    design.Visibility = True
    design.ViewObject.Proxy.hide_overlapping()
    design.ViewObject.Proxy.redraw_soon()  # the user's units may have changed


def verdict(design: DocumentObject) -> str:
    """The markup of a result's headline, with the reason if it fails or is unchecked."""
    result = checked_result(design)
    if design.OutOfDate:
        return qt.headline(tr(OUT_OF_DATE), qt.BAD)
    if result.fails:
        return qt.headline(result.headline, qt.BAD) + qt.paragraphs([result.reason], qt.BAD)
    if result.is_cleared or not result.feasible:
        return qt.headline(result.headline, qt.GOOD if result.is_cleared else qt.WARNING)
    advice = tr("Refine it before you load it. Saving it for printing checks it first.")
    why = tr(result.as_built.reason) if result.as_built else advice
    return qt.headline(result.headline, qt.WARNING) + qt.paragraphs([why], qt.WARNING)


def _details(result: Result) -> str:
    figures = _figures(result.figures_heading, result.figures())
    return figures + qt.hint(" ".join(result.explanations())) + _candidates(result)


def _figures(heading: str, figures: dict[str, str]) -> str:
    rows = [[name[0].upper() + name[1:], text] for name, text in figures.items()]
    return qt.paragraphs([heading]) + qt.table(rows)


def _candidates(result: Result) -> str:
    """The markup of the cell types that were tried, in few columns since a panel is narrow."""
    if not result.candidates:
        return ""
    chosen = tr("{kind} was chosen. A * marks figures as built.", kind=result.cell_type)
    size, unit = users_unit("N mm")
    rows: list[list[str | float]] = [["", tr("Volume"), tr("Compliance, {unit}", unit=unit)]]
    rows += [
        [each.cell_type + "*" * each.as_built, each.volume_fraction, each.compliance / size]
        for each in result.candidates
    ]
    reasons = [f"{each.cell_type}: {each.reason}" for each in result.candidates if each.reason]
    return qt.paragraphs([chosen]) + qt.table(rows) + qt.paragraphs(reasons)


def filled_panel(filled: DocumentObject) -> Panel:
    if filled.Design:
        refresh(filled.Design)
    lines = [tr("The lattice is one solid of {volume:.6g mm³}.", volume=filled.Volume)]
    if filled.Visibility:
        for other in filter(None, [filled.Design, getattr(filled.Study, "Part", None)]):
            other.Visibility = False
    elif filled.Design and not filled.OutOfDate:
        show_alone(filled.Design)
        filled.Design.ViewObject.Show = "printed"
        lines.append(
            tr(
                "FreeCAD would take long to draw so many faces, so the view shows the same part as "
                "a mesh. The solid is {label!r} in the tree.",
                label=filled.Label,
            )
        )
    stale = qt.headline(tr(OUT_OF_DATE), qt.BAD)
    markup = (stale if filled.OutOfDate else verdict(filled.Design)) + qt.paragraphs(lines)
    return MessagePanel(tr("Fill"), "fill", markup + qt.paragraphs(filled.Warnings, qt.WARNING))


def check_panel(check: DocumentObject) -> Panel:
    if check.Design:
        refresh(check.Design)
    if check.OutOfDate or not (found := checked_result(check.Design).as_built):
        return MessagePanel(tr("Verification"), "verify", qt.headline(tr(OUT_OF_DATE), qt.BAD))
    show_alone(check.Design)
    markup = verdict(check.Design)
    markup += _figures(tr("As built:"), worded(found.figures()))
    markup += qt.paragraphs(found.remarks()) + qt.paragraphs(found.warnings, qt.WARNING)
    if rows := found.comparisons():
        markup += qt.paragraphs([tr(ESTIMATES)])
        markup += qt.table([(name, predicted) for name, _, predicted in rows])
    return MessagePanel(tr("Verification"), "verify", markup)
