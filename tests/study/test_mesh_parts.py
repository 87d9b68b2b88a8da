import FreeCAD
import Mesh
import numpy as np
import Part
import pytest
from FreeCAD import Placement, Rotation, Vector
from marks import once
from meshes import as_mesh, as_solid, marked_cantilever, mesh_of
from parts import PLAIN, RIGHT, box, held

import lattice_workbench as lw
from lattice_workbench.document.importing import add_mesh
from lattice_workbench.document.shapes import workpiece_of
from lattice_workbench.runtime import packages
from lattice_workbench.spatial.crossing import first_crossing
from lattice_workbench.spatial.mesh import TriangleMesh
from lattice_workbench.spatial.near_pairs import near_pairs
from lattice_workbench.study import mesh_workpiece

TURNED = Placement(Vector(130, -40, 7), Rotation(25, 40, -70))


def cube(size=10, corner=(0, 0, 0)):
    return mesh_of(Part.makeBox(size, size, size, Vector(*corner)))


def inside_out(mesh):
    return TriangleMesh(mesh.points, mesh.triangles[:, ::-1])


def bar():
    return Part.makeBox(20, 10, 10)


def awkward():
    """Off the grid, curved, and with a void."""
    cone = Part.makeCone(7.3, 4.1, 20, Vector(0, 0.4, 0.9), Vector(1, 0, 0))
    return cone.cut(Part.makeSphere(2.2, Vector(7, 0, 1)))


@pytest.mark.parametrize(
    "settings",
    [once({}), {"skin_thickness": 0.7, "drain_holes": 1}, once({"pad_thickness": 1.2})],
    ids=["bare", "skinned", "padded"],
)
def test_a_mesh_gives_the_result_of_its_solid(document, settings):
    solid, mesh = (
        lw.grade(marked_cantilever(made(document, awkward()), **settings), 0.3)
        for made in (as_solid, as_mesh)
    )
    assert mesh.volume == pytest.approx(solid.volume, 0.01)
    assert mesh.compliance == pytest.approx(solid.compliance, 0.02)
    assert mesh.reactions.sum(axis=0) == pytest.approx([0, 0, 100], abs=1e-2)


@pytest.mark.slow
@pytest.mark.numerical
def test_a_mesh_is_reviewed_optimized_reported_and_printed(document, folder):
    shape = Part.makeBox(20, 10.1, 7.7)
    study = marked_cantilever(part := as_mesh(document, shape), load=10)
    assert lw.suggest_cell_size(part) == lw.suggest_cell_size(as_solid(document, shape))
    assert not lw.review(study).problems
    result = lw.optimize(study)
    assert result.feasible
    assert result.volume == pytest.approx(0.3 * shape.Volume, 0.01)
    lw.export(study, folder / "report.html")
    assert "N, within Tip" in (folder / "report.html").read_text(encoding="utf-8")
    lw.export(study, folder / "part.stl")
    printed = Mesh.Mesh(str(folder / "part.stl"))
    assert printed.isSolid()
    assert printed.Volume == pytest.approx(result.volume, 0.02)


def test_a_thin_plate_keeps_its_volume(document):
    plate = Part.makeBox(20, 13, 0.6)
    plate.rotate(Vector(), Vector(1, 0, 0), 20)
    result = lw.grade(lw.make_study(as_mesh(document, plate), **PLAIN), 0.3)
    assert 125 * result.share.sum() == pytest.approx(plate.Volume, 2e-3)


def test_single_precision_adds_no_cells(document):
    part = as_mesh(document, Part.makeBox(9.9, 6.6, 3.3, Vector(100.1, 200.2, 0.3)))
    assert lw.grade(lw.make_study(part, cell_size=3.3), 0.3).share == pytest.approx([1] * 6, 1e-9)


def test_a_mesh_follows_its_placement_its_container_and_a_link(document):
    part, container = as_mesh(document, bar()), document.addObject("App::Part", "Container")
    link = document.addObject("App::Link", "Link")
    link.LinkedObject = as_mesh(document, Part.makeBox(10, 5, 5))
    link.Scale = 2
    container.addObjects([part, link])
    part.Placement = link.Placement = TURNED
    container.Placement = Placement(Vector(1, 2, 3), Rotation(90, 10, 0))
    centre = (container.Placement * TURNED).multVec(Vector(10, 5, 5))
    for each in (part, link):
        result = lw.grade(lw.make_study(each, cell_size=5.0), 0.3)
        assert result.share == pytest.approx([1] * 16)
        assert result.centres.mean(axis=0) == pytest.approx(tuple(centre))


