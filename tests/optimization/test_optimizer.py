import math

import numpy as np
import pytest
from marks import slow
from parts import LEFT, RIGHT, TOP, box, cantilever, held, response_of
from shapes import plain_study

import lattice_workbench as lw

SIZE = 50, 10, 20
SOFT = lw.Material(2000, 0.3, 100, density=1100)
"""So strong for its stiffness that struts buckle before they yield."""


def optimized(document, load=100, **settings):
    return lw.optimize(cantilever(document, SIZE, load, **settings))


@pytest.mark.numerical
@pytest.mark.parametrize("kind", ["BCC", "PC"])
def test_grading_beats_an_even_lattice_and_fillets_beat_none(document, kind):
    even = lw.grade(cantilever(document, SIZE, cell_type=kind), 0.3, 0)
    sharp, filleted = (optimized(document, cell_type=kind, fillets=f) for f in (False, True))
    assert filleted.compliance < 0.99 * sharp.compliance < 0.8 * even.compliance
    assert not sharp.joint_fillet.any()
    assert filleted.joint_fillet.min() > 0
    for result in (sharp, filleted):
        assert result.feasible
        assert 0.297 < result.volume_fraction <= 0.3


@pytest.mark.numerical
def test_the_same_input_gives_the_same_result_with_no_checkerboard(document):
    first, second = (optimized(document, cell_type="PC") for _ in range(2))
    assert np.array_equal(first.joint_radius, second.joint_radius)
    signs = (-1.0) ** (first.centres[:, [0, 2]] // 5).sum(axis=1)
    assert abs(signs @ first.relative_density) < 0.02 * first.relative_density.sum()


@pytest.mark.numerical
@pytest.mark.parametrize(
    ("kind", "material", "load", "limit"),
    [
        ("BCC", lw.AL_2024_T3, 720, "hill"),
        ("PC", lw.AL_2024_T3, 700, "hill"),
        ("PC", SOFT, 120, "buckling"),
        ("BCC", SOFT, 120, "buckling"),
    ],
)
def test_a_heavier_load_makes_a_limit_active(document, kind, material, load, limit):
    factors = {"buckling_safety_factor": 4.0} if limit == "buckling" else {}
    allowed = 1 / factors.get("buckling_safety_factor", 1)
    light = optimized(document, load / 100, cell_type=kind, material=material, **factors)
    study = cantilever(document, SIZE, load, material, cell_type=kind, **factors)
    heavy = lw.optimize(study)
    assert 100 * getattr(light, limit).max() > 1.05 * allowed
    assert heavy.feasible
    assert 0.95 * allowed < getattr(heavy, limit).max() <= 1.001 * allowed
    assert np.abs(heavy.strut_radius / light.strut_radius - 1).max() > 0.05
    as_built = response_of(study, heavy)
    assert as_built.worst_usage <= 1.001
    assert as_built.compliances == pytest.approx(heavy.compliances)


@pytest.mark.numerical
def test_the_papers_formulation_lets_bcc_struts_buckle_and_says_so(document):
    result = optimized(document, 100, material=lw.Material(200, 0.3, 100), buckling="paper")
    assert result.max_buckling > 1
    assert any("buckling load" in warning for warning in result.warnings)


@pytest.mark.numerical
def test_an_overloaded_part_is_infeasible_and_says_where_and_what_to_change(document):
    result = optimized(document, 1800, cell_type="PC")
    assert not result.feasible
    assert result.max_hill > 1.1
    for words in ("It yields near", ") mm", "raise the volume fraction"):
        assert words in result.reason
    assert str(result).startswith("NOT FEASIBLE")


def test_the_safety_factor_holds(document):
    result = optimized(document, 350, cell_type="PC", safety_factor=2)
    assert result.feasible
    assert 0.47 < result.max_hill <= 0.5005


@pytest.mark.numerical
def test_no_strut_is_thinner_than_can_be_printed(document):
    free, bound = (optimized(document, min_strut_diameter=d).joint_radius.min() for d in (0, 1.0))
    assert free < 0.4
    assert 0.5 - 1e-9 <= bound < 0.53


@pytest.mark.numerical
def test_least_mass_uses_up_its_limits(document):
    free = optimized(document, 400, cell_type="PC", objective="mass")
    limit = free.max_displacement / 2
    stiff = optimized(document, 400, cell_type="PC", objective="mass", max_displacement=limit)
    assert free.feasible
    assert stiff.feasible
    assert free.max_hill > 0.95
    assert stiff.mass > 1.1 * free.mass
    assert 0.95 * limit < stiff.max_displacement <= 1.001 * limit


def test_every_limit_holds_in_each_load_case(document):
    part, cases = box(document, (30, 15, 15)), []
    for force in ((0, 0, -500), (0, 400, 0)):
        cases.append(held(part))
        lw.add_force(cases[-1], part, RIGHT, force=force)
    study = plain_study(part, cases, "PC", objective="mass")
    result = lw.optimize(study)
    by_case = response_of(study, result).measures["hill"].max(axis=2)
    assert all(0.92 < worst <= 1.001 for worst in by_case.max(axis=1))  # within a step of radius
    assert result.hill == pytest.approx(by_case.max(axis=0))


def test_a_cancelled_run_leaves_the_document_as_it_was(document):
    study = cantilever(document)
    before = list(document.Objects)

    def cancel(done, message):
        if message.startswith("Step 3"):
            raise lw.Cancelled

    with pytest.raises(lw.Cancelled):
        lw.optimize(study, cancel)
    assert document.Objects == before


@pytest.mark.parametrize("value", [0, -1, math.nan, "big"])
@pytest.mark.parametrize("key", ["cell_size", "volume_fraction", "safety_factor"])
def test_an_impossible_setting_is_refused_by_name_and_changes_nothing(document, key, value):
    study = cantilever(document)
    with pytest.raises(lw.InputError, match=key.replace("_", " ")):
        lw.configure(study, fillets=False, **{key: value})
    assert study.Fillets


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"volume_fraction": 0.01}, "Use at least 0.0"),
        ({"volume_fraction": 0.2, "skin_thickness": 1}, "that stays solid"),
        ({"min_strut_diameter": 4}, "Use cells of at least 6.7 mm"),
        ({"cell_size": 50}, "less than one cell"),
        ({"cell_size": 0.05}, r"at most 1,100,000 .* Use cells of 0\.1\d+ mm"),
        ({"skin_thickness": 6}, "no room"),
        ({"drain_holes": 2}, "need a skin"),
    ],
)
def test_settings_that_do_not_suit_the_part_are_refused_with_the_cure(document, settings, words):
    with pytest.raises(lw.InputError, match=words):
        lw.optimize(cantilever(document, **settings))


