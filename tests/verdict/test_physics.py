"""Weight, large rotations and layers, none of which may be silently left out."""

import math

import FreeCAD
import numpy as np
import pytest
from parts import LEFT, RIGHT, box, cantilever, model_of, random_design

import lattice_workbench as lw
from lattice_workbench.models.homogenized.response import Response
from lattice_workbench.problem.layers import Layers
from lattice_workbench.problem.stress import von_mises

PLA, PA12, RESIN = (lw.TYPICAL_MATERIALS[name] for name in ("PLA", "PA12", "resin"))
TEN_DEGREES = math.radians(10)


@pytest.mark.quick
def test_a_mass_that_would_load_nothing_is_refused(document):
    study = cantilever(document, (20, 10, 10), 1, cell_type="PC", cell_size=10.0)
    lw.add_mass(analysis := study.Analyses[0], study.Part, RIGHT, mass=50)
    with pytest.raises(lw.InputError, match="weighs nothing in 'Analysis'"):
        lw.optimize(study)
    spin = lw.add_rotation(analysis, frequency=1, axis=(1, 0, 0), point=(0, 5, 5))
    assert "weighs nothing" in lw.review(study).problems[0]
    analysis.removeObject(spin)
    lw.configure(study, min_frequency=1)
    assert "weighs nothing" in " ".join(lw.grade(study, 0.3).warnings)
    lw.configure(study, min_frequency=0)
    lw.add_self_weight(analysis)
    assert lw.grade(study, 0.3).loads[0, 2] == pytest.approx(-1 - 50 * 9.81, 1e-3)


def strip(document, load, **settings):
    return cantilever(document, (40, 5, 5), load, PA12, cell_type="PC", **settings)


@pytest.mark.numerical
def test_a_cantilever_turns_as_beam_theory_says_and_fails_beyond_ten_degrees(document):
    """Its end turns by 1.5 times its deflection over its length."""
    result = lw.grade(study := strip(document, 0.5, pad_thickness=0.5), 0.3)
    check = lw.verify(study)
    turn = 1.5 * check.max_displacement / 40
    assert TEN_DEGREES / check.rotation_load_factor == pytest.approx(turn, 0.04)
    assert check.rotation_load_factor < 1 < check.yield_load_factor
    assert result.feasible
    assert "too far for linear theory" in lw.result_of(study).reason


def test_the_optimizer_keeps_clear_of_large_rotations(document):
    lightest = lw.optimize(study := strip(document, 0.5, objective="mass"))
    assert lightest.feasible
    assert lightest.max_hill < 0.8
    assert 0.5 < lightest.max_displacement / (40 * TEN_DEGREES) < 0.85
    lw.configure(study, objective="stiffness", volume_fraction=0.8 * lightest.volume_fraction)
    assert "too far for linear theory" in lw.optimize(study).reason


@pytest.mark.numerical
def test_refining_keeps_clear_of_large_rotations(document):
    check = lw.refine(strip(document, 0.5, objective="mass", pad_thickness=0.5)).as_built
    assert check.passes
    assert 1 / 1.001 <= check.rotation_load_factor <= 1 / 0.9


def test_the_gradient_of_rotation_is_that_of_finite_differences(document):
    model = model_of(cantilever(document, (17, 9, 6), 10, pad_thickness=0.5), direct=True)
    radius, n = random_design(model)
    response, random = Response(model, radius, n), np.random.default_rng(1)
    weights = random.random(response.measures["rotation"].shape)
    step = 1e-6 * random.normal(size=len(radius))
    ahead, behind = (Response(model, radius + s, n).measures["rotation"] for s in (step, -step))
    slopes = response.gradient(0.0, 0.0, {"rotation": weights})[0]
    assert slopes @ step == pytest.approx((weights * (ahead - behind)).sum() / 2, 1e-3)


