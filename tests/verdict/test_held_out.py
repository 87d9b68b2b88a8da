"""The check against CalculiX, on parts that its constants were not fitted on."""

import pytest
from held_out import HELD_OUT, REFERENCES, graded
from marks import slow
from plastic import raw

import lattice_workbench as lw

pytestmark = pytest.mark.numerical

LOADS = "yield_load_factor", "first_yield_load_factor", "buckling_load_factor"
PADDED = [name for name in HELD_OUT if not name.startswith("bare")]


@pytest.fixture(scope="module")
def checks():
    """The grid's checks, which are kept for the tests that follow."""
    return {}


@pytest.fixture
def check(document, checks, name):
    if name not in checks:
        checks[name] = lw.verify(graded(document, name))
    return checks[name]


@pytest.mark.parametrize("name", HELD_OUT)
def test_the_grid_reports_no_load_over_the_true_one(check, name):
    for load in LOADS:
        assert getattr(check, load) <= getattr(REFERENCES[name], load), load


@pytest.mark.parametrize("name", PADDED)
def test_the_grid_is_near_the_true_loads_without_its_allowances(check, name):
    """Its corrections for blur neither fall short nor waste material."""
    found, true = raw(check), REFERENCES[name]
    assert 0.65 < found.yield_load_factor / true.yield_load_factor < 1.03
    assert 0.6 < found.first_yield_load_factor / true.first_yield_load_factor < 1.2
    assert found.buckling_load_factor > 0.9 * true.buckling_load_factor
    assert found.compliance < 1.05 * true.compliance


@pytest.mark.parametrize("name", HELD_OUT)
def test_no_limit_on_displacement_is_met_that_the_true_part_passes(check, name):
    """The allowance for slanting struts was set on the BCC bar, which is 13 % too stiff."""
    assert check.with_allowance()[0] >= REFERENCES[name].max_displacement


def test_a_limit_between_the_grids_displacement_and_the_true_one_fails(document):
    limit = 0.99 * REFERENCES["BCC"].max_displacement
    check = lw.verify(graded(document, "BCC", max_displacement=limit), buckling=False)
    assert check.max_displacement < limit
    assert "displacement limit" in check.reason


@pytest.mark.parametrize("name", [name for name in HELD_OUT if name not in ("BCC", "sharp BCC")])
def test_the_grid_is_no_stiffer_than_its_own_estimate_admits(check, name):
    """It is on the two BCC bars of one cell across, which only the allowance covers."""
    for figure in "compliance", "max_displacement":
        true = getattr(REFERENCES[name], figure)
        assert getattr(check, figure) > (1 - check.error_estimate) * true, figure


@pytest.mark.parametrize("name", ["sharp PC", slow("sharp BCC"), slow("Kelvin")])
def test_calculix_reports_no_yield_load_over_that_of_a_plastic_run(document, name):
    """Its compliance also shows that the stored references are still those of these parts."""
    found = lw.verify(graded(document, name), buckling=False, elements_per_radius=1.0)
    assert 0.75 < found.yield_load_factor / REFERENCES[name].yield_load_factor <= 1
    assert found.compliance == pytest.approx(REFERENCES[name].compliance, 0.02)
