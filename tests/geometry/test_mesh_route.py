import itertools
import sys
import threading

import FreeCAD
import numpy as np
import Part
import pytest
from FreeCAD import Vector
from generated_parts import KINDS, generated_study
from marks import once
from mesh_files import closed_shells, corners_in, printed_volume
from parts import cantilever, graded

import lattice_workbench as lw
from lattice_workbench.progress import steadily
from lattice_workbench.spatial.mesh import TriangleMesh
from lattice_workbench.spatial.precision import rounded


@pytest.mark.parametrize("skinned", [once(False), True], ids=["bare", "skinned"])
@pytest.mark.parametrize("seed", range(len(KINDS)), ids=lambda seed: KINDS[seed].__name__)
def test_an_awkward_part_gives_one_closed_mesh(document, folder, seed, skinned):
    study = generated_study(document, seed, skinned)
    record = lw.export(study, path := folder / "part.stl")
    assert (record.route, record.triangles) == ("mesh", len(corners_in(path)))
    assert printed_volume(path) == pytest.approx(record.volume, 1e-6)
    assert record.volume == pytest.approx(lw.result_of(study).volume, 0.01)


@pytest.mark.parametrize("seed", [91, 94])
@pytest.mark.numerical
def test_what_hangs_by_the_edge_of_a_fillet_counts_in_the_volume(document, folder, seed):
    study = generated_study(document, seed, False)
    record = lw.export(study, folder / "part.stl")
    assert record.volume == pytest.approx(lw.result_of(study).volume, 0.003)


@pytest.mark.parametrize("suffix", [".stl", ".3mf"])
@pytest.mark.parametrize(
    ("shape", "kind", "origin"),
    [
        (lambda: Part.makeBox(10, 10, 10), "PC", (2.5, 2.5, 2.5)),
        (lambda: Part.makeBox(10, 7.5, 7.5), "BCC", (0, 0, 0)),
        (lambda: Part.makeWedge(0, 0, 0, 0, 0, 10, 10, 5, 5, 0), "BCC", (0, 0, 0)),
        (lambda: Part.makeBox(10, 10, 10, Vector(3000, 0, 0)), "BCC", (1e-5, 0, 0)),
    ],
    ids=["along axes", "through joints", "along diagonals", "far and nearly so"],
)
def test_faces_through_the_meshs_own_points_leave_it_closed(
    document, folder, shape, kind, origin, suffix
):
    study = graded(document, shape(), cell_type=kind, grid_origin=origin)
    lw.export(study, path := folder / f"part{suffix}")
    assert printed_volume(path) == pytest.approx(lw.result_of(study).volume, 0.01)


@pytest.mark.parametrize(("kind", "n"), [("BCC", 0), ("BCC", 5), ("PC", 0.5), ("PC", 5)])
@pytest.mark.numerical
def test_whole_cells_have_the_density_of_theory(document, folder, kind, n):
    for density in (0.1, 0.3, 0.7):
        study = graded(document, Part.makeBox(15, 15, 15), density, n, cell_type=kind)
        assert lw.export(study, folder / "part.stl").volume == pytest.approx(density * 15**3, 2e-3)