def test_the_bond_between_layers_is_von_mises_on_their_plane():
    layers, stresses = Layers(np.array([0.0, 0.0, 1.0]), 0.25), np.eye(6)
    assert layers.stress(stresses) == pytest.approx([0, 0, 4, 0, 4 * 3**0.5, 4 * 3**0.5])
    assert layers.stress(-stresses[2]) == 0
    up = np.array([1, 2, 2]) / 3
    x, y, z = up
    along = np.array([x * x, y * y, z * z, x * y, x * z, y * z])
    assert Layers(up, 0.25).stress(along) == pytest.approx(4 * von_mises(along))


def tie(document, force=10, **settings):
    """Of PLA, along x, and free to narrow. Its grid is turned, so the layers must be too."""
    part, analysis = box(document, (10, 5, 5)), lw.add_analysis(document, PLA)
    lw.add_support(analysis, part, LEFT, axes="x")
    lw.add_force(analysis, part, RIGHT, force=(force, 0, 0))
    turned = FreeCAD.Rotation(90, 0, 0)
    study = lw.make_study(part, analysis, "PC", 5.0, grid_rotation=turned, **settings)
    return study, lw.grade(study, 0.3)


@pytest.mark.parametrize(
    ("force", "up", "strength"),
    [(100, (1, 0, 0), 12), (100, (0, 0, 1), 45), (-100, (1, 0, 0), 45), (100, (1, 1, 0), 12)],
    ids=["upright", "flat", "pressed", "slanting"],
)
def test_a_solid_bar_has_the_strength_of_the_way_that_it_is_printed(document, force, up, strength):
    solid = lw.compare(tie(document, force, build_direction=up)[0]).solid
    assert 0.85 < solid.safety_factor * 100 / 25 / strength <= 1  # the rough grid is cautious


@pytest.mark.numerical
@pytest.mark.slow
def test_calculix_and_the_grid_agree_on_where_layers_part(document):
    study = tie(document, build_direction=(1, 0, 0))[0]
    grid, meshed = (lw.verify(study, solver=s, buckling=False) for s in ("grid", "calculix"))
    assert grid.yield_load_factor == pytest.approx(meshed.yield_load_factor, 0.1)


def test_a_check_that_passes_overrules_an_estimate_that_took_the_weak_direction(document, folder):
    force = 11 * tie(document, pad_thickness=0)[1].safety_factor
    study, result = tie(document, force, pad_thickness=0)
    assert result.outcome == "Fails as predicted, unchecked as built"
    assert lw.verify(study).passes
    assert lw.export(study, folder / "flat.stl").checked
    assert tie(document, force, pad_thickness=0, layer_strength=45)[1].feasible


@pytest.mark.parametrize(
    ("material", "settings", "across", "rule"),
    [
        (PLA, {}, 12, "yield"),
        (lw.TYPICAL_MATERIALS["PETG"], {"process": "FDM"}, 14, "yield"),
        (lw.Material(2000, 0.35, 32), {"process": "FDM"}, 8, "yield"),
        (PLA, {"layer_strength": 30}, 30, "yield"),
        (PA12, {"process": "SLS"}, 0, "yield"),
        (RESIN, {}, 32, "first_yield"),
        (lw.Material(2500, 0.35, 50), {"process": "resin"}, 40, "first_yield"),
        (RESIN, {"strength": "yield"}, 32, "yield"),
    ],
)
def test_each_process_has_its_layers_and_its_rule(document, material, settings, across, rule):
    study = cantilever(document, (5, 5, 5), 0.1, material, cell_type="PC")
    lw.configure(study, **settings)  # as the panel does, after the study is made
    lw.grade(study, 0.45)
    check = lw.verify(study, buckling=False)
    assert (check.layer_strength, check.strength) == (pytest.approx(across), rule)


def test_upright_alsi10mg_has_the_strength_of_its_data_sheet():
    assert lw.TYPICAL_MATERIALS["AlSi10Mg"].yield_strength <= 213
