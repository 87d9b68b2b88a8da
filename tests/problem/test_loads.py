"""Pins, remote loads, masses and spinning, against statics, CalculiX and FEM's own solve."""

import FreeCAD
import numpy as np
import ObjectsFem
import Part
import pytest
from fem_solver import furthest_by_fem
from FreeCAD import Rotation, Vector
from parts import EYE, LEFT, PIVOT, RIGHT, TOP, box, held, lever, model_of, random_response
from programs import DATA
from shapes import plain_study

import lattice_workbench as lw
from lattice_workbench.cli.job_file import read_job
from lattice_workbench.document.reading import setup_of
from lattice_workbench.geometry.solid.tessellation import face_triangles
from lattice_workbench.models.built.resolution import Resolution
from lattice_workbench.models.built.solving import BuiltPart
from lattice_workbench.problem.bore import bores_of, fitted_bore
from lattice_workbench.problem.loads import sample
from lattice_workbench.progress import silent

ASKEW = Rotation(Vector(1, 2, 3), 40)


def study_of(part, analysis, **settings):
    usual = {"volume_fraction": 0.6, "pad_thickness": 0.8}
    return plain_study(part, analysis, "PC", **usual | settings)


def solid_part(study):
    """On the grid, with no lattice in it."""
    setup = setup_of(study)
    part = BuiltPart(setup.problem(), setup.part.mesh, Resolution.for_solid(), silent)
    return part, part.solved(0, silent)[0]


def furthest(study):
    return 5 * solid_part(study)[1].finding.furthest()[0]


def resultant(study):
    """The force of the first load, and its moment about the origin."""
    setup = setup_of(study)
    load, frame = setup.problem().cases[0].loads[0], setup.frame
    forces = frame.turned(load.pushes(at := sample(load.region), frame.cell_size))
    return frame.in_document(at.points), forces


def test_a_cylinder_is_found_from_the_triangles_of_some_of_it():
    axis = ASKEW.multVec(Vector(0, 0, 1))
    shaft = Part.makeCylinder(1.7, 4, Vector(3, 1, 2), axis, 100).cut(Part.makeSphere(4.5))
    (face,) = (face for face in shaft.Faces if isinstance(face.Surface, Part.Cylinder))
    bore = fitted_bore(face_triangles(face, 0.003)[0])
    assert (bore.radius, abs(bore.axis @ axis), bore.is_hole) == pytest.approx((1.7, 1, False))
    for shape in (Part.makeBox(1, 1, 1), Part.makeSphere(1), Part.makeCone(2, 1, 2)):
        with pytest.raises(lw.InputError, match="'Pin' must act on cylindrical faces"):
            bores_of("Pin", face_triangles(shape.Faces[0], 0.003))


def test_a_pin_presses_on_half_of_its_bore_as_a_cosine(document):
    part, pivot, eye, _ = lever(document)
    analysis = held(part, pivot)
    lw.add_bearing_load(analysis, part, eye, force=(30, 0, -40))
    study = study_of(part, analysis)
    points, forces = resultant(study)
    outward = (points - EYE) * [1, 0, 1]
    outward /= np.linalg.norm(outward, axis=1, keepdims=True)
    areas = 25 * sample(setup_of(study).problem().cases[0].loads[0].region).weights
    peak = 2 * 50 / (np.pi * 2 * 5)
    expected = peak * (outward @ [0.6, 0, -0.8]).clip(0)[:, None] * outward
    assert forces / areas[:, None] == pytest.approx(expected, abs=0.01 * peak)
    assert forces.sum(axis=0) == pytest.approx([30, 0, -40], abs=1e-6)


