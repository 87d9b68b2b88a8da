import itertools

import FreeCAD
import numpy as np
import Part
import pytest
from generated_parts import loaded_study
from marks import slow
from parts import RIGHT, held
from shapes import DOWN, TOP, ell, fork, loaded

import lattice_workbench as lw
from lattice_workbench.document.check import slow_to_refine
from lattice_workbench.optimization.resizing import Linearization, approximated, best_ratios
from lattice_workbench.study import rounds


def test_a_step_of_sizing_meets_the_conditions_of_an_optimum():
    random = np.random.default_rng(0)
    gives, volumes = random.uniform(0.1, 1, (2, 20)) / 10
    limit, ones = Linearization(1.1, volumes), np.ones(20)
    ratios = best_ratios(Linearization(1, -gives), [limit], ones / 10, ones * 10)
    assert approximated(limit, ratios) == pytest.approx(1, 1e-4)
    worth = gives * ratios**-3 / (volumes * ratios**2)
    assert worth == pytest.approx(worth[0])


@pytest.mark.numerical
@pytest.mark.slow
def test_a_fork_gets_stiffer_at_the_same_volume_and_is_saved(document, folder):
    study = loaded(document, fork(17, 5, 9, 1), (0, 0, 30), volume_fraction=0.4)
    lw.optimize(study)
    before, done = lw.verify(study, buckling=False), []
    result = lw.refine(study, lambda share, message: done.append(share))
    assert done == sorted(done)
    assert result.feasible
    assert result.as_built.passes
    assert result.compliance == result.as_built.compliance < 0.9 * before.compliance
    assert 0.39 < result.volume_fraction < 0.401
    assert result.reactions == pytest.approx(-result.loads, abs=1e-3)
    assert result.max_hill == pytest.approx(1 / result.as_built.yield_load_factor)
    assert lw.export(study, folder / "a.stl").volume == pytest.approx(result.volume, 0.01)

    document.saveAs(str(folder / "fork.FCStd"))
    FreeCAD.closeDocument(document.Name)
    study = FreeCAD.openDocument(str(folder / "fork.FCStd")).LatticeStudy
    assert lw.is_up_to_date(study)
    assert str(lw.result_of(study)) == str(result)
    assert str(lw.result_of(study).as_built) == str(result.as_built)
    assert lw.verify(study, buckling=False).compliance == pytest.approx(result.compliance, 1e-3)
    assert lw.optimize(study).as_built is None
    assert lw.result_of(study).as_built is None


@pytest.mark.numerical
@pytest.mark.parametrize(
    ("shape", "force", "settings", "limit"),
    [
        slow(ell(20, 5, 10), (0, 0, -300), {"held": TOP}, "yield_load_factor"),
        (
            Part.makeBox(30, 5, 10),
            (-300, 0, 0),
            {"buckling_safety_factor": 3},
            "buckling_load_factor",
        ),
        slow(Part.makeBox(18, 7, 9), (0, 0, -20), {"max_displacement": 0.01}, "max_displacement"),
    ],
    ids=["yield", "buckling", "displacement"],
)
def test_the_lightest_design_just_meets_its_limit(document, shape, force, settings, limit):
    result = lw.refine(loaded(document, shape, force, objective="mass", **settings))
    assert result.feasible
    found = getattr(result.as_built, limit)
    usage = {"yield_load_factor": 1 / found, "buckling_load_factor": 3 / found}.get(
        limit, found / 0.01
    )
    assert 0.9 <= usage <= 1.001


@pytest.mark.numerical
@pytest.mark.slow
def test_a_lightest_design_is_not_left_where_a_step_overshot(document):
    """Its first step takes it from 5.6 times its limit to 0.7, and the next two fail."""
    result = lw.refine(loaded_study(document, 11))
    assert result.feasible
    assert 0.9 <= result.as_built.usage <= 1.001


@pytest.mark.numerical
def test_a_part_that_cannot_pass_says_where_and_what_to_do(document, folder):
    study = loaded(document, Part.makeBox(10, 5, 5), (0, 0, -3000))
    result = lw.refine(study)
    assert not result.feasible
    assert "It yields near (" in result.reason
    assert "reduce the loads to" in result.reason
    with pytest.raises(lw.InputError, match="not feasible"):
        lw.export(study, folder / "part.stl")


def test_cancelling_keeps_the_best_round_or_else_the_result_as_it_was(document):
    def cancelled_in(name):
        def cancel(done, message):
            if message.startswith(name):
                raise lw.Cancelled

        with pytest.raises(lw.Cancelled):
            lw.refine(study, cancel)
        return lw.result_of(study)

    before = lw.optimize(study := loaded(document, Part.makeBox(10, 5, 5), (0, 0, -10)))
    assert str(cancelled_in("Round 1")) == str(before)
    kept = cancelled_in("Round 2")
    assert (kept.rounds, kept.feasible, kept.is_cleared) == (1, True, False)
    assert kept.compliance == kept.as_built.compliance


def test_a_step_that_cannot_be_built_ends_the_rounds_with_a_warning(document, monkeypatch):
    real, calls = rounds.built_mesh, itertools.count()

    def failing_once(*arguments):
        if next(calls) == 1:
            raise lw.GeometryError("Injected.")
        return real(*arguments)

    monkeypatch.setattr(rounds, "built_mesh", failing_once)
    monkeypatch.setattr(rounds, "_PROMISING", -1)
    start = lw.optimize(study := loaded(document, Part.makeBox(17, 5, 9), (0, 0, -10)))
    result = lw.refine(study)
    assert result.as_built.passes
    assert result.joint_radius == pytest.approx(start.joint_radius)
    assert result.warnings[-1].endswith("Injected.")


@pytest.mark.numerical
@pytest.mark.slow
def test_a_moved_support_and_two_load_cases(document):
    study = loaded(document, Part.makeBox(12, 5, 9), (0, 0, -10))
    sinking = held(study.Part)
    lw.add_support(sinking, study.Part, RIGHT, axes="z").zDisplacement = -0.001
    lw.add_force(sinking, study.Part, RIGHT, force=(50, 0, 0))
    lw.configure(study, analyses=[*study.Analyses, sinking])
    result = lw.refine(study)
    assert result.as_built.passes
    assert result.reactions == pytest.approx(-result.loads, abs=1e-3)
    meshed = lw.verify(study, solver="calculix", buckling=False)
    assert result.compliance == pytest.approx(meshed.compliance, 0.03)


@pytest.mark.numerical
def test_a_large_part_is_refined_and_solved_on_the_grid_only_on_request(document, monkeypatch):
    small, large = (
        loaded(document, Part.makeBox(*size), DOWN) for size in ((10, 5, 5), (300, 40, 40))
    )
    for study in small, large:
        lw.grade(study, 0.3)
    monkeypatch.setattr("lattice_workbench.runtime.memory.free_gigabytes", lambda: 64)
    assert not slow_to_refine(small)
    assert "minutes" in slow_to_refine(large)
    assert lw.estimate_verification(large).solver == "grid"
    monkeypatch.setattr("lattice_workbench.runtime.memory.free_gigabytes", lambda: 8)
    assert lw.estimate_verification(large).solver == "calculix"
    assert lw.estimate_verification(large, solver="grid").cells == 3840
    lw.grade(beam := lw.examples.mbb_beam(), 0.3)
    assert lw.estimate_verification(beam).solver == "grid"
