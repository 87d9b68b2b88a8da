"""Skins, pads, kept bodies and drains as meshes. Lengths are in cells."""

import math

import numpy as np
import Part
import pytest
from FreeCAD import Vector
from scipy.spatial.transform import Rotation

from lattice_workbench.cells.cell_types import CELL_TYPES
from lattice_workbench.errors import InputError
from lattice_workbench.geometry.mesh.booleans import to_manifold
from lattice_workbench.geometry.mesh.division import divide
from lattice_workbench.geometry.solid.tessellation import closed_mesh, face_triangles
from lattice_workbench.geometry.walls import Layer, Walls
from lattice_workbench.progress import silent
from lattice_workbench.spatial.body import Body
from lattice_workbench.spatial.clipping import vector_areas
from lattice_workbench.spatial.distance import Distance, as_triangles, scattered
from lattice_workbench.spatial.frame import Frame

DEFLECTION = 0.003
X, Y = Vector(1, 0, 0), Vector(0, 1, 0)


def meshed(shape):
    return closed_mesh(shape, DEFLECTION)


def box(*size, at=(0, 0, 0)):
    return Part.makeBox(*size, Vector(*at))


def turned(shape, seed):
    turn = Rotation.from_rotvec(np.random.default_rng(seed).normal(size=3)).as_rotvec()
    return shape.rotated(Vector(), Vector(*turn), math.degrees(np.linalg.norm(turn)))


def layer(faces, thickness):
    return Layer(np.vstack(face_triangles(Part.Compound(faces), DEFLECTION)), thickness)


def divided(shape, progress=silent, **walls):
    part = meshed(shape)
    division = divide(part, Walls(**walls), CELL_TYPES["PC"], Frame(5.0), progress)
    for mesh in division.hollow, division.cavity, division.solid:
        assert not len(mesh.faulty_points())
    assert division.cavity.volume + division.solid.volume == pytest.approx(part.volume, 1e-6)
    return division


def rooms(division):
    return len(to_manifold(division.cavity).decompose())


def area(triangles):
    return np.linalg.norm(vector_areas(triangles), axis=1).sum()


def thicknesses(division, triangles):
    points = scattered(division.interface, 5000, 2)[0]
    return Distance(triangles).nearest(points).distances


def knob():
    shape = Part.makeCylinder(1.5, 8, Vector(), X).fuse(Part.makeSphere(2.75, X * 4))
    return shape.cut(Part.makeTorus(2.75, 0.5, X * 4, X))


def screw():
    head = Part.makeCone(1.5, 3, 2, Vector(0, 0, 4))
    return Part.makeCylinder(1.5, 4).fuse(head).cut(box(0.8, 9, 1, at=(-0.4, -4.5, 5.2)))


def tightly_filleted():
    shape = box(4, 3, 1).fuse(box(1, 3, 3)).removeSplitter()
    return shape.makeFillet(0.08, shape.Edges)


def engraved():
    """Its marks are far smaller than the first tetrahedra."""
    places = np.random.default_rng(3).uniform(1, 11, (12, 2))
    pits = [Part.makeCone(0, 0.03, 0.1, Vector(x, y, 1.93)) for x, y in places]
    return box(12, 12, 2).cut([*pits, box(9, 0.02, 0.1, at=(1, 0.7, 1.95))])


def wedge():
    corners = [Vector(), Vector(9, 0, 0), Vector(9, 0, 1.2), Vector()]
    return Part.Face(Part.makePolygon(corners)).extrude(Y * 3)


def test_the_nearest_triangle_is_found_exactly():
    random = np.random.default_rng(0)
    triangles = random.uniform(0, 4, (60, 1, 3)) + random.normal(0, 0.4, (60, 3, 3))
    triangles[:10], triangles[10:20] = (as_triangles(triangles[:10, :k]) for k in (1, 2))
    shapes = [Part.Vertex(*points[0]) for points in triangles[:10].tolist()]
    shapes += [Part.makeLine(tuple(a), tuple(b)) for a, b, _ in triangles[10:20].tolist()]
    for corners in triangles[20:].tolist():
        shapes.append(Part.Face(Part.makePolygon([Vector(*p) for p in corners + corners[:1]])))
    points = random.uniform(-1, 5, (40, 3))
    feet = [Part.Compound(shapes).distToShape(Part.Vertex(*p))[1][0][0] for p in points.tolist()]
    nearest = Distance(triangles).nearest(points)
    found = points - nearest.distances[:, None] * nearest.directions
    assert found == pytest.approx(np.array(feet), abs=1e-5)


