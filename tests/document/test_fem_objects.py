"""Reading parts and FEM's objects, on whichever version of FreeCAD this is."""

import re
from dataclasses import replace

import FreeCAD
import numpy as np
import ObjectsFem
import Part
import pytest
from FreeCAD import Vector
from parts import LEFT, RIGHT, TOP, box, cantilever, furthest_face, held, member
from shapes import plain_study

import lattice_workbench as lw
from lattice_workbench.document.fem import properties
from lattice_workbench.document.fem.builder import add_shape


def load_of(study):
    return lw.grade(study, 0.3).loads[0]


def give(obj, name, value, units):
    setattr(obj, name, f"{value} {units}" if hasattr(getattr(obj, name), "Unit") else value)


@pytest.mark.parametrize("reverse", [False, True])
def test_a_force_and_a_pressure_act_along_the_normal(document, reverse):
    part = box(document)
    analysis = held(part)
    force = ObjectsFem.makeConstraintForce(document)
    pressure = ObjectsFem.makeConstraintPressure(document)
    force.References, pressure.References = [(part, RIGHT)], [(part, TOP)]
    give(force, "Force", 250, "N")
    give(pressure, "Pressure", 0.5, "MPa")
    force.Reversed = pressure.Reversed = reverse
    analysis.addObjects([force, pressure])
    expected = np.array([250, 0, -200]) * (-1 if reverse else 1)
    assert load_of(plain_study(part, analysis)) == pytest.approx(expected)


def test_a_force_follows_its_direction_when_that_turns(document):
    study = cantilever(document)
    member(study, "Force").Direction[0].Placement.Rotation = FreeCAD.Rotation(Vector(1, 0, 0), 90)
    assert load_of(study) == pytest.approx([0, 100, 0], abs=1e-6)


def test_a_prescribed_displacement_stretches_the_part(document):
    study = cantilever(document, load=1e-3)
    support = lw.add_support(study.Analyses[0], study.Part, RIGHT, axes="x")
    support.xDisplacement = 0.02
    assert lw.grade(study, 0.3).max_displacement == pytest.approx(0.02, 0.15)
    document.removeObject(member(study, "Force").Name)
    with pytest.raises(lw.InputError, match="prescribed displacement is not enough"):
        lw.optimize(study)


def test_a_suppressed_load_counts_as_the_version_has_it(document):
    study = cantilever(document)
    extra = lw.add_force(study.Analyses[0], study.Part, TOP, force=(0, 0, -50))
    if can_suppress := hasattr(extra, "Suppressed"):
        extra.Suppressed = True
    assert load_of(study)[2] == pytest.approx(-100 if can_suppress else -150)


def test_a_load_on_an_earlier_feature_of_a_contained_body_works(document):
    holder, body = (document.addObject(kind) for kind in ("App::Part", "PartDesign::Body"))
    holder.addObject(body)
    holder.Placement = FreeCAD.Placement(Vector(100, 0, 0), FreeCAD.Rotation(90, 0, 0))
    block = body.newObject("PartDesign::AdditiveBox", "Block")
    block.Length, block.Width, block.Height = 30, 10, 10
    notch = body.newObject("PartDesign::SubtractiveBox", "Notch")
    notch.Length, notch.Width, notch.Height, notch.Placement.Base = 5, 10, 5, Vector(25, 0, 5)
    document.recompute()
    analysis = held(block)
    lw.add_pressure(analysis, block, RIGHT, pressure=1.0)
    study = plain_study(body, analysis, "PC")
    assert load_of(study) == pytest.approx([0, -50, 0], abs=1e-6)
    bounds = lw.fill(study).Shape.BoundBox
    assert tuple(bounds.Center) == pytest.approx((95, 15, 5), abs=0.1)


def spoil_material(**entries):
    def spoil(study):
        card = member(study, "Material")
        card.Material = {k: v for k, v in (card.Material | entries).items() if v is not None}

    return spoil


def removing(kind):
    return lambda study: study.Document.removeObject(member(study, kind).Name)


def load_another_body(study):
    other = box(study.Document)
    other.Placement.Base = Vector(0, 50, 0)
    member(study, "Force").References = [(other, TOP)]


def moving_the_force(element):
    return lambda study: setattr(member(study, "Force"), "References", [(study.Part, element)])


def delete_the_face(study):
    other = add_shape(study.Document, "Copy", study.Part.Shape.copy())
    member(study, "Force").References = [(other, TOP)]
    other.Shape = Part.makeSphere(3)


