"""The one table of limits, and the verdict that it gives on any model's margins."""

import math
from dataclasses import replace

import numpy as np
import pytest
from parts import cantilever

import lattice_workbench as lw
from lattice_workbench.document.reading import setup_of
from lattice_workbench.models.built.resolution import Resolution
from lattice_workbench.models.built.solving import solve_mesh
from lattice_workbench.models.check import verification_of
from lattice_workbench.problem.goal import Goal
from lattice_workbench.progress import silent
from lattice_workbench.verdict import limits
from lattice_workbench.verdict.judging import Margin, judge

STRICT = Goal(
    safety_factor=1.5,
    buckling_safety_factor=2,
    max_displacement=0.2,
    min_frequency=80,
    strength="first_yield",
)
LIMITS = {name: each for name, each in vars(limits).items() if isinstance(each, limits.Limit)}


@pytest.fixture
def setup(document):
    return setup_of(cantilever(document, (40, 5, 5), 20))


@pytest.mark.parametrize(
    ("name", "allowed"),
    [
        ("YIELD", 1 / 1.5),
        ("FIRST_YIELD", 1 / 1.5),
        ("BUCKLING", 1 / 2),
        ("ROTATION", math.radians(10) / 1.5),
        ("DISPLACEMENT", 0.2),
        ("FREQUENCY", 1 / 80),
    ],
)
def test_a_search_is_constrained_where_the_verdict_turns(setup, name, allowed):
    limit, problem = LIMITS[name], replace(setup.problem(), goal=STRICT)
    assert limit.allowed(STRICT) == pytest.approx(allowed)
    for share, fails in (1.0, False), (1.01, True):
        margin = Margin(limit, limit.factor(share * allowed, STRICT), 0)
        verdict = judge([margin, Margin(limits.YIELD, 100.0, 0)], problem)
        assert (verdict.usage, bool(verdict.reason)) == (pytest.approx(share), fails)


def test_limits_that_the_goal_does_not_have_are_not_judged(setup):
    unasked = [
        Margin(LIMITS[name], 0.1, 0) for name in ("FIRST_YIELD", "DISPLACEMENT", "FREQUENCY")
    ]
    assert judge([*unasked, Margin(limits.YIELD, 4.0, 0)], setup.problem()) == ("", 0.25, 4.0)


def test_a_closed_mesh_that_is_no_lattice_is_checked_as_beam_theory_has_it(setup):
    """A solid cantilever of 40 x 5 x 5 mm, with 20 N at its tip."""
    problem, material, inertia = setup.problem(), lw.AL_2024_T3, 5**4 / 12
    found = solve_mesh(problem, setup.part.mesh, Resolution.for_solid(), True, silent)
    check, rigidity = verification_of(found, problem), material.youngs_modulus * inertia
    assert check.passes
    assert check.max_displacement == pytest.approx(20 * 40**3 / (3 * rigidity), 0.02)
    tip_rotation = 20 * 40**2 / (2 * rigidity)
    assert check.rotation_load_factor == pytest.approx(math.radians(10) / tip_rotation, 0.03)
    mass_per_length = material.density * 1e-12 * 25
    first = 1.8751**2 / (2 * np.pi) * np.sqrt(rigidity / (mass_per_length * 40**4))
    assert check.frequencies[0] == pytest.approx(first, 0.02)
    assert math.isnan(check.predicted_compliance)
