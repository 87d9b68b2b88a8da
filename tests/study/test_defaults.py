"""What a new study starts with, and that none of it is refused."""

import FreeCAD
import numpy as np
import Part
import pytest
from FreeCAD import Vector
from parts import BOTTOM, TOP, box, cantilever, held
from shapes import end_face

import lattice_workbench as lw
from lattice_workbench.cli.sources import prepared_study
from lattice_workbench.document.fem.builder import add_shape
from lattice_workbench.document.jobs import built_view
from lattice_workbench.document.shapes import workpiece_of
from lattice_workbench.spatial.body import Body
from lattice_workbench.study.starting import window_settings

PETG = lw.TYPICAL_MATERIALS["PETG"]


def wall_bracket(document):
    """Its pads are a quarter of it."""
    shape = Part.makeBox(4, 40, 21).fuse(Part.makeBox(12, 8, 21, Vector(4, 16, 0))).removeSplitter()
    part = add_shape(document, "Part", shape)
    analysis = held(part, end_face(shape, (-1, 0, 0)), PETG)
    lw.add_force(analysis, part, end_face(shape, (1, 0, 0)), force=(0, 0, -10))
    return part, analysis


@pytest.mark.quick
def test_scripts_the_command_line_and_the_window_start_with_pads_and_no_stubs(document, folder):
    part, analysis = wall_bracket(document)
    document.saveAs(str(folder / "part.FCStd"))
    window = lw.make_study(part, analysis, **window_settings(workpiece_of(part), "FDM"))
    script = lw.make_study(part, analysis, cell_size=7.0, process="FDM")
    document.saveAs(str(folder / "other.FCStd"))  # or opening the first would find it open
    given = ["cell_size=7", "process=FDM"]
    command = prepared_study(str(folder / "part.FCStd"), None, None, None, given, str(folder))
    for study in window, script, command:
        assert (study.CellSize.Value, study.PadThickness.Value) == (7, 1.4)
        assert (study.Stubs, study.VolumeFraction) == ("remove", 0.45)
    assert not lw.review(script).problems


def test_a_loaded_bore_keeps_its_whole_wall(document):
    shape = Part.makeBox(20, 12, 6).cut(Part.makeCylinder(2.5, 6, Vector(14, 6, 0)))
    part = add_shape(document, "Part", shape)
    lw.add_bearing_load(analysis := held(part), part, "Face7", force=(10, 0, 0))
    lw.grade(study := lw.make_study(part, analysis), 0.2)
    turn, height = np.random.default_rng(0).uniform((0, 0.1), (2 * np.pi, 5.9), (200, 2)).T
    wall = np.column_stack([14 + 3 * np.cos(turn), 6 + 3 * np.sin(turn), height])
    assert Body(built_view(study).corners).contains(lw.result_of(study).frame.in_cells(wall)).all()


def test_the_papers_beam_is_bare():
    study = lw.examples.mbb_beam()
    assert (study.PadThickness.Value, study.Stubs, study.VolumeFraction) == (0, "keep", 0.3)


def test_pads_give_way_to_a_volume_fraction_that_has_no_room_for_them(document, folder):
    study = lw.make_study(*wall_bracket(document), "BCC", 7.0, 0.35, process="FDM")
    told = "Pads of 1.4 mm leave no room for the lattice, so they are 1 mm thick"
    review, result = lw.review(study), lw.optimize(study)
    assert not review.problems
    assert told in " ".join(review.warnings)
    assert told in " ".join(result.warnings)
    assert result.feasible
    assert result.volume_fraction < 0.351
    written = lw.export(study, folder / "part.stl", anyway=True)
    assert written.volume == pytest.approx(result.volume, 0.01)
    lw.configure(study, volume_fraction=0.1)
    with pytest.raises(lw.InputError, match=r"Use at least 0\.3"):
        lw.optimize(study)


def test_the_pad_of_a_load_between_struts_reaches_one(document, folder):
    analysis = held(part := box(document, (10, 5, 8)))
    corner = max(range(8), key=lambda k: sum(part.Shape.Vertexes[k].Point))
    lw.add_force(analysis, part, f"Vertex{corner + 1}", force=(0, 0, -1))
    study = lw.make_study(part, analysis, "PC", 5.0, grid_origin=(0, 0, -2))
    assert 2.5 * 2**0.5 < study.PadThickness.Value < 5
    lw.grade(study, 0.2)
    assert lw.export(study, folder / "part.stl").checked


@pytest.mark.parametrize("far", [1e9, -1e307, np.inf, np.nan])
def test_a_grid_whose_origin_is_out_of_reach_is_refused(document, far):
    with pytest.raises(lw.InputError, match="grid's placement"):
        lw.make_study(box(document, (10, 5, 5)), None, "PC", 2.5, grid_origin=(0, 1, far))


def test_a_lattice_that_is_all_stubs_keeps_them(document):
    result = lw.grade(lw.make_study(box(document, (5, 5, 5)), None, "PC", 5.0), 0.3)
    assert result.volume_fraction == pytest.approx(0.3, 0.01)
    assert "Every strut is a stub" in " ".join(result.warnings)


def test_pads_that_would_fill_a_plate_give_way(document):
    part = box(document, (15, 15, 1.8))
    lw.add_pressure(analysis := held(part, BOTTOM), part, TOP, pressure=0.1)
    assert lw.optimize(lw.make_study(part, analysis, cell_size=5.0)).pad_thinning > 0


@pytest.mark.parametrize(
    "settings",
    [
        {"process": "FDM"},
        {"process": "FDM", "cell_size": 4.0},
        {"process": "metal", "cell_type": "octet"},
        {"process": "SLS", "cell_type": "auto"},
        {"skin_thickness": 2.0},
        {"min_strut_diameter": 2.5},
    ],
    ids=str,
)
def test_what_is_left_to_default_suits_what_is_given(document, settings):
    part = box(document, (40, 25, 20))
    lw.add_force(analysis := held(part), part, TOP, force=(0, 0, -1))
    assert not lw.review(lw.make_study(part, analysis, **settings)).problems


def test_a_study_may_be_made_before_its_analysis_is_complete(document):
    study = lw.make_study(box(document), lw.add_analysis(document))
    assert (study.VolumeFraction, study.PadThickness.Value) == (0.3, 1)


@pytest.mark.numerical
def test_the_uniform_lattice_of_a_comparison_has_the_mass_of_a_design_of_the_thinnest_struts():
    study = cantilever(FreeCAD.newDocument(), (15, 10, 10), 1, objective="mass", process="metal")
    design = lw.optimize(study)
    found = lw.compare(study)
    assert found.uniform.mass == pytest.approx(design.mass, 0.005)
    assert not found.warnings
