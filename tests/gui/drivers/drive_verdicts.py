"""No failure is forgotten, and no part leaves unchecked without a word."""

import FreeCADGui as Gui
import pytest
from mesh_files import printed_volume
from parts import box, cantilever
from PySide import QtGui
from stalling import stalled_after_steps
from user_actions import (
    Buttons,
    answering,
    click_at,
    command,
    enter,
    field,
    look_at_all,
    message,
    open_panel,
    panel,
    photograph,
    press,
    report_view,
    select,
    tree_item,
    wait_for,
    wait_to_read,
)

import lattice_workbench as lw
from lattice_workbench import preferences

LIGHT, HEAVY = 10, 60
"""Loads in N. The optimizer expects the part to bear either, but as built it bears only one."""


def unchecked(document, load, **settings):
    study = cantilever(document, (10, 5, 5), load, cell_type="PC", **settings)
    result = lw.optimize(study)
    assert result.outcome == "Unchecked as built"
    document.LatticeDesign.ViewObject.Show = "struts"
    look_at_all()
    return study


def save_for_printing(document, path):
    open_panel(document.LatticeDesign)
    wait_to_read("Unchecked as built: estimated safety factor")
    enter(path=path)
    photograph("verdict_unchecked")
    press("save")


def test_cancel_keeps_a_round_that_fails_and_optimizing_again_does_not_clear_it(document):
    study, steps = unchecked(document, HEAVY), document.UndoCount
    with stalled_after_steps(1):
        command("Refine")
        ((compliance, _, usage),) = wait_for(lambda: getattr(panel(), "history", None))
        assert usage > 1
        assert document.UndoCount == steps
        press(Buttons.Cancel)
    wait_to_read("Fails as built")
    assert type(panel()).__name__ == "ResultPanel"
    photograph("verdict_cancelled")
    press(Buttons.Close)
    kept = lw.result_of(study)
    assert (kept.rounds, kept.fails) == (1, True)
    assert (kept.compliance, kept.as_built.usage) == pytest.approx((compliance, usage))

    assert document.UndoCount == steps + 1
    document.undo()
    assert (lw.result_of(study).rounds, document.getObject("LatticeCheck")) == (0, None)
    document.redo()
    assert lw.result_of(study).headline == kept.headline

    preferences.REFINE.set(False)
    command("Optimize")
    wait_to_read("Fails as built")
    again = lw.result_of(study)
    assert (again.rounds, again.fails) == (0, True)


def test_a_part_is_checked_before_it_is_saved_for_printing(document, folder):
    study, steps = unchecked(document, LIGHT), document.UndoCount
    save_for_printing(document, path := folder / "part.3mf")
    wait_to_read("Wrote")
    assert "has passed the check" in message()
    photograph("verdict_saved")
    press(Buttons.Close)
    assert (result := lw.result_of(study)).is_cleared
    assert printed_volume(path) == pytest.approx(result.volume, 0.02)
    assert (document.LatticeCheck.Passes, document.UndoCount) == (True, steps + 1)
    open_panel(document.LatticeDesign)
    wait_to_read("Passes as built")
    photograph("verdict_checked")


def test_a_part_that_fails_that_check_is_saved_only_if_the_user_insists(document, folder):
    study = unchecked(document, HEAVY)
    save_for_printing(document, path := folder / "part.3mf")
    wait_to_read("It yields near")
    assert "No file was written" in message()
    assert "anyway=True" not in message() + report_view().toPlainText()
    assert field("anyway").text() == "Export anyway"
    photograph("verdict_refused")
    assert lw.result_of(study).outcome == "Fails as built"
    asked = answering(QtGui.QMessageBox.No)
    press("anyway")
    assert "It yields near" in asked[0]
    assert not list(folder.iterdir())

    answering(QtGui.QMessageBox.Yes)
    press("anyway")
    wait_to_read("Wrote")
    photograph("verdict_anyway")
    assert "It yields near" in message()
    assert "has passed" not in message()
    assert printed_volume(path) == pytest.approx(lw.result_of(study).volume, 0.02)


def test_a_refusal_offers_the_refining_that_it_advises(document, folder):
    study = unchecked(document, 20, objective="mass")
    save_for_printing(document, folder / "part.3mf")
    press("refine")
    wait_to_read("Passes as built")
    assert lw.result_of(study).rounds


@pytest.mark.parametrize(
    ("load", "verdict", "label"),
    [(LIGHT, "Passes as built", "Lattice"), (HEAVY, "Fails as built", "Lattice (FAILS)")],
)
def test_the_solid_is_an_estimate_in_the_tree_until_it_is_verified(document, load, verdict, label):
    unchecked(document, load)
    command("Fill")
    wait_to_read("one solid")
    assert "Unchecked as built" in message()
    press(Buttons.Close)
    solid = document.LatticeFilled
    assert wait_for(lambda: tree_item(solid)).text(0) == "Lattice (unchecked estimate)"
    command("Verify")
    press(Buttons.Ok)
    wait_to_read(verdict)
    photograph("verdict_verified")
    press(Buttons.Close)
    assert wait_for(lambda: tree_item(solid)).text(0) == label
    document.undo()
    assert wait_for(lambda: tree_item(solid)).text(0) == "Lattice (unchecked estimate)"


def test_the_guide_asks_about_layers_where_there_are_any_and_suits_the_volume_to_the_part(document):
    preferences.REFINE.set(False)
    select(box(document, (15, 10, 10)))
    look_at_all()
    command("Guide")
    wait_for(field("process").isVisible)
    for material, has_layers in ("AlSi10Mg", False), ("resin", True), ("PA12", False):
        enter(material=material)
        assert field("layer_strength").isVisible() == has_layers, material
    for process in "FDM", "SLS", "resin", "MJF", "metal":
        enter(process=process)
        assert field("layer_strength").isVisible() == (process in ("FDM", "resin")), process
    enter(process="FDM", objective="Greatest stiffness")
    assert field("layer_strength").text() == "Typical"
    assert field("volume_fraction").text() == "To suit the part"
    click_at(7, 0, 5)
    press("loaded")
    click_at(15, 5, 5)
    enter(force=2)
    for area in Gui.getMainWindow().findChildren(QtGui.QScrollArea):
        area.ensureWidgetVisible(field("safety_factor"))
    photograph("verdict_guide")
    enter(layer_strength="20 MPa")
    press("run")
    wait_to_read("Unchecked as built")
    study = document.LatticeStudy
    assert (study.Process, study.LayerStrength) == ("FDM", 20)
    assert 0.3 < study.VolumeFraction < 1
    assert lw.result_of(study).volume_fraction == pytest.approx(study.VolumeFraction, 0.01)
