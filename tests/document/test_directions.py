"""Loads in turned and nested containers, against their geometry and against FEM's own solve."""

import FreeCAD
import numpy as np
import Part
import pytest
from fem_solver import load_by_fem
from FreeCAD import Placement, Rotation, Vector
from parts import BOTTOM, RIGHT, TOP, held
from shapes import plain_study

import lattice_workbench as lw
from lattice_workbench.document.fem.builder import add_shape

X, Y, Z = Vector(1, 0, 0), Vector(0, 1, 0), Vector(0, 0, 1)
TILT = Placement(Vector(3, 0, 0), Rotation(X, 30))
TURNS = {
    "none": (Rotation(), Rotation()),
    "half": (Rotation(Z, 180), Rotation()),
    "nested": (Rotation(Y, 180), Rotation(20, 50, -110)),
}


def origin(role):
    return lambda body: next(o for o in body.Origin.OriginFeatures if o.Role == role)


def datum(kind):
    def made(body):
        body.addObject(obj := body.Document.addObject(kind, "Datum"))
        obj.Placement = TILT
        body.Document.recompute()
        return next((o for o in getattr(obj, "OriginFeatures", []) if o.Role == "Z_Axis"), obj)

    return made


def drawn(shape, element):
    def made(body):
        body.getParentGeoFeatureGroup().addObject(obj := add_shape(body.Document, "Guide", shape))
        obj.Placement = body.Placement * TILT
        return obj, element

    return made


LINKS = {
    "edge": (lambda body: (body.Tip, "Edge1"), Z),
    "face": (lambda body: (body.Tip, BOTTOM), Z),
    "origin's axis": (origin("Y_Axis"), Y),
    "origin's plane": (origin("YZ_Plane"), X),
    "B-spline edge": (drawn(Part.makeLine(Vector(), 5 * Z).toNurbs(), "Edge1"), None),
    "B-spline face": (drawn(Part.makePlane(4, 6).toNurbs(), "Face1"), None),
}
_scratch = FreeCAD.newDocument()
if hasattr(_scratch.addObject("Fem::ConstraintForce"), "Normals"):  # older forces take no datum
    for _kind in "Part::DatumLine", "Part::DatumPlane", "Part::LocalCoordinateSystem":
        if _kind in _scratch.supportedTypes():
            LINKS[_kind] = datum(_kind), None
    LINKS |= {kind: (datum(kind), None) for kind in ("PartDesign::Line", "PartDesign::Plane")}
FreeCAD.closeDocument(_scratch.Name)


@pytest.fixture
def body(document):
    holder, body = (document.addObject(kind) for kind in ("App::Part", "PartDesign::Body"))
    holder.addObject(body)
    block = body.newObject("PartDesign::AdditiveBox", "Block")
    block.Length, block.Width, block.Height = 20, 10, 10
    document.recompute()
    return body


def graded(body, analysis, turn):
    """The containers are turned last, so what FEM has stored may be stale."""
    holder = body.getParentGeoFeatureGroup()
    inner = Placement(Vector(1, 2, 3), TURNS[turn][1])
    for each in holder.Group:
        each.Placement = inner * each.Placement
    holder.Placement = Placement(Vector(50, 0, 7), TURNS[turn][0])
    return lw.grade(plain_study(body, analysis, "PC"), 0.3)


def in_document(body, local):
    return np.array(body.getGlobalPlacement().Rotation.multVec(local))


def assert_fem_agrees_or_is_named(result, body, analysis, folder):
    theirs = load_by_fem(body.Tip, analysis, folder)
    agrees = theirs == pytest.approx(result.loads[0], abs=3)  # its support bears a little directly
    assert agrees != ("FEM's own solvers would take" in " ".join(result.warnings))


@pytest.mark.parametrize("turn", TURNS)
@pytest.mark.parametrize("link", LINKS)
def test_a_force_follows_what_it_is_linked_to(body, folder, link, turn):
    make, local = LINKS[link]
    force = lw.add_force(analysis := held(block := body.Tip), block, RIGHT, force=(0, 0, 100))
    target, element = made if isinstance(made := make(body), tuple) else (made, "")
    body.Tip, force.Direction, force.Reversed = block, (target, [element]), turn == "half"
    result = graded(body, analysis, turn)
    size, local = -100 if force.Reversed else 100, local or TILT.Rotation.multVec(Z)
    assert result.loads[0] == pytest.approx(size * in_document(body, local), abs=1e-6)
    if turn != "half":
        assert_fem_agrees_or_is_named(result, body, analysis, folder)


@pytest.mark.parametrize("turn", TURNS)
@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize("kind", ["force", "pressure"])
def test_a_load_follows_its_face(body, folder, kind, reverse, turn):
    analysis = held(body.Tip)
    if kind == "force":
        load = lw.add_force(analysis, body.Tip, RIGHT, force=(0, 0, 100))
        load.Direction, load.References = None, load.References
    else:
        load = lw.add_pressure(analysis, body.Tip, RIGHT, pressure=1)
    load.Reversed = reverse
    result, outward = graded(body, analysis, turn), (kind == "force") != reverse
    assert result.loads[0] == pytest.approx(in_document(body, X * (100 if outward else -100)))
    assert load_by_fem(body.Tip, analysis, folder) == pytest.approx(result.loads[0], abs=0.1)
    assert "FEM's own" not in " ".join(result.warnings)


@pytest.mark.parametrize("turn", TURNS)
def test_weight_and_displacements_keep_to_the_axes_of_the_document(body, turn):
    lw.add_self_weight(analysis := held(body.Tip))
    moved = lw.add_support(analysis, body.Tip, RIGHT, axes="xy")
    moved.zFree, moved.xDisplacement = False, 0.01
    result = graded(body, analysis, turn)
    assert result.loads[0] == pytest.approx([0, 0, -9.80665 * result.mass], 1e-3, 1e-9)
    furthest = result.displacement[np.linalg.norm(result.displacement, axis=1).argmax()]
    assert furthest == pytest.approx([0.009, 0, 0], abs=0.002)


def test_a_bent_edge_or_face_is_no_direction(document, body):
    force = lw.add_force(analysis := held(body.Tip), body.Tip, TOP, force=(0, 0, 100))
    study = plain_study(body, analysis, "PC")
    guide = add_shape(document, "Guide", Part.makePlane(4, 6))
    for element in "Edge1", "Face1":
        guide.Shape = Part.makePlane(4, 6)
        force.Direction = guide, [element]
        guide.Shape = Part.makeCylinder(3, 5).Faces[0].toNurbs()
        with pytest.raises(lw.InputError, match="straight edge or a flat face"):
            lw.optimize(study)
