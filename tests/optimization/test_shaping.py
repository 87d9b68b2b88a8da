"""Solid and empty cells, and what a design has gained."""

import FreeCAD
import numpy as np
import Part
import pytest
from marks import slow
from parts import RIGHT, assert_one_valid_solid, box, cantilever, held, model_of
from scipy.spatial import cKDTree
from shapes import loaded, plain_study, rod, turned

import lattice_workbench as lw
from lattice_workbench.cells.continuum import Continuum
from lattice_workbench.document.result import current_setup
from lattice_workbench.geometry.grown import grown_solid
from lattice_workbench.optimization.shaping import _Cells
from lattice_workbench.progress import silent
from lattice_workbench.study.building import Products

BOTH = {"allow_solid": True, "allow_void": True}


def mesh_of(study):
    return Products(current_setup(study), lw.result_of(study), "mesh", 0.02).printable(silent).mesh


def test_the_continuum_is_the_library_and_ends_at_the_solid():
    library, material = lw.library("BCC"), lw.AL_2024_T3
    continuum = Continuum(library, (0.08, 0.25), True, True)
    radii, n = np.array([0.03, 0.1, 0.3, continuum.radius_range[1]]), np.full(4, 2.0)
    at = continuum.curves(radii, n, material)
    assert at.values[1] == pytest.approx(library.curves(radii, n, material).values[1])
    assert at.values[3, :5] == pytest.approx([1, *material.cubic_moduli, 326])
    for slopes, moved in ((at.by_radius, (radii * np.exp(-1e-6), n)), (at.by_n, (radii, n - 1e-6))):
        found = np.log(at.values / continuum.curves(*moved, material).values) / 1e-6
        assert slopes == pytest.approx(found, abs=1e-4)


def test_cells_in_a_ball_give_a_ball_and_no_staircase():
    cells = np.indices((9, 9, 9)).reshape(3, -1).T
    levels = (2.8 - np.linalg.norm(cells - 4, axis=1)) / 4
    mesh = grown_solid(np.column_stack([cells, levels]), lambda: None)
    assert np.linalg.norm(mesh.points - 4.5, axis=1) == pytest.approx(2.8, abs=0.05)
    assert mesh.volume == pytest.approx(4 / 3 * np.pi * 2.8**3, rel=0.08)


def test_a_pocket_gets_a_way_out_and_what_is_needed_is_joined(document):
    cells = _Cells(model_of(cantilever(document, (35, 35, 35), cell_type="PC")))
    depth = np.abs(cells.places - 3).max(axis=1)
    levels = cells.drained(np.where(depth == 2, 0.3, -0.3))
    assert (levels[depth == 2] < 0).sum() == 1
    assert (cells.drained(np.where(depth == 0, -0.3, 0.3)) > 0).all()
    kept = cells.joined(cells.needed | (depth == 0), np.full(len(depth), 0.1))
    assert kept.sum() == 2 * 49 + 5


@pytest.mark.numerical
@pytest.mark.parametrize(
    ("shape", "settings"),
    [
        slow(Part.makeBox(33, 6, 23), {}),
        slow(rod(9, 26), {"cell_type": "BCC", "grid_rotation": turned(20)}),
        slow(Part.makeBox(28, 6, 18), {"cell_type": "FCC"}),
    ],
)
def test_filled_and_empty_cells_give_one_stiffer_body_with_no_cavity(document, shape, settings):
    study = loaded(document, shape, (0, 0, -200), **settings)
    plain = lw.optimize(study)
    lw.configure(study, **BOTH)
    result = lw.optimize(study)
    assert result.feasible
    assert result.compliance < 0.9 * plain.compliance
    assert (result.solid_levels[:, 3] > 0).any()
    mesh = mesh_of(study)
    assert mesh.shells()[1] == pytest.approx([result.volume], rel=0.01)
    assert result.volume_fraction < 0.3505
    assert np.ptp(mesh.points[:, 0]) == pytest.approx(shape.BoundBox.XLength, abs=1e-3)


@pytest.mark.numerical
@pytest.mark.slow
def test_a_refined_design_is_never_worse_than_the_plain_one(document):
    """Here the model overrates the solid, and the built part shows it."""
    study = loaded(document, Part.makeBox(25, 5, 15), (0, 0, -100), volume_fraction=0.45)
    plain = lw.refine(study)
    lw.configure(study, **BOTH)
    assert len(lw.optimize(study).solid_levels)
    result = lw.refine(study)
    assert result.is_cleared
    assert result.compliance <= plain.compliance
    assert any("gained nothing" in each for each in result.warnings)


