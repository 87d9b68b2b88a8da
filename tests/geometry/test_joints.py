import math

import numpy as np
import Part
import pytest
from own_cells import STRUTS, defined
from parts import assert_one_valid_solid

from lattice_workbench.cells import bezier
from lattice_workbench.cells.cell_types import CELL_TYPES
from lattice_workbench.cells.fillet import excess_volume, quick_poles, unit_fillet
from lattice_workbench.cells.sharp_joint import radial
from lattice_workbench.geometry.mesh.core import core_mesh
from lattice_workbench.geometry.solid.brep.topology import Placed
from lattice_workbench.geometry.solid.brep.writer import solid_shape
from lattice_workbench.geometry.solid.joint import build_joint
from lattice_workbench.geometry.solid.kernel_fillets import kernel_joint
from lattice_workbench.spatial.clipping import vector_areas


def joint_types_of(name):
    return {len(joint_type.arms): joint_type for joint_type in defined(name).joint_types}


JOINT_TYPES = {
    f"{name}, {arms}": joint_type
    for name in (*CELL_TYPES, *STRUTS)
    for arms, joint_type in joint_types_of(name).items()
}
each_joint_type = pytest.mark.parametrize("joint_type", JOINT_TYPES.values(), ids=JOINT_TYPES)


def joint(joint_type, fillet, length):
    return solid_shape(
        [list(map(Placed, build_joint(joint_type, np.zeros(3), 1, fillet, length).closed()))]
    )


@each_joint_type
def test_a_joint_is_valid_and_smooth_and_has_its_volume_as_a_solid_and_as_a_mesh(joint_type):
    for fillet in 0, 0.05, min(joint_type.largest_ball, 1.5):
        solid = joint(joint_type, fillet, length := joint_type.reach * (1 + fillet) + 0.3)
        volume = (arms := len(joint_type.arms) * math.pi * length) + excess_volume(
            joint_type, 1.0, fillet
        )
        assert_one_valid_solid(solid)
        assert solid.Volume == pytest.approx(volume, 2e-4)
        mesh, rings = core_mesh(joint_type, 1, fillet, length, 0.04)
        assert len(mesh.border()) == rings.size
        cones = np.vdot(vector_areas(mesh.corners), mesh.corners[:, 0]) / 3
        assert cones + arms / 3 == pytest.approx(volume, 4e-3)
    curved = [
        e for e in solid.Edges if not e.Degenerated and isinstance(e.Curve, Part.BSplineCurve)
    ]
    for edge in curved[:: len(curved) // 24 + 1]:
        beside = solid.ancestorsOfType(edge, Part.Face)
        a, b = (f.normalAt(*f.Surface.parameter(edge.valueAt(0.35))) for f in beside)
        assert math.degrees(a.getAngle(b)) < 1


@pytest.mark.parametrize(
    "name", [name for name, joint_type in JOINT_TYPES.items() if not joint_type.as_kernel]
)
def test_a_ball_that_lies_on_a_fillet_touches_two_struts_and_cuts_none(name):
    joint_type, (u, v) = JOINT_TYPES[name], np.random.default_rng(0).uniform(0.03, 0.48, (2, 12))
    fillet = unit_fillet(joint_type, ball := 0.7 * min(joint_type.largest_ball, 2))
    for number, net in enumerate(fillet.nets):
        at = (2 * u, 2 * v) if (is_blend := number < len(joint_type.creases)) else (u, v)
        normals = bezier.surface_normals(net, *at) * (-1 if is_blend else 1)
        centres = bezier.surface_points(net, *at) + ball * normals / np.linalg.norm(
            normals, axis=1, keepdims=True
        )
        gaps = [
            np.where(centres @ a > 0, np.linalg.norm(radial(centres, a), axis=1), 99)
            for a in joint_type.axes
        ]
        assert np.sort(gaps, axis=0)[:2] == pytest.approx(1 + ball, 0.01 if is_blend else 0.015)


@pytest.mark.parametrize(
    ("name", "fillet", "error"),
    [
        ("BCC, 8", 0.8, 0.02),
        ("PC, 6", 0.8, 0.02),
        ("octet, 12", 0.4, 0.04),
        ("FCC, 4", 0.6, 0.02),
        ("Kelvin, 4", 0.6, 0.02),
    ],
)
def test_a_joint_is_the_one_that_makefillet_gives(name, fillet, error):
    joint_type, length = JOINT_TYPES[name], 4.0
    ours, sharp = joint(joint_type, fillet, length), joint(joint_type, 0, length).Volume
    theirs = kernel_joint(joint_type, 1, fillet, np.full(len(joint_type.directions), length))
    assert ours.Volume - sharp == pytest.approx(theirs.Volume - sharp, error)
    for face in ours.Faces[len(joint_type.arms) : -len(joint_type.arms) : 5]:
        assert (
            theirs.Shells[0].distToShape(Part.Vertex(face.valueAt(0.3, 0.3)))[0]
            < error * fillet / 2
        )


@pytest.mark.parametrize("name", ["BCC, 8", "PC, 6", "Kelvin, 4"])
def test_the_quick_fillet_is_the_exact_one(name):
    joint_type, (u, v) = JOINT_TYPES[name], np.random.default_rng(0).random((2, 50)) / 2
    for ratio in np.geomspace(1e-3, min(joint_type.largest_ball, 6), 9):
        nets = unit_fillet(joint_type, ratio).nets
        quick = np.split(quick_poles(joint_type, ratio), np.cumsum([net.size // 4 for net in nets]))
        for net, poles in zip(nets, quick, strict=False):
            first, second = (
                bezier.surface_points(n, u, v) for n in (net, poles.reshape(net.shape))
            )
            assert first == pytest.approx(second, abs=2e-5 * (1 + ratio))
