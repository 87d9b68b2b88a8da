import tempfile

import FreeCAD
import FreeCADGui as Gui
import pytest
from parts import RIGHT, box, cantilever, held, member
from programs import DATA, assert_replayed, faulty_program, processes_in
from PySide import QtCore, QtGui
from stalling import stalled_after_steps
from user_actions import (
    Buttons,
    answering,
    command,
    enter,
    field,
    in_next_dialog,
    is_enabled,
    look_at_all,
    message,
    open_panel,
    panel,
    photograph,
    press,
    recorded,
    rendered,
    select,
    shown_as_printed,
    unfold,
    units,
    wait_for,
    wait_to_read,
)

import lattice_workbench as lw
from lattice_workbench import preferences
from lattice_workbench.gui import user_locale

NEEDING = [
    "Homogenize",
    "Guide",
    "NewStudy",
    "Optimize",
    "Refine",
    "Verify",
    "Export",
    "Fill",
    "Report",
]


def is_drawn(obj):
    return obj.ViewObject.Proxy.root.getNumChildren() == 1


def test_the_toolbar_has_all_commands_and_each_says_what_it_needs():
    actions = Gui.getMainWindow().findChild(QtGui.QToolBar, "Graded Lattice").actions()
    assert len([action for action in actions if not action.icon().isNull()]) == 22
    order = [action.objectName().removeprefix("Lattice_") for action in actions]
    assert [name for name in order if name in NEEDING] == NEEDING[1:]
    assert len(Gui.getMainWindow().findChild(QtGui.QToolBar, "Lattice cells").actions()) == 5
    for name in NEEDING:
        assert not is_enabled(name)
        assert "Needs" in Gui.Command.get(f"Lattice_{name}").getInfo()["toolTip"]


@pytest.mark.slow
def test_from_a_new_document_to_a_file_and_again_as_a_macro(document, folder):
    part = box(document, (15, 5, 10))
    lw.add_force(analysis := held(part), part, RIGHT, force=(0, 0, -20))
    card = analysis.Group[0]
    card.Material = {k: v for k, v in card.Material.items() if k != "YieldStrength"}
    document.recompute()
    document.saveAs(str(folder / "start.FCStd"))
    Gui.activeView().viewIsometric()
    Gui.activeView().fitAll()

    select(part)
    command("NewStudy")
    enter(cell_type="PC", cell_size="0.5 cm", volume_fraction=0.35, process="SLS")
    wait_to_read("no yield strength")
    photograph("missing")
    press("complete")
    wait_to_read("Ready: 6 cells")
    press("optimize")
    wait_to_read("Passes as built")
    photograph("refined")
    press(Buttons.Close)
    study = document.LatticeStudy
    result = lw.result_of(study)
    assert result.rounds
    assert study.YieldStrength == 326
    assert result.as_built.compliance == result.compliance
    assert result.volume_fraction == pytest.approx(0.35, 0.01)

    command("Fill")
    wait_to_read("one solid")
    photograph("fill")
    press(Buttons.Close)
    assert document.LatticeFilled.Shape.Volume == pytest.approx(result.volume, 0.02)
    for name, path in (("Export", folder / "part.3mf"), ("Report", folder / "report.html")):
        command(name)
        enter(path=path)
        photograph(name.lower())
        press(Buttons.Ok)
        wait_to_read("Wrote")
        press(Buttons.Close)
        path.unlink()

    assert_replayed(recorded(), result, folder)
    assert (folder / "part.3mf").exists()

    for undone in ("LatticeFilled", "LatticeCheck", "LatticeDesign", "LatticeStudy"):
        assert document.getObject(undone)
        document.undo()
        wait_for(lambda name=undone: not document.getObject(name))
    for _ in range(4):
        document.redo()
    document.recompute()
    document.save()
    FreeCAD.closeDocument(document.Name)
    opened = FreeCAD.openDocument(str(folder / "start.FCStd"))
    opened.LatticeDesign.ViewObject.show()
    shown_as_printed(opened.LatticeDesign)
    assert lw.is_up_to_date(opened.LatticeStudy)
    assert opened.LatticeFilled.Shape.Volume == pytest.approx(result.volume, 0.02)


