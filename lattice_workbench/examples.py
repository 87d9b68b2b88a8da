"""Parts with their supports and loads, ready to optimize."""

import itertools
from typing import Any

import FreeCAD
import Part
from FreeCAD import Vector

from .document.fem.builder import (
    add_analysis,
    add_bearing_load,
    add_force,
    add_remote_load,
    add_shape,
    add_support,
)
from .document.new_study import make_study
from .document.shapes import DocumentObject
from .problem.material import TYPICAL_MATERIALS
from .study.starting import BARE_LATTICE


def mbb_beam(document: Any = None, load: float = 24_300.0, **settings: Any) -> DocumentObject:
    """The study of the paper's beam: 200 x 40 x 40 mm on two supports, loaded at midspan.

    It is added to the `document`, or to a new one. The `load` is in N, and the `settings` are those
    of `make_study`. Its lattice is bare, as the paper's is: it has no pads, and keeps its stubs.

        study = lw.examples.mbb_beam(cell_type="PC", cell_size=20, load=5000)
    """
    document = document or FreeCAD.newDocument("MBBBeam")
    beam = document.addObject("Part::Box", "Beam")
    beam.Length, beam.Width, beam.Height = 200, 40, 40
    across = [Part.makeLine((x, 0, z), (x, 40, z)) for x, z in ((20, 0), (180, 0), (100, 40))]
    lines = add_shape(document, "Lines", Part.Compound(across))
    document.recompute()
    analysis = add_analysis(document)
    add_support(analysis, lines, "Edge1", "Edge2", axes="z")
    add_force(analysis, lines, "Edge3", force=(0, 0, -load))
    document.recompute()
    return make_study(beam, analysis, **{"cell_size": 5.0, **BARE_LATTICE, **settings})


def bracket(document: Any = None, load: float = 5_000.0, **settings: Any) -> DocumentObject:
    """The study of a wall bracket that is held at two bolt holes and loaded at a pin.

    `document`, `load` in N and `settings` are as for `mbb_beam`.

        study = lw.examples.bracket(cell_size=12, volume_fraction=0.4)
    """
    document = document or FreeCAD.newDocument("Bracket")
    corners = [(0, 0, 0), (24, 0, 0), (96, 0, 42), (96, 0, 66), (0, 0, 66), (0, 0, 0)]
    solid = Part.Face(Part.makePolygon(corners)).extrude(Vector(0, 24, 0))
    for x, z, radius in ((13, 14, 4), (13, 52, 4), (83, 53, 5)):
        solid = solid.cut(Part.makeCylinder(radius, 24, Vector(x, 0, z), Vector(0, 1, 0)))
    part = add_shape(document, "Bracket", solid.Solids[0])
    faces = enumerate(part.Shape.Faces, 1)
    holes = sorted(
        (f.CenterOfMass.x, f"Face{k}") for k, f in faces if isinstance(f.Surface, Part.Cylinder)
    )
    *bolts, pin = (name for _, name in holes)
    analysis = add_analysis(document)
    add_support(analysis, part, *bolts)
    add_force(analysis, part, pin, force=(0, 0, -load))
    document.recompute()
    defaults = {
        "cell_size": 6.0,
        "volume_fraction": 0.35,
        "pad_thickness": 2.0,
        "safety_factor": 1.5,
    }
    return make_study(part, analysis, **{**defaults, **settings})


def clevis_bracket(document: Any = None, **settings: Any) -> DocumentObject:
    """The lightest titanium bracket on four bolts, under three pin loads and a torque.

    `document` and `settings` are as for `mbb_beam`.

        study = lw.examples.clevis_bracket(allow_void=False)
    """
    document = document or FreeCAD.newDocument("ClevisBracket")
    half = [(42, 0), (42, 7), (10, 21)]
    side = [*half, *((-x, z) for x, z in half[::-1]), half[0]]
    body = Part.Face(Part.makePolygon([(x, -17.5, z) for x, z in side])).extrude(Vector(0, 35, 0))
    along, ears = Vector(0, 1, 0), []
    for y in (-10.0, 6.0):
        ear = Part.makeBox(16, 4, 12, Vector(-8, y, 18))
        ears.append(ear.fuse(Part.makeCylinder(8, 4, Vector(0, y, 30), along)).removeSplitter())
    holes = [Part.makeCylinder(4, 30, Vector(0, -15, 30), along)]
    for x, y in itertools.product((-34, 34), (-9.5, 9.5)):
        holes.append(Part.makeCylinder(3.3, 7, Vector(x, y, 0)))
        holes.append(Part.makeCylinder(5.5, 20, Vector(x, y, 6)))
    part = add_shape(document, "Bracket", body.fuse(ears).cut(holes).removeSplitter().Solids[0])
    clevis = add_shape(document, "Clevis", Part.makeBox(21, 22, 22, Vector(-10.5, -11, 19)))
    clevis.Visibility = False

    def bores(radius: float) -> list[str]:
        faces = enumerate(part.Shape.Faces, 1)
        return [f"Face{k}" for k, face in faces if getattr(face.Surface, "Radius", 0) == radius]

    forces = {"Up": (0, 0, 8e3), "Sideways": (7e3, 0, 0), "Slanting": (-5e3, 0, 6e3)}
    analyses = []
    for name in (*forces, "Torque"):
        analyses.append(
            analysis := add_analysis(document, TYPICAL_MATERIALS["Ti-6Al-4V"], "Ti-6Al-4V")
        )
        analysis.Label = name
        add_support(analysis, part, *bores(3.3))
        if name in forces:
            add_bearing_load(analysis, part, *bores(4), force=forces[name])
        else:
            add_remote_load(analysis, part, *bores(4), moment=(0, 0, 70e3))
    document.recompute()
    defaults: dict[str, Any] = {"cell_size": 7.0, "objective": "mass", "safety_factor": 1.5}
    defaults |= {"pad_thickness": 2.0, "keep_solid": clevis, "process": "metal"}
    defaults |= {"allow_solid": True, "allow_void": True}
    return make_study(part, analyses, **defaults | settings)
