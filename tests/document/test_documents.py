import json
import math
from dataclasses import fields, make_dataclass, replace

import FreeCAD
import numpy as np
import pytest
from FreeCAD import Vector
from parts import assert_one_valid_solid, cantilever, member
from programs import DATA, manifold_hidden

import lattice_workbench as lw
from lattice_workbench.document.reading import definition_of
from lattice_workbench.document.result import design_of
from lattice_workbench.document.stored_result import STORED
from lattice_workbench.document.study import Study, checked_settings, read_settings
from lattice_workbench.files.colouring import Fields
from lattice_workbench.study.fingerprint import agree, fingerprint
from lattice_workbench.study.settings import Settings


def reopened(document, folder):
    document.saveCopy(str(folder / "saved.FCStd"))
    return FreeCAD.openDocument(str(folder / "saved.FCStd"))


def test_study_result_and_solid_survive_saving(solved, folder):
    document = reopened(solved.Document, folder)
    study = document.LatticeStudy
    assert lw.is_up_to_date(study)
    before, after = lw.result_of(solved), lw.result_of(study)
    for name in (*STORED, "as_built", "is_up_to_date"):
        assert getattr(after, name) == pytest.approx(getattr(before, name)), name
    assert_one_valid_solid(document.LatticeFilled.Shape)
    assert document.LatticeFilled.Shape.Volume == pytest.approx(lw.result_of(study).volume, 0.005)


def test_a_document_of_format_1_from_freecad_0_20_opens_whole_and_gives_the_same_result():
    document = FreeCAD.openDocument(str(DATA / "format_1.FCStd"))
    study = document.LatticeStudy
    stored = lw.result_of(study)
    assert lw.is_up_to_date(study)
    assert not document.LatticeFilled.OutOfDate
    assert not document.LatticeCheck.OutOfDate
    assert_one_valid_solid(document.LatticeFilled.Shape)
    assert document.LatticeUnitCell.HomogenizedC11 == pytest.approx(
        document.LatticeUnitCell.LibraryC11, 0.02
    )
    assert document.LatticeCheck.PredictedCompliance == pytest.approx(stored.compliance)
    assert (stored.rounds, stored.as_built.passes, stored.as_built.fails) == (0, False, False)
    assert stored.as_built.compliance == document.LatticeCheck.Compliance
    # Its pads are OpenCascade's. Those taken from distance are up to 5 % thinner at their rims.
    assert lw.optimize(study).joint_radius == pytest.approx(stored.joint_radius)
    with manifold_hidden():
        again = lw.optimize(study)
    # Its self weight is that of evenly filled cells, which is 5 % short of the built part's.
    assert again.loads[:, :2] == pytest.approx(stored.loads[:, :2], abs=1e-9)
    assert again.loads[0, 2] + 20 == pytest.approx(-9.81 * stored.mass, 0.01)
    assert again.compliance == pytest.approx(stored.compliance, 0.005)


def test_a_refined_document_opens_with_its_loads_and_the_field_of_its_check():
    study = FreeCAD.openDocument(str(DATA / "refined_1.FCStd")).LatticeStudy
    result, load = lw.result_of(study), study.Document.LatticeRemoteLoad
    assert lw.is_up_to_date(study)
    assert result.is_cleared
    assert (tuple(load.Force), study.Process) == ((0, 10, -60), "metal")
    assert load.Condition_ForceZ.getValueAs("N").Value == pytest.approx(-60)
    fields, stored = Fields(result), result.as_built
    assert fields.yielding.max() == pytest.approx(1 / stored.yield_load_factor)
    assert fields.buckling.max() == pytest.approx(1 / stored.buckling_load_factor)
    assert lw.verify(study).compliance == pytest.approx(stored.compliance, 0.01)


def test_a_library_file_of_format_1_opens():
    assert lw.library(DATA / "format_1.json").properties(0.2, 5).relative_density == pytest.approx(
        lw.Cell.from_parameters("PC", 1, 0.2, 5).relative_density, 1e-3
    )


def test_a_force_from_freecad_1_0_is_read_right_or_its_loss_is_named():
    study = FreeCAD.openDocument(str(DATA / "freecad_1_0.FCStd")).LatticeStudy
    if hasattr(member(study, "Force").Force, "Unit"):
        assert lw.grade(study, 0.3).loads[0] == pytest.approx([0, 0, -100])
    else:
        with pytest.raises(lw.InputError, match="Enter it again: it was 100 N"):
            lw.optimize(study)


