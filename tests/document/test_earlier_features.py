"""Supports and loads on a feature that a later one has partly or wholly covered."""

import Part
import pytest
from FreeCAD import Vector
from parts import LEFT, RIGHT, TOP, box, held
from shapes import plain_study

import lattice_workbench as lw
from lattice_workbench.document.fem.builder import add_shape
from lattice_workbench.document.reading import setup_of

pytestmark = pytest.mark.quick


def covered(document, boss, plate=None):
    """A plate of 40 x 20 x 10, and the part that it makes with a boss."""
    plate, part = plate or box(document, (40, 20, 10)), document.addObject("Part::Fuse", "Part")
    part.Base, part.Tool = plate, add_shape(document, "Boss", boss)
    document.recompute()
    return plate, part


def graded(part, analysis):
    return lw.grade(plain_study(part, analysis, "PC"), 0.3)


def named(obj, kind, test):
    return next(f"{kind}{k}" for k, s in enumerate(getattr(obj.Shape, f"{kind}s"), 1) if test(s))


HALF = Part.makeBox(20, 20, 10, Vector(0, 0, 10))
PIN = Part.makeCylinder(6, 30, Vector(22, 10, 5))


@pytest.mark.parametrize(("boss", "area"), [(HALF, 400), (PIN, 800 - PIN.Volume / 30)])
def test_a_pressure_acts_only_on_what_is_still_surface(document, boss, area):
    plate, part = covered(document, boss)
    lw.add_pressure(analysis := held(plate), plate, TOP, pressure=0.25)
    assert graded(part, analysis).loads[0] == pytest.approx([0, 0, -area / 4], 2e-3, 1e-6)


def test_a_force_and_a_support_act_as_on_the_faces_of_the_part(document):
    plate, part = covered(document, HALF)
    rest = named(part, "Face", lambda face: face.CenterOfMass.isEqual(Vector(30, 10, 10), 1e-6))
    for is_held in False, True:
        results = []
        for place in (plate, TOP), (part, rest):
            analysis, end = lw.add_analysis(document), (plate, LEFT)
            lw.add_support(analysis, *(place if is_held else end))
            lw.add_force(analysis, *(end if is_held else place), force=(0, 0, -100))
            results.append(graded(part, analysis))
        assert results[0].compliance == pytest.approx(results[1].compliance)


def test_an_edge_counts_only_where_it_is_not_buried(document):
    plate, part = covered(document, Part.makeBox(20, 30, 30, Vector(10, -10, 0)))
    edge = named(plate, "Edge", lambda edge: edge.CenterOfMass.isEqual(Vector(20, 0, 10), 1e-6))
    lw.add_force(analysis := held(plate), plate, edge, force=(0, 0, -100))
    *_, places = setup_of(plain_study(part, analysis, "PC")).placed.places.values()
    assert sum(place.shape.Length for place in places) == pytest.approx(20)


@pytest.mark.parametrize("element", [RIGHT, "Edge5", "Vertex5"])
def test_what_is_wholly_buried_is_refused_by_name(document, element):
    plate, part = covered(document, Part.makeBox(10, 30, 20, Vector(35, -5, -5)))
    lw.add_force(analysis := held(plate), plate, element, force=(0, 0, -100))
    with pytest.raises(lw.InputError, match=f"{element} of 'Box', which is buried in 'Part'"):
        graded(part, analysis)


def test_a_face_counts_once_however_it_is_named(document):
    plate, part = covered(document, Part.makeBox(10, 20, 10, Vector(40, 0, 0)))
    part.Refine = True
    document.recompute()
    top = named(part, "Face", lambda face: face.CenterOfMass.z > 9.9)
    pressure = lw.add_pressure(analysis := held(plate), plate, TOP, TOP, pressure=0.25)
    assert graded(part, analysis).loads[0] == pytest.approx([0, 0, -200])
    for references in [(plate, TOP), (part, top)], [(part, top), (plate, TOP), (part, top)]:
        pressure.References = references
        assert graded(part, analysis).loads[0] == pytest.approx([0, 0, -250])