def test_a_part_that_can_slide_is_refused(document):
    part, analysis = box(document), lw.add_analysis(document)
    lw.add_support(analysis, part, LEFT, axes="xy")
    lw.add_force(analysis, part, RIGHT, force=(0, 0, 5))
    with pytest.raises(lw.InputError, match=r"not held.*slide along \(0, 0, 1\)"):
        lw.optimize(lw.make_study(part, analysis))


@pytest.mark.parametrize("where", [RIGHT, "Edge6"])
def test_a_load_on_bare_struts_gets_a_warning(document, where):
    part = box(document, (20, 10, 10))
    lw.add_force(analysis := held(part), part, where, force=(0, 0, -10))
    root, tip = box(document, (4, 10, 10)), box(document, (4, 10, 10))
    tip.Placement.Base.x = 17

    def warns(**settings):
        study = plain_study(part, analysis, "PC", volume_fraction=0.6, **settings)
        return "bare ends" in " ".join(lw.review(study).warnings)

    assert warns()
    assert warns(keep_solid=[root])
    assert warns(skin_thickness=0.5, skin_faces=[LEFT])
    assert not warns(keep_solid=[tip])
    assert not warns(skin_thickness=0.5, skin_faces=[RIGHT])
    assert not warns(pad_thickness=0.5)


