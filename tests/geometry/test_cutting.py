import itertools
from dataclasses import replace

import numpy as np
import Part
import pytest
from FreeCAD import Vector
from marks import once
from parts import assert_one_valid_solid

from lattice_workbench.cells.cell_types import BCC, PC
from lattice_workbench.cells.periodic import ring_distance
from lattice_workbench.design.tiling.tiled import uniform_lattice
from lattice_workbench.errors import GeometryError, SolverError
from lattice_workbench.geometry.solid import cutting, trimming
from lattice_workbench.geometry.solid.assembly import assemble
from lattice_workbench.geometry.solid.blocks import Block, End
from lattice_workbench.geometry.solid.cutter import Cutter
from lattice_workbench.geometry.solid.meshing import mesh_lattice
from lattice_workbench.geometry.solid.regions import Regions
from lattice_workbench.geometry.solid.slicing import sections
from lattice_workbench.geometry.solid.slicing.sheets import UnsliceableError
from lattice_workbench.progress import silent
from lattice_workbench.spatial.frame import Frame

SIZE = 5.0
FRAME = Frame(SIZE)
both_kinds = pytest.mark.parametrize("kind", [PC, BCC], ids=lambda kind: kind.name)


def lattice_about(shape, kind, radius=0.16, n=3):
    box = shape.BoundBox
    spans = (box.XMin, box.XMax), (box.YMin, box.YMax), (box.ZMin, box.ZMax)
    cells = itertools.product(*(range(int(a // SIZE), int(b // SIZE) + 1) for a, b in spans))
    return uniform_lattice(kind, np.array(list(cells)), radius, float(kind.fillet(radius, n)))


def trimmed(lattice, shape):
    regions = shape if isinstance(shape, Regions) else Regions(FRAME, shape)
    return trimming.trim(lattice, regions, 0, silent)


def checked_solid(result):
    solid = assemble(result, silent)
    assert_one_valid_solid(solid)
    assert solid.Volume == pytest.approx(result.volume, 1e-3)
    return solid


def box(low, high):
    return Part.makeBox(*np.subtract(high, low).tolist(), Vector(*low))


def loft(scale=1.0):
    def section(x):
        turns = np.linspace(0, 2 * np.pi, 8)[:-1]
        radii = scale * (4.2 + np.cos(x / 4) + 0.3 * np.cos(3 * turns))
        points = [
            Vector(x, r * np.cos(t), r * np.sin(t) + x * x / 90)
            for r, t in zip(radii, turns, strict=True)
        ]
        curve = Part.BSplineCurve()
        curve.interpolate(points, PeriodicFlag=True)
        return Part.Wire(curve.toShape())

    return Part.makeLoft([section(scale * x) for x in (-4.3, 0, 3, 6.1)], True)


def core(kind, centre, radius=0.16, n=3, **rest):
    fillet = float(kind.fillet(radius, n))
    sizes = SIZE * np.array([radius, fillet, ring_distance(kind, kind.reaches[0], radius, fillet)])
    return Block((End(kind, 0, np.array(centre, dtype=float), *sizes.tolist()),), -1, **rest)


def cutter_of(shape):
    return Cutter(shape.exportBrepToString(), Regions(FRAME, shape).cavity_body, SIZE)


def volume(pieces):
    return sum(piece.volume for piece in pieces)


@pytest.fixture
def cuts(monkeypatch):
    """The blocks that are cut, as they are."""
    seen = []
    monkeypatch.setattr(
        trimming, "cut_block", lambda c, block: seen.append(block) or cutting.cut_block(c, block)
    )
    return seen


@both_kinds
@pytest.mark.parametrize("n", [0, 4])
def test_any_plane_through_a_joint_halves_it(kind, n):
    half = box((-20, -20, -20), (20, 20, 0))
    half.rotate(Vector(), Vector(3, 1, 0.4), 37)
    whole = lattice_about(half, kind, n=n).core_volumes()[0] * SIZE**3
    pieces = cutting.by_slicing(cutter_of(half), core(kind, (0, 0, 0), n=n, near=(5,)))
    assert volume(pieces) == pytest.approx(whole / 2, 1e-4)


@pytest.mark.parametrize(
    ("shape", "face", "kind"),
    [
        (lambda: loft(2.0), 0, BCC),
        (lambda: Part.makeSphere(9), 0, PC),
        (lambda: Part.makeTorus(12, 5), 0, BCC),
        (lambda: Part.makeCone(9, 4, 20).toNurbs(), 0, PC),
        (lambda: box((-15, -15, 0), (15, 15, 20)).cut(Part.makeCylinder(4, 20)), 6, PC),
    ],
    ids=["loft", "ball", "ring", "rational cone", "bore"],
)
def test_slicing_agrees_with_a_boolean(shape, face, kind):
    cutter = cutter_of(shape := shape())
    u0, u1, v0, v1 = shape.Faces[face].ParameterRange
    centre = shape.Faces[face].valueAt(0.57 * u0 + 0.43 * u1, 0.45 * v0 + 0.55 * v1)
    block = core(kind, centre + Vector(0.21, -0.13, 0.3), near=(face,))
    sliced, boolean = cutting.by_slicing(cutter, block), cutting.by_boolean(cutter, block)
    assert volume(sliced) == pytest.approx(volume(boolean), 1e-4)
    assert [set(piece.caps) for piece in sliced] == [set(piece.caps) for piece in boolean]


def test_a_dent_that_meets_no_edge_is_left_to_a_boolean():
    """A ball dips into the side of a strut, away from its seam and its rings."""
    ends = [core(PC, (x, 0, 0), n=0, near=()).ends[0] for x in (0, SIZE)]
    strut = Block(tuple(ends), 0, (6,), True)
    whole = np.pi * ends[0].radius ** 2 * (SIZE - 2 * ends[0].length)
    ball = Part.makeSphere(1.0, Vector(2.5, 0, 0) - Vector(*strut.rings()[0].across) * 1.6)
    cutter = cutter_of(box((-9, -9, -9), (9, 9, 9)).cut(ball))
    with pytest.raises(UnsliceableError):
        cutting.by_slicing(cutter, strut)
    assert 0.97 * whole < volume(cutting.cut_block(cutter, strut)) < 0.999 * whole


def test_a_cut_through_a_pole_of_its_face_is_left_to_a_boolean(monkeypatch):
    cutter, block = cutter_of(Part.makeSphere(9)), core(PC, (8.8, 1.1, 0.7), near=(0,))
    expected = volume(cutting.by_boolean(cutter, block))
    monkeypatch.setattr(sections, "_DIFFERENCE", sections._DIFFERENCE * [1, 0])
    with pytest.raises(UnsliceableError, match="grazes"):
        cutting.by_slicing(cutter, block)
    assert volume(cutting.cut_block(cutter, block)) == pytest.approx(expected)


def test_a_plane_does_not_cut_where_its_face_has_ended():
    step = box((-20, -20, -20), (20, 20, 20)).cut(box((4, -20, 0.2), (20, 20, 20)))
    tread = next(k for k, f in enumerate(step.Faces) if abs(f.CenterOfMass.z - 0.2) < 1e-9)
    pieces = cutting.cut_block(cutter_of(step), core(PC, (0, 0, 0), near=(tread,), convex=True))
    assert volume(pieces) == pytest.approx(
        lattice_about(step, PC).core_volumes()[0] * SIZE**3, 1e-4
    )


@pytest.mark.parametrize("kind", [PC, once(BCC, slow=True)], ids=lambda kind: kind.name)
def test_a_free_form_part_and_the_rest_of_a_box_share_out_the_box(kind):
    """Over its seam and its ends, where sliced pieces meet those of booleans."""
    part, around = loft(0.7), box((-5, -5, -5), (5, 5, 5))
    lattice = lattice_about(around, kind)
    inner, outer = trimmed(lattice, part), trimmed(lattice, around.cut(part))
    total = sum(t.volume + sum(lost for lost, _ in t.fragments) for t in (inner, outer))
    density = kind.density(lattice.radius[0], lattice.fillet[0])
    assert total == pytest.approx(density * around.Volume, 1e-4)
    checked_solid(inner)


@both_kinds
@pytest.mark.parametrize("skin", [False, True], ids=["bare", "skinned"])
def test_each_side_of_a_cube_is_cut_once(kind, skin, cuts):
    """Its faces cut arms and rings askew to their seams; whole periods keep the volume known."""
    margin = 0.55 if kind is BCC else 2.05
    cube = box([-margin] * 3, [10 + margin] * 3)
    shell = box([-4] * 3, [14] * 3)
    regions = Regions.divided(FRAME, shell, cube) if skin else Regions(FRAME, cube)
    lattice = lattice_about(cube, kind)
    result = trimmed(lattice, regions)
    # One for each of its 6 faces, 12 edges and 8 corners, however many joints lie along them.
    assert sum(len(block.ends) == 1 for block in cuts) <= 26
    mesh = mesh_lattice(result, FRAME, 0.02, 0, silent)
    assert mesh.volume == pytest.approx(result.volume, 0.01)
    solid = checked_solid(result)
    assert tuple(solid.Solids[0].CenterOfMass) == pytest.approx((5, 5, 5), abs=1e-3)


def without_stubs(lattice, shape):
    outside = ~Regions(FRAME, shape).cavity_body.contains(lattice.joints)
    return lattice.without(outside[lattice.struts[:, :2]].any(axis=1))


def test_lopped_arms_of_a_sharp_frame_leave_the_volume_of_theory():
    cube = box((0, 0, 0), (10, 10, 10))
    lattice = without_stubs(lattice_about(cube, PC, n=0), cube)
    result = trimmed(lattice, cube)
    stub = np.pi * lattice.radius[0] ** 2 * (0.5 - lattice.lop_distance[0])
    expected = 8 * PC.density(lattice.radius[0], 0.0) - 24 * stub
    assert result.volume == pytest.approx(SIZE**3 * expected, 1e-6)
    lowest = min(vertex.X for vertex in checked_solid(result).Vertexes)
    assert lowest == pytest.approx(SIZE * (0.5 - lattice.lop_distance[0]))


@both_kinds
@pytest.mark.parametrize(("radius", "n"), [(0.07, 5), (0.16, 0.3), (0.28, 5)])
def test_lopping_agrees_with_a_boolean(kind, radius, n, monkeypatch):
    room = box((-9, -9, -9), (9, 9, 9))
    distance = SIZE * lattice_about(room, kind, radius, n).lop_distance[0]
    block = core(kind, (0, 0, 0), radius, n, near=(), lopped=dict.fromkeys((0, 1, 5), distance))
    (sliced,) = cutting.by_slicing(cutter := cutter_of(room), block)

    def refuse(*_):
        raise UnsliceableError("Injected.")

    monkeypatch.setattr(cutting, "sliced", refuse)
    (boolean,) = cutting.by_boolean(cutter, block)
    assert sliced.volume == pytest.approx(boolean.volume, 1e-4)
    assert set(sliced.caps) == set(boolean.caps) == set(kind.joint_types[0].arms) - {0, 1, 5}


@pytest.mark.parametrize("kind", [PC, once(BCC, slow=True)], ids=lambda kind: kind.name)
def test_stubs_are_left_out_of_the_solid_and_the_mesh_of_a_curved_part(kind):
    ball = Part.makeSphere(6.9, Vector(0.4, 0.9, -0.3))
    lattice = lattice_about(ball, kind)
    lattice = without_stubs(replace(lattice, radius=0.16 + 0.01 * lattice.joints[:, 0]), ball)
    result = trimmed(lattice, ball)
    assert not result.fragments
    assert mesh_lattice(result, FRAME, 0.02, 0, silent).volume == pytest.approx(result.volume, 0.01)
    solid = checked_solid(result)
    within = Regions(FRAME, ball).cavity_body.contains(lattice.strut_middles)
    for kept in (True, False):
        middles = SIZE * lattice.strut_middles[within & (lattice.kept_struts == kept)][:4]
        assert {solid.isInside(Vector(*middle), 1e-6, False) for middle in middles} == {kept}


def test_a_joint_that_has_lost_every_strut_is_gone():
    cube = box((0, 0, 0), (15, 15, 15))
    lattice = lattice_about(cube, PC, n=0)
    about_centre = np.linalg.norm(lattice.strut_middles - 1.5, axis=1) < 0.6
    result = trimmed(lattice.without(about_centre), cube)
    stub = np.pi * lattice.radius[0] ** 2 * (0.5 - lattice.lop_distance[0])
    expected = 26 * PC.density(lattice.radius[0], 0.0) - 6 * stub
    assert result.volume == pytest.approx(SIZE**3 * expected, 1e-6)
    assert not result.fragments
    checked_solid(result)


@pytest.mark.parametrize(("error", "most"), [(GeometryError, 6), (SolverError, 2)])
def test_a_hopeless_joint_is_refused_before_the_others_are_cut(monkeypatch, error, most):
    tried = []

    def broken(cutter, block):
        tried.append(block)
        if len(block.ends) == 1 and (block.ends[0].centre == tried[0].ends[0].centre).all():
            raise error("Injected.")
        return []

    monkeypatch.setattr(trimming, "cut_block", broken)
    ball = Part.makeSphere(15)
    with pytest.raises(GeometryError, match=r"near \(.*\) mm. Injected"):
        trimmed(lattice_about(ball, BCC), ball)
    first = [
        b for b in tried if len(b.ends) == 1 and (b.ends[0].centre == tried[0].ends[0].centre).all()
    ]
    assert len(first) == most
    assert len(tried) < 400  # of some 1,200 at the surface
