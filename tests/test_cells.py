import math

import numpy as np
import Part
import pytest
from FreeCAD import Vector
from parts import assert_one_valid_solid

import lattice_workbench as lw
from lattice_workbench.geometry.solid.brep.topology import Placed
from lattice_workbench.geometry.solid.brep.writer import solid_shape
from lattice_workbench.geometry.solid.joint import build_joint
from lattice_workbench.geometry.solid.strut import cap_face
from lattice_workbench.mechanics.bezier import surface_points
from lattice_workbench.mechanics.cell_types import CELL_TYPES
from lattice_workbench.mechanics.fillet import quick_fillet, unit_fillet


def sharp_density(kind, r):
    if kind == "BCC":
        return 4 * math.sqrt(3) * math.pi * r**2 - 16 * math.sqrt(6) * r**3
    return 3 * math.pi * r**2 - 8 * math.sqrt(2) * r**3


@pytest.mark.parametrize(("kind", "radius"), [("BCC", 0.043), ("BCC", 0.3), ("PC", 0.457)])
def test_a_sharp_cell_has_the_density_of_crossing_cylinders(kind, radius):
    cell = lw.Cell.from_parameters(kind, 5.0, radius)
    assert cell.relative_density == pytest.approx(sharp_density(kind, radius), 1e-6)
    assert lw.cell_shape(cell).Volume / 125 == pytest.approx(sharp_density(kind, radius), 1e-3)


@pytest.mark.parametrize(
    ("kind", "size", "radius", "n"),
    [
        ("BCC", 0.5, 0.043, 5),
        ("BCC", 100, 0.3, 5),
        ("BCC", 5, 0.15, 0.1),
        ("PC", 100, 0.064, 5),
        ("PC", 0.5, 0.457, 5),
        ("PC", 5, 0.2, 0.1),
    ],
)
def test_cells_are_valid_at_the_corners_of_the_range(kind, size, radius, n):
    cell = lw.Cell.from_parameters(kind, size, radius, n)
    solid = lw.cell_shape(cell)
    assert_one_valid_solid(solid)
    assert solid.Volume / size**3 == pytest.approx(cell.relative_density, 2e-3)
    assert cell.relative_density > sharp_density(kind, radius)
    assert tuple(solid.Solids[0].CenterOfMass) == pytest.approx([size / 2] * 3, 1e-3)


@pytest.mark.parametrize("kind", ["BCC", "PC"])
def test_a_joint_is_the_one_that_makefillet_gives(kind):
    star, radius, fillet, length = lw.Cell(kind, 10, 1).kind.star, 1.0, 0.8, 4.0
    joint = build_joint(star, np.zeros(3), radius, fillet, length)
    ours = solid_shape(
        [list(map(Placed, joint.faces + list(map(cap_face, joint.rings, star.arms))))]
    )
    half = len(star.arms) // 2
    first, *others = (
        Part.makeCylinder(radius, 2 * length, Vector(*-length * arm), Vector(*arm))
        for arm in star.arms[:half]
    )
    sharp = first.fuse(others)
    creases = [edge for edge in sharp.Edges if isinstance(edge.Curve, Part.Ellipse)]
    theirs = sharp.makeFillet(fillet, creases)
    assert ours.Volume - sharp.Volume == pytest.approx(theirs.Volume - sharp.Volume, 0.02)
    for face in ours.Faces[len(star.arms) :: 5]:
        assert theirs.Shells[0].distToShape(Part.Vertex(face.valueAt(0.3, 0.3)))[0] < 0.01 * fillet


@pytest.mark.parametrize("kind", ["BCC", "PC"])
def test_faces_meet_with_no_kink(kind):
    star = lw.Cell(kind, 10, 1).kind.star
    faces = solid_shape([list(map(Placed, build_joint(star, np.zeros(3), 1, 1.5, 5).faces))])
    for edge in faces.Edges:
        beside = faces.ancestorsOfType(edge, Part.Face)
        if isinstance(edge.Curve, Part.BSplineCurve):
            a, b = (f.normalAt(*f.Surface.parameter(edge.valueAt(0.35))) for f in beside)
            assert math.degrees(a.getAngle(b)) < 1


@pytest.mark.parametrize(
    ("kind", "radius", "n"), [("BCC", 0.10664, 0), ("BCC", 0.10265, 5), ("PC", 0.15586, 5)]
)
def test_a_cell_from_a_density_has_the_known_radius(kind, radius, n):
    cell = lw.Cell.from_density(kind, 2.0, 0.2, n)
    assert cell.relative_radius == pytest.approx(radius, 1e-3)
    assert cell.relative_density == pytest.approx(0.2)
    assert lw.Cell.from_density_and_fillet(kind, 2.0, 0.2, cell.fillet_radius).n == pytest.approx(n)


@pytest.mark.parametrize(("kind", "largest"), [("BCC", 0.53), ("PC", 1.499)])
def test_a_fillet_that_does_not_fit_is_refused_with_one_that_does(kind, largest):
    with pytest.raises(lw.FilletError, match=str(largest)) as refusal:
        lw.Cell(kind, 5.0, 1.0, 2.0)
    assert_one_valid_solid(lw.cell_shape(lw.Cell(kind, 5.0, 1.0, refusal.value.largest)))


@pytest.mark.parametrize(
    "arguments",
    [("FCC", 5, 1), ("PC", 0, 1), ("PC", math.nan, 1), ("PC", 5, -1), ("PC", 5, 3), ("PC", "5", 1)],
)
def test_impossible_cells_are_refused(arguments):
    with pytest.raises(lw.InputError):
        lw.Cell(*arguments)


def test_repeated_cells_make_one_solid():
    cell = lw.Cell("BCC", 5.0, 0.5, 0.4)
    solid = lw.cell_shape(cell, (3, 2, 1))
    assert_one_valid_solid(solid)
    assert solid.Volume == pytest.approx(6 * 125 * cell.relative_density, 1e-3)


@pytest.mark.parametrize("kind", CELL_TYPES)
def test_the_quick_fillet_is_the_exact_one(kind):
    u, v = np.random.default_rng(0).random((2, 50)) / 2
    for ratio in np.geomspace(1e-3, 6, 9):
        quick, exact = (find(CELL_TYPES[kind].star, ratio) for find in (quick_fillet, unit_fillet))
        for nets in ((quick.blend, exact.blend), (quick.corner, exact.corner)):
            first, second = (surface_points(net, u, v) for net in nets)
            assert first == pytest.approx(second, abs=2e-5 * (1 + ratio))
