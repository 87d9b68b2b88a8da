"""What a job has found."""

import FreeCAD

from ..document.check import checked_result, stored_verification
from ..document.shapes import DocumentObject
from ..optimization.result import Result
from . import form, qt
from .panel import Buttons, MessagePanel, Panel
from .qt import translate
from .result_scene import field_names


class ResultPanel(Panel):
    buttons = Buttons.Close

    def __init__(self, design: DocumentObject, remark: str = "") -> None:
        view, result = design.ViewObject, checked_result(design)
        view.Visibility = True
        if part := getattr(design.Study, "Part", None):
            part.Visibility = False
        if design.OutOfDate:
            verdict = qt.paragraphs([_out_of_date()], qt.BAD)
        elif result.feasible:
            verdict = qt.paragraphs([result.verdict], qt.GOOD if result.is_cleared else qt.DOUBT)
        else:
            verdict = qt.paragraphs([translate("Lattice", "Not feasible."), result.reason], qt.BAD)
        rows = [[name[0].upper() + name[1:], text] for name, text in result.figures().items()]
        doubts = qt.paragraphs([*filter(None, [remark]), *result.warnings], qt.DOUBT)
        self.message = qt.label(verdict + qt.table(rows) + _candidates(result) + doubts)

        self.options: form.Form = form.Form(lambda key: setattr(view, key, self.options[key]))
        styles = {"struts": translate("Lattice", "Struts"), "cells": translate("Lattice", "Cells")}
        sections = {"none": translate("Lattice", "None"), "x": "X", "y": "Y", "z": "Z"}
        for key, text, field in (
            ("Field", translate("Lattice", "Colour by"), form.choice(field_names())),
            ("Show", translate("Lattice", "Show"), form.choice(styles)),
            ("Section", translate("Lattice", "Section plane"), form.choice(sections)),
            ("SectionDepth", translate("Lattice", "Depth"), form.slider()),
        ):
            self.options.add(key, text, field, getattr(view, key))
        self.form = qt.page(
            translate("Lattice", "Lattice result"), "result", self.options, self.message
        )


def _candidates(result: Result) -> str:
    """In few columns, since a panel is narrow."""
    if not result.candidates:
        return ""
    chosen = translate("Lattice", "{} was chosen. A * marks figures as built.").format(
        result.cell_type
    )
    rows: list[list[str | float]] = [
        ["", translate("Lattice", "Volume"), translate("Lattice", "Compliance")]
    ]
    rows += [
        [c.cell_type + "*" * c.as_built, c.volume_fraction, c.compliance] for c in result.candidates
    ]
    reasons = [f"{each.cell_type}: {each.reason}" for each in result.candidates if each.reason]
    return qt.paragraphs([chosen]) + qt.table(rows) + qt.paragraphs(reasons)


def _out_of_date() -> str:
    return translate("Lattice", "Out of date: the part, a load or a setting has changed.")


def filled_panel(filled: DocumentObject) -> Panel:
    volume = FreeCAD.Units.Quantity(filled.Volume, FreeCAD.Units.Volume).UserString
    lines = [translate("Lattice", "The lattice is one solid of {}.").format(volume)]
    if filled.Visibility:
        filled.Design.Visibility = False
    else:
        lines.append(
            translate(
                "Lattice",
                "It is hidden, because it would take long to draw. "
                "The result shows a sketch of it.",
            )
        )
    markup = qt.paragraphs([_out_of_date()] * filled.OutOfDate, qt.BAD) + qt.paragraphs(lines)
    return MessagePanel(
        translate("Lattice", "Fill"), "fill", markup + qt.paragraphs(filled.Warnings, qt.DOUBT)
    )


def check_panel(check: DocumentObject) -> Panel:
    markup = qt.paragraphs([_out_of_date()] * check.OutOfDate, qt.BAD)
    if check.Design and (found := stored_verification(check.Design)):
        markup += qt.paragraphs([found.verdict], qt.GOOD if found.passes else qt.BAD)
        heading = "", translate("Lattice", "Solid"), translate("Lattice", "Predicted")
        markup += qt.table([heading, *found.comparisons()]) + qt.paragraphs(found.remarks())
        markup += qt.paragraphs(found.warnings, qt.DOUBT)
    return MessagePanel(translate("Lattice", "Verification"), "verify", markup)