@pytest.mark.numerical
@pytest.mark.slow
def test_a_lever_on_a_pin_has_the_reactions_of_statics_on_every_solver(document):
    part, pivot, eye, end = lever(document)
    analysis = lw.add_analysis(document)
    lw.add_pin_support(analysis, part, pivot)
    edge = part.Shape.getElement(end).Edges
    lowest = min(edge, key=lambda each: each.CenterOfMass.z)
    name = next(f"Edge{k}" for k, e in enumerate(part.Shape.Edges, 1) if e.isSame(lowest))
    lw.add_support(analysis, part, name, axes="z")
    lw.add_bearing_load(analysis, part, eye, force=(60, 0, -200))
    lw.add_remote_load(
        analysis, part, eye, point=(30, 2.5, 9), force=(50, 0, 0), moment=(0, 400, 0)
    )
    study = study_of(part, analysis, grid_rotation=Rotation(Vector(0, 1, 0), 12))
    turning = 200 * (EYE - PIVOT)[0] + 50 * (9 - PIVOT[2]) + 400
    roller = turning / (22 - PIVOT[0])
    statics = np.array([[-110, 0, 200 - roller], [0, 0, roller]])
    assert lw.optimize(study).support_reactions == pytest.approx(statics, abs=0.1)
    refined = lw.refine(study)
    # The built part is held a little inside its edge.
    assert refined.support_reactions == pytest.approx(statics, abs=0.06 * roller)
    assert refined.reactions[0] == pytest.approx([-110, 0, 200], abs=0.01)
    meshed = lw.verify(study, elements_per_radius=0.7, buckling=False)
    assert refined.compliance == pytest.approx(meshed.compliance, rel=0.04)


@pytest.mark.numerical
def test_two_pins_share_a_torque_as_a_couple_on_a_turned_part(document):
    part, pivot, eye, end = lever(document, ASKEW)
    analysis = lw.add_analysis(document)
    lw.add_pin_support(analysis, part, pivot, eye)
    lw.add_remote_load(analysis, part, end, moment=ASKEW.multVec(Vector(0, 1130, 0)))
    study = study_of(part, analysis)
    up = np.array(ASKEW.multVec(Vector(0, 0, 1)))
    built, solved = solid_part(study)
    on_grid = setup_of(study).frame.turned(built.assembly.reactions(0, solved.solution))
    for reactions in (lw.optimize(study).support_reactions, on_grid):
        assert reactions @ up == pytest.approx([-100, 100], rel=1e-4)


def test_a_pin_alone_lets_the_part_turn_and_slide(document):
    part, pivot, _, end = lever(document)
    for force, axial, words in (
        ((0, 0, -9), True, "turn about"),
        ((0, 9, 0), False, "slide along"),
    ):
        analysis = lw.add_analysis(document)
        lw.add_pin_support(analysis, part, pivot, axial=axial)
        lw.add_force(analysis, part, end, force=force)
        with pytest.raises(lw.InputError, match=rf"{words} \(0, -?1, 0\)"):
            lw.optimize(study_of(part, analysis))


def test_a_remote_moment_bends_a_solid_bar_as_beam_theory_says(document):
    part = box(document, (30, 4.3, 6.1))
    analysis = held(part)
    lw.add_remote_load(analysis, part, RIGHT, point=(50, 2.15, 3.05), force=(0, 0, -10))
    solved = solid_part(study_of(part, analysis))[1]
    bending = 10**2 * (50**3 - 20**3) / (6 * 70e3 * 4.3 * 6.1**3 / 12)
    assert solved.finding.compliance == pytest.approx(bending, rel=0.015)


@pytest.mark.numerical
@pytest.mark.slow
def test_a_mass_has_weight_in_any_direction_and_a_spinning_bar_pulls_on_its_root(document):
    part = box(document, (10, 10, 10))
    analysis = held(part)
    lw.add_mass(analysis, part, RIGHT, mass=0.01, point=(25, 5, 5))
    lw.add_acceleration(analysis, (0, 3000, -4000))
    lw.add_rotation(analysis, 100, axis=(0, 0, 2), point=(-15, 5, 0))
    study = study_of(part, analysis, pad_thickness=0)
    result, rate = lw.grade(study, 0.4), (200 * np.pi) ** 2 / 1000
    own = result.mass * np.array([20 * rate, 3000, -4000])
    expected = own + 0.01 * np.array([40 * rate, 3000, -4000])
    assert -result.reactions[0] == pytest.approx(expected, rel=1e-3)
    grid = lw.verify(study, buckling=False)
    meshed = lw.verify(study, elements_per_radius=0.7, buckling=False)
    assert grid.compliance == pytest.approx(meshed.compliance, rel=0.03)


