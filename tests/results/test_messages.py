"""What a result says of itself: its first line, its fields for pictures, and its start."""

from dataclasses import replace

import numpy as np
import Part
import pytest
from generated_parts import loaded_study
from marks import slow
from parts import PLAIN, RIGHT, TOP, box, cantilever, held, member
from plastic import raw
from shapes import plain_study

import lattice_workbench as lw
from lattice_workbench.document.fem.material import typical_match
from lattice_workbench.document.jobs import built_view
from lattice_workbench.document.reading import setup_of
from lattice_workbench.document.shapes import workpiece_of
from lattice_workbench.files.colouring import Fields
from lattice_workbench.files.plots import shades
from lattice_workbench.files.probe import probed
from lattice_workbench.files.render import Rendering
from lattice_workbench.geometry.mesh.display import Cutaway
from lattice_workbench.models.field import Motion
from lattice_workbench.problem.printer import PROCESSES
from lattice_workbench.spatial.mesh import TriangleMesh
from lattice_workbench.spatial.rays import first_hit
from lattice_workbench.study.starting import window_settings


def fields_of(study):
    return Fields(lw.result_of(study), setup_of(study).settings.goal)


def tie(document, force=100, **settings):
    """Two struts side by side, in tension."""
    part = box(document, (20, 5, 10))
    lw.add_force(analysis := held(part), part, RIGHT, force=(force, 0, 0))
    lw.grade(study := plain_study(part, analysis, "PC", pad_thickness=1, **settings), 0.2)
    return study


@pytest.mark.numerical
@pytest.mark.quick
def test_the_first_line_tells_what_is_known(document):
    study = tie(document, max_displacement=0.03)
    result = lw.result_of(study)
    solid = 1000 * 2.78e-3
    assert result.headline == (
        f"Unchecked as built: estimated safety factor {1 / result.max_hill:.3g}; "
        f"mass {1000 * result.mass:.4g} g, {result.volume_fraction:.0%} of the solid part's "
        f"{solid:.4g} g; estimated displacement {result.max_displacement:.3g} mm."
    )
    lw.verify(study, buckling=False)
    assert lw.result_of(study).outcome == "Only partly checked as built"
    check = lw.verify(study)
    result = lw.result_of(study)
    assert result.headline.startswith(
        f"Passes as built: safety factor {check.yield_load_factor:.3g}; yield at "
        f"{check.yield_load_factor:.3g} and first yield at {check.first_yield_load_factor:.3g} "
    )
    assert check.safety_factor < result.safety_factor  # which the displacement limit is no part of
    assert result.headline.endswith(f"{check.max_displacement:.3g} mm.")
    assert result.headline in str(result).splitlines()[0]

    weaker = replace(check, usage=1.2, passes=False, reason="It yields.")
    assert result.checked(weaker).outcome == "Fails as built"
    strict = replace(check, strength="first_yield")
    assert result.checked(strict).safety_factor == check.first_yield_load_factor
    assert "buckling factor" not in f"{result}{check}".lower()


def test_the_first_line_of_a_design_with_no_loads_claims_nothing(document):
    result = lw.grade(lw.make_study(box(document), **PLAIN), 0.3)
    assert result.headline == "Not analysed, as it has no loads: 30% of the solid part's mass."


@pytest.mark.parametrize("solver", ["grid", "calculix"])
def test_the_stress_of_a_tie_is_its_force_over_its_struts(document, solver):
    part = box(document, (15, 5, 5))
    lw.add_force(analysis := held(part), part, RIGHT, force=(100, 0, 0))
    result = lw.grade(study := plain_study(part, analysis, "PC"), 0.1)
    check, fields = lw.verify(study, solver=solver, buckling=False), fields_of(study)
    middles = fields.frame.in_cells(np.array([[5, 2.5, 2.5], [10, 2.5, 2.5]]))
    expected = 100 / (np.pi * result.strut_radius[0] ** 2)
    assert fields.colouring("stress", middles).values == pytest.approx(expected, 0.05)
    assert (fields.hidden_peak or fields.built.greatest_stress) == pytest.approx(
        check.max_von_mises, 0.05
    )
    assert fields.hidden_peak  # the allowance for a load on bare struts is in no picture
    found = check.max_von_mises / check.allowances[1]
    assert (found > 1.05 * fields.built.greatest_stress) == (solver == "grid")
    thirds = check.max_displacement * np.array([1, 2]) / 3
    assert fields.colouring("displacement", middles).values == pytest.approx(thirds, 0.02)


def test_the_cells_over_a_limit_are_those_of_the_built_part(document):
    study = cantilever(document, (20, 5, 5), 1, cell_type="PC")
    lw.grade(study, 0.2)
    member(study, "Force").Force *= 1.2 * lw.verify(study).yield_load_factor
    assert lw.grade(study, 0.2).feasible
    assert not fields_of(study).over.any()
    check, fields = lw.verify(study), fields_of(study)
    assert fields.yielding.max() == pytest.approx(1 / check.yield_load_factor)
    assert fields.over[fields.cells[:, 0].argmin()]
    assert not fields.over[fields.cells[:, 0].argmax()]


def test_the_greatest_stress_is_that_of_first_yield(document):
    lw.grade(study := cantilever(document, (15, 5, 5), 5, cell_type="PC"), 0.2)
    check = lw.verify(study, buckling=False)
    at_first_yield = lw.AL_2024_T3.yield_strength / check.first_yield_load_factor
    assert check.max_von_mises == pytest.approx(at_first_yield)


