import math

import FreeCAD
import numpy as np
import Part
import pytest
from generated_parts import loaded_study
from marks import slow
from parts import BOTTOM, RIGHT, TOP, box, cantilever, held
from plastic import CUT, SOLIDS, plastic_load_factor, raw
from shapes import ell, fork, loaded, plain_study, rod, turned

import lattice_workbench as lw


def pressed_block(document, kind):
    part, analysis = box(document, (10, 5, 10)), lw.add_analysis(document)
    lw.add_support(analysis, part, BOTTOM, axes="z")
    lw.add_pressure(analysis, part, TOP, pressure=10)
    return plain_study(part, analysis, kind)


@pytest.mark.numerical
@pytest.mark.parametrize("solver", ["grid", slow("calculix")])
def test_an_even_lattice_is_as_stiff_and_as_stressed_as_predicted(document, folder, solver):
    study = pressed_block(document, "PC")
    lw.configure(study, yield_criterion="paper")  # which is exact under one stress
    study.Part.Label = study.Analyses[0].Label = "Block\n*CLOAD\n1,1,1e9"
    result = lw.grade(study, 0.2)
    assert result.as_built is None
    assert str(result).startswith("Unchecked as built")
    said, options = [], {"keep": folder} if solver == "calculix" else {}
    check = lw.verify(study, lambda done, message: said.append(message), **options)
    assert "nodes" in said[0]
    assert (check.solver, check.whole, check.passes, check.reason) == (solver, True, True, "")
    assert check.predicted_compliance == pytest.approx(result.compliance)
    assert check.compliance == pytest.approx(result.compliance, 0.03)
    assert check.max_hill == pytest.approx(result.max_hill, 0.03)
    found = raw(check)
    assert found.first_yield_load_factor < found.yield_load_factor < 1.05 / result.max_hill
    assert 0.5 < lw.estimate_verification(study, solver=solver).nodes / check.nodes < 2
    assert not check.warnings
    assert not any("1,1,1e9" in deck.read_text() for deck in folder.glob("*.inp"))
    assert lw.result_of(study).as_built.compliance == check.compliance
    lw.export(study, folder / "report.html")
    assert "The built part passes" in (folder / "report.html").read_text()


@pytest.mark.numerical
@pytest.mark.slow
def test_a_column_of_single_cells_buckles_as_euler_says(document):
    part = box(document, (5, 5, 20))
    analysis = held(part, BOTTOM)
    lw.add_force(analysis, part, TOP, force=(0, 0, -100))
    study = plain_study(part, analysis, "PC")
    radius = lw.grade(study, 0.04, 0).strut_radius[0]
    check = lw.verify(study, buckling=True, elements_per_radius=1.3)
    euler = math.pi**3 * 70e3 * radius**4 / 4 / (2 * 20) ** 2
    assert euler < 100 * check.buckling_load_factor < 1.15 * euler  # the joints stiffen it
    assert "buckles at" in " ".join(check.warnings)
    meshed, check = check.buckling_load_factor, lw.verify(study)
    assert check.safety_factor == check.buckling_load_factor
    assert raw(check).buckling_load_factor == pytest.approx(meshed, 0.1)
    assert "It buckles" in check.reason


@pytest.mark.numerical
@pytest.mark.parametrize(
    ("shape", "settings", "within"),
    [
        slow(rod(3.6, 7), {"cell_type": "BCC", "pad_thickness": 0.8}, 0.05),
        slow(Part.makeBox(13, 5, 9), {"grid_rotation": turned(25)}, 0.02),
    ],
    ids=["BCC rod", "turned PC"],
)
def test_the_grid_agrees_with_calculix_on_a_graded_part(document, shape, settings, within):
    study = loaded(document, shape, (-60, 10, -30), **settings)
    lw.grade(study, lambda x, y, z: 0.4 - 0.012 * x)
    grid, meshed = lw.verify(study), lw.verify(study, elements_per_radius=1.5)
    assert grid.compliance == pytest.approx(meshed.compliance, within)
    assert grid.max_displacement == pytest.approx(meshed.max_displacement, within)
    assert raw(grid).buckling_load_factor == pytest.approx(meshed.buckling_load_factor, 0.1)
    assert abs(grid.compliance / meshed.compliance - 1) < grid.error_estimate < 0.1


@pytest.mark.slow
def test_a_solid_whose_slivers_pinch_its_facets_is_meshed(document):
    shape, force, settings = SOLIDS["turned grid in PA12"]
    lw.optimize(study := loaded(document, shape, force, **settings))
    grid, meshed = (lw.verify(study, buckling=False, solver=s) for s in ("grid", "calculix"))
    assert meshed.compliance == pytest.approx(grid.compliance, 0.05)


@pytest.mark.numerical
@pytest.mark.slow
def test_the_load_at_which_it_yields_is_that_of_a_plastic_run(document):
    study = loaded(document, Part.makeBox(10, 5, 10), (0, 0, -200))
    lw.grade(study, 0.25)
    said = raw(lw.verify(study, buckling=False)).yield_load_factor
    assert 0.8 < said / plastic_load_factor(study, said * np.array([0.9, 1.05, 1.25])) < 1.05


