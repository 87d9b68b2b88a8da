"""The guided panel, by mouse."""

import FreeCAD
import Part
import pytest
from FreeCAD import Vector
from mesh_files import printed_volume
from meshes import as_mesh
from parts import box, member
from programs import installed, macro
from PySide import QtGui
from user_actions import (
    Buttons,
    click_at,
    command,
    enter,
    field,
    look_at_all,
    message,
    panel,
    photograph,
    press,
    recorded,
    select,
    shown_as_printed,
    units,
    wait_to_read,
)

import lattice_workbench as lw
from lattice_workbench import preferences
from lattice_workbench.document.fem.builder import add_shape

INCHES = 3


def angle_bracket(document):
    """A bracket with a bore and a round end, in a Body that is off the origin."""
    foot = Part.makeBox(14, 12, 18)
    arm = Part.makeBox(12, 12, 10, Vector(14, 0, 0))
    arm = arm.fuse(Part.makeCylinder(6, 10, Vector(26, 6, 0)))
    shape = foot.fuse(arm).cut(Part.makeCylinder(2, 10, Vector(26, 6, 0))).removeSplitter()
    body = document.addObject("PartDesign::Body", "Bracket")
    body.BaseFeature = base = add_shape(document, "Blank", shape.Solids[0])
    body.Placement.Base, base.Visibility = Vector(3, -2, 1), False
    document.recompute()
    return body


@pytest.mark.slow
def test_a_part_reaches_its_print_file_in_twelve_clicks(document, folder):
    part = angle_bracket(document)
    document.saveAs(str(folder / "start.FCStd"))
    look_at_all()
    actions = [
        (1, lambda: select(part)),
        (1, lambda: command("Guide")),
        (2, lambda: enter(material="PA12")),
        (1, lambda: click_at(10, 4, 19)),
        (1, lambda: press("loaded")),
        (1, lambda: click_at(21, 4, 11)),
        (1, lambda: enter(force=12)),
        (2, lambda: enter(process="MJF")),
        (0, lambda: photograph("guide")),
        (1, lambda: press("run")),
        (0, lambda: wait_to_read("Passes as built: safety factor")),
        (0, lambda: shown_as_printed(document.LatticeDesign) and photograph("guided")),
        (1, lambda: press("save")),
        (0, lambda: wait_to_read("Wrote")),
    ]
    for _, action in actions:
        action()
    assert sum(clicks for clicks, _ in actions) <= 12

    study = document.LatticeStudy
    result = lw.result_of(study)
    assert printed_volume(folder / "start.3mf") == pytest.approx(result.volume, 0.02)
    assert result.loads[0] == pytest.approx([0, 0, -12])
    assert result.safety_factor >= study.SafetyFactor >= 1.5
    assert (study.Process, study.Stubs) == ("MJF", "remove")
    assert study.PadThickness.Value >= 1
    assert 2 * result.joint_radius.min() >= 1 - 1e-9
    kinds = [obj.TypeId for obj in study.Analyses[0].Group]
    assert kinds == ["App::MaterialObjectPython", "Fem::ConstraintFixed", "Fem::ConstraintForce"]
    ((held, (face,)),) = member(study, "Fixed").References
    assert held.Shape.getElement(face).CenterOfMass.z == pytest.approx(19)


def test_it_says_all_that_is_missing_and_a_refusal_leaves_the_document(document):
    select(part := box(document, (20, 10, 10)))
    look_at_all()
    command("Guide")
    press("run")
    for words in ("Choose a material", "Nothing is held", "It has no load"):
        assert words in message()
    enter(material="AlSi10Mg")
    assert field("process").currentText() == "metal"
    for point in (10, 5, 10), (10, 0, 5), (10, 5, 10):  # the second click takes the top out again
        click_at(*point)
    press("loaded")
    click_at(20, 5, 5)
    press("run")
    assert "A load is zero" in message()
    enter(force=10, objective="Greatest stiffness", volume_fraction=0.05)
    press("run")
    wait_to_read("Use at least")
    assert "Face3" in message()
    assert "Face6" not in message()
    assert (document.Objects, document.UndoCount) == ([part], 0)
    enter(volume_fraction=0.6)
    press("run")
    press(Buttons.Cancel)
    assert document.Objects == [part]


@pytest.mark.slow
def test_a_mesh_takes_two_loads_and_ones_own_material_in_inches(document, folder):
    preferences.REFINE.set(False)
    select(as_mesh(document, Part.makeBox(30, 12, 12)))
    document.recompute()
    document.saveAs(str(folder / "start.FCStd"))
    look_at_all()
    with units(INCHES):
        command("Guide")
        enter(material="Your own values", youngs_modulus=10e6, yield_strength=40e3, density=0.1)
        assert field("yield_strength").text() == "40000 psi"
        press("run")
        assert "Nothing is held" in message()
        enter(held_size="0.5 in")
        click_at(2, 6, 12)
        press("loaded")
        click_at(27, 6, 12)
        enter(force=10)
        press("more_loads")
        click_at(27, 0, 6)
        enter(direction1="Force along +Y", force1=5)
        photograph("guide_mesh")
        press("run")
        wait_to_read("Unchecked as built")
        photograph("inches")
        shown = " ".join(label.text() for label in panel().form.findChildren(QtGui.QLabel))
    result = lw.result_of(study := document.LatticeStudy)
    assert result.loads[0] == pytest.approx([0, 22.241, -44.482], abs=0.001)
    strength = FreeCAD.Units.Quantity(member(study, "Material").Material["YieldStrength"])
    assert strength.getValueAs("MPa").Value == pytest.approx(275.79, abs=0.01)
    assert f"estimated displacement {result.max_displacement / 25.4:.3g} in" in shown
    assert f"mass {result.mass / 0.45359237:.4g} lb" in shown
    assert result.mass / result.volume == pytest.approx(2.768e-6, 1e-3)
    assert not [unit for unit in (" mm", " MPa", " N ", " g;") if unit in shown]

    # A macro makes the same study, though the search may end a step sooner or later.
    fingerprint = document.LatticeDesign.Inputs
    lines = [
        "App.openDocument('start.FCStd')",
        *recorded(),
        "from lattice_workbench.study.fingerprint import agree",
        "from json import loads",
        f"assert agree(loads(App.ActiveDocument.LatticeDesign.Inputs), loads({fingerprint!r}))",
    ]
    macro("\n".join(lines), folder, installed(folder))
