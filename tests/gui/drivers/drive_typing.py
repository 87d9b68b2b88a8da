"""What is typed is what is meant: every field converts it, or visibly refuses it."""

import html

import FreeCAD
import FreeCADGui as Gui
import Part
import pytest
from meshes import as_mesh
from parts import box, cantilever, member
from PySide import QtCore, QtGui
from user_actions import (
    Buttons,
    command,
    enter,
    field,
    focus,
    handle_events,
    in_next_dialog,
    leave_field,
    numbers_of,
    open_panel,
    panel,
    paste_into,
    photograph,
    press,
    select,
    strike,
    turn_wheel,
    type_into,
    unfold,
    units,
    wait_for,
)

import lattice_workbench as lw
from lattice_workbench import preferences
from lattice_workbench.document.quantities import STANDARD_GRAVITY
from lattice_workbench.document.study import read_settings
from lattice_workbench.gui import form
from lattice_workbench.gui.appraisal_panels import TradeOffPanel
from lattice_workbench.gui.export_panel import ExportPanel
from lattice_workbench.gui.flow import STEPS
from lattice_workbench.gui.inputs import NumberBox
from lattice_workbench.gui.job_panels import VerifyPanel
from lattice_workbench.gui.marker_panel import MarkerPanel
from lattice_workbench.gui.panel import MessagePanel
from lattice_workbench.translation import UNITS

METRIC, INCHES = 0, 3
LBF, PSI = 4.4482216152605, 0.00689475729317
KINDS = {
    "force": lambda: form.quantity("N", 0, 1e9),
    "moment": lambda: form.quantity("N mm", -1e9, 1e9),
    "stress": lambda: form.quantity("MPa", 0, 1e5, special="The material's"),
    "density": lambda: form.quantity("kg/m³", 0, 25e3),
    "gravity": lambda: form.quantity("m/s²", -1e7, 1e7),
    "turns": lambda: form.quantity("Hz", 0, 1e6),
    "offset": lambda: form.quantity("%", 0.001, 2),
    "length": form.quantity,
    "angle": lambda: form.quantity("deg"),
    "factor": lambda: form.number(1, 100, 0.1),
    "share": lambda: form.number(0.01, 0.7, 0.05, 3),
    "count": lambda: form.count(0, 10**8),
}
CONVERTED = [
    ("force", "2 kN", 2000),
    ("force", "50 lbf", 50 * LBF),
    ("force", "10 kgf", 10 * STANDARD_GRAVITY),
    ("force", "1,5 N", 1.5),
    ("force", " 1.5e3N ", 1500),
    ("force", "0,125 N", 0.125),
    ("force", "2\N{NO-BREAK SPACE}kN", 2000),
    ("force", "0.00000001 N", 1e-8),
    ("moment", "\N{MINUS SIGN}2 Nm", -2000),
    ("moment", "1 lbf ft", LBF * 304.8),
    ("stress", "0.25 GPa", 250),
    ("stress", "36 ksi", 36e3 * PSI),
    ("stress", "250 N/mm²", 250),
    ("stress", "The material's", 0),
    ("density", "1,24 g/cm3", 1240),
    ("gravity", "-3 g", -3 * STANDARD_GRAVITY),
    ("turns", "3000 rpm", 50),
    ("offset", "0.2 %", 0.2),
    ("offset", "0,2", 0.2),
    ("length", '1/8"', 3.175),
    ("length", "0.4 µm", 0.0004),
    ("angle", "30°", 30),
    ("angle", "1 rad", 57.2957795131),
    ("factor", "2,5", 2.5),
    ("factor", "1.23456789", 1.23456789),
    ("share", "30 %", 0.3),
    ("share", "70%", 0.7),
    ("count", "2e6", 2_000_000),
]
REFUSED = [
    ("force", "2 kg", "must be in"),
    ("force", "50 lb", "must be in"),
    ("force", "2 k", "must be in"),
    ("force", "2 pi N", "must be in"),
    ("force", "30 %", "must be in"),
    ("force", "-5", "at least 0"),
    ("force", "1 200", "not a number"),
    ("force", "1.200,5", "not a number"),
    ("force", "1,200,000", "not a number"),
    ("force", "2*3", "not a number"),
    ("force", "nan", "not a number"),
    ("force", "<b>", "not a number"),
    ("force", "", "Type a number"),
    ("stress", "250 GPa", "at most"),
    ("stress", "250 mpa", "must be in"),
    ("stress", "", "Type a number"),
    ("length", "5 m\N{CYRILLIC SMALL LETTER EM}", "must be in"),
    ("length", "1e999", "too large"),
    ("length", "1/0", "not a number"),
    ("length", "1' 6\"", "not a number"),
    ("angle", "5 mm", "must be in"),
    ("factor", "0.5", "at least 1"),
    ("factor", "250", "at most 100"),
    ("factor", "2 mm", "no units"),
    ("share", "30", "at most"),
    ("count", "2.5", "whole number"),
    ("count", "200 %", "whole number"),
]


