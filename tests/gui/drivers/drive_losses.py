"""Closing, deleting and reopening at awkward times."""

import gc
import tempfile
import weakref

import FreeCAD
import FreeCADGui as Gui
import pytest
from foreign import without_proxies
from parts import TOP, cantilever
from programs import processes_in
from user_actions import (
    Buttons,
    command,
    enter,
    handle_events,
    is_enabled,
    look_at_all,
    open_panel,
    panel,
    press,
    rendered,
    report_view,
    select,
    shown_as_printed,
    wait_for,
    wait_to_read,
)

import lattice_workbench as lw

PANELS = {
    "study": open_panel,
    "result": lambda study: open_panel(study.Document.LatticeDesign),
    "cell": lambda study: command("UnitCell"),
    "faces": lambda study: (select(study.Part, TOP), command("OnFaces")),
    **{
        name: lambda study, name=name: (select(study.Part), command(name))
        for name in (
            "Guide",
            "NewStudy",
            "WithinMarker",
            "Optimize",
            "Verify",
            "TradeOff",
            "Export",
        )
    },
}


def graded(document):
    lw.grade(study := cantilever(document, (10, 10, 10), 10, cell_type="PC"), 0.3)
    document.LatticeDesign.ViewObject.Show = "struts"
    return study


def assert_all_is_over():
    handle_events(600)  # by when any timer of the panel would have fired
    assert not panel()
    assert not Gui.Control.activeDialog()
    assert not processes_in(tempfile.gettempdir())
    assert not FreeCAD.getActiveTransaction()
    assert "Error" not in report_view().toPlainText()


@pytest.mark.parametrize("name", PANELS)
def test_a_panel_closes_with_its_document(document, name):
    PANELS[name](graded(document))
    closed = weakref.ref(wait_for(panel))
    FreeCAD.closeDocument(document.Name)
    assert_all_is_over()
    gc.collect()
    assert closed() is None


def test_the_view_stops_building_when_its_document_closes(document):
    lw.grade(cantilever(document), 0.3)
    wait_for(lambda: processes_in(tempfile.gettempdir()))
    FreeCAD.closeDocument(document.Name)
    assert_all_is_over()


@pytest.mark.parametrize("closing", ["by FreeCAD", "by deleting"])
def test_a_review_ends_with_its_panel(document, closing):
    open_panel(study := cantilever(document))
    enter(cell_size=4)
    wait_for(lambda: processes_in(tempfile.gettempdir()))
    if closing == "by FreeCAD":
        Gui.Control.closeDialog()
        assert study.CellSize.Value == 4
    else:
        document.removeObject(study.Name)
    assert_all_is_over()


def test_deleting_a_study_takes_its_results_along_until_it_is_undone(document):
    lw.fill(study := graded(document))
    names = [obj.Name for obj in (study, *study.ViewObject.claimChildren())]
    study.Part.Visibility = False
    select(study)
    Gui.runCommand("Std_Delete")
    assert len(names) == 3
    assert not any(map(document.getObject, names))
    assert document.Box.Visibility
    document.undo()
    assert all(map(document.getObject, names))
    assert lw.is_up_to_date(document.LatticeStudy)
    assert document.LatticeFilled.Design == document.LatticeDesign


def test_what_is_left_of_a_study_stands_for_no_other(document):
    first, second = graded(document), graded(document)
    (orphan,) = first.ViewObject.claimChildren()
    document.removeObject(first.Name)
    document.recompute()
    select(orphan)
    assert orphan.OutOfDate
    assert not any(map(is_enabled, ("Fill", "Export", "Report", "Optimize", "Verify")))
    open_panel(orphan)
    wait_to_read("Out of date")
    press(Buttons.Close)
    select(second)
    assert is_enabled("Export")


def test_a_step_that_changes_nothing_does_not_take_in_the_next(document, folder):
    study = graded(document)
    command("Export")
    enter(path=folder / "cells.csv")
    press(Buttons.Ok)
    wait_to_read("Wrote")
    press(Buttons.Close)
    assert not FreeCAD.getActiveTransaction()
    for button in Buttons.Ok, Buttons.Cancel:
        open_panel(study)
        press(button)
        assert not FreeCAD.getActiveTransaction()
    assert not document.UndoCount


def test_a_file_that_was_saved_without_the_workbench_comes_back(document, folder):
    lw.grade(cantilever(document, (10, 10, 10), 10, cell_type="PC"), 0.3)
    handle_events()
    document.saveAs(str(folder / "part.FCStd"))
    FreeCAD.closeDocument(document.Name)
    opened = FreeCAD.openDocument(without_proxies(folder / "part.FCStd"))
    wait_for(lambda: "restored: Lattice study, Lattice result" in report_view().toPlainText())
    shown_as_printed(opened.LatticeDesign)
    assert opened.LatticeStudy.ViewObject.claimChildren() == [opened.LatticeDesign]
    for obj in set(opened.Objects) - {opened.LatticeDesign}:
        obj.Visibility = False
    look_at_all()
    assert (rendered() < 250).any(axis=2).mean() > 0.15
    open_panel(opened.LatticeStudy)
    wait_to_read("Ready")