@pytest.mark.slow
def test_the_bracket_example_shows_its_grid_its_convergence_and_every_field():
    preferences.REFINE.set(False)
    command("ExampleBracket")
    study = FreeCAD.ActiveDocument.LatticeStudy
    look_at_all()
    study.ViewObject.Proxy.doubleClicked(study.ViewObject)
    wait_to_read("Ready")
    assert is_drawn(study)
    photograph("study")
    enter(cell_size=12, volume_fraction=0.45)
    with stalled_after_steps(26):
        press("optimize")
        wait_for(lambda: len(getattr(panel(), "history", [])) > 25 and panel().plot.isVisible())
        photograph("run")
    wait_to_read("Unchecked as built")
    shown_as_printed(study.Document.LatticeDesign)
    photograph("unchecked")
    seen = [rendered()]
    enter(Show="Struts")
    for name in ("Strut radius", "Fillet radius", "Buckling utilization", "Displacement"):
        enter(Field=name)
        seen.append(rendered())
    enter(Field="Hill stress", Show="Cells", Section="Y")
    assert len({pixels.tobytes() for pixels in (*seen, rendered())}) == 6


def test_cancel_ends_the_processes_and_leaves_the_document(document):
    cell = lw.make_cell(document)
    before = document.UndoCount, document.Objects
    command("Homogenize")
    press(Buttons.Ok)
    wait_for(lambda: "ccx" in processes_in(tempfile.gettempdir()))
    press(Buttons.Cancel)
    wait_for(lambda: not processes_in(tempfile.gettempdir()))
    assert (document.UndoCount, document.Objects) == before
    assert not cell.Fingerprint


@pytest.mark.parametrize(("sent", "words"), [("HUP", "crashed"), ("KILL", "want of memory")])
def test_a_crash_in_the_worker_is_a_message(document, folder, sent, words):
    lw.make_cell(document, cell_type="PC")
    preferences.GMSH_PATH.set(faulty_program(folder, f"kill -{sent} $PPID"))
    command("Homogenize")
    press(Buttons.Ok)
    wait_to_read(words)


@pytest.mark.slow
def test_a_unit_cell_shows_its_properties_as_they_change():
    command("UnitCell")
    enter(cell_type="PC", fillet_radius="30 mm")
    assert "does not fit" in message()
    enter(fillet_radius="1 mm", target_density=0.25)
    assert "0.25" in message()
    press(Buttons.Ok)
    cell = FreeCAD.ActiveDocument.LatticeUnitCell
    assert cell.Shape.Volume == pytest.approx(250, 1e-3)
    command("Homogenize")
    press(Buttons.Ok)
    wait_to_read("CalculiX&nbsp;")
    assert cell.HomogenizedC44 == pytest.approx(cell.LibraryC44, 0.02)
    photograph("cell")


def test_fields_follow_the_unit_schema_and_the_decimal_mark(document):
    locale = QtCore.QLocale()
    QtCore.QLocale.setDefault(german := QtCore.QLocale(QtCore.QLocale.German))
    Gui.getMainWindow().setLocale(german)
    try:
        with units(3):  # decimal inches
            select(box(document))
            command("NewStudy")
            enter(cell_size="0,25 in", volume_fraction="0,45")
            assert "in" in field("cell_size").text()
            assert document.LatticeStudy.CellSize.Value == pytest.approx(6.35)
            assert document.LatticeStudy.VolumeFraction == 0.45
            press(Buttons.Cancel)
            assert not document.getObject("LatticeStudy")
    finally:
        QtCore.QLocale.setDefault(locale)
        Gui.getMainWindow().setLocale(locale)