@pytest.mark.parametrize("kind", [once("BCC"), "PC"])
def test_the_mesh_is_within_the_tolerance_of_the_solid(document, folder, kind):
    study = graded(document, Part.makeCylinder(4, 5), lambda x, y, z: 0.3 + x / 50, cell_type=kind)
    lw.export(study, path := folder / "part.stl")
    corners, shell = corners_in(path), lw.fill(study).Shape.Shells[0]
    chosen = corners[:: len(corners) // 20].astype(float)
    for point in np.vstack([chosen.mean(axis=1), chosen[:, 0]]):
        assert shell.distToShape(Part.Vertex(Vector(*point)))[0] < 0.02


@pytest.mark.parametrize("tolerance", [0.02, once(0.002)])
def test_a_bore_and_a_flat_face_of_a_skinned_part_stay_true(document, folder, tolerance):
    shape = Part.makeBox(30, 30, 6, Vector(-15, -15, 0)).cut(Part.makeCylinder(9, 6))
    study = graded(document, shape, cell_type="PC", skin_thickness=0.8)
    lw.export(study, path := folder / "part.stl", tolerance=tolerance)
    corners = corners_in(path).astype(float)
    sides = (corners + np.roll(corners, 1, axis=1)) / 2
    radii = np.linalg.norm(np.vstack([corners, sides])[..., :2], axis=2)
    assert 9 - tolerance < radii.min()
    assert radii[radii < 9.5].max() < 9 + 1e-4
    assert set(corners[..., 2][np.abs(corners[..., 2] - 3) > 2.5]) == {0, 6}


def test_the_record_names_loose_fragments_by_either_route(document, folder):
    hook = Part.makeBox(20, 20, 5).fuse(
        [Part.makeBox(1, 1, 3, Vector(0, 0, 5)), Part.makeBox(3.5, 3.5, 1, Vector(0, 0, 7))]
    )
    study = graded(document, hook.removeSplitter(), 0.1, cell_type="PC", grid_origin=(0, 0, 0))
    quick, exact = (lw.export(study, folder / "part.stl", route=r) for r in ("mesh", "exact"))
    assert (quick.route, exact.route) == ("mesh", "exact")
    assert quick.volume == pytest.approx(exact.volume, 0.01)
    assert quick.volume == pytest.approx(lw.result_of(study).volume, 0.003)
    for record in (quick, exact, lw.export(study, folder / "part.brep")):
        assert "Loose fragments left out: 1," in " ".join(record.warnings)


def test_a_lattice_that_falls_apart_gives_no_file(document, folder):
    ends = [Part.makeBox(5, 5, 5, Vector(x, 0, 0)) for x in (0, 10)]
    study = graded(document, Part.makeBox(15, 1, 1).fuse(ends), 0.1, cell_type="PC")
    assert "is loose" in " ".join(lw.result_of(study).warnings)
    with pytest.raises(lw.GeometryError, match=r"falls apart.*near \("):
        lw.export(study, folder / "part.stl")
    assert not list(folder.iterdir())


def test_without_manifold3d_the_exact_route_is_taken_and_explained(document, folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "manifold3d", None)
    study, said = cantilever(document, (10, 5, 5), 2, cell_type="PC", pad_thickness=1), []
    result = lw.optimize(study)
    assert lw.verify(study).passes
    record = lw.export(study, path := folder / "part.stl", lambda done, text: said.append(text))
    assert record.route == "exact"
    assert printed_volume(path) == pytest.approx(result.volume, 0.01)
    assert "manifold3d is missing" in said[0]
    assert "manifold3d is missing" in record.warnings[-1]
    with pytest.raises(lw.SolverError, match="needs manifold3d"):
        lw.export(study, path, route="mesh")


@pytest.mark.parametrize(
    ("name", "route", "words"),
    [("part.stl", "fast", "'mesh' or 'exact'"), ("part.step", "mesh", "gives no solid")],
)
def test_a_route_that_cannot_be_taken_is_refused(verified, folder, name, route, words):
    with pytest.raises(lw.InputError, match=words):
        lw.export(verified, folder / name, route=route)


def test_a_part_too_far_away_for_single_precision_is_closed_with_a_warning(document, folder):
    shape = Part.makeBox(10, 10, 10)
    shape.Placement = FreeCAD.Placement(Vector(4e5, 0, 0), FreeCAD.Rotation(10, 20, 30))
    record = lw.export(graded(document, shape, cell_type="PC"), path := folder / "part.stl")
    assert "move it nearer" in " ".join(record.warnings)
    assert printed_volume(path) == pytest.approx(record.volume)


@pytest.mark.parametrize("share", np.linspace(0.1, 0.9, 5))
def test_an_export_can_be_cancelled_at_any_stage(verified, folder, share):
    def progress(done, message):
        if done >= share:
            raise lw.Cancelled

    with pytest.raises(lw.Cancelled):
        lw.export(verified, folder / "part.3mf", progress)
    assert not list(folder.iterdir())


def test_rounding_parts_bodies_that_touch_and_collapses_an_edge_of_no_length():
    points = np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1), (1e-7, 1e-7, -1e-7)])
    split = [(0, 2, 4), (2, 1, 4), (1, 0, 4), (0, 1, 3), (1, 2, 3), (2, 0, 3)]
    one = TriangleMesh(points, np.array(split))
    assert len(rounded(one).triangles) == 4
    for turn in itertools.product((1, -1), repeat=2):
        if turn != (1, 1):
            other = TriangleMesh(points * [*turn, np.prod(turn)], one.triangles)
            both = rounded(TriangleMesh.joined([one, other]))
            assert closed_shells(both.corners.astype("f4")) == pytest.approx([1 / 6] * 2, 1e-3)


def test_a_long_step_is_reported_again_and_again_until_it_is_cancelled():
    said, heard = [], threading.Event()

    def work(report):
        report(0.5, "Waiting")
        heard.wait()
        while True:
            report(0.6, "Going on")

    def progress(done, message):
        said.append((message, threading.current_thread()))
        if len(said) == 3:
            heard.set()
            raise lw.Cancelled("By the user")

    with pytest.raises(lw.Cancelled, match="By the user"):
        steadily(work, progress)
    assert said == [("Waiting", threading.current_thread())] * 3
