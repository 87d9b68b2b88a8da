"""The export's panel: its routes, its record, and Cancel."""

import re
from pathlib import Path

import FreeCAD
import Mesh
import pytest
from parts import cantilever
from programs import STALLING, hidden_in, manifold_hidden, plugged_in, stalled_in
from PySide import QtCore
from user_actions import (
    Buttons,
    command,
    console,
    enter,
    field,
    message,
    panel,
    photograph,
    press,
    wait_for,
    wait_to_read,
)

import lattice_workbench as lw


@pytest.fixture
def study(document):
    lw.grade(study := cantilever(document, (10, 5, 5), 5, cell_type="PC"), 0.3)
    assert lw.verify(study).passes
    document.LatticeDesign.ViewObject.Show = "struts"
    return study


def mods():
    return Path(FreeCAD.getUserAppDataDir(), "Mod")


def export(**choices):
    """The rows of the record that is shown."""
    command("Export")
    enter(**choices)
    press(Buttons.Ok)
    wait_to_read("Wrote")
    rows = re.findall("<tr><td>(.*?)&nbsp;&nbsp;</td><td>(.*?)&nbsp;", message())
    return dict(rows)


@pytest.mark.parametrize(
    ("chosen", "taken"), [("Automatic", "Mesh"), ("Mesh", "Mesh"), ("Exact", "Exact")]
)
def test_the_record_is_that_of_the_file(study, folder, chosen, taken):
    shown = export(path=folder / "part.stl", route=chosen)
    photograph("exported")
    mesh = Mesh.Mesh(str(folder / "part.stl"))
    assert shown["Route"] == taken
    assert shown["Triangles"] == QtCore.QLocale().toString(mesh.CountFacets)
    assert float(shown["Volume"].removesuffix(" mm³")) == pytest.approx(mesh.Volume, 1e-3)
    assert (f"route='{taken.lower()}'" in console().toPlainText()) == (chosen == taken)


@pytest.mark.parametrize(
    ("name", "beams", "rows"),
    [
        ("part.brep", False, ["Route", "Volume"]),
        ("part.3mf", True, ["Route", "Triangles"]),
        ("cells.csv", False, []),
    ],
)
def test_only_the_figures_that_a_format_has_are_shown(study, folder, name, beams, rows):
    assert list(export(path=folder / name, beams=beams)) == rows


def test_choices_that_cannot_be_met_are_refused_in_the_panel(study, folder):
    command("Export")
    asking = panel()
    enter(path=folder / "part.stl", tolerance="0.00001 mm")
    assert "chord tolerance must be" in message()
    enter(path=folder / "part.step", tolerance="0 mm", route="Mesh")
    press(Buttons.Ok)
    assert panel() is asking
    assert "gives no solid" in message()


def test_without_manifold3d_it_is_offered_and_the_slow_route_is_explained(study, folder):
    with manifold_hidden(), plugged_in(mods(), "import sys; sys.modules['manifold3d'] = None"):
        command("Export")
        enter(route="Mesh")
        assert "needs manifold3d" in message()
        wait_for(field("install").isVisible)
        photograph("export_slow")
        press(Buttons.Cancel)
        assert export(path=folder / "part.stl")["Route"] == "Exact"
    assert "manifold3d is missing" in message()


def test_a_cancelled_export_leaves_no_hidden_file(study, folder):
    with plugged_in(mods(), STALLING):
        command("Export")
        enter(path=folder / "part.stl")
        press(Buttons.Ok)
        wait_for(lambda: stalled_in(folder))
        assert hidden_in(folder)
        press(Buttons.Cancel)
    assert [path.suffix for path in folder.iterdir()] == [".stalled"]
