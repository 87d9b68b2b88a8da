"""The homogenized model: against theory, CalculiX and finite differences."""

import FreeCAD
import numpy as np
import Part
import pytest
from FreeCAD import Vector
from grid_deck import solve_with_calculix
from parts import (
    BOTTOM,
    FRONT,
    LEFT,
    RIGHT,
    TOP,
    box,
    cantilever,
    furthest_face,
    held,
    model_of,
    random_design,
    random_response,
    response_of,
)
from shapes import plain_study

import lattice_workbench as lw
from lattice_workbench.document.fem.builder import add_shape
from lattice_workbench.models.homogenized.response import Response
from lattice_workbench.models.homogenized.structure import Structure
from lattice_workbench.problem.stress import CUBIC_MODES


def rollers(part):
    analysis = lw.add_analysis(part.Document)
    for face, axis in ((LEFT, "x"), (FRONT, "y"), (BOTTOM, "z")):
        lw.add_support(analysis, part, face, axes=axis)
    return analysis


@pytest.mark.parametrize("kind", ["BCC", "PC"])
def test_an_even_lattice_under_pressure_has_its_own_modulus_and_strength(document, kind):
    part = box(document, size := (10, 10, 20))
    analysis = rollers(part)
    lw.add_pressure(analysis, part, TOP, pressure=2.0)
    result = lw.grade(plain_study(part, analysis, kind, yield_criterion="paper"), 0.25, 2)
    cell = lw.library(kind).properties(lw.Cell.from_density(kind, 1, 0.25, 2).relative_radius, 2)
    assert result.compliance == pytest.approx(4 * np.prod(size) / cell.youngs_modulus / 2, 0.005)
    assert result.hill == pytest.approx(2 / cell.yield_uniaxial, 0.02)
    assert result.share.sum() * 125 == pytest.approx(np.prod(size))
    assert result.reactions == pytest.approx(np.array([[0, 0, 2 * size[0] * size[1]]]), abs=1e-3)


def test_cut_bricks_store_the_energy_of_an_even_strain_exactly(document):
    grid = model_of(cantilever(document, size := (11, 13.7, 17))).grid
    structure = Structure(grid, lw.AL_2024_T3, grid.cavity_weights)
    moduli, strain = np.array([900.0, 200, 400]), np.array([3.0, -1, 2, 0, 0, 0])
    stiffness = structure.stencil.matrix(structure.stiffness(np.tile(moduli, (len(grid.cells), 1))))
    u = (5 * grid.node_places * strain[:3]).ravel()
    density = strain @ np.tensordot(moduli, CUBIC_MODES, 1) @ strain
    assert u @ (stiffness @ u) == pytest.approx(density * np.prod(size))
    assert grid.cavity_share.sum() * 125 == pytest.approx(np.prod(size))


@pytest.mark.parametrize(("kind", "compliance"), [("BCC", 58_979), ("PC", 21_594)])
def test_the_even_beam_is_a_little_softer_than_in_plain_bricks(document, kind, compliance):
    """The figures are another code's, whose bricks have no incompatible modes.

    Its cells have a coarser mesh at their creases, and are up to 2 % stiffer.
    """
    result = lw.grade(lw.examples.mbb_beam(document, cell_type=kind), 0.3, 0)
    assert compliance < result.compliance < 1.05 * 1.02 * compliance
    assert len(result.centres) == 2560


def test_the_solver_agrees_with_calculix_on_the_same_grid(document, folder):
    response = random_response(model_of(cantilever(document, (40, 15, 15))))
    theirs = solve_with_calculix(response, folder / "grid.inp")
    assert response.motions[0] == pytest.approx(theirs, abs=1e-4 * np.abs(theirs).max())


def awkward_study(document, **settings):
    """Cut cells, a skin, two load cases, and every kind of load."""
    part = add_shape(document, "Pin", Part.makeCylinder(8.3, 27, Vector(), Vector(1, 0.1, 0)))
    root, tip = (furthest_face(part.Shape, (x, 0, 0)) for x in (-1, 1))
    first, second = held(part, root), held(part, root)
    lw.add_force(first, part, tip, force=(-300, 50, -200))
    lw.add_pressure(second, part, "Face1", pressure=0.01)
    lw.add_self_weight(second)
    lw.add_support(second, part, tip, axes="y").yDisplacement = 1e-4
    return plain_study(part, [first, second], pad_thickness=1.2, **settings)