def test_what_an_older_freecad_drops_from_a_newer_file_is_named(folder):
    """Saving the document again does not hide that."""
    document = FreeCAD.openDocument(str(DATA / "freecad_1_1.FCStd"))
    lw.make_study(document.Box, document.Analysis, "PC", 5.0)
    study = reopened(document, folder).LatticeStudy
    if hasattr(member(study, "Force"), "Suppressed"):
        assert lw.grade(study, 0.3).max_displacement == pytest.approx(0.1, 0.1)
    else:
        sinking, parked = lw.review(study).problems
        assert "zDisplacement of 'Sinking' is zero" in sinking
        assert "it was -0.1 mm" in sinking
        assert "'Parked' was saved with Suppressed" in parked
        member(study, "Displacement").zDisplacement = -0.1
        assert lw.review(study).problems == [parked]
    lw.configure(study, analyses=study.Document.Analysis001)
    with pytest.raises(lw.InputError, match=r"'Pulsing'.*EnableAmplitude"):
        lw.optimize(study)


def test_a_newer_format_gets_a_clear_message(document, folder):
    cantilever(document).FormatVersion = 99
    with pytest.raises(lw.InputError, match="newer Graded Lattice"):
        lw.optimize(reopened(document, folder).LatticeStudy)


@pytest.mark.parametrize(
    "change",
    [
        lambda study: setattr(study.Part, "Length", 11),
        lambda study: setattr(study.Part.Placement, "Base", Vector(0, 1, 0)),
        lambda study: setattr(member(study, "Force"), "Reversed", True),
        lambda study: setattr(member(study, "Fixed"), "References", [(study.Part, "Face3")]),
        lambda study: setattr(
            card := member(study, "Material"), "Material", card.Material | {"PoissonRatio": "0.31"}
        ),
        lambda study: lw.add_self_weight(study.Analyses[0]),
        lambda study: setattr(study, "SafetyFactor", 2),
        lambda study: setattr(study, "CellType", "BCC"),
    ],
)
def test_a_change_marks_results_out_of_date_until_it_is_undone(document, change):
    document.UndoMode = 1
    study = cantilever(document, (10, 5, 5), 10, cell_type="PC")
    before = lw.grade(study, 0.3)
    filled = lw.fill(study)
    document.openTransaction("Change")
    change(study)
    document.recompute()
    document.commitTransaction()
    assert filled.OutOfDate
    assert filled.Design.OutOfDate
    assert np.array_equal(lw.result_of(study).hill, before.hill)
    with pytest.raises(lw.InputError, match="out of date"):
        lw.fill(study)
    document.undo()
    document.recompute()
    assert not filled.OutOfDate


def test_a_new_study_has_the_defaults_that_the_fingerprint_leaves_out(document):
    assert checked_settings(read_settings(Study.create(document))) == Settings()


def test_settings_in_another_order_and_a_new_one_leave_stored_results_up_to_date(monkeypatch):
    study = FreeCAD.openDocument(str(DATA / "format_1.FCStd")).LatticeStudy
    monkeypatch.setattr(Study, "properties", Study.properties[::-1])
    assert lw.is_up_to_date(study)

    later = make_dataclass("Later", [("overhang", float, 45.0)], bases=(Settings,), frozen=True)
    definition = definition_of(study)
    kept = {each.name: getattr(definition.settings, each.name) for each in fields(Settings)}
    unset, changed = (
        fingerprint(replace(definition, settings=later(**kept, **own)))
        for own in ({}, {"overhang": 30.0})
    )
    assert agree(unset, json.loads(design_of(study).Inputs))
    assert not agree(changed, unset)


def test_a_new_label_changes_nothing_but_a_new_result_outdates_the_solid(document):
    study = cantilever(document, (10, 5, 5), 10, cell_type="PC")
    lw.grade(study, 0.3)
    filled = lw.fill(study)
    study.Part.Label = study.Analyses[0].Label = "Other"
    assert lw.is_up_to_date(study)
    lw.grade(study, 0.4)
    assert filled.OutOfDate
    assert lw.fill(study) is filled
    assert not filled.OutOfDate


def test_a_study_carries_its_own_library(document, folder):
    (path := folder / "own.json").write_bytes((DATA / "format_1.json").read_bytes())
    before = lw.grade(cantilever(document, cell_type="PC", library=path), 0.3)
    path.unlink()
    assert lw.grade(reopened(document, folder).LatticeStudy, 0.3).compliance == before.compliance
    assert lw.grade(cantilever(document, cell_type="PC"), 0.3).compliance != before.compliance


def test_a_material_far_from_the_librarys_gets_a_warning(document):
    study = cantilever(document, load=1, material=lw.Material(30, 0.48, 8))
    assert "Sweep a library for this material" in " ".join(lw.grade(study, 0.3).warnings)


def test_a_unit_cell_follows_its_properties(document):
    cell = lw.make_cell(
        document, cell_type="PC", cell_size=4, target_density=0.25, fillet_radius=0.3
    )
    assert cell.LibraryRelativeDensity == pytest.approx(0.25, 1e-3)
    assert math.isnan(cell.HomogenizedC11)
    cell.RepeatsX = 2
    document.recompute()
    assert cell.Shape.Volume == pytest.approx(32, 1e-3)
    with pytest.raises(lw.FilletError):
        lw.configure_cell(cell, fillet_radius=3)
    assert cell.FilletRadius.Value == 0.3