def test_a_body_keeps_some_of_a_mesh_solid(document):
    body = as_solid(document, Part.makeBox(6, 12, 12, Vector(-1, -1, -1)))
    study = lw.make_study(as_mesh(document, bar()), cell_size=5.0, keep_solid=[body])
    assert 125 * lw.grade(study, 0.3).solid_share.sum() == pytest.approx(500, 0.01)
    body.Placement.Base.x = 50
    with pytest.raises(lw.InputError, match="not a solid that overlaps"):
        lw.grade(study, 0.3)


def test_a_result_outlasts_saving_but_no_change_of_the_mesh(document, folder, monkeypatch):
    (part := as_mesh(document, awkward())).Placement = TURNED
    lw.grade(lw.make_study(part, cell_size=5.0), 0.3)
    monkeypatch.delattr(mesh_workpiece, "_mended_once")  # too slow for each recompute
    document.saveAs(path := str(folder / "mesh.FCStd"))
    FreeCAD.closeDocument(document.Name)
    study = FreeCAD.openDocument(path).LatticeStudy
    assert lw.is_up_to_date(study)
    study.Part.Placement = Placement()
    assert not lw.is_up_to_date(study)
    study.Part.Placement = TURNED
    assert lw.is_up_to_date(study)
    dented = study.Part.Mesh.copy()
    dented.setPoint(0, dented.Points[0].Vector + Vector(0.01, 0, 0))
    study.Part.Mesh = dented
    assert not lw.is_up_to_date(study)


@pytest.mark.parametrize(
    "work",
    [
        lambda study, folder: lw.fill(study),
        lambda study, folder: lw.verify(study, solver="calculix"),
        lambda study, folder: lw.export(study, folder / "a.step"),
        lambda study, folder: lw.export(study, folder / "a.brep"),
        lambda study, folder: lw.export(study, folder / "a.stl", route="exact"),
    ],
    ids=["fill", "verify", "step", "brep", "exact"],
)
def test_what_needs_a_solid_says_so(document, folder, work):
    lw.grade(study := marked_cantilever(as_mesh(document, bar()), load=10), 0.3)
    with pytest.raises(lw.InputError, match="'Scan' is a mesh, and this needs a solid"):
        work(study, folder)
    assert not list(folder.iterdir())


def test_the_export_of_a_mesh_says_how_to_get_manifold3d(document, folder, monkeypatch):
    lw.grade(study := lw.make_study(as_mesh(document, bar()), cell_size=5.0), 0.3)
    monkeypatch.setattr(packages.Package, "version", lambda package: None)
    with pytest.raises(lw.InputError, match="Install manifold3d"):
        lw.export(study, folder / "a.stl")


def test_faces_cannot_be_named_on_a_mesh(document):
    part, solid = as_mesh(document, bar()), box(document, (20, 10, 10))
    with pytest.raises(lw.InputError, match="no faces to name for the skin"):
        lw.grade(lw.make_study(part, skin_thickness=1, skin_faces=["Face1"]), 0.3)
    lw.add_force(analysis := held(solid), solid, RIGHT, force=(0, 0, 1))
    assert "within a marker" in lw.review(lw.make_study(part, analysis)).problems[0]


def opened():
    return TriangleMesh(cube().points, cube().triangles[cube().corners[..., 2].min(axis=1) < 9])


def pierced():
    """The pole of a ball, pushed out through the other side."""
    ball = mesh_of(Part.makeSphere(10), 0.1)
    return TriangleMesh(
        np.where(ball.points[:, 2:] > 9.999, [0, 0, -12], ball.points), ball.triangles
    )


def crossed_along_edges():
    """A cup whose hollow goes on through its floor, with a ring of points just there."""
    outline = [(10, 0), (10, 10), (4, 10), (4, 0), (4, -5)]
    sides = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    points = np.array([[*(radius * side), z] for radius, z in outline for side in sides])
    rings = np.vstack([[20] * 4, np.arange(20).reshape(5, 4), [21] * 4])
    a, b, c, d = rings[:-1], np.roll(rings[:-1], -1, 1), np.roll(rings[1:], -1, 1), rings[1:]
    triangles = np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)
    return TriangleMesh(np.vstack([points, [[0, 0, 0], [0, 0, -5]]]), triangles)


@pytest.mark.parametrize(
    ("other", "volumes"),
    [
        (lambda: cube(10, (5, 5, 5)), [1875]),
        (lambda: cube(1, (4, 4, 4)), [1000]),
        (lambda: cube(2, (20, 0, 0)), [1000, 8]),
        (lambda: inside_out(cube(2, (20, 0, 0))), [1000, 8]),
        (lambda: cube(5, (10, 10, 10)), [1000, 125]),
        (lambda: cube(10, (10, 10, 0)), [1000, 1000]),
    ],
    ids=["crossing", "within", "apart", "inside out", "at a corner", "at an edge"],
)
def test_two_cubes_are_one_body_only_if_they_share_more_than_an_edge(document, other, volumes):
    part = add_mesh(document, "Scan", TriangleMesh.joined([cube(), other()]).welded(0)[0])
    assert [each.volume for each in workpiece_of(part).mended.bodies] == pytest.approx(volumes)