def test_exporting_an_infeasible_or_outdated_design_asks_first(document, folder):
    study = cantilever(document, (20, 10, 10), 800, cell_type="PC")
    lw.grade(study, 0.3)
    design = document.LatticeDesign
    design.ViewObject.Proxy.doubleClicked(design.ViewObject)
    Gui.activeView().viewIsometric()
    Gui.activeView().fitAll()
    photograph("infeasible")
    press(Buttons.Close)
    command("Export")
    enter(path=folder / "part.stl")
    asked = answering(QtGui.QMessageBox.No)
    press(Buttons.Ok)
    assert "not feasible" in asked[0]
    press(Buttons.Cancel)
    member(study, "Force").Reversed = True
    document.recompute()
    assert not is_enabled("Fill")
    command("Export")
    enter(path=folder / "cells.csv")
    asked = answering(QtGui.QMessageBox.Yes)
    press(Buttons.Ok)
    wait_to_read("Wrote")
    assert "out of date" in asked[0]
    assert [path.name for path in folder.iterdir()] == ["cells.csv"]


def test_a_uniform_lattice_is_graded_and_verified(document):
    study = cantilever(document, (10, 5, 5), 10, cell_type="PC")
    Gui.activeView().viewIsometric()
    Gui.activeView().fitAll()
    study.ViewObject.Proxy.doubleClicked(study.ViewObject)
    unfold()
    photograph("options")
    press("grade")
    wait_to_read("Unchecked as built")
    press(Buttons.Close)
    command("Verify")
    assert "the whole solid" in message()
    press(Buttons.Ok)
    wait_to_read("no part of the verdict")
    assert "Passes as built" in message()
    photograph("verify")
    assert document.LatticeCheck.PredictedCompliance == pytest.approx(
        document.LatticeDesign.Compliance
    )


def test_a_library_is_built_until_it_is_cancelled(folder):
    assert not FreeCAD.ActiveDocument
    command("BuildLibrary")
    wait_for(field("path").isVisible)
    enter(cell_type="PC", material="PA12", path=folder / "own.json")
    photograph("library")
    press(Buttons.Ok)
    wait_for(lambda: "gmsh" in processes_in(tempfile.gettempdir()))
    press(Buttons.Cancel)
    wait_for(lambda: not processes_in(tempfile.gettempdir()))
    assert '"youngs_modulus": 1700' in (folder / "own.json").read_text()


def test_preferences_are_saved():
    def edit(dialog):
        try:
            dialog.findChild(QtGui.QAbstractSpinBox, "Workers").setValue(3)
            photograph("preferences")
        finally:
            dialog.accept()

    in_next_dialog(edit)
    Gui.showPreferences("Graded Lattice")
    assert preferences.WORKERS.get() == 3


def test_a_document_that_was_saved_headless_is_shown():
    document = FreeCAD.openDocument(str(DATA / "format_1.FCStd"))
    document.LatticeDesign.ViewObject.show()  # FreeCAD opens such a document with all hidden
    shown_as_printed(document.LatticeDesign)
    assert len(document.LatticeStudy.ViewObject.claimChildren()) == 3
    document.LatticeFilled.ViewObject.show()
    assert document.LatticeFilled.ViewObject.getBoundingBox().XLength == pytest.approx(15, 0.01)


def test_what_another_process_finds_is_told_in_the_users_language(document, folder, monkeypatch):
    """This test comes last, since Qt's own buttons stay in that language."""
    english = "{name!r} has no material. Add one, with a yield strength."
    (folder / "GradedLattice_de.ts").write_text(
        f"<TS><message><source>{english}</source>"
        "<translation>{name!r} hat kein Material.</translation></message></TS>"
    )
    monkeypatch.setattr(user_locale, "CATALOGUES", folder)
    study, before = cantilever(document), Gui.getLocale()
    document.removeObject(member(study, "Material").Name)
    Gui.setLocale("German")
    try:
        open_panel(study)
        wait_to_read("hat kein Material")
    finally:
        Gui.setLocale(before)