@pytest.mark.parametrize("seed", [None, 1, 2])
def test_a_box_has_the_skin_of_theory(seed):
    shape = box(2.4, 3, 4)
    division = divided(turned(shape, seed) if seed else shape, skin=0.2)
    assert division.solid.volume == pytest.approx(shape.Volume - 2 * 2.6 * 3.6, 0.001)
    assert division.is_sealed
    assert Body(division.interface).volume == pytest.approx(division.cavity.volume)


@pytest.mark.parametrize(
    ("shape", "inner"),
    [
        (Part.makeSphere(2), Part.makeSphere(1.75)),
        (Part.makeTorus(3, 1), Part.makeTorus(3, 0.75)),
        (Part.makeCylinder(1.5, 3), Part.makeCylinder(1.25, 2.5)),
        (Part.makeCone(3, 0, 4), Part.makeCone(2.5, 0, 4 * 2.5 / 3)),
    ],
    ids=["sphere", "torus", "cylinder", "cone"],
)
def test_round_parts_have_the_skins_of_theory(shape, inner):
    division = divided(turned(shape, 4), skin=0.25)
    assert division.solid.volume == pytest.approx(shape.Volume - inner.Volume, 0.015)


@pytest.mark.parametrize("make", [knob, screw, tightly_filleted, engraved, wedge])
def test_awkward_parts_get_the_thickness_asked_for(make):
    shape = turned(make(), 5)
    division, surface = divided(shape, skin=0.2), meshed(shape).corners
    found = thicknesses(division, surface) / 0.2
    assert 0.92 < found.min() < found.max() < 1.1
    points = np.vstack([scattered(surface, 5000)[0], meshed(shape).points])
    assert Distance(division.interface).nearest(points).distances.min() > 0.92 * 0.2
    assert rooms(division) == 1


def test_a_thin_skin_on_a_large_part_takes_few_triangles():
    shape = box(30, 20, 10).cut(Part.makeCylinder(4, 10, Vector(10, 10, 0)))
    division = divided(shape, skin=0.06)
    assert thicknesses(division, meshed(shape).corners) == pytest.approx(0.06, 0.08)
    assert len(division.hollow.triangles) < 10_000


@pytest.mark.parametrize("fin", [0.1, 0.39, 0.4, 0.41])
def test_a_wall_of_two_skins_or_less_is_solid(fin):
    shape = turned(box(2, 2, 2).fuse(box(5, 2, fin, at=(2, 0, 0.8))), 6)
    division = divided(shape, skin=0.2, drains=1, drain_diameter=0.4, drain_depth=0.2)
    assert (rooms(division), len(division.holes), division.is_sealed) == (1, 1, False)
    assert division.cavity.volume == pytest.approx(1.6**3, 0.025)


def test_a_small_hollow_far_from_the_rest_is_found():
    shape = box(40, 40, 0.15).fuse([box(2, 2, 2), box(0.7, 0.7, 0.7, at=(31, 23, 0))])
    division = divided(shape, skin=0.1)
    assert rooms(division) == 2
    assert division.cavity.volume == pytest.approx(1.8**3 + 0.5**3, 0.01)


@pytest.mark.parametrize("seed", [None, 7])
def test_skins_pads_and_bodies_add_up(seed):
    shape, boss = box(4, 2, 2), Part.makeCylinder(0.4, 6, Vector(2, -2, 0.8), Y)
    if seed:
        shape, boss = turned(shape, seed), turned(boss, seed)
    layers = [layer(shape.Faces[5:], 0.16), layer(shape.Faces[:2], 0.3)]
    division = divided(shape, layers=layers, bodies=[meshed(boss)])
    kept = 2 * 0.3 * 4 + 3.4 * 2 * 0.16 + math.pi * 0.16 * 2
    assert division.solid.volume == pytest.approx(kept, 0.003)
    assert area(division.interface) == pytest.approx(2 * 2 * 1.84 + 3.4 * 2 + 1.6 * math.pi, 0.005)
    assert not division.is_sealed