def add_a_temperature(study):
    study.Analyses[0].addObject(ObjectsFem.makeConstraintTemperature(study.Document, "Oven"))


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (removing("Fixed"), "not held"),
        (removing("Force"), "no load"),
        (removing("Material"), "no material"),
        (spoil_material(YieldStrength=None), "no yield strength"),
        (spoil_material(PoissonRatio="0.5"), "Poisson's ratio must be"),
        (spoil_material(YoungsModulus="70 MPa"), "check both units"),
        (spoil_material(YoungsModulus="70000 GPa"), "(?i)check both units"),
        (spoil_material(YoungsModulus="70000"), "Write it like 70 GPa"),
        (spoil_material(Density="2,780 kg/m^3"), "density"),
        (lambda study: give(member(study, "Force"), "Force", 0, "N"), "is zero"),
        (load_another_body, "Face6 of 'Box001', which is not on 'Box'"),
        (moving_the_force(LEFT), "lies only on what 'ConstraintFixed' holds"),
        (moving_the_force("Edge1"), "lies only on what 'ConstraintFixed' holds"),
        (moving_the_force("Vertex1"), "lies only on what 'ConstraintFixed' holds"),
        (delete_the_face, "no longer exists"),
        (add_a_temperature, "'Oven' .* is not understood"),
    ],
)
def test_a_faulty_analysis_is_refused_with_the_cause(document, spoil, words):
    study = cantilever(document)
    spoil(study)
    with pytest.raises(lw.InputError, match=words) as refusal:
        lw.optimize(study)
    assert lw.review(study).problems == str(refusal.value).splitlines()


def test_all_that_is_missing_is_told_at_once(document):
    study = lw.make_study(box(document), ObjectsFem.makeAnalysis(document))
    assert len(lw.review(study).problems) == 3


def test_typical_values_fill_only_the_gaps_and_are_marked(document):
    study = cantilever(document)
    spoil_material(YieldStrength=None, YoungsModulus="1e+08 kg/(mm*s^2)")(study)
    lw.complete_material(card := member(study, "Material"), "ti6al4v")
    assert card.Material["YieldStrength"] == "880 MPa"
    assert card.Material["YoungsModulus"].startswith("1e+08")
    assert "typical values" in " ".join(lw.review(study).warnings)


def test_a_yield_strength_survives_on_the_study(document):
    study = cantilever(document)
    weak = cantilever(document, material=replace(lw.AL_2024_T3, yield_strength=163))
    hill, drop = lw.grade(weak, 0.3).max_hill, spoil_material(YieldStrength=None)
    lw.grade(study, 0.3)
    lw.configure(study, yield_strength=326)
    drop(study)
    assert lw.is_up_to_date(study)
    lw.configure(study, yield_strength=0)
    lw.complete_material(member(study, "Material"), "Al 2024-T3")
    lw.configure(study, yield_strength=study.YieldStrength / 2)
    assert not lw.is_up_to_date(study)
    assert "163 MPa is used, and not the 326" in " ".join(lw.review(study).warnings)
    drop(study)
    assert lw.grade(study, 0.3).max_hill == pytest.approx(hill)


def test_a_material_counts_only_for_its_references(document):
    study, other = cantilever(document), box(document)
    other.Placement.Base = Vector(0, 50, 0)
    compliance, card = lw.grade(study, 0.3).compliance, member(study, "Material")
    plastic = lw.add_analysis(document, lw.TYPICAL_MATERIALS["PA12"], "PA12").Group[0]
    study.Analyses[0].addObject(plastic)
    for ours, theirs in ([], [(other, "Solid1")]), ([(study.Part, "Solid1")], []):
        card.References, plastic.References = ours, theirs
        assert lw.grade(study, 0.3).compliance == pytest.approx(compliance)
    document.removeObject(plastic.Name)
    card.References = [(other, "Solid1")]
    with pytest.raises(lw.InputError, match=r"References of the material .* not on 'Box'"):
        lw.optimize(study)
    other.Placement.Base = Vector(20, 0, 0)
    assert "only some of 'Box'" in " ".join(lw.review(study).warnings)