@pytest.mark.numerical
@pytest.mark.parametrize("kind", ["BCC", "PC"])
@pytest.mark.parametrize(
    "what", ["compliance", "volume", "hill", "solid", "buckling", "rotation", "displacement"]
)
def test_gradients_agree_with_finite_differences(document, kind, what):
    model = model_of(awkward_study(document, cell_type=kind, max_displacement=1.0))
    design, random = np.array(random_design(model)), np.random.default_rng(2)
    response = Response(model, *design)
    weights = {k: random.random(v.shape) for k, v in response.measures.items() if k == what}
    slopes = response.gradient(what == "compliance", what == "volume", weights)

    def value(design):
        at = Response(model, *design)
        plain = {"compliance": at.compliance, "volume": at.lattice_volume}
        return plain[what] if what in plain else (weights[what] * at.measures[what]).sum()

    for variable in (0, 1):
        step = np.zeros_like(design)
        step[variable] = 1e-3 * design[variable] * random.random(design.shape[1])
        change = (value(design + step) - value(design - step)) / 2
        assert np.vdot(slopes, step) == pytest.approx(change, 1e-3)


@pytest.mark.numerical
def test_multigrid_agrees_with_the_direct_solver(document):
    study = awkward_study(document)
    lw.configure(study, cell_size=2.0)
    direct, iterative = (random_response(model_of(study, each)) for each in (True, False))
    assert iterative.compliances == pytest.approx(direct.compliances, 1e-6)
    assert iterative.measures["hill"] == pytest.approx(direct.measures["hill"], abs=1e-4)
    assert 0 < iterative.model.solvers[0].iterations < 300


def test_reactions_balance_every_kind_of_load(document):
    study = awkward_study(document)
    result = lw.grade(study, 0.3)
    assert result.loads[0] == pytest.approx([-300, 50, -200])
    assert result.loads[1, 2] == pytest.approx(-9.81 * result.mass, 0.03)
    assert result.reactions == pytest.approx(-result.loads, abs=1e-4)


def test_loads_off_the_grid_keep_their_moment(document):
    part, found = box(document, (40, 10, 10)), []
    for x in (30, 32, 35):
        line = add_shape(document, "Line", Part.makeLine((x, 0, 10), (x, 10, 10)))
        analysis = held(part)
        lw.add_force(analysis, line, "Edge1", force=(0, 0, -10))
        model = model_of(plain_study(part, analysis))
        forces = model.boundaries[0].forces.reshape(-1, 3)
        found.append(5 * model.grid.node_places[:, 0] @ forces[:, 2] / -10)
    assert found == pytest.approx([30, 32, 35])


def test_a_vertex_takes_a_load_and_free_motions_stiffen_nothing(document):
    part = box(document, (20, 10, 10))
    compliances = []
    for faces in ([(LEFT, "x")], [(LEFT, "x"), (FRONT, "y"), (BOTTOM, "z")]):
        analysis = lw.add_analysis(document)
        for face, axes in faces:
            lw.add_support(analysis, part, face, axes=axes)
        lw.add_force(analysis, part, RIGHT, force=(100, 0, 0))
        compliances.append(lw.grade(plain_study(part, analysis), 0.3).compliance)
    assert compliances[0] == pytest.approx(compliances[1], 1e-4)
    lw.add_force(analysis, part, "Vertex7", force=(0, 3, 0))
    result = lw.grade(plain_study(part, analysis), 0.3)
    assert result.reactions[0] == pytest.approx([-100, -3, 0], abs=1e-4)


def test_turning_the_part_and_its_load_changes_nothing(document):
    placement = FreeCAD.Placement(Vector(7, -3, 100), FreeCAD.Rotation(20, 35, 50))
    plain = lw.grade(cantilever(document, (22, 11, 9)), 0.3)
    part = box(document, (22, 11, 9))
    part.Placement = placement
    analysis = held(part)
    lw.add_force(analysis, part, RIGHT, force=placement.Rotation.multVec(Vector(0, 0, -100)))
    turned = lw.grade(plain_study(part, analysis), 0.3)
    assert turned.compliance == pytest.approx(plain.compliance, 1e-5)
    assert turned.centres[0] == pytest.approx(tuple(placement.multVec(Vector(*plain.centres[0]))))


def test_a_skin_adds_the_stiffness_of_its_section(document):
    part = box(document, (20, 20, 60))
    analysis = rollers(part)
    lw.add_support(analysis, part, TOP, axes="z").zDisplacement = -0.06
    lw.add_force(analysis, part, RIGHT, force=(1e-3, 0, 0))
    study = plain_study(part, analysis, "PC", skin_thickness=1.0)
    result = lw.grade(study, 0.1, 0)
    response = response_of(study, result)
    lattice = lw.library("PC").properties(lw.Cell.from_density("PC", 1, 0.1).relative_radius, 0)
    stiffness = 70e3 * (20**2 - 18**2) + lattice.youngs_modulus * 18**2
    energy = stiffness * 0.06**2 / 60 / 2
    u = response.displacements[0]
    matrix = response.model.structure.stencil.matrix(
        response.model.structure.stiffness(response.moduli)
    )
    assert u @ (matrix @ u) / 2 == pytest.approx(energy, 0.02)