@pytest.mark.slow
def test_a_centrifugal_load_is_that_of_fem(document, folder):
    part, pivot, *_ = lever(document)
    analysis = held(part, pivot)
    lw.add_rotation(analysis, 500, axis=(0, 1, 1), point=(2, 0, 3))
    ours = furthest(study_of(part, analysis))
    assert ours == pytest.approx(furthest_by_fem(part, analysis, folder, 1.2), rel=0.02)


def transform(analysis, part, face, kind):
    made = ObjectsFem.makeConstraintTransform(part.Document)
    made.TransformType, made.References = kind, [(part, face)]
    analysis.addObject(made)
    part.Document.recompute()
    return made


@pytest.mark.slow
def test_transforms_are_those_of_fem(document, folder):
    part, pivot, eye, end = lever(document)
    analysis = lw.add_analysis(document)
    lw.add_support(analysis, part, pivot, axes="xz")
    transform(analysis, part, pivot, "Cylindrical")
    lw.add_support(analysis, part, end, axes="x")
    slope = transform(analysis, part, end, "Rectangular")
    if hasattr(slope, "Rotation"):
        slope.Rotation = Rotation(Vector(0, 1, 0), -35)
    else:
        slope.Y_rot = 35
    lw.add_force(analysis, part, eye, force=(100, 300, 0))
    transform(analysis, part, eye, "Cylindrical")
    study = study_of(part, analysis)
    x, _, z = lw.grade(study, 0.4).support_reactions[1]
    assert z / x == pytest.approx(np.tan(np.radians(35)))
    ours = furthest(study)
    assert ours == pytest.approx(furthest_by_fem(part, analysis, folder, 1.0), rel=0.03)


def test_a_rigid_body_is_a_remote_load_or_a_support_where_fem_has_it(document, folder):
    part, analysis = box(document, (40, 5, 6)), lw.add_analysis(document)
    if not hasattr(ObjectsFem, "makeConstraintRigidBody"):
        assert FreeCAD.Version()[0] == "0"
        return
    root, tip = (ObjectsFem.makeConstraintRigidBody(document) for _ in range(2))
    root.References, tip.References = [(part, LEFT)], [(part, RIGHT)]
    analysis.addObjects([root, tip])
    tip.ReferenceNode, tip.ForceX, tip.ForceZ, tip.MomentZ = (50, 9, 3), "900 N", "-10 N", "0.2 N*m"
    tip.TranslationalModeZ = tip.RotationalModeZ = "Load"
    root.TranslationalModeX = "Constraint"
    study = study_of(part, analysis)
    assert "only some motions" in lw.review(study).problems[0]
    for name in (name for name in root.PropertiesList if "alMode" in name):
        setattr(root, name, "Constraint")
    assert any("free to deform" in each for each in lw.review(study).warnings)
    points, forces = resultant(study)
    assert np.cross(points, forces).sum(axis=0) == pytest.approx([-90, 500, 200])
    ours = furthest(study)
    assert ours == pytest.approx(furthest_by_fem(part, analysis, folder, 2), rel=0.02)


def test_the_gradient_holds_under_all_of_them(document):
    part, pivot, eye, end = lever(document)
    analysis = lw.add_analysis(document)
    lw.add_pin_support(analysis, part, pivot, eye, axial=True)
    lw.add_remote_load(analysis, part, end, moment=(20, 50, 0))
    lw.add_rotation(analysis, 900)
    at = random_response(model_of(study_of(part, analysis)))
    slope, step = at.gradient(1.0, 0.0, {})[0] @ at.radius, 1e-4
    up, down = (type(at)(at.model, at.radius * (1 + s), at.n).compliance for s in (step, -step))
    assert slope == pytest.approx((up - down) / (2 * step), rel=1e-4)


