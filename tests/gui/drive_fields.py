"""What is typed reaches the document, and what is not typed stays as it was."""

from contextlib import contextmanager

import FreeCAD
import pytest
from parts import cantilever
from PySide import QtCore, QtGui
from user_actions import (
    Buttons,
    command,
    enter,
    field,
    focus,
    leave_field,
    panel,
    press,
    strike,
    type_into,
    unfold,
    wait_for,
)

from lattice_workbench.document.study import read_settings
from lattice_workbench.gui.form import Form


@contextmanager
def no_edit_reported():
    """As when the signals of the fields do not reach Python."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Form, "_report", lambda self, key: None)
        yield


def edited(study):
    study.ViewObject.Proxy.doubleClicked(study.ViewObject)
    unfold()
    return study


def test_each_length_reaches_the_study_as_it_is_typed(document):
    study = edited(cantilever(document))
    for key, text, value in (
        ("cell_size", "4.125 mm", 4.125),
        ("min_strut_diameter", "0.05 cm", 0.5),
        ("skin_thickness", "0.75mm", 0.75),
        ("pad_thickness", "1.5 mm", 1.5),
        ("max_displacement", "250 um", 0.25),
        ("drain_diameter", "0.1 in", 2.54),
    ):
        type_into(field(key), text)
        assert read_settings(study)[key] == pytest.approx(value), key


def test_ok_stores_what_was_typed_and_rounds_nothing(document):
    odd = {"pad_thickness": 1 / 3, "volume_fraction": 1 / 3, "safety_factor": 200}
    study = cantilever(document, grid_origin=(1 / 3, 1 / 7, 0), **odd)
    before = read_settings(edited(study))
    enter(cell_size="4.125", drain_holes=2)
    type_into(field("grid_origin").findChildren(QtGui.QAbstractSpinBox)[2], "1.5 mm")
    for key in ("cell_size", "pad_thickness", "volume_fraction"):
        focus(field(key))
        leave_field()
    press(Buttons.Ok)
    assert tuple(study.GridPlacement.Base) == (1 / 3, 1 / 7, 1.5)
    typed = {"cell_size": 4.125, "drain_holes": 2, "grid_placement": study.GridPlacement}
    assert read_settings(study) == before | typed


@pytest.mark.parametrize("by_key", [True, False], ids=["return", "ok"])
def test_a_bare_number_that_is_still_being_typed_is_stored(document, by_key):
    study = edited(cantilever(document))
    type_into(field("cell_size"), "4.125")
    if by_key:
        strike(field("cell_size"), QtCore.Qt.Key_Return)
    else:
        press(Buttons.Ok)
    wait_for(lambda: not panel())
    assert study.CellSize.Value == 4.125


def test_the_arrow_keys_step_a_length(document):
    study = edited(cantilever(document, cell_size=5))
    strike(field("cell_size"), QtCore.Qt.Key_Up)
    assert study.CellSize.Value == 5.5


def test_ok_stores_a_study_though_no_edit_was_reported(document):
    before = read_settings(study := edited(cantilever(document)))
    with no_edit_reported():
        enter(cell_size="4.25 mm", drain_holes=2, fillets=False)
    assert read_settings(study) == before
    press(Buttons.Ok)
    assert read_settings(study) == before | {"cell_size": 4.25, "drain_holes": 2, "fillets": False}


def test_ok_stores_a_cell_though_no_edit_was_reported():
    command("UnitCell")
    with no_edit_reported():
        enter(cell_size="8 mm", strut_radius="1.25 mm")
    press(Buttons.Ok)
    cell = FreeCAD.ActiveDocument.LatticeUnitCell
    assert (cell.CellSize.Value, cell.StrutRadius.Value) == (8, 1.25)
