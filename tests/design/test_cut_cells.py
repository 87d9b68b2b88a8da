"""Cells that the surface cuts or divides, in the homogenized model."""

import FreeCAD
import numpy as np
import Part
import pytest
from FreeCAD import Vector
from parts import furthest_face, held, model_of, random_response
from shapes import end_face, fork, loaded, plain_study, turned

import lattice_workbench as lw
from lattice_workbench.design.tiling.grid import Grid
from lattice_workbench.document.fem.builder import add_shape
from lattice_workbench.geometry.solid.tessellation import closed_mesh
from lattice_workbench.problem.space import Space
from lattice_workbench.spatial.body import Body
from lattice_workbench.spatial.frame import Frame


@pytest.mark.numerical
@pytest.mark.parametrize(
    ("arm", "slot", "degrees"),
    [(10, 5, 0), (10, 0.05, 0), (11.5, 2, 0), (8, 7, 0), (12, 1, 20), (12, 0.3, 45)],
    ids=["on the grid", "a saw cut", "within a cell", "over two cells", "turned", "diagonal"],
)
@pytest.mark.parametrize("skin", [0, 0.6], ids=["bare", "skinned"])
def test_the_idle_arm_of_a_fork_does_not_follow_the_loaded_one(document, arm, slot, degrees, skin):
    settings = {"grid_rotation": turned(degrees), "centre_grid": False, "skin_thickness": skin}
    shape = fork(70, 5, arm, slot)
    result = lw.grade(loaded(document, shape, (0, 0, 10), **settings), 0.3)
    (x, _, z), moves = result.centres.T, result.displacement[:, 2]
    assert (
        moves[(x > 60) & (z < arm - 3)].max() < 0.2 * moves[(x > 60) & (z > arm + slot + 3)].min()
    )
    assert result.reactions == pytest.approx(-result.loads, abs=1e-4)
    assert len(np.unique(result.centres.round(3), axis=0)) == len(result.centres)
    assert 125 * (result.share + result.solid_share).sum() == pytest.approx(shape.Volume, 0.01)


@pytest.mark.parametrize("arm", [10, 11.2])
def test_a_load_within_a_slot_acts_on_its_own_side(document, arm):
    part = add_shape(document, "Fork", fork(50, 10, arm, 0.5))
    analysis = held(part, end_face(part.Shape, (-1, 0, 0)))
    heights = [face.CenterOfMass.z for face in part.Shape.Faces]
    floor = np.flatnonzero(np.isclose(heights, arm))[0]
    lw.add_pressure(analysis, part, f"Face{floor + 1}", pressure=0.1)
    result = lw.grade(plain_study(part, analysis, centre_grid=False), 0.3)
    (x, _, z), moves = result.centres.T, result.displacement[:, 2]
    assert moves[(x > 45) & (z < 5)].max() < 5 * moves[(x > 45) & (z > 15)].min() < 0


def test_the_two_faces_of_a_thin_wall_stay_one_body(document):
    tube = Part.makeCylinder(14, 20).cut(Part.makeCylinder(12, 20))
    part = add_shape(document, "Tube", tube)
    analysis = held(part, furthest_face(tube, (0, 0, -1)))
    lw.add_force(analysis, part, furthest_face(tube, (0, 0, 1)), force=(10, 0, 0))
    grid = model_of(plain_study(part, analysis, "PC")).grid
    assert len(grid.cells) == len(grid.largest)
    assert not grid.ties.shape[0]


@pytest.mark.numerical
def test_multigrid_solves_a_comb_as_the_direct_solver_does(document):
    slots = [Part.makeBox(40, 12, 0.4, Vector(10, 0, z)) for z in (7.3, 8.9, 16.2)]
    study = loaded(document, Part.makeBox(50, 12, 24).cut(slots), (0, 5, 10), cell_size=2.0)
    direct, iterative = (random_response(model_of(study, each)) for each in (True, False))
    assert iterative.compliances == pytest.approx(direct.compliances, 1e-5)
    assert iterative.model.solvers[0].iterations < 400


@pytest.mark.numerical
@pytest.mark.parametrize(("width", "rows"), [(11.3, 2), (13.7, 3), (14.9, 3), (16.3, 3)])
def test_a_tie_is_as_stiff_as_the_rows_of_struts_in_it(width, rows):
    """The grid starts at a face, so the last cell is 0.26, 0.74 or 0.98 inside."""

    def stiffness(width):
        shape = Part.makeBox(40, width, 10)
        study = loaded(FreeCAD.newDocument(), shape, (100, 0, 0), centre_grid=False)
        compliance = lw.grade(study, 0.3).compliance
        FreeCAD.closeDocument(study.Document.Name)
        return 1 / compliance

    assert stiffness(width) == pytest.approx(stiffness(5 * rows), 0.07)


@pytest.mark.parametrize("seed", range(6))
def test_a_convex_part_has_one_node_in_each_place(seed):
    random = np.random.default_rng(seed)
    shape = (Part.makeBox(4, 3, 2), Part.makeCone(2, 0.5, 4), Part.makeSphere(2))[seed % 3]
    shape.Placement = FreeCAD.Placement(
        Vector(*random.random(3)), FreeCAD.Rotation(*random.uniform(0, 90, 3) * (seed < 3))
    )
    grid = Grid(Space(Frame(1.0), Body(closed_mesh(shape, 0.01).corners)))
    assert len(np.unique(grid.node_places, axis=0)) == len(grid.nodes)


@pytest.mark.parametrize(("bridge", "warned"), [(0.2, True), (3, False)])
def test_a_half_that_hangs_on_a_sliver_is_reported(document, bridge, warned):
    halves = Part.makeBox(20, 5, 5).cut(Part.makeBox(0.2, 5, 5, Vector(9.9, 0, 0)))
    shape = halves.fuse(Part.makeBox(3, 3, bridge, Vector(8.5, 1, 5))).removeSplitter()
    study = loaded(document, shape, (0, 0, 1), centre_grid=False, pad_thickness=0)
    assert ("hangs on less" in " ".join(lw.grade(study, 0.4).warnings)) == warned


@pytest.mark.parametrize(("below", "slot"), [(0.3, 0.1), (0.55, 0.02), (0.12, 0.6)])
def test_each_side_of_a_slot_has_its_own_share_of_a_cell(below, slot):
    shape = Part.makeBox(3, 1, 3).cut(Part.makeBox(2, 1, slot, Vector(1, 0, 1 + below)))
    grid = Grid(Space(Frame(1.0), Body(closed_mesh(shape, 0.01).corners)))
    shares = grid.cavity_share[(grid.cells == [2, 0, 1]).all(axis=1)]
    assert sorted(shares) == pytest.approx(sorted([below, 1 - below - slot]), abs=0.01)
