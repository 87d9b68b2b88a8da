"""What is typed reaches the document, and what is not typed stays as it was."""

import re
from contextlib import contextmanager

import FreeCAD
import FreeCADGui as Gui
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
    photograph,
    press,
    select,
    strike,
    type_into,
    unfold,
    units,
    wait_for,
)

import lattice_workbench as lw
from lattice_workbench.document.study import read_settings
from lattice_workbench.gui.form import Form


@contextmanager
def no_edit_reported():
    """A block in which the signals of the fields do not reach Python."""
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


def editor_rows():
    """The property editor of the selection's data, and the index of each value by its name."""
    views = Gui.getMainWindow().findChildren(QtGui.QTreeView)
    editors = [each for each in views if each.inherits("Gui::PropertyEditor::PropertyEditor")]
    (editor,) = wait_for(lambda: [each for each in editors if each.isVisible()])
    model = editor.model()

    def rows(parent):
        for row in range(model.rowCount(parent)):
            if not editor.isRowHidden(row, parent):
                yield model.index(row, 0, parent).data(), model.index(row, 1, parent)
                yield from rows(model.index(row, 0, parent))

    return editor, dict(rows(QtCore.QModelIndex()))


def test_the_property_editor_has_the_users_units(document):
    study = cantilever(document, (10, 10, 10), 10, cell_type="PC", yield_strength=68.94757)
    mass = lw.add_mass(study.Analyses[0], study.Part, "Face2", mass=0.45359237)
    lw.add_self_weight(study.Analyses[0])
    lw.grade(study, 0.3)
    with units(3):
        select(study)
        wait_for(lambda: "Yield Strength" in editor_rows()[1])
        assert re.fullmatch(r"10,?000\.\d+ psi", editor_rows()[1]["Yield Strength"].data())
        select(document.LatticeDesign)
        wait_for(lambda: "Volume" in editor_rows()[1])
        assert editor_rows()[1]["Volume"].data() == "0.02 in^3"
        photograph("properties")
        select(mass)
        wait_for(lambda: "Centred" in editor_rows()[1])
        editor, rows = editor_rows()
        assert rows["Mass"].data() == "1.00 lb"
        editor.setCurrentIndex(rows["Mass"])
        editor.edit(rows["Mass"])
        type_into(wait_for(lambda: editor.indexWidget(rows["Mass"])), "3")
        strike(QtGui.QApplication.focusWidget(), QtCore.Qt.Key_Return)
        Gui.Selection.clearSelection()
        wait_for(lambda: round(mass.Mass, 2) == 1.36)  # the editor of 0.20 keeps two decimals
        wait_for(lambda: not FreeCAD.getActiveTransaction())
    assert not lw.is_up_to_date(study)