@pytest.mark.numerical
@pytest.mark.parametrize("size", [lw.optimize, lambda study: lw.grade(study, 0.3), slow(lw.refine)])
def test_self_weight_is_that_of_the_built_part(document, size):
    analysis = held(part := box(document, (20, 7, 10)))
    lw.add_self_weight(analysis)
    result = size(plain_study(part, analysis, "PC", cell_size=6.4))
    assert result.reactions[0] == pytest.approx([0, 0, 9.81 * result.mass], 0.01, abs=1e-6)


def test_what_did_not_converge_says_so(document, monkeypatch):
    study = cantilever(document, (20, 10, 10), cell_type="PC")
    assert "converge" not in str(lw.optimize(study))
    monkeypatch.setattr("lattice_workbench.optimization.search._ROUNDS", 1)
    assert "The search did not converge" in str(lw.optimize(study))
    monkeypatch.setattr("lattice_workbench.linalg.solvers._MOST_ITERATIONS", 1)
    monkeypatch.setattr("lattice_workbench.linalg.solvers._BAND_WORK_PER_DOF", 0)
    with pytest.raises(lw.SolverError, match="did not converge"):
        lw.optimize(study)


def test_a_thin_part_gets_a_warning_that_the_suggested_size_avoids(document):
    study = cantilever(document, (40, 20, 20), cell_size=10, pad_thickness=1)
    assert "cells thick" in " ".join(lw.review(study).warnings)
    lw.configure(study, cell_size=lw.suggest_cell_size(study.Part))
    assert not lw.review(study).warnings


@pytest.mark.parametrize("size", [(60, 40, 25), (150, 30, 12), (120, 100, 8), (900, 500, 400)])
def test_the_suggested_cells_can_be_printed_and_are_few(document, size):
    study = lw.make_study(box(document, size))
    assert study.CellSize.Value >= 4
    assert 400 < len(lw.review(study).cells) < 1700


def test_a_small_part_is_offered_cells_that_fit_it(document):
    assert lw.suggest_cell_size(box(document, (6, 3, 3))) == 2


def test_a_review_finds_what_a_skin_leaves_without_making_it(document):
    study = cantilever(
        document, (40, 20, 20), cell_type="PC", skin_thickness=2, volume_fraction=0.4
    )
    found = lw.review(study)
    assert "trapped" in " ".join(found.warnings)
    with pytest.raises(lw.InputError) as refused:
        lw.optimize(study)
    told, true = (float(text[:-1].split()[-1]) for text in (*found.problems, str(refused.value)))
    assert told == pytest.approx(true, abs=0.01)

    lw.configure(study, volume_fraction=0.6, drain_holes=2)
    found = lw.review(study)
    assert not found.problems
    assert "trapped" not in " ".join(found.warnings)
    lw.configure(study, drain_diameter=30)
    assert "no room for 2 drain holes" in lw.review(study).problems[0]
    lw.configure(study, drain_holes=0, skin_faces=["Face5", "Face6"])
    assert "trapped" not in " ".join(lw.review(study).warnings)
    lw.configure(study, skin_thickness=10.5)
    assert "no room for a lattice" in lw.review(study).problems[0]


@pytest.mark.numerical
@pytest.mark.slow
def test_a_sinking_support_strains_the_part_but_leaves_its_stiffness_the_goal(document):
    def beam(sinking):
        analysis = held(part := box(document, (30, 5, 10)))
        lw.add_support(analysis, part, RIGHT, axes="z").zDisplacement = -sinking
        lw.add_force(analysis, part, TOP, force=(0, 0, -50))
        return plain_study(part, analysis, "PC")

    resting, sunk = beam(0), beam(0.018)
    best, moved = lw.optimize(resting), lw.optimize(sunk)
    assert moved.compliance == pytest.approx(best.compliance, 0.01)
    assert 1.3 * best.max_hill < moved.max_hill < 1
    assert lw.refine(sunk).compliance == pytest.approx(lw.refine(resting).compliance, 0.02)
    grid, meshed = (lw.verify(sunk, solver=s, buckling=False) for s in ("grid", "calculix"))
    assert grid.compliance == pytest.approx(meshed.compliance, 0.05)
    assert grid.max_displacement == pytest.approx(meshed.max_displacement, 0.02)
    assert grid.yield_load_factor < 0.8 * lw.result_of(resting).as_built.yield_load_factor
