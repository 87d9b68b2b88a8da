import FreeCAD
import numpy as np
import Part
import pytest
from FreeCAD import Vector
from mesh_files import corners_in, printed_volume
from parts import box, cantilever, graded, held
from shapes import plain_study

import lattice_workbench as lw
from lattice_workbench.cells.cell_types import CELL_TYPES
from lattice_workbench.cells.core_points import core_points
from lattice_workbench.cells.periodic import ring_distance
from lattice_workbench.design.tiling.tiled import tiled_lattice


def exported(study, folder):
    lw.export(study, path := folder / "part.stl", anyway=True)
    assert printed_volume(path) == pytest.approx(lw.result_of(study).volume, 0.01)
    return corners_in(path)


def area_on(corners, axis, height):
    flat = corners[(np.abs(corners[..., axis] - height) < 1e-4).all(axis=1)]
    return np.linalg.norm(np.cross(*(flat[:, 1:] - flat[:, :1]).swapaxes(0, 1)), axis=1).sum() / 2


def test_a_box_loses_its_side_stubs_but_none_that_is_held_or_loaded(document, folder):
    study = cantilever(document, (20, 10, 10), cell_type="PC", stubs="remove")
    result = lw.grade(study, 0.2, n=0)
    radius, corners = result.joint_radius[0], exported(study, folder)
    for x in (0, 20):
        assert area_on(corners, 0, x) == pytest.approx(4 * np.pi * radius**2, 1e-3)
    nub = radius + 0.05
    assert corners[..., 1:].min() == pytest.approx(2.5 - nub, abs=0.02)
    removed = 32 * np.pi * radius**2 * (2.5 - nub)
    assert result.volume == pytest.approx(0.2 * 2000 - removed, 0.004)


def test_the_optimizer_spends_what_the_stubs_weighed(document, folder):
    kept = lw.optimize(study := cantilever(document, (30, 10, 10), cell_type="PC"))
    assert not len(kept.stubs)
    lw.configure(study, stubs="remove")
    assert not lw.is_up_to_date(study)
    removed = lw.optimize(study)
    assert removed.volume_fraction == pytest.approx(0.3, abs=0.003)
    assert removed.compliance < 0.85 * kept.compliance
    exported(study, folder)
    document.saveCopy(str(folder / "saved.FCStd"))
    stored = lw.result_of(FreeCAD.openDocument(str(folder / "saved.FCStd")).LatticeStudy)
    assert stored.stubs == pytest.approx(removed.stubs)


@pytest.mark.numerical
def test_a_strut_that_ends_in_a_skin_is_no_stub(document):
    shape = Part.makeSphere(9)
    assert not len(lw.result_of(graded(document, shape, skin_thickness=0.3, stubs="remove")).stubs)


def test_a_row_of_struts_that_leads_nowhere_goes_altogether(document, folder):
    shape = Part.makeBox(10, 10, 10).fuse(Part.makeBox(15, 5, 5, Vector(10, 0, 0))).removeSplitter()
    study = graded(document, shape, 0.2, cell_type="PC", grid_origin=(0, 0, 0), stubs="remove")
    assert exported(study, folder)[..., 0].max() < 9


def test_a_load_between_struts_keeps_the_one_that_is_nearest(document, folder):
    part = box(document, (15, 10, 13))
    analysis = held(part)
    corner = max(range(8), key=lambda k: sum(part.Shape.Vertexes[k].Point))
    lw.add_force(analysis, part, f"Vertex{corner + 1}", force=(0, 0, -1))
    study = plain_study(part, analysis, "PC", grid_origin=(0, 0, -2), stubs="remove")
    lw.grade(study, 0.1)
    points = exported(study, folder).reshape(-1, 3)
    at_surface = points[(np.abs(points - [15, 10, 13]) < 1e-4).any(axis=1)]
    assert len(at_surface)
    assert np.linalg.norm(at_surface - [15, 10, 13], axis=1).max() < 5


@pytest.mark.numerical
@pytest.mark.parametrize("kind", ["BCC", "PC", "octet"])
def test_a_turned_ball_keeps_no_strut_that_ends_in_the_air(document, folder, kind):
    turn = FreeCAD.Rotation(20, 35, 10)
    study = graded(
        document, Part.makeSphere(11), 0.08, 0, cell_type=kind, grid_rotation=turn, stubs="remove"
    )
    result, grid = lw.result_of(study), document.LatticeDesign.GridPlacement
    lattice = tiled_lattice(result.kind, result.joints)
    joints = np.array([grid.multVec(Vector(*joint)) for joint in 5 * result.joints])
    inner, arm = np.nonzero(lattice.has_arm & (np.linalg.norm(joints, axis=1) < 10)[:, None])
    arms = np.array([turn.multVec(Vector(*a)) for a in result.kind.directions])[arm]
    starts = joints[inner]
    ends = starts + 5 * result.kind.lengths[lattice.sorts[inner], arm, None] * arms
    near = 11 + 2 * result.joint_radius.max()
    leaving = np.linalg.norm(ends, axis=1) > near
    points = exported(study, folder).reshape(-1, 3)
    assert leaving.sum() > 20
    for start, end in zip(starts[leaving], ends[leaving], strict=True):
        gap = np.linalg.norm(points - (start + end) / 2, axis=1).min()
        assert gap > 1.5 * result.joint_radius.max()


def test_an_unknown_rule_is_refused(document):
    with pytest.raises(lw.InputError, match="stubs must be 'remove' or 'keep'"):
        cantilever(document, stubs="trim")


@pytest.mark.parametrize(("kind", "radius"), [("PC", 0.1), ("PC", 0.35), ("BCC", 0.06)])
def test_points_fill_a_core_as_its_solid_does(kind, radius):
    cell = CELL_TYPES[kind]
    fillet = float(cell.fillet(radius, 5))
    length = float(ring_distance(cell, cell.reaches[0], radius, fillet))
    shares = np.random.default_rng(0).random((1, 100_000, 2))
    points = core_points(cell.joint_types[0], *np.array([[radius], [fillet], [length]]), shares)[0]
    arms = len(cell.directions) * np.pi * radius**2 * (cell.strut_lengths[0] / 2 - length)
    whole = cell.density(radius, fillet) / len(cell.joints) - arms
    solid = lw.cell_shape(lw.Cell(kind, 1, radius, fillet))
    side = 0.45 * length
    middle = solid.common(
        Part.makeBox(*[2 * side] * 3, solid.BoundBox.Center - Vector(1, 1, 1) * side)
    )
    assert (np.abs(points) < side).all(axis=1).mean() == pytest.approx(middle.Volume / whole, 0.02)
