"""Every edit of a study or of its analyses puts its result out of date."""

import json

import FreeCAD
import numpy as np
import Part
import pytest
from FreeCAD import Vector
from parts import BACK, BOTTOM, FRONT, LEFT, RIGHT, TOP, box, cantilever, member
from programs import DATA, cli

import lattice_workbench as lw
from lattice_workbench.document.fem.builder import add_shape
from lattice_workbench.document.fem.markers import add_box
from lattice_workbench.document.reading import definition_of
from lattice_workbench.document.study import Study
from lattice_workbench.study.fingerprint import agree, fingerprint

BORE = "Face7"


def crowded_study(document):
    """With every kind of support and load, in two load cases."""
    shape = Part.makeBox(20, 12, 10).cut(Part.makeCylinder(2, 10, Vector(10, 6, 0)))
    part, marker = add_shape(document, "Part", shape), add_box(document, (18, 0, 0), (21, 5, 5))
    bodies = [add_box(document, (x, 0, 0), (x + 2, 2, 2)) for x in (0, 5)]
    first, second = lw.add_analysis(document), lw.add_analysis(document)
    lw.add_support(first, part, "Face1", "Face2")
    lw.add_force(first, part, "Face3", "Face4", force=(0, 3, -4))
    lw.add_pressure(first, part, "Face5", pressure=0.1)
    lw.add_mass(first, part, "Face6", mass=0.1, point=(1, 2, 3))
    lw.add_acceleration(first, (0, 0, -20))
    lw.add_force(first, part, force=(1, 0, 0), within=marker)
    lw.add_support(second, part, "Face1", axes="xz")
    lw.add_pin_support(second, part, BORE)
    lw.add_bearing_load(second, part, BORE, force=(5, 0, 0))
    lw.add_remote_load(second, part, "Face2", force=(1, 2, 3), moment=(4, 5, 6), point=(30, 0, 0))
    lw.add_self_weight(second)
    lw.add_rotation(second, frequency=5, axis=(0, 0, 1))
    settings = {"skin_thickness": 0.5, "skin_faces": ["Face1", "Face3"], "keep_solid": bodies[:1]}
    study = lw.make_study(part, [first, second], "PC", 5.0, 0.5, **settings)
    return study, marker, bodies


def nudged(obj, name, random):
    """Another value for that property, if it is of a plain kind."""
    value, step = getattr(obj, name), random.uniform(0.01, 0.1)
    if obj.getTypeIdOfProperty(name) == "App::PropertyEnumeration":
        others = [each for each in obj.getEnumerationsOfProperty(name) if each != value]
        if name == "Strength":  # "auto" is "yield" in metal
            return "first_yield"
        return others[random.integers(len(others))]
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return value + 1
    if isinstance(value, float):
        return value + step + 100 * (name == "YieldStrength")
    if isinstance(value, FreeCAD.Units.Quantity):
        return FreeCAD.Units.Quantity(value.Value * (1 + step) + step, value.Unit)
    if isinstance(value, Vector):
        return value + Vector(*step * np.eye(3)[random.integers(2)])
    if isinstance(value, FreeCAD.Placement):
        return FreeCAD.Placement(Vector(step, 0, 0), FreeCAD.Rotation()) * value
    return None


AMOUNTS = ["Force", "Pressure", "Reversed", "Moment", "Point", "Centred", "Mass", "Acceleration"]
AMOUNTS += ["Axial", "yFree", "xDisplacement", "RotationFrequency"]


def edits(study, marker, bodies, random):
    """Each is a list of objects, properties and their new values."""
    part, cases = study.Part, study.Analyses
    members = [obj for case in cases for obj in case.Group]
    plain = [(study, each.name) for each in Study.properties] + [(part, "Placement")]
    plain += [(obj, name) for obj in members for name in AMOUNTS if name in obj.PropertiesList]
    plain += [(marker, "Placement"), (marker, "Height"), (bodies[0], "Length")]
    for obj, name in plain:
        if (value := nudged(obj, name, random)) is not None:
            yield [(obj, name, value)]

    def faces(obj):
        return [face for _, names in getattr(obj, "References", []) for face in names]

    placed = [obj for obj in members if faces(obj) and faces(obj)[0].startswith("Face")]
    for giver in placed:
        for taker in (obj for obj in placed if obj != giver):
            *left, last = faces(giver)
            if left and last not in faces(taker):
                own = [(part, left)], [(part, [last, *faces(taker)])]
                yield [(giver, "References", own[0]), (taker, "References", own[1])]
            if faces(giver) != faces(taker):
                swapped = (giver, taker), (taker, giver)
                yield [(obj, "References", other.References) for obj, other in swapped]
    yield [
        (study, "SkinFaces", [(part, ["Face1"])]),
        (placed[0], "References", [(part, ["Face3", *faces(placed[0])])]),
    ]
    for source, target in cases, cases[::-1]:
        for obj in source.Group[1:]:
            rest = [each for each in source.Group if each != obj]
            yield [(source, "Group", rest)]
            yield [(source, "Group", rest), (target, "Group", [obj, *target.Group])]
    for key, text in {"YoungsModulus": "71 GPa", "Density": "2.7 g/cm^3"}.items():
        yield [(case.Group[0], "Material", case.Group[0].Material | {key: text}) for case in cases]
    yield [(study, "KeepSolid", bodies[1:])]
    yield [(study, "Analyses", cases[:1])]
    yield [(study, "Analyses", cases[::-1])]
    yield [(part, "Shape", part.Shape.cut(Part.makeSphere(0.2, Vector(4, 4, 4))))]


