"""Small parts and studies, and ways to look at them."""

import numpy as np
import Part
from FreeCAD import Placement, Rotation, Vector

import lattice_workbench as lw
from lattice_workbench.document.fem.builder import add_shape
from lattice_workbench.document.reading import setup_of
from lattice_workbench.models.homogenized.model import Model
from lattice_workbench.models.homogenized.response import Response
from lattice_workbench.study.starting import BARE_LATTICE
from lattice_workbench.study.verifying import prediction

LEFT, RIGHT, FRONT, BACK, BOTTOM, TOP = (f"Face{k}" for k in range(1, 7))
"""Of a box."""
PIVOT, EYE = np.array([5.2, 2.5, 5.1]), np.array([16.5, 2.5, 5.1])
PLAIN = {"cell_size": 5.0, "volume_fraction": 0.3, **BARE_LATTICE}
"""The lattice that theory speaks of, in place of a new study's."""


def box(document, size=(40, 10, 10)):
    part = document.addObject("Part::Box", "Box")
    part.Length, part.Width, part.Height = size
    document.recompute()
    return part


def lever(document, turn=None):
    """A lever, and the names of its bores at the PIVOT and the EYE and of its end at x = 22."""
    shape = Part.makeBox(22, 5, 10.2)
    for x, _, z in (PIVOT, EYE):
        shape = shape.cut(Part.makeCylinder(2, 5, Vector(x, 0, z), Vector(0, 1, 0)))
    centres = np.array([face.CenterOfMass for face in shape.Faces])
    places = PIVOT, EYE, (22, 2.5, 5.1)
    names = [f"Face{1 + np.linalg.norm(centres - at, axis=1).argmin()}" for at in places]
    part = add_shape(document, "Lever", shape.Solids[0])
    part.Placement = Placement(Vector(), turn or Rotation())
    document.recompute()
    return part, *names


def held(part, face=LEFT, material=lw.AL_2024_T3):
    analysis = lw.add_analysis(part.Document, material)
    lw.add_support(analysis, part, face)
    return analysis


def cantilever(document, size=(40, 10, 10), load=100, material=lw.AL_2024_T3, **settings):
    part = box(document, size)
    analysis = held(part, material=material)
    lw.add_force(analysis, part, RIGHT, force=(0, 0, -load))
    return lw.make_study(part, analysis, **PLAIN | settings)


def graded(document, shape, density=0.3, n=None, **settings):
    """The study of a shape with no loads."""
    study = lw.make_study(add_shape(document, "Part", shape), **PLAIN | settings)
    lw.grade(study, density, n)
    return study


def member(study, kind):
    """The first FEM object of that kind, such as "Force"."""
    return next(obj for obj in study.Analyses[0].Group if kind in obj.Name)


def furthest_face(shape, direction):
    return f"Face{1 + np.argmax([np.dot(f.CenterOfMass, direction) for f in shape.Faces])}"


def model_of(study, direct=None):
    study.Document.recompute()
    return Model(setup_of(study).design_space(), direct)


def response_of(study, result):
    """The homogenized model's, to a design that was found earlier."""
    return prediction(setup_of(study).design_space(), result)


def random_design(model, seed=0):
    random, count = np.random.default_rng(seed), len(model.layout.joints)
    return random.uniform(0.08, 0.25, count), random.uniform(1, 4, count)


def random_response(model):
    return Response(model, *random_design(model))


def assert_one_valid_solid(shape):
    assert shape.countElement("Solid") == 1
    assert shape.isValid()


def assert_within(solid, part):
    points = [vertex.Point for vertex in solid.Vertexes]
    for point in points[:: len(points) // 150 + 1]:
        assert part.isInside(point, 1e-3, True) or part.distToShape(Part.Vertex(point))[0] < 1e-3