@pytest.mark.numerical
@pytest.mark.slow
def test_a_shaped_design_is_saved_and_filled(document, folder):
    study = loaded(document, Part.makeBox(35, 5, 25), (0, 0, -100), pad_thickness=0, **BOTH)
    result = lw.optimize(study)
    assert len(result.solid_levels) * len(result.empty_cells)
    document.saveAs(str(folder / "shaped.FCStd"))
    FreeCAD.closeDocument(document.Name)
    study = FreeCAD.openDocument(str(folder / "shaped.FCStd")).LatticeStudy
    solid = lw.fill(study).Shape
    assert_one_valid_solid(solid)
    assert len(solid.Shells) == 1
    assert solid.Volume == pytest.approx(result.volume, rel=0.01)


@pytest.mark.numerical
@pytest.mark.parametrize(("kind", "size"), [slow("PC", lw.refine), ("BCC", lw.optimize)])
def test_an_idle_arm_is_left_out(document, kind, size):
    arm = Part.makeBox(10, 5, 20, FreeCAD.Vector(5, 0, 10))
    shape = Part.makeBox(20, 5, 10).fuse(arm).removeSplitter()
    study = loaded(document, shape, (250, 0, 0), cell_type=kind, objective="mass", allow_void=True)
    result = size(study)
    assert result.feasible
    mesh = mesh_of(study)
    assert mesh.points[:, 2].max() < 17
    assert mesh.shells()[1] == pytest.approx([result.volume], rel=0.02)
    empty = result.centres[result.share + result.solid_share == 0]
    assert cKDTree(mesh.points).query(empty)[0].min() > 2


@pytest.mark.numerical
def test_a_little_solid_carries_what_the_thickest_lattice_cannot(document):
    study = cantilever(
        document, (60, 10, 10), 900, cell_type="PC", objective="mass", process="metal"
    )
    lw.configure(study, min_opening=2)
    assert "Even the thickest lattice fails" in lw.optimize(study).reason
    lw.configure(study, allow_solid=True)
    result = lw.optimize(study)
    assert result.feasible
    assert result.solid_share[result.centres[:, 0] < 10].min() > 0.9
    assert result.solid_share[result.centres[:, 0] > 55].max() < 0.5


def test_it_says_so_when_a_plain_lattice_is_best(document):
    study = cantilever(document, (10, 5, 5), 1, cell_type="PC", objective="mass")
    plain = lw.optimize(study)
    lw.configure(study, **BOTH)
    result = lw.optimize(study)
    assert result.volume == plain.volume
    assert any("gained nothing" in each for each in result.warnings)


@pytest.mark.numerical
@pytest.mark.slow
def test_the_comparison_has_the_solid_of_theory_and_a_uniform_lattice_of_the_same_mass(document):
    study = cantilever(document, (30, 5, 7.5), 50, cell_type="PC", pad_thickness=0.5)
    result = lw.optimize(study)
    design, solid, uniform = found = lw.compare(study)
    bending, shear = 50 * 30**3 / (3 * 70e3 * 5 * 7.5**3 / 12), 1.2 * 50 * 30 / (70e3 / 2.6 * 37.5)
    assert solid.max_displacement == pytest.approx(bending + shear, rel=0.03)
    assert solid.mass == pytest.approx(1125 * 2780e-9)
    assert 1 < solid.safety_factor / (326 / 32) < 1.5  # between first yield and a plastic hinge
    assert (design.mass, uniform.mass) == pytest.approx([result.mass] * 2, rel=2e-3)
    assert solid.max_displacement < design.max_displacement < uniform.max_displacement
    assert [each.as_built for each in found] == [False, True, False]
    lw.verify(study)
    assert all(each.as_built for each in lw.compare(study))


@pytest.mark.numerical
def test_the_trade_off_falls_and_leaves_the_study_alone(document, folder):
    part = box(document, (30, 10, 10))
    lw.add_force(analysis := held(part), part, RIGHT, force=(0, 0, -50))
    study = plain_study(part, analysis, "PC")
    result = lw.optimize(study)
    found = lw.trade_off(study, [0.2, 0.3, 0.5], folder / "plot.png")
    assert found.masses == pytest.approx(np.array([0.2, 0.3, 0.5]) * 3000 * 2780e-9, rel=0.01)
    assert found.displacements[1] == result.max_displacement
    assert (np.diff(found.displacements) < 0).all()
    assert lw.is_up_to_date(study)
    for wrong in ([], 0.3, [1.5]):
        with pytest.raises(lw.InputError, match="volume fraction"):
            lw.trade_off(study, wrong)
