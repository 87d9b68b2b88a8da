"""Meshes as slicers print them. Each is a bar of 40 x 10 x 10 mm with something wrong."""

import json

import numpy as np
import Part
import pytest
from bars import BAR, OTHER, SOLID, as_read, block, corners, stl
from FreeCAD import Placement, Rotation, Vector
from meshes import marked_cantilever
from programs import cli

import lattice_workbench as lw
from lattice_workbench.document.importing import add_mesh
from lattice_workbench.document.shapes import workpiece_of
from lattice_workbench.geometry.mending import mended
from lattice_workbench.geometry.mesh.booleans import to_manifold, to_mesh
from lattice_workbench.spatial.flaws import Flaw
from lattice_workbench.spatial.mesh import TriangleMesh
from lattice_workbench.spatial.shells import probes

FINE = corners(SOLID.refine(6))
(A, B, C), REST = BAR[0], BAR[1:]
FIN = np.array([A, B, (A + B) / 2 - 0.3])
VOID = corners(block((5, 2, 2), (10, 6, 6)))[:, ::-1]


def coil():
    """One shell: a bar that is bent into more than a ring."""

    def bent(points):
        x, y, z = np.transpose(points)
        turn, radius = x / 40 * 2.3 * np.pi, 20 - y + x / 25
        return np.column_stack([radius * np.cos(turn), radius * np.sin(turn), z + x / 20])

    return SOLID.refine(24).warp_batch(bent)


FAULTY = {
    "pockets that touch": (
        [corners(SOLID - block((10, 2, 7), (3, 3, 4)) - block((13, 5, 7), (3, 3, 4)))],
        3946,
        "more than two triangles",
    ),
    "a fin with two sides": ([BAR, [FIN, FIN[::-1]]], 4000, "fins"),
    "a fin with one side": ([BAR, [FIN]], 4000, "fins"),
    "a stray triangle": ([BAR, [[(9, 9, 15), (10, 9, 15), (9, 10, 15)]]], 4000, "fins"),
    "a doubled face": ([BAR, BAR[:1]], 4000, "doubled"),
    "a face that is doubled in reverse": ([BAR, BAR[:2, ::-1]], 4000, "doubled"),
    "all of it twice": ([BAR, BAR], 4000, "doubled"),
    "a speck": ([BAR, corners(block((20, 5, 10.2), (0.1, 0.1, 0.1)))], 4000, "specks"),
    "shells that overlap": ([BAR, corners(block((15, 2, 5), (6, 6, 10)))], 4180, "united"),
    "shells that touch": ([BAR, corners(block((15, 2, 10), (6, 6, 5)))], 4180, "united"),
    "shells that share a face": ([BAR, corners(block((40, 0, 0), (5, 10, 10)))], 4500, "united"),
    "a shell within": ([BAR, VOID[:, ::-1]], 4000, "united"),
    "a T-junction": ([REST, [[A, (A + B) / 2, C], [(A + B) / 2, B, C]]], 4000, "T-junctions"),
    "faces that nearly meet": (
        [BAR + np.random.default_rng(0).uniform(-1e-3, 1e-3, BAR.shape)],
        4000,
        "seams",
    ),
    "a missing triangle": ([FINE[1:]], 4000, "holes"),
    "a void, and a speck": ([BAR, VOID, corners(block((50, 0, 0), [0.1] * 3))], 3640, "specks"),
    "a void that a shell half fills": (
        [BAR, VOID, corners(block((10, 1, 1), (10, 8, 12)))],
        3640 + 180 + 240,
        "united",
    ),
    "all inside out, with a void": ([BAR[:, ::-1], VOID[:, ::-1]], 3640, "turned: 24"),
}


@pytest.mark.quick
@pytest.mark.parametrize("name", FAULTY)
@pytest.mark.parametrize("seed", [None, 0, 1])
def test_a_faulty_bar_has_its_true_volume_however_it_lies(name, seed):
    triangles, volume, words = FAULTY[name]
    triangles = np.vstack(triangles)
    if seed is not None:
        random = np.random.default_rng(seed)
        place = Placement(Vector(*random.uniform(-99, 99, 3)), Rotation(*random.uniform(0, 90, 3)))
        matrix = np.reshape(place.toMatrix().A, (4, 4))
        triangles = random.permutation(triangles @ matrix[:3, :3].T + matrix[:3, 3])
    (body,) = (found := mended(as_read(triangles))).bodies
    assert body.volume == pytest.approx(volume, 5e-4)
    assert not len(body.faulty_points())
    assert words in found.remarks("Bar")[0]
    assert not any(to_manifold(body).winding_number(probes(body, 0.01)))  # no face is within it


def test_a_shell_that_runs_through_itself_counts_that_part_once():
    (body,) = mended(as_read(corners(tangled := coil()))).bodies
    low, high = np.reshape(tangled.bounding_box(), (2, 3))
    points = np.random.default_rng(0).uniform(low, high, (40_000, 3))
    inside = np.mean(np.array(tangled.winding_number(points)) > 0) * np.prod(high - low)
    assert body.volume == pytest.approx(inside, 0.015)
    assert body.volume < 0.95 * tangled.volume()


@pytest.mark.parametrize(
    ("triangles", "words"),
    [
        ([BAR[BAR[..., 2].min(axis=1) < 9]], "is open"),
        ([BAR, corners(block((15, 2, 5), (6, 6, 10)))[:, ::-1]], "neither a void nor a body"),
        ([[FIN, FIN[::-1]]], "encloses nothing"),
    ],
)
def test_a_mesh_whose_inside_is_in_doubt_is_refused(triangles, words):
    with pytest.raises(Flaw, match=words):
        mended(as_read(*triangles))