def sampler(fields):
    """A form in a panel, with 1 in each of its fields."""
    options = form.Form()
    for key, make in fields.items():
        options.add(key, key.title(), make(), 1)
    MessagePanel("Fields", "study", "", [options]).show()
    wait_for(options.isVisible)
    return options


def is_marked(widget):
    return bool(widget.findChild(QtGui.QLineEdit).styleSheet())


def visible_text():
    labels = panel().form.findChildren(QtGui.QLabel)
    return html.unescape(" ".join(label.text() for label in labels if label.isVisible()))


@pytest.mark.parametrize(
    ("language", "schema", "put"),
    [
        ("en_US", METRIC, type_into),
        ("en_US", INCHES, paste_into),
        ("de_DE", METRIC, paste_into),
        ("de_DE", INCHES, type_into),
    ],
)
def test_every_kind_of_field_converts_or_refuses(document, language, schema, put):
    own, other = ".," if language == "en_US" else ",."
    bare = [
        ("force", f"1{own}200", 1.2 * (LBF if schema == INCHES else 1)),
        ("length", f"1{other}5", 1.5 * (25.4 if schema == INCHES else 1)),
    ]
    unclear = [(key, f"1{other}200", "decimals or thousands") for key in ("force", "count")]
    with numbers_of(language), units(schema):
        options = sampler(KINDS)
        for key, text, words in REFUSED + unclear:
            widget, before = options.fields[key].widget, options[key]
            put(widget, text)
            leave_field()
            assert (widget.text(), options[key]) == (text, before)
            assert is_marked(widget), text
            (reason,) = options.reasons(key)
            assert reason.startswith(key.title())
            assert words in reason
            assert reason in visible_text()
        for key, text, value in CONVERTED + bare:
            put(widget := options.fields[key].widget, text)
            assert options[key] == pytest.approx(value, rel=1e-11, abs=0), text
            leave_field()
            assert options[key] == pytest.approx(value, rel=1e-11, abs=0), text
            assert not is_marked(widget)
        assert "must be" not in visible_text()
        assert field("factor").text() == f"1{own}23456789"
        assert field("length").text() == f"1{own}5 {'in' if schema == INCHES else 'mm'}"
        assert isinstance(options["count"], int)


def test_what_a_field_shows_can_be_typed_in_every_unit_schema(document):
    for schema in range(len(FreeCAD.Units.listSchemas())):
        with numbers_of("de_DE"), units(schema):
            for unit in set(UNITS) - {"GPa"}:
                shown = form.quantity(unit, 0, 1e9)
                shown.set(1.125)
                shown.widget.findChild(QtGui.QLineEdit).insert(" ")
                assert not shown.widget.refusal()
                assert shown.get() == pytest.approx(1.125, 1e-5), (schema, unit)


def test_a_value_that_is_only_shown_stays_exact(document):
    with units(INCHES):
        options = sampler(KINDS)
        for key in KINDS.keys() - {"count"}:
            for value in (1 / 3, 1e-9, 1e11 / 7):
                options[key] = value
                focus(field(key))
                leave_field()
                assert (options[key], options.refused()) == (value, {})
                assert float(field(key).text().split()[0]) > 0


def test_a_step_is_round_and_keeps_within_the_bounds(document):
    with units(INCHES):
        options = sampler(KINDS)
        for key, text, value in (("length", "1", 1.004 * 25.4), ("share", "68 %", 0.7)):
            type_into(field(key), text)
            strike(field(key), QtCore.Qt.Key_Up)
            assert options[key] == pytest.approx(value)
        type_into(field("factor"), "2x")
        strike(field("factor"), QtCore.Qt.Key_Up)
        assert field("factor").text() == "2x"


def test_the_wheel_edits_only_a_number_that_has_the_focus(document):
    options = sampler(
        {"force": KINDS["force"], "choice": lambda: form.choice(dict(enumerate("abc")))}
        | {"slider": form.slider}
    )
    for key in options.fields:
        assert not turn_wheel(field(key))
        assert options[key] == 1
        assert field(key).focusPolicy() == QtCore.Qt.StrongFocus
        focus(field(key))
        assert turn_wheel(field(key)) == (options[key] != 1) == (key != "choice")


def guide(document):
    select(as_mesh(document, Part.makeBox(30, 12, 12)))
    document.recompute()
    command("Guide")
    enter(material="Your own values")


def verify(document):
    lw.grade(study := cantilever(document, (10, 10, 10), 10, cell_type="PC"), 0.3)
    VerifyPanel(study).show()
    enter(solver="CalculiX")