@pytest.mark.parametrize("kind", ["Force", "Pressure", "Displacement"])
def test_an_amplitude_is_refused_unless_it_changes_nothing(document, kind):
    study = cantilever(document)
    lw.add_pressure(study.Analyses[0], study.Part, TOP, pressure=0.1)
    lw.add_support(study.Analyses[0], study.Part, RIGHT, axes="y")
    if not hasattr(obj := member(study, kind), "EnableAmplitude"):
        obj.addProperty("App::PropertyBool", "EnableAmplitude")
        obj.addProperty("App::PropertyStringList", "AmplitudeValues")
    obj.EnableAmplitude, obj.AmplitudeValues = True, ["0, 0", "1, 1"]
    assert load_of(study) == pytest.approx([0, 0, -140])
    obj.AmplitudeValues = ["0, 0", "1, 3"]
    with pytest.raises(lw.InputError, match=f"{obj.Label}' has an amplitude"):
        lw.optimize(study)


def doubts(study):
    return " ".join(lw.review(study).warnings)


def test_an_unknown_property_is_doubted_once_it_is_set(document, monkeypatch):
    study = cantilever(document)
    for add in lw.add_self_weight, lambda a: lw.add_support(a, study.Part, RIGHT, axes="y"):
        add(study.Analyses[0])
    force = member(study, "Force").addProperty("App::PropertyFloat", "Torque")
    assert "property" not in doubts(study)
    force.Torque = 3
    assert "has the property Torque" in doubts(study)
    assert FreeCAD.ActiveDocument is document
    known = properties._KNOWN.pattern.replace("|Reversed", "").replace("|Scale", "")
    monkeypatch.setattr(properties, "_KNOWN", re.compile(known + "|Scale|Torque"))
    assert "property" not in doubts(study)
    force.Reversed = True
    assert "has the property Reversed" in doubts(study)


def test_a_load_in_a_sub_group_counts_and_says_so(document):
    analysis = (study := cantilever(document)).Analyses[0]
    analysis.removeObject(parked := lw.add_force(analysis, study.Part, RIGHT, force=(0, 0, -50)))
    analysis.newObject("App::DocumentObjectGroup", "Old").addObject(parked)
    assert load_of(study) == pytest.approx([0, 0, -150])
    assert "is in a sub-group" in doubts(study)


def test_what_only_reports_is_passed_over(document):
    study = cantilever(document)
    kinds = "makeConstraintSectionPrint", "makePostTable", "makePostHistogram", "makePostLineplot"
    makers = [make for name, make in vars(ObjectsFem).items() if name.startswith(kinds)]
    study.Analyses[0].addObjects([make(document) for make in makers])
    assert load_of(study) == pytest.approx([0, 0, -100])


def test_a_load_on_a_held_face_is_doubted_beside_others(document):
    study = cantilever(document)
    lw.add_support(study.Analyses[0], study.Part, TOP, axes="z")
    lw.add_force(study.Analyses[0], study.Part, TOP, force=(5, 0, 5))
    assert "lies only" not in doubts(study)
    lw.add_pressure(study.Analyses[0], study.Part, TOP, pressure=1)
    assert "'ConstraintPressure' lies only on" in doubts(study)


def crossed_solid():
    bow = Part.makePolygon([(0, 0, 0), (20, 20, 0), (20, 0, 0), (0, 9, 0), (0, 0, 0)])
    return Part.Face(bow).extrude(Vector(0, 0, 10))


@pytest.mark.parametrize(
    ("shape", "words"),
    [
        (lambda: Part.Shell(Part.makeBox(9, 9, 9).Faces[:5]), "bound no solid"),
        (Part.Shape, "no shape"),
        (crossed_solid, "not a valid solid"),
        (
            lambda: Part.Compound([Part.makeBox(9, 9, 9, Vector(x, 0, 0)) for x in (0, 20)]),
            "do not touch",
        ),
    ],
)
def test_what_is_not_one_solid_is_refused(document, shape, words):
    with pytest.raises(lw.InputError, match=words):
        lw.make_study(add_shape(document, "Part", shape()))
    assert len(document.Objects) == 1


def test_a_link_to_a_compound_of_solids_is_one_part(document):
    halves = Part.Compound([Part.makeBox(10, 10, 10, Vector(x, 0, 0)) for x in (0, 10)])
    link = document.addObject("App::Link", "Link")
    link.LinkedObject = add_shape(document, "Halves", halves)
    link.Placement.Base = Vector(0, 0, 50)
    document.recompute()
    analysis = held(link, LEFT)
    lw.add_force(analysis, link, furthest_face(halves, (1, 0, 0)), force=(0, 0, -100))
    result = lw.grade(plain_study(link, analysis), 0.3)
    assert result.compliance == pytest.approx(
        lw.grade(cantilever(document, (20, 10, 10)), 0.3).compliance
    )
    assert result.centres.mean(axis=0) == pytest.approx([10, 5, 55])
