import numpy as np
import pytest
from mixed_loads import usages_at_yield
from parts import RIGHT, box, held
from shapes import plain_study

import lattice_workbench as lw
from lattice_workbench.cells.cell_types import CELL_TYPES
from lattice_workbench.cells.library import STRENGTHS
from lattice_workbench.cells.splines import Curves
from lattice_workbench.cells.yield_surface import Usage, hill_surface
from lattice_workbench.homogenization.surface import TESTS, mixed_stresses
from lattice_workbench.problem.goal import CRITERIA

AL = lw.AL_2024_T3


def hill(stress, strengths):
    strengths, flat = np.array([strengths], dtype=float), np.zeros((1, 3))
    return Usage(np.array(stress), hill_surface(Curves(strengths, flat, flat)).values).values


def usage(kind, radius, n, stress, criterion="safe", material=AL):
    surface = lw.library(kind).yield_surface(np.array([radius]), np.array([n]), material, criterion)
    return Usage(np.array(stress), surface.values).values


def test_hills_stress_is_one_in_each_test_and_is_von_mises_for_a_solid():
    assert hill(TESTS * [[2], [3], [-5]], [2, 3, 5]) == pytest.approx(1)
    assert hill([[3.0, 1, 0, 2, 0, 0]], [1, 3**-0.5, 1e9]) == pytest.approx(19**0.5)


def test_pc_struts_yield_at_their_own_stress_whatever_the_others_carry():
    stress = lw.library("PC").properties(0.1, 3).yield_uniaxial * np.array([1, 0.25, 0.25, 0, 0, 0])
    assert usage("PC", 0.1, 3, [stress], "paper") == pytest.approx(0.87, abs=0.01)
    assert 0.99 < usage("PC", 0.1, 3, [stress]) < 1.1


def test_a_thin_octet_yields_at_a_third_of_its_density_under_pressure():
    """All its struts then yield at once. Its density counts the overlaps only once."""
    thin = lw.library("octet").properties(0.03, 5)
    pressed = thin.relative_density / 3 * AL.yield_strength * TESTS[2]
    assert 0.9 < usage("octet", 0.03, 5, [pressed]) < 1.05


@pytest.mark.parametrize(("kind", "radius", "name"), [("PC", 0.1, "PA12"), ("BCC", 0.08, "316L")])
def test_the_safe_surface_holds_in_plastic_runs_where_hills_does_not(kind, radius, name):
    papers, safe = usages_at_yield(kind, radius, name, 9)
    assert min(papers) < 0.9
    assert 0.97 < min(safe) < max(safe) < 1.2


@pytest.mark.parametrize("kind", CELL_TYPES)
@pytest.mark.parametrize("name", ["316L", "PETG"])
def test_every_surface_is_closed_symmetric_and_near_its_three_tests(kind, name):
    library, material = lw.library(kind), lw.TYPICAL_MATERIALS[name]
    random = np.random.default_rng(2)
    radius, n = random.uniform(*library.radius_range, 60), random.uniform(0, 5, 60)
    factors = library.yield_surface(radius, n, material).values
    for own, strengths in zip(
        factors, library.curves(radius, n, material).values[:, STRENGTHS], strict=True
    ):
        assert Usage(TESTS * strengths[:, None], own).values == pytest.approx(1.13, abs=0.13)
        stress = mixed_stresses(strengths, 200, seed=3)
        found = Usage(stress, own).values
        # A strut's stress adds up to five parts, where Hill's criterion adds their squares.
        assert np.abs(np.log(found / hill(stress, strengths))).max() < np.log(5) / 2
        turned = stress[:, [1, 2, 0, 5, 3, 4]] * [-1, -1, -1, 1, 1, -1]
        assert Usage(turned, own).values == pytest.approx(found)


@pytest.mark.parametrize("criterion", CRITERIA)
def test_the_slopes_are_those_of_the_values(criterion):
    library, random, step = lw.library("Kelvin"), np.random.default_rng(4), 1e-6
    radius, n = random.uniform(*library.radius_range, 50), random.uniform(0, 5, 50)
    stress, change = random.normal(size=(2, 50, 6))
    factors, by_radius, by_n = library.yield_surface(radius, n, AL, criterion)
    by_stress, by_factors = (found := Usage(stress, factors)).slopes()
    moved = library.yield_surface(radius * np.exp(step), n + step, AL, criterion).values
    expected = (by_stress * change).sum(axis=1) + (by_factors * (by_radius + by_n)).sum(axis=1)
    rise = Usage(stress + step * change, moved).values - found.values
    assert rise / step == pytest.approx(expected, rel=1e-3, abs=1e-5)


def test_a_study_may_choose_the_papers_criterion(document):
    part = box(document, (20, 10, 10))
    lw.add_force(analysis := held(part), part, RIGHT, force=(0, 60, -60))
    study = plain_study(part, analysis, "octet")
    safe = lw.grade(study, 0.15).max_hill
    lw.configure(study, yield_criterion="paper")
    assert not lw.is_up_to_date(study)
    assert lw.grade(study, 0.15).max_hill < 0.9 * safe
