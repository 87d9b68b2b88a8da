"""Natural frequencies and buckling of the whole part, against theory and CalculiX."""

from dataclasses import replace

import FreeCAD
import numpy as np
import pytest
from parts import LEFT, RIGHT, box, cantilever, held, model_of, random_design
from plastic import raw
from shapes import loaded, plain_study, rod, turned

import lattice_workbench as lw
from lattice_workbench.models.homogenized.response import Response

PA12 = lw.TYPICAL_MATERIALS["PA12"]


def uniform(study, radius=0.2, direct=None):
    """Its response, and its lattice as a material."""
    model = model_of(study, direct)
    ones = np.ones(len(model.layout.joints))
    cell = model.layout.library.properties(radius, 2, model.problem.material)
    return Response(model, radius * ones, 2 * ones), cell


@pytest.mark.parametrize("direct", [True, False])
def test_a_square_cantilever_has_beam_theorys_frequencies_twice_each(document, direct):
    response, cell = uniform(cantilever(document, (400, 10, 10), cell_type="PC"), 0.35, direct)
    speed = np.sqrt(1e6 * cell.youngs_modulus / (2780 * cell.relative_density))
    theory = np.repeat([1.8751, 4.6941], 2) ** 2 / (2 * np.pi * 0.4**2) * speed * 0.01 / 12**0.5
    assert response.frequencies == pytest.approx(theory, rel=0.01)
    assert response.frequencies[0] == pytest.approx(response.frequencies[1], rel=1e-6)


def test_a_heavy_mass_swings_on_the_beam_as_on_a_spring(document):
    study = cantilever(document, (100, 10, 15), cell_type="PC", min_frequency=1)
    lw.add_mass(study.Analyses[0], study.Part, RIGHT, mass=20)
    response = uniform(study)[0]
    stiffness = 1000 * 100**2 / (2 * response.compliances[0])
    assert response.frequencies[1] == pytest.approx(np.sqrt(stiffness / 20) / 2 / np.pi, rel=1e-3)


def test_a_bar_that_is_free_to_slide_has_the_frequencies_of_its_other_motions(document):
    part, analysis = box(document, (400, 10, 20)), lw.add_analysis(document)
    lw.add_support(analysis, part, LEFT, axes="x")
    lw.add_force(analysis, part, RIGHT, force=(9, 0, 0))
    response, cell = uniform(plain_study(part, analysis, "PC"), 0.35)
    speed = np.sqrt(1e6 * cell.youngs_modulus / (2780 * cell.relative_density))
    guided = 2.365**2 / (2 * np.pi * 0.4**2) * speed * 0.01 / 12**0.5
    assert response.frequencies[0] == pytest.approx(guided, rel=0.01)


def column(document, length, load, **settings):
    part = box(document, (length, 10, 10))
    lw.add_force(analysis := held(part, material=PA12), part, RIGHT, force=(-load, 0, 0))
    return plain_study(part, analysis, "PC", **settings)


def test_a_column_buckles_at_engessers_load(document):
    response, cell = uniform(column(document, 200, 1), 0.3)
    euler = np.pi**2 * cell.youngs_modulus * 10**4 / 12 / 400**2
    theory = 1 / (1 / euler + 1 / (100 * cell.shear_modulus))
    assert response.whole_buckling_factor == pytest.approx(theory, rel=0.01)


@pytest.mark.parametrize("limit", ["period", "whole"])
@pytest.mark.parametrize("repeated", [False, True])
def test_gradients_are_those_of_finite_differences(document, limit, repeated):
    if repeated:
        study = column(document, 40, 9, min_frequency=1)
    else:
        settings = {"min_frequency": 1, "grid_rotation": turned(20), "skin_thickness": 0.4}
        study = loaded(document, rod(5.3, 24), (-90, 9, 5), **settings)
        lw.add_mass(study.Analyses[0], study.Part, "Face2", mass=1e-3, point=(30, 2, 1))
    model = model_of(study)
    radius, n = random_design(model)
    radius, n = (0 * radius + 0.2, 0 * n + 2) if repeated else (radius, n)
    weights = np.array([[1.0, 1.0, 0, 0] if repeated else [1.0, 0.5, 0, 0]])
    response = Response(model, radius, n, limits_whole=True)
    slopes = response.gradient(0.0, 0.0, {limit: weights})
    way = np.random.default_rng(1).uniform(-0.5, 1, (2, len(radius))) * [radius, n]

    def value(step):
        return (weights * response.resized(*[radius, n] + step * way).measures[limit]).sum()

    assert (slopes * way).sum() == pytest.approx((value(1e-3) - value(-1e-3)) / 2e-3, rel=2e-3)


@pytest.mark.numerical
@pytest.mark.slow
def test_the_lightest_slender_column_just_stands_and_its_built_part_agrees(document):
    study = column(document, 70, 60, objective="mass", pad_thickness=1, buckling="paper")
    unaware = lw.optimize(study)
    lw.configure(study, buckling="all")
    result = lw.optimize(study)
    assert result.feasible
    assert 1 <= result.whole_buckling_factor < 1.1
    assert result.volume > 1.5 * unaware.volume
    # Two rows of struts have three quarters of an even section's second moment, and their own.
    assert 0.75 < raw(lw.verify(study)).buckling_load_factor < 0.9
    assert "buckles as a whole" in lw.grade(study, 0.1).reason


@pytest.mark.numerical
@pytest.mark.slow
def test_a_least_frequency_holds_in_the_built_part_and_calculix_agrees(document, folder):
    settings = {"objective": "mass", "min_frequency": 1500, "grid_rotation": turned(10)}
    study = loaded(document, rod(4.2, 9), (0, 0, -1), **settings)
    lw.add_mass(study.Analyses[0], study.Part, "Face2", mass=0.006, point=(13, 1, 0))
    lw.add_mass(study.Analyses[0], study.Part, "Face2", mass=0.004)
    assert lw.optimize(study).frequencies[0] == pytest.approx(1500, rel=0.02)
    result = lw.refine(study)
    assert result.feasible
    assert 1498 < result.frequencies[0] < 1500 / 0.9
    document.saveAs(str(folder / "rod.FCStd"))
    FreeCAD.closeDocument(document.Name)
    study = FreeCAD.openDocument(str(folder / "rod.FCStd")).LatticeStudy
    assert lw.result_of(study).as_built.frequencies == tuple(result.frequencies)
    meshed = lw.verify(study, elements_per_radius=0.7, buckling=False)
    assert result.frequencies == pytest.approx(meshed.frequencies, rel=0.05)


@pytest.mark.numerical
def test_a_frequency_that_nothing_reaches_fails_with_its_cure(document):
    study = cantilever(document, (20, 5, 5), 1, cell_type="PC", min_frequency=1e6)
    assert "lower the least frequency to" in lw.optimize(study).reason
    assert "where 1000000 Hz is asked" in lw.verify(study).reason
    weightless = replace(lw.AL_2024_T3, density=None)
    study = cantilever(document, material=weightless, min_frequency=9)
    assert "no density" in lw.review(study).problems[0]
