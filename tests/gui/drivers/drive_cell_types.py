import FreeCAD
import FreeCADGui as Gui
import Part
import pytest
from parts import cantilever
from user_actions import (
    Buttons,
    command,
    console,
    enter,
    message,
    photograph,
    press,
    select,
    wait_to_read,
)

import lattice_workbench as lw
from lattice_workbench import preferences
from lattice_workbench.document.fem.builder import add_shape


@pytest.mark.slow
def test_a_drawn_cell_is_swept_and_given_to_the_study(document, folder):
    study = cantilever(document, (10, 10, 10), 10)
    wire = add_shape(document, "Wire", Part.makePolygon([(0, 0, 0), (8, 0, 0)]))
    document.recompute()
    # All but one sample are there already, so that the sweep is short.
    kind, path = lw.define_cell_type("Edges", wire, 8), folder / "edges.json"
    samples = lw.sweep(kind, path, radii=kind.sample_radii[:1], ns=[0])
    for radius in kind.sample_radii:
        for n in 0, 0.5, 1.25, 2.25, 3.5, 5:
            nearest = min(
                lw.library("PC").samples.rows, key=lambda at: abs(at[0] - radius) + abs(at[1] - n)
            )
            samples.rows[radius, n] = lw.library("PC").samples.rows[nearest]
            samples.trends[radius, n] = lw.library("PC").samples.trends[nearest]
    del samples.rows[radius, n], samples.trends[radius, n]
    samples.save(path)

    select(wire)
    command("OwnCellType")
    enter(name="Edges", size="10 mm", path=path)
    assert "crosses itself" in message()
    enter(size="8 mm")
    assert "has 3 struts" in message()
    photograph("own_cell")
    press(Buttons.Ok)
    wait_to_read("now has this type")
    press(Buttons.Close)
    assert (study.CellType, study.Library) == ("Edges", path.read_text())
    assert "lw.define_cell_type('Edges', [App.ActiveDocument" in console().toPlainText()


@pytest.mark.slow
def test_the_best_type_is_chosen_and_drawn(document):
    preferences.REFINE.set(False)
    study = cantilever(document, (20, 10, 10), 40)
    Gui.activeView().viewIsometric()
    Gui.activeView().fitAll()
    study.ViewObject.Proxy.doubleClicked(study.ViewObject)
    enter(cell_type="The best of them")
    wait_to_read("Ready")
    press("optimize")
    wait_to_read("was chosen")
    assert all(name in message() for name in ("octet", "FCC", "Kelvin"))
    photograph("auto")
    press(Buttons.Close)
    command("CellTypes")
    photograph("chart")
    press(Buttons.Close)


def test_a_unit_cell_may_have_the_kernels_fillets():
    command("UnitCell")
    enter(cell_type="Kelvin", fillet_radius="0.4 mm")
    photograph("kelvin")
    enter(cell_type="PC", fillets="OpenCascade")
    press(Buttons.Ok)
    cell = FreeCAD.ActiveDocument.LatticeUnitCell
    assert cell.Fillets == "kernel"
    assert cell.Shape.Volume == pytest.approx(1000 * cell.LibraryRelativeDensity, 2e-3)