def test_pads_on_edges_and_vertices_are_rods_and_balls():
    edge, vertex = np.array([[[0.0, 0, 0], [4, 0, 0]]]), np.array([[[2.0, 2, 3]]])
    rod, ball = (divided(box(4, 4, 3), layers=[Layer(at, 0.5)]).solid for at in (edge, vertex))
    assert rod.volume == pytest.approx(math.pi / 4, 0.06)
    assert ball.volume == pytest.approx(math.pi / 12, 0.09)


def test_a_cone_gets_its_pad():
    shape = screw()
    pad = layer([face for face in shape.Faces if isinstance(face.Surface, Part.Cone)], 0.6)
    assert thicknesses(divided(shape, layers=[pad]), pad.simplices) == pytest.approx(0.6, 0.08)


def test_a_thin_sheet_beside_a_pad_is_solid_too():
    shape = box(2, 2, 2).fuse(box(4, 2, 0.3, at=(2, 0, 0))).fuse(box(1, 2, 1, at=(6, 0, 0)))
    top = [face for face in shape.Faces if face.CenterOfMass.z == pytest.approx(0.3)]
    plugs = [meshed(box(1, 4, 4, at=(x, -1, -1))) for x in (1.5, 5.5)]
    division = divided(shape, layers=[layer(top, 0.27)], bodies=plugs)
    assert rooms(division) == 2
    assert division.cavity.volume == pytest.approx(1.5 * 4 + 0.5 * 2, 0.005)


@pytest.mark.parametrize("width", [1, 1.5])
def test_a_flush_body_leaves_no_film(width):
    shape, body = Part.makeCylinder(1, 4), Part.makeCylinder(width, 1)
    body.rotate(Vector(), Vector(0, 0, 1), 5)
    division = divided(turned(shape, 8), bodies=[meshed(turned(body, 8))])
    assert area(division.interface) == pytest.approx(math.pi, 0.01)
    finer = to_manifold(closed_mesh(turned(shape, 8), DEFLECTION / 10))
    (cavity,) = (finer ^ to_manifold(division.hollow)).decompose()
    assert cavity.volume() == pytest.approx(3 * math.pi, 0.002)


def test_each_cavity_is_drained_and_not_through_a_loaded_face():
    shape = box(2, 2, 2).fuse([box(1, 2, 0.3, at=(2, 0, 0)), box(2, 2, 2, at=(3, 0, 0))])
    sides = [face for face in shape.Faces if face.BoundBox.ZLength]
    drains = {"drains": 2, "drain_diameter": 0.4, "drain_depth": 0.2}
    closed = divided(shape, skin=0.2)
    division = divided(shape, skin=0.2, undrilled=layer(sides, 0).simplices, **drains)
    assert (closed.is_sealed, division.is_sealed) == (True, False)
    assert sorted(hole.foot[0] > 2.5 for hole in division.holes) == [False, False, True, True]
    assert [abs(hole.axis[2]) for hole in division.holes] == pytest.approx([1] * 4)
    bored = closed.solid.volume - division.solid.volume
    assert bored == pytest.approx(4 * math.pi * 0.2**2 * 0.2, 0.01)


@pytest.mark.parametrize(
    ("walls", "message"),
    [
        ({"skin": 0.98}, "no room for a lattice"),
        ({"skin": 1.0}, "no room for a lattice"),
        ({"skin": 30.0}, "no room for a lattice"),
        ({"bodies": [meshed(box(2, 2, 2))]}, "no room for a lattice"),
        ({"skin": 0.2, "drains": 2, "drain_diameter": 1.8, "drain_depth": 0.2}, "2 drain .* 9 mm"),
    ],
)
def test_what_has_no_room_is_refused(walls, message):
    with pytest.raises(InputError, match=message):
        divided(box(2, 2, 2), **walls)


def test_a_division_repeats_itself_and_reports():
    said = []
    first, second = (divided(screw(), lambda done, _: said.append(done), skin=0.2) for _ in "ab")
    assert np.array_equal(first.hollow.corners, second.hollow.corners)
    half = said[: len(said) // 2]
    assert half == sorted(half)
    assert (half[0], half[-1]) == (0, 1)
