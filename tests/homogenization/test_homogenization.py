from dataclasses import astuple

import Part
import pytest
from programs import run

import lattice_workbench as lw
from lattice_workbench.fe import calculix
from lattice_workbench.geometry.solid.wedge import WEDGE_CELL_SIZE, cell_wedge, wedge_region
from lattice_workbench.homogenization import sample
from lattice_workbench.homogenization.homogenize import homogenize_wedge, wedge_mesh
from lattice_workbench.runtime.processes import CCX

AL = lw.AL_2024_T3
COARSEST = "Mesh.MeshSizeMin = 5; Mesh.MinimumCurvePoints = 2;"


@pytest.mark.parametrize("model", ["periodic", "reduced"])
def test_a_solid_cube_has_the_stiffness_of_its_material(model):
    found = homogenize_wedge(wedge_region(), COARSEST, 3, AL, offset=None, model=model)
    assert astuple(found)[:4] == pytest.approx(astuple(lw.Properties.of_solid(AL))[:4], 1e-5)


@pytest.mark.numerical
def test_spherical_voids_have_the_stiffness_that_willot_gives():
    """Willot 2015, arXiv 1412.8398."""
    void = Part.makeSphere(WEDGE_CELL_SIZE * (0.2 * 3 / (4 * 3.14159265)) ** (1 / 3))
    wedge, material = wedge_region().cut(void).Solids[0], lw.Material(1.5, 0.25, 0.01)
    found = homogenize_wedge(
        wedge, "Mesh.MeshSizeMin = 2.2;", 1, material, offset=None, model="periodic"
    )
    assert found.relative_density == pytest.approx(0.8, 1e-4)
    assert found.c11 == pytest.approx(1.208, 0.01)


@pytest.mark.numerical
@pytest.mark.parametrize(
    ("kind", "radius", "n", "offset"), [("PC", 0.3, 0, 2e-4), ("BCC", 0.2, 3, None)]
)
def test_the_periodic_and_the_reduced_model_agree(kind, radius, n, offset):
    wedge = cell_wedge(lw.Cell.from_parameters(kind, 5.0, radius, n))
    whole, reduced = (
        homogenize_wedge(wedge, COARSEST, 5.0, AL, offset=offset, model=model)
        for model in ("periodic", "reduced")
    )
    assert astuple(whole) == pytest.approx(astuple(reduced), 0.005)


def test_a_kept_deck_has_equations_and_runs_by_itself(folder):
    found = lw.homogenize(lw.Cell("PC", 5.0, 0.8, 0.4), AL, elements_per_radius=1, keep=folder)
    deck = folder / "stiffness.inp"
    assert "*EQUATION" in deck.read_text()
    before = calculix.printed(deck, "forces")[0]
    deck.with_suffix(".dat").unlink()
    run(CCX.locate(), "-i", "stiffness", cwd=folder)
    assert calculix.printed(deck, "forces")[0] == pytest.approx(before)
    assert found.yield_uniaxial is None


def test_properties_do_not_depend_on_the_cell_size():
    small, large = (
        lw.homogenize(
            lw.Cell.from_parameters("PC", size, 0.2, 2), AL, model="reduced", elements_per_radius=1
        )
        for size in (0.5, 100)
    )
    assert astuple(small) == pytest.approx(astuple(large), 1e-3)


@pytest.mark.numerical
@pytest.mark.parametrize(("radius", "n", "name"), [(0.14, 2.8, "316L"), (0.11, 0.25, "PA12")])
def test_a_fresh_run_in_another_material_agrees_with_the_library(radius, n, name):
    material = lw.TYPICAL_MATERIALS[name]
    cell = lw.Cell.from_parameters("PC", 5.0, radius, n)
    fresh = lw.homogenize(cell, material, strength=True, elements_per_radius=2)
    shipped = lw.library("PC").properties(radius, n, material)
    assert astuple(shipped)[:4] == pytest.approx(astuple(fresh)[:4], 0.02)
    assert astuple(shipped)[4:] == pytest.approx(astuple(fresh)[4:], 0.04)


@pytest.mark.numerical
@pytest.mark.parametrize("hardening", [None, 0.0])
def test_the_sweeps_solver_gives_what_calculix_does(folder, hardening):
    cell, material = lw.Cell("Kelvin", 5.0, 0.5, 0.2), lw.Material(2e3, 0.4, 12, hardening)
    theirs = lw.homogenize(cell, material, strength=True, elements_per_radius=1)
    wedge = wedge_mesh(cell, 1, folder, lambda: None)
    ours = sample.tested(cell, wedge, material, 2e-4, lambda: None)[0]
    assert astuple(ours)[1:4] == pytest.approx(astuple(theirs)[1:4], 1e-4)
    assert astuple(ours)[4:] == pytest.approx(astuple(theirs)[4:], 0.01)


@pytest.mark.numerical
def test_the_kernels_fillets_give_the_same_stiffness():
    cell = lw.Cell("FCC", 5.0, 0.6, 0.25)
    ours, theirs = (
        lw.homogenize(cell, AL, model="reduced", elements_per_radius=1, fillets=fillets)
        for fillets in ("own", "kernel")
    )
    assert astuple(theirs) == pytest.approx(astuple(ours), 0.01)


@pytest.mark.parametrize("value", [-1.7302535485473438e-106, 1e300, 0.1])
def test_numbers_fit_the_twenty_characters_that_calculix_reads(value):
    assert float(calculix.number(value)[:20]) == pytest.approx(value, 1e-11)
