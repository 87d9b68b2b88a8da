"""The quantities that the property editor shows for bare numbers."""

import math
import zipfile

import FreeCAD
import pytest
from FreeCAD import Vector
from parts import RIGHT, box, held
from programs import DATA
from shapes import plain_study

import lattice_workbench as lw

POUND_FORCE = 4.4482216


def shown(obj):
    """The types of what the editor lists, by name."""
    hidden = {name for name in obj.PropertiesList if "Hidden" in obj.getPropertyStatus(name)}
    hidden |= {name for name in obj.PropertiesList if "Hidden" in obj.getTypeOfProperty(name)}
    return {name: obj.getTypeIdOfProperty(name) for name in set(obj.PropertiesList) - hidden}


@pytest.fixture
def study(document):
    part = box(document, (10, 10, 10))
    lw.add_remote_load(analysis := held(part), part, RIGHT, force=(1, 2, -3), moment=(0, 5, 0))
    lw.add_mass(analysis, part, RIGHT, mass=0.25)
    lw.add_acceleration(analysis, (0, 0, -9))
    return plain_study(part, analysis, "PC")


def test_what_is_typed_with_a_unit_reaches_the_number(study):
    document = study.Document
    load, mass, lift = (
        document.LatticeRemoteLoad,
        document.LatticePointMass,
        document.LatticeAcceleration,
    )
    load.Condition_ForceZ, load.Condition_MomentX = "-10 lbf", "2 N*m"
    mass.Condition_Mass, lift.Condition_AccelerationX = "1 lb", "10 ft/s^2"
    study.Goal_YieldStrength = "40 ksi"
    assert tuple(load.Force) == pytest.approx((1, 2, -10 * POUND_FORCE), 1e-5)
    assert tuple(load.Moment) == pytest.approx((2000, 5, 0))
    assert tuple(lift.Acceleration) == pytest.approx((3.048, 0, -9))
    assert (mass.Mass, study.YieldStrength) == pytest.approx((0.453592, 275.79), 1e-5)
    for obj, name in (
        (load, "Force"),
        (mass, "Mass"),
        (lift, "Acceleration"),
        (study, "YieldStrength"),
    ):
        assert name not in shown(obj)


def test_a_number_stays_exactly_as_a_script_sets_it(study):
    load = study.Document.LatticeRemoteLoad
    load.Force = force = Vector(0.1, 1 / 3, -7e-5)
    assert tuple(load.Force) == tuple(force)
    assert load.Condition_ForceY.getValueAs("N").Value == pytest.approx(1 / 3)


def test_a_formula_drives_a_load_after_the_document_is_opened_again(study, folder):
    study.Document.LatticeRemoteLoad.setExpression("Condition_ForceZ", "Box.Height * -2 N/mm")
    study.Document.recompute()
    result = lw.grade(study, 0.3)
    assert not [text for text in result.warnings if "not understood" in text]
    study.Document.saveCopy(path := str(folder / "saved.FCStd"))
    document = FreeCAD.openDocument(path)
    assert [obj.Name for obj in document.Objects if "Touched" in obj.State] == []
    assert lw.is_up_to_date(document.LatticeStudy)
    assert document.LatticeDesign.Result_Mass.getValueAs("g").Value == pytest.approx(
        1e3 * result.mass
    )
    document.Box.Height = 15
    document.recompute()
    assert tuple(document.LatticeRemoteLoad.Force) == pytest.approx((1, 2, -30))


def test_a_number_with_a_formula_of_its_own_stays_in_sight(study, folder):
    study.Document.LatticeRemoteLoad.setExpression("Force.z", "-4")
    study.Document.recompute()
    study.Document.saveCopy(path := str(folder / "saved.FCStd"))
    load = FreeCAD.openDocument(path).LatticeRemoteLoad
    assert ("Force" in shown(load), "Moment" in shown(load)) == (True, False)
    assert load.Condition_ForceZ.getValueAs("N").Value == pytest.approx(-4)


def test_undo_and_redo_take_both_along(study):
    document, load = study.Document, study.Document.LatticeRemoteLoad
    document.UndoMode = 1
    document.openTransaction("Edit")
    load.Condition_ForceX = "8 N"
    document.commitTransaction()
    for step, force in (document.undo, 1), (document.redo, 8):
        step()
        assert (load.Force.x, load.Condition_ForceX.getValueAs("N").Value) == (force, force)


def test_a_twin_that_was_changed_without_the_workbench_is_set_back_with_a_warning(
    study, folder, capfd
):
    study.Document.saveCopy(str(folder / "saved.FCStd"))
    with (
        zipfile.ZipFile(folder / "saved.FCStd") as old,
        zipfile.ZipFile(folder / "edited.FCStd", "w") as new,
    ):
        for name in old.namelist():
            before, twin, after = old.read(name).partition(b'name="Condition_Mass"')
            new.writestr(name, before + twin + after.replace(b'value="0.25', b'value="7.25', 1))
    mass = FreeCAD.openDocument(str(folder / "edited.FCStd")).LatticePointMass
    assert (mass.Mass, mass.Condition_Mass.Value) == (0.25, 0.25)
    assert "Touched" in mass.State
    assert "The Mass of 'Point mass' was changed without" in "".join(capfd.readouterr())


def test_a_released_document_gains_them_and_needs_no_recompute():
    document = FreeCAD.openDocument(str(DATA / "format_1.FCStd"))
    assert "Touched" not in document.LatticeStudy.State
    check, cell = document.LatticeCheck, document.LatticeUnitCell
    assert check.Verification_MaxVonMises.getValueAs("MPa").Value == pytest.approx(
        check.MaxVonMises
    )
    assert cell.Library_C11.getValueAs("MPa").Value == pytest.approx(cell.LibraryC11)
    assert math.isclose(document.LatticeFilled.Lattice_Volume.Value, document.LatticeFilled.Volume)
    assert min(check.MaxVonMises, cell.LibraryC11, document.LatticeFilled.Volume) > 0
    pure = "Hill", "Factor", "Buckling", "Fraction", "Share", "Density", "Ratio", "Estimate"
    for obj in (each for each in document.Objects if hasattr(each, "LatticeType")):
        bare = [name for name, kind in shown(obj).items() if kind == "App::PropertyFloat"]
        assert [name for name in bare if not name.endswith((*pure, "Frequency"))] == []
