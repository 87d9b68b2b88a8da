"""A printer's bounds on the struts, and what of the built part it cannot make."""

import numpy as np
import Part
import pytest
from FreeCAD import Placement, Rotation, Vector
from parts import cantilever, graded
from programs import cli

import lattice_workbench as lw
from lattice_workbench.cells.cell_types import BCC, PC
from lattice_workbench.cells.printing import strut_angles, window
from lattice_workbench.cli.job_file import parse_setting
from lattice_workbench.document.reading import setup_of
from lattice_workbench.document.result import current_setup


def diameters(result):
    return 2 * result.joint_radius.min(), 2 * result.joint_radius.max()


def test_the_windows_are_those_of_geometry():
    assert (window(PC), window(BCC)) == pytest.approx((0.5, 8**-0.5), abs=1e-3)


@pytest.mark.numerical
@pytest.mark.parametrize(
    ("settings", "least"),
    [
        ({"cell_type": "PC", "process": "metal"}, 1.25),
        ({"cell_type": "BCC", "process": "Metal"}, 0.84),
        ({"cell_type": "BCC", "process": "metal", "build_direction": (1, 1, 0)}, 1.25),
        ({"cell_type": "PC", "process": "metal", "build_direction": (2, 2, 2)}, 0.84),
        ({"cell_type": "PC", "process": "metal", "flat_strut_diameter": 1.5}, 1.5),
        ({"cell_type": "PC", "process": "SLS"}, 1.0),
        ({"cell_type": "PC", "process": "FDM", "max_bridge": 3.2}, 5 - 3.2),
    ],
)
def test_no_strut_is_thinner_than_its_angle_or_its_span_allows(document, settings, least):
    result = lw.optimize(cantilever(document, (40, 15, 20), 5, volume_fraction=0.28, **settings))
    assert least - 1e-9 <= diameters(result)[0] < 1.03 * least


@pytest.mark.numerical
def test_the_opening_bounds_the_thickest_strut_when_refined_too(document):
    settings = {"cell_type": "PC", "process": "MJF", "min_opening": 2.7, "volume_fraction": 0.33}
    study = cantilever(document, (20, 5, 10), 20, **settings)
    for size in (lw.optimize, lw.refine):
        thinnest, thickest = diameters(size(study))
        assert thinnest >= 1 - 1e-9
        assert thickest == pytest.approx(5 - 2.7)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"process": "casting"}, "Unknown process 'casting'"),
        ({"build_direction": (0, 0, 0)}, "not all 0"),
        ({"build_direction": "up"}, "three numbers"),
        ({"overhang_angle": 120}, "at most 90"),
        ({"process": "metal", "cell_size": 2}, "1.25 mm thick, and at most 1 mm .* larger cells"),
        ({"process": "resin", "max_bridge": 0.5}, "shorten its bridges.* smaller cells"),
        ({"process": "SLS", "skin_thickness": 1, "drain_diameter": 2}, "least, 3.5 mm"),
        ({"process": "resin"}, "struts of 2.5 mm"),
    ],
)
def test_what_cannot_be_printed_is_refused(document, settings, words):
    with pytest.raises(lw.InputError, match=words):
        lw.optimize(cantilever(document, cell_type="PC", **settings))


@pytest.mark.parametrize("kind", ["PC", "BCC"])
def test_the_suggested_grid_has_no_flat_strut_on_a_turned_part(document, kind):
    study = cantilever(document, cell_type=kind, process="metal", build_direction=(1, 0.2, 0.5))
    study.Part.Placement = Placement(Vector(), Rotation(Vector(1, 2, 0), 25))
    lw.configure(study, grid_rotation=(best := lw.suggest_grid_rotation(study)))
    lw.grade(study, 0.3)
    problem = current_setup(study).problem()
    assert strut_angles(lw.library(kind).kind, problem.up) == pytest.approx(35.264, abs=1e-3)
    assert lw.suggest_grid_rotation(study).isSame(best, 1e-9)
    lw.configure(study, process="SLS", grid_rotation=None)
    assert lw.suggest_grid_rotation(study).Angle == 0


def table():
    """A leg of 10 x 10, and a top that reaches 10 mm beyond it."""
    return (
        Part.makeBox(10, 10, 20).fuse(Part.makeBox(10, 10, 10, Vector(10, 0, 10))).removeSplitter()
    )


def test_struts_that_begin_in_the_air_are_found_and_none_if_it_is_turned_over(document):
    study = graded(document, table(), cell_type="PC", process="metal")
    found = lw.printability(study)
    expected = [(x, y, 10) for x in (12.5, 17.5) for y in (2.5, 7.5)]
    assert sorted(map(tuple, np.floor(found.islands / 5))) == sorted(
        map(tuple, np.floor(np.divide(expected, 5)))
    )
    assert "turned grid" in str(found)
    lw.configure(study, build_direction=(0, 0, -1))
    assert not lw.is_up_to_date(study)
    lw.grade(study, 0.3)
    assert "Nothing needs support" in str(lw.printability(study))


@pytest.mark.numerical
def test_a_closed_skin_overhangs_and_traps_powder_until_it_has_holes(document, folder):
    study = graded(document, table(), cell_type="PC", process="metal", skin_thickness=1)
    found = lw.printability(study)
    assert found.overhang_area == pytest.approx(10 * 10 + 18 * 8, rel=0.04)
    (pocket,) = found.undrained
    assert pocket.is_closed
    assert pocket.volume == pytest.approx(3000 - found.mesh.volume, rel=1e-3)
    lw.export(study, folder / "report.html")
    assert "is closed, and cannot drain" in (folder / "report.html").read_text()
    for hole, choked in ((0.8, 1), (0, 0)):
        lw.configure(study, drain_holes=1, drain_diameter=hole, min_drain_diameter=hole)
        lw.grade(study, 0.3)
        assert [each.is_closed for each in lw.printability(study).undrained] == [False] * choked


def test_struts_carry_a_ceiling_that_they_are_within_a_bridge_of(document):
    study = graded(document, table(), cell_type="PC", process="FDM", skin_thickness=1)
    assert lw.printability(study).overhang_area == pytest.approx(10 * 10, rel=0.01)


def test_a_study_with_no_process_is_not_judged_and_plastics_have_weak_layers(document):
    with pytest.raises(lw.InputError, match="has no process"):
        lw.printability(graded(document, table()))
    for name, material in lw.TYPICAL_MATERIALS.items():
        layers = setup_of(cantilever(document, material=material)).problem().layers
        assert bool(layers) == (name in ("PLA", "PETG", "resin"))


@pytest.mark.numerical
def test_the_command_line_reads_a_process_and_appraises(document, folder):
    assert parse_setting("build direction", "-Y", folder) == {"build_direction": (0, -1, 0)}
    assert parse_setting("min_frequency", "1.5 kHz", folder) == {"min_frequency": 1500}
    cantilever(document, (15, 5, 10), 20, cell_type="PC")
    document.saveAs(path := str(folder / "bar.FCStd"))
    settings = "--set", "process=METAL", "--set", "overhang_angle=40°", "--no-refine"
    assert cli("optimize", path, *settings, "-o", path).returncode == 0
    assert "grid_rotation = " in cli("printability", path).stdout
    assert '"uniform"' in cli("compare", path, "--json").stdout
    assert "Design 2" in cli("trade-off", path, "0.3", "0.5", "-o", folder / "t.png").stdout
    assert (folder / "t.png").read_bytes().startswith(b"\x89PNG")