def export(document):
    lw.grade(study := cantilever(document, (10, 10, 10), 10, cell_type="PC"), 0.3)
    ExportPanel(study, STEPS).show()


def marker(document):
    MarkerPanel(box(document)).show()
    enter(material="PA12", kind="Remote load", centred=False)


PANELS = {
    "guide": guide,
    "study": lambda document: open_panel(cantilever(document)),
    "marker": marker,
    "cell": lambda document: command("UnitCell"),
    "library": lambda document: command("BuildLibrary"),
    "trade_off": lambda document: TradeOffPanel(cantilever(document)).show(),
    "verify": verify,
    "export": export,
}


@pytest.mark.parametrize("name", PANELS)
def test_no_panel_goes_on_from_a_refused_field_or_is_edited_by_scrolling(document, name):
    PANELS[name](document)
    unfold()
    shown = panel()
    wait_for(shown.form.isVisible)
    shown.reread()
    for kind in (QtGui.QAbstractSpinBox, QtGui.QComboBox):
        enabled = [each for each in shown.form.findChildren(kind) if each.isEnabled()]
        assert not any(map(turn_wheel, enabled))
    boxes = shown.form.findChildren(QtGui.QAbstractSpinBox)
    assert all(isinstance(each, NumberBox) for each in boxes)
    boxes = [each for each in boxes if each.isVisible() and each.isEnabled()]
    assert boxes
    for each in boxes:
        before = each.text()
        paste_into(each, "3 K")
        shown.accept()
        assert panel() is shown
        assert is_marked(each)
        assert each.hasFocus()
        assert ": '3 K' must be in" in visible_text()
        assert "Correct what is typed" in visible_text()
        paste_into(each, before)
        assert "3 K" not in visible_text()


def test_the_guide_makes_what_was_typed(document):
    select(part := box(document, (20, 10, 10)))
    command("Guide")
    enter(material="AlSi10Mg", yield_strength="0.25 GPa", safety_factor="2,5", force="1,200")
    enter(objective="Greatest stiffness", volume_fraction="60 %")
    panel().addSelection(document.Name, part.Name, "Face1", (0, 5, 5))
    press("loaded")
    panel().addSelection(document.Name, part.Name, "Face2", (20, 5, 5))
    press("run")
    assert "Total force: The mark in '1,200'" in visible_text()
    assert document.Objects == [part]
    photograph("refused")
    enter(force="2 kN")
    assert field("force").text() == "2000 N"
    panel().accept()
    study = document.LatticeStudy
    assert (study.SafetyFactor, study.VolumeFraction) == (2.5, 0.6)
    force, card = member(study, "Force").Force, member(study, "Material").Material
    assert (force.getValueAs("N").Value if hasattr(force, "Unit") else force) == 2000
    assert FreeCAD.Units.Quantity(card["YieldStrength"]).getValueAs("MPa").Value == 250


def test_a_study_gets_what_was_typed_and_no_part_of_what_was_refused(document):
    open_panel(study := cantilever(document, volume_fraction=0.4))
    unfold()
    enter(yield_strength="0.25 GPa", safety_factor="2,5", min_frequency="1.2 kHz")
    enter(volume_fraction="150 %", max_displacement="2 N")
    assert not field("optimize").isEnabled()
    assert "'Volume fraction' and 'Displacement limit'" in visible_text()
    enter(objective="Least mass")  # which has no use for the fraction
    for button in panel().form.findChildren(QtGui.QToolButton):
        button.setChecked(False)
    press(Buttons.Ok)
    assert "Displacement limit: '2 N' must be in mm" in visible_text()
    enter(max_displacement="0.5 um")
    assert field("optimize").isEnabled()
    press(Buttons.Ok)
    typed = {"yield_strength": 250, "safety_factor": 2.5, "min_frequency": 1200}
    typed |= {"volume_fraction": 0.4, "max_displacement": 0.0005}
    assert typed.items() <= read_settings(study).items()
    assert not panel()


def test_only_its_alternative_replaces_a_cells_refused_radius(document):
    command("UnitCell")
    enter(strut_radius="x", cell_size="8")
    press(Buttons.Ok)
    assert field("strut_radius").text() == "x"
    enter(target_density="25 %")
    press(Buttons.Ok)
    assert document.LatticeUnitCell.TargetDensity == 0.25


def test_a_refused_preference_is_told_and_not_saved():
    def edit(dialog):
        try:
            type_into(dialog.findChild(QtGui.QAbstractSpinBox, "Workers"), "300")
        finally:
            dialog.accept()

    before = preferences.WORKERS.get()
    in_next_dialog(edit)
    Gui.showPreferences("Graded Lattice")
    warning = wait_for(QtGui.QApplication.activeModalWidget)
    text = warning.text()
    warning.close()
    handle_events()
    assert "Worker processes: '300' must be at most 256" in text
    assert preferences.WORKERS.get() == before
