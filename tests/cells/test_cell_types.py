"""The shipped cell types beyond the paper's, through the whole chain; and the choice among all."""

import FreeCAD
import numpy as np
import Part
import pytest
from marks import slow
from parts import (
    BACK,
    BOTTOM,
    FRONT,
    LEFT,
    RIGHT,
    TOP,
    assert_one_valid_solid,
    box,
    cantilever,
    graded,
)
from plastic import raw
from programs import DATA, cli
from shapes import loaded, plain_study, rod, turned

import lattice_workbench as lw
from lattice_workbench.cells.cell_types import CELL_TYPES
from lattice_workbench.cells.periodic import members, struts_through
from lattice_workbench.cells.printing import window
from lattice_workbench.design.tiling.tiled import uniform_lattice

KINDS = "octet", "FCC", "Kelvin"
LONG = pytest.mark.slow, pytest.mark.numerical
LONG_KINDS = pytest.param("octet", marks=LONG), "FCC", pytest.param("Kelvin", marks=LONG)


@pytest.mark.parametrize("kind", LONG_KINDS)
def test_a_turned_rod_is_one_solid_and_one_mesh_of_the_results_volume(document, folder, kind):
    settings = {"cell_type": kind, "grid_rotation": turned(20), "stubs": "remove"}
    study = graded(document, rod(4.1, 7), lambda x, y, z: 0.2 + x / 50, **settings)
    volume, solid = lw.result_of(study).volume, lw.fill(study).Shape
    assert_one_valid_solid(solid)
    assert solid.Volume == pytest.approx(volume, 0.01)
    assert lw.export(study, folder / "rod.3mf").volume == pytest.approx(volume, 0.01)


@pytest.mark.parametrize("kind", KINDS)
def test_struts_in_the_faces_of_a_box_are_halved(document, folder, kind):
    study = graded(document, Part.makeBox(10, 5, 5), 0.25, cell_type=kind)
    assert lw.export(study, folder / "box.stl").volume == pytest.approx(62.5, 5e-3)
    assert lw.result_of(study).volume == pytest.approx(62.5, 5e-3)


@pytest.mark.numerical
@pytest.mark.parametrize("kind", LONG_KINDS)
def test_a_lightest_part_is_refined_until_it_passes(document, kind):
    study = loaded(document, Part.makeBox(9, 5, 5), (0, 0, -70), cell_type=kind, objective="mass")
    result = lw.refine(study)
    assert result.is_cleared
    assert 0.85 < result.as_built.usage < 1.01
    assert result.as_built.allowances == (1.25, 1.55, 1.85)  # its joints are small


@pytest.mark.parametrize("kind", CELL_TYPES.values(), ids=CELL_TYPES)
def test_a_cell_has_its_share_of_the_struts(kind):
    assert members(kind)[1].sum() == pytest.approx(1)
    cells = np.indices((3, 3, 3)).reshape(3, -1).T
    lattice = uniform_lattice(kind, cells, 0.05, 0.02)
    own = np.flatnonzero((np.floor(lattice.joints) == 1).all(axis=1))
    cones = lattice.cone_volumes()[np.isin(lattice.struts[:, 0], own)]
    assert lattice.core_volumes()[own].sum() + cones.sum() == pytest.approx(
        kind.density(0.05, 0.02)
    )


def test_a_strut_in_a_face_stays_while_either_cell_does():
    two = np.array([[0, 0, 0], [1, 0, 0]])
    assert len(struts_through(CELL_TYPES["FCC"], two[:1], two[1:])) == 20
    assert len(struts_through(CELL_TYPES["FCC"], two, two[:0])) == 44


@pytest.mark.numerical
def test_auto_keeps_the_best_type_and_shows_the_others(document, folder):
    study = cantilever(document, (20, 10, 10), 40, cell_type="Auto")
    assert not lw.review(study).problems
    result = lw.optimize(study)
    table = {each.cell_type: each for each in lw.result_of(study).candidates}
    assert list(table) == list(CELL_TYPES)
    assert result.compliance == min(each.compliance for each in table.values())
    assert (study.CellType, lw.is_up_to_date(study)) == ("auto", True)
    written = lw.export(study, folder / "part.stl", anyway=True)
    assert written.volume == pytest.approx(result.volume, 0.01)
    assert "chosen" in next(line for line in str(result).splitlines() if result.cell_type in line)
    with pytest.raises(lw.InputError, match="Only the optimizer can choose"):
        lw.grade(study, 0.3)
    lw.configure(study, cell_type="Kelvin")
    assert lw.optimize(study).compliance == pytest.approx(table["Kelvin"].compliance)
    assert not lw.result_of(study).candidates


@pytest.mark.numerical
@pytest.mark.slow
def test_auto_passes_over_what_cannot_be_printed_and_refining_may_change_its_mind(document, folder):
    study = cantilever(document, (10, 5, 5), 5, cell_type="auto", process="SLS", pad_thickness=0.5)
    lw.configure(study, volume_fraction=0.35)
    result = lw.refine(study)
    table = {each.cell_type: each for each in result.candidates}
    assert "struts of 1 mm" in table["octet"].reason
    built = [each for each in table.values() if each.as_built]
    assert len(built) > 1
    assert result.compliance == min(each.compliance for each in built)
    lw.export(study, folder / "report.html")
    assert "chosen, as built" in (folder / "report.html").read_text()
    lw.configure(study, volume_fraction=0.05)  # too little even with no pads
    with pytest.raises(lw.InputError, match=r"(?s)No cell type will do.*Kelvin: "):
        lw.optimize(study)
    assert "No cell type will do." in lw.review(study).problems


def test_a_document_of_the_first_release_takes_the_new_types():
    document = FreeCAD.openDocument(str(DATA / "format_1.FCStd"))
    study = document.LatticeStudy
    assert lw.result_of(study).cell_type == study.CellType
    assert lw.is_up_to_date(study)
    study.CellType = "octet"
    assert not lw.is_up_to_date(study)


def test_the_chart_has_every_type_and_the_bound(folder):
    legend = lw.cell_chart().axes[0].get_legend().get_texts()
    assert [text.get_text() for text in legend] == [*CELL_TYPES, "Hashin-Shtrikman"]
    assert cli("chart", "cells.png", "--material", "PA12", cwd=folder).returncode == 0
    assert (folder / "cells.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("kind", "radius"),
    [
        ("PC", 1 / 2),
        ("BCC", 8**-0.5),
        ("octet", 24**-0.5),
        ("FCC", 12**-0.5),
        ("Kelvin", 6**0.5 / 8),
    ],
)
def test_the_ball_that_passes_through_fits_the_widest_window(kind, radius):
    assert window(CELL_TYPES[kind]) == pytest.approx(radius, 0.02)


@pytest.mark.numerical
@pytest.mark.parametrize("kind", [slow("octet"), "FCC"])
def test_struts_under_pressure_buckle_when_the_built_part_does(document, kind):
    part, analysis = (
        box(document, (10, 10, 5)),
        lw.add_analysis(document, lw.Material(2e3, 0.3, 400)),
    )
    for held, pressed, axis in ((LEFT, RIGHT, "x"), (FRONT, BACK, "y"), (BOTTOM, TOP, "z")):
        lw.add_support(analysis, part, held, axes=axis)
        lw.add_pressure(analysis, part, pressed, pressure=0.1)
    result = lw.grade(study := plain_study(part, analysis, kind), 0.08, 2)
    check = lw.verify(study)
    assert 0.95 < result.max_buckling * raw(check).buckling_load_factor < 1.15
    assert check.allowances[2] == 1.85