@pytest.mark.numerical
def test_a_part_yields_by_the_neck_that_is_left_of_a_cut_joint(document):
    """A regression test: the model of necks was fitted on this part.

    A plastic run yields at 0.767 times the loads. Neuber's rule alone gives twice that.
    """
    lw.optimize(study := loaded_study(document, 0))
    said = raw(check := lw.verify(study, buckling=False)).yield_load_factor
    assert 0.8 < said / 0.767 < 1.05
    assert check.allowances[0] == 1.8  # its load acts on bare struts


@pytest.mark.numerical
@pytest.mark.slow
def test_crumbs_that_dangle_by_necks_take_no_load(document):
    """A plastic run yields at 4.56 times the loads; with the crumbs loaded, at a fifth of that."""
    shape, force, settings = CUT["webbed rod"]
    lw.optimize(study := loaded(document, shape, force, **settings))
    grid, meshed = (lw.verify(study, buckling=False, solver=s) for s in ("grid", "calculix"))
    assert all(0.7 < raw(check).yield_load_factor / 4.56 < 1.05 for check in (grid, meshed))
    assert all("dangle" in " ".join(check.warnings) for check in (grid, meshed))
    assert "Verify on the grid too" in " ".join(meshed.warnings)


@pytest.mark.numerical
def test_the_arms_of_a_fork_are_apart(document):
    """One arm carries the load, so it bends at least as much as it would with its root held."""
    arm = loaded(document, Part.makeBox(10, 5, 5), (0, 0, 10), pad_thickness=0)
    both = loaded(FreeCAD.newDocument(), fork(20, 5, 4.9, 0.2), (0, 0, 10), pad_thickness=0)
    compliances = []
    for study in arm, both:
        lw.grade(study, 0.3)
        compliances.append(lw.verify(study, buckling=False).compliance)
    assert compliances[0] < compliances[1] < 3 * compliances[0]
    assert "gap of under 0.28 mm" in " ".join(lw.result_of(both).as_built.warnings)
    assert "gap" not in " ".join(lw.result_of(arm).as_built.warnings)


@pytest.mark.numerical
@pytest.mark.slow
def test_first_yield_does_not_grow_without_end_at_a_sharp_corner(document):
    study = loaded(document, ell(10, 5, 5), (0, 0, -50), held=(0, 0, 1), fillets=False)
    lw.grade(study, 0.4)
    coarse, fine = (
        raw(lw.verify(study, buckling=False, elements_per_radius=count)).first_yield_load_factor
        for count in (1.5, 3)
    )
    assert fine == pytest.approx(coarse, 0.1)
    grid = raw(lw.verify(study, buckling=False))
    assert grid.first_yield_load_factor == pytest.approx(fine, 0.15)


@pytest.mark.numerical
@pytest.mark.slow
def test_every_limit_is_judged_in_every_load_case(document, folder):
    study = cantilever(document, (10, 5, 10), 20, cell_type="PC", pad_thickness=1.0)
    lw.grade(study, 0.3)
    light = lw.verify(study)
    assert light.passes
    assert not lw.verify(study, buckling=False).passes

    between = math.sqrt(light.yield_load_factor * light.first_yield_load_factor)
    heavy = held(study.Part)
    heavy.Label = "Heavy"
    lw.add_force(heavy, study.Part, RIGHT, force=(0, 0, -20 * between))
    lw.configure(study, analyses=[*study.Analyses, heavy])
    lw.grade(study, 0.3)
    assert lw.verify(study).safety_factor == pytest.approx(light.safety_factor / between, 0.01)
    brittle = lw.verify(study, strength="first_yield")
    assert brittle.safety_factor == brittle.first_yield_load_factor < 1
    assert "first spot yields near (" in brittle.reason
    assert "'Heavy'" in brittle.reason
    assert brittle.allowances == light.allowances == (1.05, 1.55, 1.1)
    assert not lw.result_of(study).feasible
    with pytest.raises(lw.InputError, match="not feasible"):
        lw.export(study, folder / "part.stl")
    assert "Not feasible" in lw.export(study, folder / "part.stl", anyway=True).warnings[0]

    lw.configure(study, max_displacement=light.max_displacement * between / 2)
    lw.grade(study, 0.3)
    moved = lw.verify(study)
    assert moved.safety_factor == pytest.approx(0.5 / moved.stiffness_allowance, 0.01)
    assert "displacement limit" in moved.reason


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"solver": "ccx"}, "solver must be"),
        ({"solver": "grid", "max_nodes": 1000}, "max_nodes is for CalculiX"),
        ({"solver": "grid", "keep": "."}, "keep is for CalculiX"),
        ({"strength": "ultimate"}, "strength must be"),
    ],
)
def test_bad_arguments_are_refused(document, options, words):
    lw.grade(study := pressed_block(document, "PC"), 0.2)
    with pytest.raises(lw.InputError, match=words):
        lw.verify(study, **options)


def test_a_large_part_is_verified_in_a_submodel(document):
    study = cantilever(document, (60, 20, 20), 300, cell_type="PC")
    lw.grade(study, 0.3)
    check = lw.verify(study, max_nodes=10_000)
    assert not check.whole
    assert check.cells <= 27
    assert math.isnan(check.compliance)
    assert check.max_hill == pytest.approx(check.predicted_max_hill, 0.2)
    assert not check.passes
    assert "were checked" in check.reason
