import FreeCAD
import FreeCADGui as Gui
import Part
import pytest
from FreeCAD import Vector
from meshes import as_mesh, as_solid, marked_cantilever
from parts import lever, member
from programs import assert_replayed
from PySide import QtCore, QtGui
from user_actions import (
    Buttons,
    command,
    enter,
    field,
    handle_events,
    leave_field,
    panel,
    photograph,
    press,
    recorded,
    select,
    type_into,
    unfold,
    wait_for,
    wait_to_read,
)

import lattice_workbench as lw


def enter_vector(key, *values):
    for box, value in zip(field(key).findChildren(QtGui.QAbstractSpinBox), values, strict=True):
        type_into(box, value)
        leave_field()


def click_middle_of_view():
    window = Gui.getMainWindow()
    area = window.findChild(QtGui.QMdiArea)
    view, left = window.childAt(area.mapTo(window, area.rect().center())), QtCore.Qt.LeftButton
    for kind in (QtCore.QEvent.MouseButtonPress, QtCore.QEvent.MouseButtonRelease):
        middle = QtCore.QPointF(view.rect().center())
        event = QtGui.QMouseEvent(kind, middle, left, left, QtCore.Qt.NoModifier)
        QtGui.QApplication.sendEvent(view, event)


def complaints():
    text = Gui.getMainWindow().findChild(QtGui.QTextEdit, "Report view").toPlainText().lower()
    return [line for line in text.splitlines() if "constraint" in line or "exception" in line]


@pytest.mark.slow
def test_a_mesh_is_held_loaded_and_optimized_and_again_as_a_macro(document, folder):
    part = as_mesh(
        document, Part.makeBox(30, 10, 10).cut(Part.makeCylinder(2, 10, Vector(24, 5, 0)))
    )
    document.recompute()
    document.saveAs(str(folder / "start.FCStd"))
    Gui.activeView().viewIsometric()
    Gui.activeView().fitAll()

    command("WithinMarker")
    enter(material="AlSi10Mg")
    wait_to_read("holds 160")  # the end, and 1.5 mm of each side
    press(Buttons.Ok)
    command("WithinMarker")
    enter(kind="Force", marker="A new cylinder")
    enter_vector("force", 0, 0, -40)
    enter_vector("start", 24, 5, -2)
    enter_vector("end", 24, 5, 14)
    enter(diameter=3)
    wait_to_read("holds none")
    enter(diameter=4)
    wait_to_read("holds 125")
    photograph("marker")
    press(Buttons.Ok)

    command("NewStudy")
    unfold()
    enter(cell_type="PC", cell_size=10, process="none")
    wait_to_read("Ready: 3 cells")
    assert field("part").currentText() == "Scan"
    press("optimize")
    wait_to_read("Passes as built")
    photograph("mesh_result")
    press(Buttons.Close)
    result = lw.result_of(document.LatticeStudy)
    assert result.loads[0] == pytest.approx([0, 0, -40])
    assert document.LatticeStudy.Stubs == "remove"
    assert not part.ViewObject.Visibility
    assert document.LatticeDesign.ViewObject.Proxy.root.getNumChildren() == 1
    assert not complaints()

    assert_replayed(recorded(), result, folder)


def test_a_marker_goes_to_a_click_and_cancel_takes_it_back(document):
    part = as_mesh(document, Part.makeBox(30, 10, 10))
    document.recompute()
    Gui.activeView().viewTop()
    Gui.activeView().fitAll()
    select(part)
    command("WithinMarker")
    enter(kind="Pressure", pressure=0)
    wait_to_read("holds 160")
    click_middle_of_view()
    wait_to_read("holds 69")  # 3 mm of the top, and of the sides down to 6.5 mm
    assert document.Marker.Shape.isInside(Vector(15, 5, 10), 1e-6, True)
    press(Buttons.Ok)
    wait_to_read("The load is zero")
    press(Buttons.Cancel)
    assert document.Objects == [part]


@pytest.mark.parametrize("made", [as_mesh, as_solid])
def test_marked_objects_are_undone_edited_and_opened_again(document, folder, made):
    study = marked_cantilever(part := made(document, Part.makeBox(20, 10, 10)))
    lw.add_support(study.Analyses[0], part, axes="y", within=document.Marker001)
    before = document.Objects
    select(part)
    Gui.Selection.addSelection(document.Marker001)
    command("WithinMarker")
    enter(kind="Pressure", pressure=2)
    press(Buttons.Ok)
    wait_for(lambda: not panel())
    document.undo()
    assert document.Objects == before
    document.redo()
    assert lw.grade(study, 0.3).loads[0] == pytest.approx([-200, 0, -100], abs=0.01)

    for kind in ("Fixed", "Displacement", "Force", "Pressure"):  # FEM's own panels
        assert Gui.ActiveDocument.setEdit(member(study, kind))
        wait_for(Gui.Control.activeDialog)
        Gui.ActiveDocument.resetEdit()
        Gui.Control.closeDialog()
        wait_for(lambda: not Gui.Control.activeDialog())
    document.saveAs(path := str(folder / "marked.FCStd"))
    FreeCAD.closeDocument(document.Name)
    opened = FreeCAD.openDocument(path)
    for obj in opened.Objects:
        obj.touch()
    assert lw.is_up_to_date(opened.LatticeStudy)
    handle_events()
    assert all(obj.State == ["Up-to-date"] for obj in opened.Objects)
    assert not complaints()


@pytest.mark.slow
def test_a_pin_and_a_mass_go_on_selected_faces_and_the_design_is_appraised(document):
    part, pivot, eye, end = lever(document)
    lw.add_support(lw.add_analysis(document), part, pivot)
    select(part, eye)
    command("OnFaces")
    enter_vector("force", 0, 0, -50)
    press(Buttons.Ok)
    select(part, end)
    command("OnFaces")
    enter(kind="Point mass", mass=0.02, centred=False)
    enter_vector("point", 25, 2, 5)
    photograph("point_mass")
    press(Buttons.Ok)
    select(part, end)
    command("OnFaces")
    enter(kind="Acceleration")
    press(Buttons.Ok)
    select(part)
    command("NewStudy")
    unfold()
    enter(cell_type="PC", cell_size=6, process="metal", pad_thickness=0.6, volume_fraction=0.5)
    press("turn")
    wait_to_read("Ready")
    photograph("printing_settings")
    press(Buttons.Ok)
    study = document.LatticeStudy
    assert study.GridPlacement.Rotation.Angle == pytest.approx(0.9553, abs=1e-3)
    result = lw.optimize(study)
    assert result.loads[0] == pytest.approx([0, 0, -50 - 9.81 * (0.02 + result.mass)], abs=0.01)

    for name, words in (("Compare", "The solid part"), ("Printability", "Every space can drain")):
        command(name)
        wait_to_read(words)
        photograph(name.lower())
        press(Buttons.Close)
    command("TradeOff")
    enter(least=0.4, most=0.6, count=2)
    press(Buttons.Ok)
    wait_to_read("Displacement")
    photograph("trade_off")
    press(Buttons.Close)
    assert lw.is_up_to_date(study)
    assert not complaints()