@pytest.mark.parametrize(
    ("add", "words"),
    [
        (lambda a, p, f: lw.add_bearing_load(a, p, f[1], force=(0, 5, 9)), "along its bore"),
        (lambda a, p, f: lw.add_bearing_load(a, p, *f[:2], force=(0, 0, 9)), "2 cylinders"),
        (lambda a, p, f: lw.add_bearing_load(a, p, f[2], force=(0, 0, 9)), "cylindrical faces"),
        (lambda a, p, f: lw.add_bearing_load(a, p, f[1], force=(0, 9)), "three numbers"),
        (lambda a, p, f: lw.add_remote_load(a, p, f[2]), "is zero"),
        (lambda a, p, f: lw.add_remote_load(a, p, "Vertex1", moment=(1, 0, 0)), "cannot take"),
        (lambda a, p, f: lw.add_mass(a, p, f[2], mass=-1), "must be above 0"),
        (lambda a, p, f: lw.add_mass(a, p, f[2], mass=1), "has no load"),
        (lambda a, p, f: lw.add_acceleration(a, (0, np.nan, 0)), "finite"),
        (lambda a, p, f: lw.add_rotation(a, 5, axis=(0, 0, 0)), "no direction"),
    ],
)
def test_what_cannot_act_is_refused_with_its_cause(document, add, words):
    part, *faces = lever(document)
    analysis = held(part, faces[0])
    with pytest.raises(lw.InputError, match=words):  # noqa: PT012
        add(analysis, part, faces)
        lw.optimize(study_of(part, analysis, pad_thickness=0))


def test_they_are_saved_and_a_change_outdates_the_result(document, folder):
    part = box(document, (10, 10, 10))
    lw.add_remote_load(analysis := held(part), part, TOP, point=(5, 5, 20), force=(9, 0, 0))
    lw.grade(study_of(part, analysis, pad_thickness=0), 0.3)
    document.saveAs(str(folder / "remote.FCStd"))
    FreeCAD.closeDocument(document.Name)
    opened = FreeCAD.openDocument(str(folder / "remote.FCStd"))
    assert lw.is_up_to_date(opened.LatticeStudy)
    opened.LatticeRemoteLoad.Point = (5, 5, 21)
    assert not lw.is_up_to_date(opened.LatticeStudy)


def test_a_job_file_gives_each_with_its_units(document, folder):
    part, pivot, eye, end = lever(document)
    (path := folder / "job.ini").write_text(
        f"""[material]\nname = 316L\n[pin]\non = {pivot}\naxial = yes\n[support]\non = {end}
        [bearing]\nwithin = cylinder\nfrom = 16.5 -1 5.1\nto = 16.5 6 5.1\ndiameter = 4
        on = {eye}\nforce = 0 0 -1 kN\n[remote]\non = {eye}\nmoment = 0 2 0 Nm
        [mass]\non = {eye}\nmass = 250 g\n[gravity]\nacceleration = 0 0 -3 g
        [rotation]\nfrequency = 1200 rpm\naxis = -y"""
    )
    (analysis,), _ = read_job(str(path), part)
    read = setup_of(study_of(part, analysis)).definition.analyses[0]
    pin, _, bearing, remote, mass = read.conditions
    assert (list(pin.distances), bearing.force[2], remote.moment[1]) == ([0, 2], -1000, 2000)
    assert (mass.mass, read.gravity[2]) == pytest.approx((0.25, -29.42), rel=1e-4)
    assert [read.spins[0].frequency, *read.spins[0].axis] == pytest.approx([20, 0, -1, 0])


def test_what_an_older_freecad_drops_of_a_transform_or_a_rigid_body_is_refused():
    opened = FreeCAD.openDocument(str(DATA / "rigid_and_turned_1.1.FCStd"))
    for analysis, lost in ((opened.Analysis, "a rigid body"), (opened.Analysis001, "Rotation")):
        problems = " ".join(lw.review(study_of(opened.Box, analysis)).problems)
        if hasattr(ObjectsFem, "makeConstraintRigidBody"):
            assert not problems
        else:
            assert f"was saved with {lost}" in problems


def test_the_clevis_bracket_has_three_pin_loads_and_a_torque_on_four_bolts():
    cases = setup_of(lw.examples.clevis_bracket()).problem().cases
    kinds = [type(case.loads[0]).__name__ for case in cases]
    assert kinds == ["BearingTraction"] * 3 + ["RemoteTraction"]
    assert [len(bores_of("", case.supports[0].regions)) for case in cases] == [4] * 4