@pytest.mark.parametrize(
    ("made", "words"),
    [
        (opened, r"is open along 4 edges, one of them near \(1[01][05], (0|5|10), 10\) mm"),
        (pierced, r"crosses itself near \((99|100)[.\d]*, -?0[.\d]*, -10\) mm"),
        (crossed_along_edges, "crosses itself near"),
        (lambda: TriangleMesh(np.eye(3), np.array([[0, 1, 2], [2, 1, 0]])), "encloses nothing"),
        (lambda: TriangleMesh.joined([]), "no triangles"),
    ],
)
def test_a_faulty_mesh_is_refused_with_the_place(document, made, words):
    (part := add_mesh(document, "Scan", made())).Placement = Placement(
        Vector(100, 0, 0), Rotation()
    )
    with pytest.raises(lw.InputError, match=words):
        lw.make_study(part)
    assert document.Objects == [part]


@pytest.mark.parametrize("step", [1, 7])
def test_triangles_that_face_inward_are_turned_with_a_warning(document, step):
    mesh = mesh_of(awkward(), 0.05)
    triangles = mesh.triangles.copy()
    triangles[::step] = mesh.triangles[::step, ::-1]
    study = lw.make_study(
        add_mesh(document, "Scan", TriangleMesh(mesh.points, triangles)), cell_size=5.0
    )
    result = lw.grade(study, 0.3)
    assert workpiece_of(study.Part).volume == pytest.approx(mesh.volume)
    assert f"faced inward, turned: {len(triangles[::step])})" in result.warnings[0]


def with_a_needle():
    """A triangle of no area closes the gap where only one side of an edge has a point."""
    (a, b, c), *rest = cube().triangles.tolist()
    points = np.vstack([cube().points, 0.3 * cube().points[a] + 0.7 * cube().points[b]])
    return TriangleMesh(points, np.array([[a, 8, c], [8, b, c], [a, b, 8], *rest]))


def perforated():
    holes = [Part.makeCylinder(1.99, 40, Vector(2 + 4 * k, 2, 0)) for k in range(3)]
    return mesh_of(Part.makeBox(12, 4, 40).cut(holes), angle=0.05)


@pytest.mark.parametrize(
    "made",
    [
        with_a_needle,
        perforated,
        lambda: mesh_of(Part.makeTorus(10, 3), 0.05),
        lambda: mesh_of((block := bar()).makeFillet(2, block.Edges)),
        lambda: TriangleMesh(cube().corners.reshape(-1, 3), np.arange(36).reshape(-1, 3)),
    ],
)
def test_a_sound_mesh_passes_though_its_points_are_rounded(document, made):
    mesh = made().placed(np.reshape(TURNED.toMatrix().A, (4, 4)))
    workpiece = workpiece_of(
        add_mesh(document, "Scan", TriangleMesh(mesh.points.round(4), mesh.triangles))
    )
    workpiece.check()
    assert workpiece.volume == pytest.approx(mesh.volume, 1e-3)
    assert not workpiece.warnings


def test_the_tree_finds_all_pairs_that_cross():
    random = np.random.default_rng(0)
    needles = random.uniform(0, 1, (300, 1, 3)) + random.normal(0, 0.06, (300, 3, 3))
    needles[:, 0] += 5
    crossing = set()
    for corner in range(3):  # where an edge of one goes through another
        start, end = needles[:, None, corner], needles[:, None, corner - 1]
        spans = np.broadcast_arrays(*(needles[:, k] - needles[:, 0] for k in (1, 2)), start - end)
        matrices = np.stack(spans, axis=-1) + np.eye(300)[..., None, None] * np.eye(3)
        u, v, t = np.linalg.solve(matrices, (start - needles[:, 0])[..., None])[..., 0].T
        hits = (u > 0) & (v > 0) & (u + v < 1) & (t > 0) & (t < 1) & ~np.eye(300, dtype=bool)
        crossing |= set(map(frozenset, np.argwhere(hits).tolist()))
    near = {frozenset(pair) for a, b in near_pairs(needles) for pair in zip(a, b, strict=True)}
    assert len(crossing) > 100
    assert crossing <= near
    for pair in [*list(crossing)[:100], *list(near - crossing)[:100]]:
        assert (first_crossing(needles[list(pair)], 1e-9) is not None) == (pair in crossing)