@pytest.mark.numerical
@pytest.mark.parametrize("solver", ["grid", slow("calculix")])
def test_a_column_that_buckles_as_built_is_marked_at_its_foot(document, solver):
    part = box(document, (20, 5, 5))
    lw.add_force(analysis := held(part), part, RIGHT, force=(-70, 0, 0))
    study = plain_study(part, analysis, "PC", buckling_safety_factor=1.2)
    result = lw.grade(study, 0.1)
    foot, tip = fields_of(study).cells[result.centres[:, 0].argsort()[[0, -1]]] + 0.5
    assert dict(probed(fields_of(study), foot))["Buckles at"].endswith("(predicted)")
    lw.verify(study, solver=solver, buckling=False)
    assert not fields_of(study).over.any()
    assert not fields_of(study).is_as_built("buckling")

    check, fields = lw.verify(study, solver=solver), fields_of(study)
    factor = check.buckling_load_factor
    euler = np.pi**2 * 70e3 * np.pi / 4 * result.strut_radius[0] ** 4 / 40**2
    assert euler < 70 * raw(check).buckling_load_factor < 2 * euler  # its joints stiffen the rod
    shown = fields.colouring("buckling", np.array([foot, tip]))
    assert shown.high == pytest.approx(1 / factor)
    assert shown.over.tolist() == [True, False]
    assert "It buckles near" in check.reason
    assert dict(probed(fields, foot))["Buckles at"].startswith(f"{factor:.3g} times")
    assert dict(probed(fields, tip))["Buckles at"] == f"no less than {factor:.3g} times the loads"


def test_a_motion_that_is_linear_is_met_exactly_even_beyond_its_points():
    random = np.random.default_rng(0)
    centres, slopes, places = (
        random.random((60, 3)) * 4,
        random.normal(size=(3, 3)),
        random.normal(2, 2, (200, 3)),
    )
    assert Motion.through(centres, centres @ slopes).at(places) == pytest.approx(
        places @ slopes, abs=1e-3
    )


def test_the_view_has_the_volume_of_the_part_and_a_cut_is_closed(document):
    result = lw.grade(study := loaded_study(document, 0), 0.3)
    mesh, cell = built_view(study), study.CellSize.Value**3
    assert mesh.volume * cell == pytest.approx(result.volume, 0.02)
    normal, cutaway = np.array([0.0, 1.0, 0.0]), Cutaway(mesh)
    middle = mesh.points[:, 1].mean()
    halves = [cutaway.shaded(sign * normal, sign * middle).mesh for sign in (1, -1)]
    assert sum(half.volume for half in halves) == pytest.approx(mesh.volume, 1e-4)
    assert halves[0].points[:, 1].min() == pytest.approx(middle, abs=1e-5)


def ball():
    points, triangles = Part.makeSphere(5).tessellate(0.01)
    return TriangleMesh(np.array([tuple(point) for point in points]), np.array(triangles))


def test_a_line_of_sight_meets_the_near_side_of_a_ball():
    mesh = ball()
    triangle, weights = first_hit(mesh, np.array([3.0, -20, 0.01]), np.array([3.0, 20, 0.01]))
    assert weights @ mesh.corners[triangle] == pytest.approx([3, -4, 0.01], abs=0.02)
    assert first_hit(mesh, np.array([6.0, -20, 0]), np.array([6.0, 20, 0])) is None


def test_the_pixels_of_a_picture_lie_on_the_part():
    radii = np.linalg.norm(Rendering(ball(), 200).points, axis=1)
    assert radii == pytest.approx(5, abs=0.03)


def test_every_colour_shows_on_freecads_backgrounds():
    colours = shades(np.linspace(0, 1, 32))
    for background in (
        (0x33, 0x33, 0x65),
        (0xAB, 0xAB, 0xC1),
        (0xF7, 0xF7, 0xF7),
        (0x1F, 0x1F, 0x1F),
    ):
        assert np.linalg.norm(colours - np.divide(background, 255), axis=1).min() > 0.45
    assert np.linalg.norm(colours - shades(np.ones(1), True), axis=1).min() > 0.6


@pytest.mark.parametrize(
    ("name", "modulus", "match"),
    [
        ("PVC-Generic", "2800 MPa", None),
        ("Aluminum-Generic", "70 GPa", None),
        ("Plastic", "3 GPa", None),
        ("PLA-Generic", "3640 MPa", "PLA"),
        ("PLA with carbon fibre", "9 GPa", None),
        ("Ti6Al4V (Grade 5)", "114 GPa", "Ti-6Al-4V"),
        ("Steel 316L", "", "316L"),
    ],
)
def test_typical_values_match_only_by_name_and_stiffness(document, name, modulus, match):
    card = lw.add_analysis(document).Group[0]
    card.Material = {"Name": name, "YoungsModulus": modulus}
    assert typical_match(card) == match


def test_typical_values_of_another_material_are_warned_of(document):
    card = member(study := cantilever(document), "Material")
    card.Material = {"Name": "PVC", "YoungsModulus": "2800 MPa", "PoissonRatio": "0.38"}
    lw.complete_material(card, "Al 2024-T3")
    assert any("is not Al 2024-T3" in warning for warning in lw.review(study).warnings)


@pytest.mark.parametrize("process", list(PROCESSES)[1:])
@pytest.mark.parametrize("size", [(20, 10, 10), (150, 40, 9), (300, 200, 100)], ids=str)
def test_the_windows_first_settings_can_be_run(document, process, size):
    part = box(document, size)
    lw.add_force(analysis := held(part), part, TOP, force=(0, 0, -1))
    study = lw.make_study(part, analysis, **window_settings(workpiece_of(part), process))
    assert not lw.review(study).problems
    assert lw.make_study(part, analysis).SafetyFactor == 1