def test_a_shell_that_only_grazes_itself_is_left_so():
    """A slot whose walls are drawn a micron into each other."""
    mesh = to_mesh((SOLID - block((19, -1, 4), (2, 12, 7))).refine(3))
    x = mesh.points[:, :1]
    closed_up = np.where(np.abs(np.abs(x - 20) - 1) < 1e-6, 20 - 1e-3 * (x - 20), x)
    found = mended(
        as_read(TriangleMesh(np.hstack([closed_up, mesh.points[:, 1:]]), mesh.triangles).corners)
    )
    assert [each.volume for each in found.bodies] == pytest.approx([4000], 1e-4)


def test_a_sound_mesh_is_left_as_it_is():
    found = mended(mesh := as_read(BAR, VOID))
    assert not found.remarks("Bar")
    assert sorted(found.bodies[0].corners.tolist()) == sorted(mesh.corners.tolist())


@pytest.mark.parametrize("name", ["pockets that touch", "shells that overlap"])
def test_a_mesh_in_the_document_is_mended_and_printed(document, folder, name):
    triangles, volume, words = FAULTY[name]
    study = marked_cantilever(add_mesh(document, "Scan", as_read(*triangles)), 40, 1)
    lw.configure(study, cell_size=10.0, pad_thickness=1)
    result = lw.grade(study, 0.3)
    assert result.volume / result.volume_fraction == pytest.approx(volume, 1e-4)
    assert words in result.warnings[0]
    assert lw.export(study, folder / "part.stl").volume == pytest.approx(result.volume, 0.01)


def test_of_several_bodies_a_study_takes_the_one_that_it_holds_and_loads(document, folder):
    study = marked_cantilever(part := lw.import_part(stl(folder, BAR, OTHER), document), 40, 1)
    result = lw.grade(study, 0.3)
    assert result.volume / result.volume_fraction == pytest.approx(4000)
    assert "Only the one that is held and loaded" in result.warnings[0]
    for marker in document.getObjectsByLabel("Root") + document.getObjectsByLabel("Tip"):
        marker.Width = 200
    assert "and 2 of them are both held and loaded" in lw.review(study).problems[0]
    with pytest.raises(lw.InputError, match=r"1 has 4800 mm³ near \(20, 66, 5\) mm; 2 has 4000"):
        lw.grade(lw.make_study(part), 0.3)


def test_a_body_is_chosen_by_its_number(document, folder):
    path = stl(folder, BAR, OTHER)
    volumes = [workpiece_of(lw.import_part(path, document, body)).volume for body in (1, "2")]
    assert volumes == pytest.approx([4800, 4000])
    for wrong in 0, 3, 1.5, "left":
        with pytest.raises(lw.InputError, match="has no body"):
            lw.import_part(path, document, wrong)
    assert len(document.Objects) == 2
    Part.Compound([Part.makeBox(4, 4, 4), Part.makeBox(5, 5, 5, Vector(9, 0, 0))]).exportStep(
        str(folder / "two.step")
    )
    assert lw.import_part(folder / "two.step", body=2).Shape.Volume == pytest.approx(64)


@pytest.mark.parametrize(
    ("unit", "scale"), [("m", 1e-3), ("Inches", 1 / 25.4), ("micron", 1e3), ("mm", 1e-2)]
)
def test_an_absurd_size_is_asked_about_until_its_unit_is_given(folder, unit, scale):
    path = stl(folder, BAR, scale=scale)
    with pytest.raises(lw.InputError, match="Give the unit that it was drawn in"):
        lw.import_part(path)
    volume = workpiece_of(lw.import_part(path, unit=unit)).volume
    assert volume == pytest.approx(4000 if unit != "mm" else 4e-3, 1e-5)


def test_a_mesh_that_freecad_has_read_in_metres_is_asked_about_too(document, folder):
    with pytest.raises(lw.InputError, match=r"0\.04 mm long.*give its unit"):
        lw.make_study(add_mesh(document, "Scan", as_read(BAR).scaled(1e-3)))
    small = lw.import_part(stl(folder, BAR, scale=0.1), document, unit="mm")
    assert lw.make_study(small).CellSize.Value < 1


def test_a_unit_replaces_the_one_that_a_step_file_states(folder):
    Part.makeBox(1, 1, 2).exportStep(str(path := folder / "part.step"))
    assert lw.import_part(path, unit="cm").Shape.Volume == pytest.approx(2000)
    path.write_text(path.read_text().replace(".MILLI.,.METRE.", ".CENTI.,.METRE."))
    for unit in None, "cm":
        assert lw.import_part(path, unit=unit).Shape.Volume == pytest.approx(2000)
    with pytest.raises(lw.InputError, match="Unknown unit 'ell'"):
        lw.import_part(path, unit="ell")


def test_the_command_line_takes_a_body_and_a_unit(folder):
    path = stl(folder, BAR, OTHER, BAR[:1], scale=1 / 25.4)
    assert cli("faces", path).returncode == 2
    assert "It is 2 bodies" in cli("faces", path, "--unit", "inch").stdout
    told = json.loads(cli("faces", path, "--unit", "inch", "--body", 2, "--json").stdout)
    assert told["volume"] == pytest.approx(4000, 1e-5)
    assert "doubled triangles, removed: 1" in told["warnings"][0]
