"""Ordinary parts, a few cells thick, that the homogenized model misjudges."""

import FreeCAD
import Part
from FreeCAD import Vector
from parts import PLAIN

import lattice_workbench as lw
from lattice_workbench.document.fem.builder import add_shape


def rod(radius, length):
    return Part.makeCylinder(radius, length, Vector(), Vector(1, 0, 0))


def ell(length, width, arm):
    """It hangs from the top of its upright, and is loaded at the end of its foot."""
    foot, upright = Part.makeBox(length, width, arm), Part.makeBox(arm, width, length)
    return foot.fuse(upright).removeSplitter()


def fork(length, width, arm, slot):
    gap = Part.makeBox(length, width, slot, Vector(10, 0, arm))
    return Part.makeBox(length, width, 2 * arm + slot).cut(gap)


def end_face(shape, direction):
    """The one that is furthest that way; of several, the uppermost."""
    toward = Vector(*direction) + Vector(0, 0, 1e-3)
    reach = [face.CenterOfMass.dot(toward) for face in shape.Faces]
    return f"Face{1 + reach.index(max(reach))}"


def loaded(document, shape, force, held=(-1, 0, 0), material=lw.AL_2024_T3, **settings):
    """The study of a shape that is held at one end and loaded at its greatest x."""
    part, analysis = add_shape(document, "Part", shape), lw.add_analysis(document, material)
    lw.add_support(analysis, part, end_face(shape, held))
    lw.add_force(analysis, part, end_face(shape, (1, 0, 0)), force=force)
    usual = {"cell_type": "PC", "cell_size": 5.0, "volume_fraction": 0.35, "pad_thickness": 1.0}
    return lw.make_study(part, analysis, **usual | {"stubs": "keep"} | settings)


def plain_study(part, analysis, cell_type="BCC", **settings):
    """With no pads and with its stubs, in cells of 5 mm."""
    return lw.make_study(part, analysis, cell_type, **PLAIN | settings)


def turned(degrees):
    return FreeCAD.Rotation(Vector(0, 1, 0), degrees)


DOWN, TOP = (0, 0, -200), (0, 0, 1)
SHAPES = {
    "off-grid box": (Part.makeBox(38, 17, 21.5), DOWN, {}),
    "cylinder": (rod(10.5, 35), DOWN, {}),
    "turned grid": (Part.makeBox(35, 15, 20), DOWN, {"grid_rotation": turned(30)}),
    "skinned bar": (
        Part.makeBox(40, 11, 16),
        DOWN,
        {"volume_fraction": 0.45, "skin_thickness": 0.6},
    ),
    "BCC cylinder": (rod(9, 26), DOWN, {"cell_type": "BCC"}),
    "fork": (fork(45, 10, 15, 2), (0, 0, 100), {"volume_fraction": 0.4}),
    "L-bracket": (ell(45, 10, 20), (0, 0, -1500), {"objective": "mass", "held": TOP}),
    "column": (Part.makeBox(40, 15, 15), (-3000, 0, 0), {"objective": "mass"}),
}