def fingerprint_of(study):
    study.Document.recompute()
    try:
        return json.loads(json.dumps(fingerprint(definition_of(study, checked=False))))
    except lw.InputError:  # which is noticed too
        return None


@pytest.mark.parametrize("seed", [0, 1])
def test_every_edit_is_noticed_and_taking_it_back_is_too(document, seed):
    study, *others = crowded_study(document)
    before, read = fingerprint_of(study), 0
    for edit in edits(study, *others, np.random.default_rng(seed)):
        old = [(obj, name, getattr(obj, name)) for obj, name, _ in edit]
        old = [(obj, name, v.copy() if hasattr(v, "copy") else v) for obj, name, v in old]
        for obj, name, value in edit:
            setattr(obj, name, value)
        said = [(obj.Name, name, value) for obj, name, value in edit]
        after = fingerprint_of(study)
        assert not agree(after, before), said
        read += after is not None
        for obj, name, value in reversed(old):
            setattr(obj, name, value)
        assert agree(fingerprint_of(study), before), said
    assert read > 100


def move_a_face(study):
    """From the support to the force. The list of all faces stays as it was."""
    member(study, "Fixed").References = [(study.Part, [LEFT])]
    member(study, "Force").References = [(study.Part, [RIGHT, TOP])]


def test_a_result_that_is_out_of_date_passes_nowhere(document, folder):
    analysis, part = lw.add_analysis(document), box(document, (10, 5, 5))
    lw.add_support(analysis, part, LEFT, RIGHT)
    lw.add_force(analysis, part, TOP, force=(0, 0, -20))
    lw.optimize(study := lw.make_study(part, analysis, "PC", 5.0))
    assert lw.verify(study).passes
    move_a_face(study)  # with no recompute
    result = lw.result_of(study)
    assert not any([result.feasible, result.is_cleared, result.as_built.passes])
    assert np.isnan(result.safety_factor)
    assert str(result).startswith("Out of date")
    assert "asses" not in f"{result} {result.verdict} {result.as_built}"

    document.saveAs(str(folder / "part.FCStd"))
    done = cli("export", "part.FCStd", "-o", "copy.FCStd", "--json", cwd=folder)
    told = json.loads(done.stdout)
    assert (done.returncode, told["feasible"], told["is_up_to_date"]) == (3, False, False)
    assert (told["safety_factor"], told["verification"]["passes"]) == (None, False)
    assert told["headline"].startswith("Out of date")
    done = cli("export", "part.FCStd", "-o", "cells.csv", "--anyway", cwd=folder)
    assert done.stdout.startswith("Out of date")


def test_neither_labels_nor_the_view_are_inputs(document):
    lw.grade(study := cantilever(document, (10, 5, 5), 10, cell_type="PC"), 0.3)
    for obj in document.Objects:
        obj.Label, obj.Visibility = f"My {obj.Label}", not obj.Visibility
    assert lw.is_up_to_date(study)
    member(study, "Fixed").References = [(study.Part, [BOTTOM, FRONT, BACK])]
    assert not lw.is_up_to_date(study)


def test_a_stored_result_stays_up_to_date_and_then_notices_a_face_that_moves(folder):
    document = FreeCAD.openDocument(str(DATA / "checked_1.FCStd"))
    (study,) = document.getObjectsByLabel("Bridge")
    move_a_face(study)  # before anything has asked
    assert not lw.is_up_to_date(study)
    member(study, "Fixed").References = [(study.Part, [LEFT, RIGHT])]
    member(study, "Force").References = [(study.Part, [TOP])]
    document.saveCopy(str(folder / "again.FCStd"))
    for each in document, FreeCAD.openDocument(str(folder / "again.FCStd")):
        studies = list(filter(Study.owns, each.Objects))
        assert [lw.result_of(own).is_cleared for own in studies] == [True] * 3
        assert [own.Stubs for own in studies] == ["keep"] * 3
        assert [own.Strength for own in studies] == ["yield"] * 3
        assert [own.PadThickness.Value for own in studies] == [0.5, 1.0, 0.0]
