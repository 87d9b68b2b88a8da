"""The advice on a design that fails is followed, as it is worded."""

import re

import pytest
from generated_parts import loaded_study
from parts import cantilever, member
from shapes import loaded, rod

import lattice_workbench as lw
from lattice_workbench.optimization import advice


def advised(result, words):
    return float(re.search(rf"{words} to ([\d.e+]+\d|\d)", result.reason)[1])


def scale_load(study, factor):
    member(study, "Force").Force *= factor


def assert_both_ways_hold(study, size):
    result, allowed = size(study), study.VolumeFraction
    assert not result.feasible
    fraction, share = advised(result, "volume fraction"), advised(result, "the loads") / 100
    assert (fraction, share) == pytest.approx(
        (result.advised_volume_fraction, result.advised_load_share)
    )
    assert lw.result_of(study).advised_volume_fraction == fraction
    study.VolumeFraction = fraction
    heavier = size(study)
    study.VolumeFraction = allowed
    scale_load(study, share)
    relieved = size(study)
    for followed in heavier, relieved:
        assert followed.feasible, followed.reason
        assert followed.safety_factor < 1.6 * study.SafetyFactor  # or any large figure would do
    return result


@pytest.mark.numerical
def test_advice_allows_for_the_volume_that_the_search_has_passed(document):
    study = cantilever(document, (30, 10, 10), 800, cell_type="PC", safety_factor=1.2)
    result = assert_both_ways_hold(study, lw.optimize)
    assert result.volume_fraction > 0.31
    assert (
        f"volume fraction is {result.volume_fraction:.4g}, above the 0.3 allowed" in result.reason
    )


@pytest.mark.numerical
def test_advice_holds_on_a_curved_and_turned_part(document):
    study = loaded_study(document, 0)
    scale_load(study, 3.6 * lw.optimize(study).safety_factor)
    assert_both_ways_hold(study, lw.optimize)


@pytest.mark.numerical
@pytest.mark.slow
def test_a_design_that_only_rounding_would_break_is_feasible(document):
    """Its limits and its volume are all at work, and it has few joints to make up for a step."""
    study = loaded_study(document, 5)
    scale_load(study, 9.398494951351472)
    assert lw.optimize(study).feasible


@pytest.mark.numerical
@pytest.mark.slow
def test_advice_holds_for_the_built_part(document):
    study = loaded(document, rod(3.6, 11), (0, 0, -400), volume_fraction=0.4)
    assert assert_both_ways_hold(study, lw.refine).headline.startswith("Fails as built")


def test_where_no_volume_will_do_only_the_loads_are_advised(document):
    study = cantilever(document, (20, 5, 5), 3000, cell_type="PC", objective="mass")
    result = lw.optimize(study)
    assert "Even the thickest lattice fails" in result.reason
    assert not result.advised_volume_fraction
    scale_load(study, advised(result, "the loads") / 100)
    assert lw.optimize(study).feasible


def test_a_given_design_holds_at_the_advised_loads_and_hardly_more(document):
    study = loaded(document, rod(6, 14), (0, 300, 900))
    scale_load(study, advised(lw.grade(study, 0.2), "the loads") / 100)
    assert 0.999 < lw.grade(study, 0.2).safety_factor < 1.1


def test_the_advised_frequency_is_reached(document):
    study = cantilever(document, (20, 5, 5), 1, cell_type="PC", min_frequency=1e5)
    result = lw.optimize(study)
    assert not result.advised_load_share
    study.MinFrequency = advised(result, "least frequency")
    assert lw.optimize(study).feasible


def test_a_failure_in_the_search_for_advice_does_not_lose_the_result(document, monkeypatch):
    def fault(*_):
        raise lw.SolverError("Injected.")

    monkeypatch.setattr(advice, "optimum", fault)
    lw.optimize(study := cantilever(document, (10, 5, 5), 3000, cell_type="PC"))
    assert lw.result_of(study).reason.endswith("could not be found. Injected.")
