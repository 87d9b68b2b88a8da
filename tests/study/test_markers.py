from math import pi

import FreeCAD
import numpy as np
import Part
import pytest
from FreeCAD import Placement, Rotation, Vector
from meshes import as_mesh, as_solid, marked_cantilever
from parts import FRONT, LEFT, PLAIN, RIGHT, TOP, box, cantilever, held, member
from shapes import plain_study

import lattice_workbench as lw
from lattice_workbench.document.fem.markers import add_box, add_cylinder
from lattice_workbench.document.fem.reader import acted_on
from lattice_workbench.document.reading import setup_of
from lattice_workbench.runtime import packages
from lattice_workbench.spatial.clipping import vector_areas

either = pytest.mark.parametrize("made", [as_solid, as_mesh])
TURNED = Placement(Vector(130, -40, 7), Rotation(25, 40, -70))


def bar():
    return Part.makeBox(20, 10, 10)


def marked_area(part, marker, *faces):
    analysis = lw.add_analysis(part.Document)
    lw.add_support(analysis, part, *faces, within=marker)
    lw.add_self_weight(analysis)
    (places,) = setup_of(plain_study(part, analysis, cell_size=3.0)).placed.places.values()
    return 9 * sum(np.linalg.norm(vector_areas(p.region), axis=1).sum() for p in places)


@either
def test_markers_on_whole_faces_give_the_result_of_those_faces(document, made):
    named = lw.grade(cantilever(document, (20, 10, 10), cell_type="PC"), 0.3)
    marked = lw.grade(marked_cantilever(made(document, bar()), **PLAIN), 0.3)
    assert marked.compliance == pytest.approx(named.compliance, 1e-5)
    assert marked.hill == pytest.approx(named.hill, 1e-4)
    assert marked.reactions.sum(axis=0) == pytest.approx([0, 0, 100], abs=1e-3)


@either
@pytest.mark.parametrize("placement", [Placement(), TURNED], ids=["upright", "turned"])
@pytest.mark.parametrize(
    ("start", "end", "area"),
    [
        pytest.param((3, 2, 9), (7.5, 6, 11), 18, id="across a face"),
        pytest.param((3, 2, 10), (7.5, 6, 11), 18, id="flush outside"),
        pytest.param((3, 2, 9), (7.5, 6, 10), 18, id="flush inside"),
        pytest.param((20, 0, 0), (21, 10, 10), 100, id="flush all round"),
        pytest.param((18, 0, 0), (20, 10, 10), 180, id="five flush faces"),
        pytest.param((-1, -1, -1), (21, 11, 11), 1000, id="all of it"),
    ],
)
def test_a_box_takes_in_the_surface_within_it(document, made, placement, start, end, area):
    part, marker = made(document, bar()), add_box(document, start, end)
    container = document.addObject("App::Part", "Container")
    container.addObject(marker)
    part.Placement = container.Placement = placement
    assert marked_area(part, marker) == pytest.approx(area, 1e-3)


@either
def test_a_cylinder_that_fills_a_hole_takes_in_its_wall_alone(document, made):
    hole = Part.makeCylinder(2.6, 10, Vector(7.3, 5, 0))
    marker = add_cylinder(document, (7.3, 5, -1), (7.3, 5, 11), 5.2)
    area = marked_area(made(document, bar().cut(hole)), marker)
    assert area == pytest.approx(pi * 5.2 * 10, 3e-3)


@either
def test_a_marker_of_overlapping_solids_counts_the_surface_once(document, made):
    boxes = [Part.makeBox(4, 4, 2, Vector(x, 3, 9)) for x in (2, 4, 12)]
    area = marked_area(made(document, bar()), as_solid(document, Part.Compound(boxes)))
    assert area == pytest.approx(40, 1e-3)


def test_named_faces_count_by_their_share_in_the_marker(document):
    part, marker = box(document, (20, 10, 10)), add_box(document, (16, -1, 7), (21, 11, 11))
    assert marked_area(part, marker, TOP, FRONT, LEFT) == pytest.approx(4 * 10 + 4 * 3)


@either
def test_a_pressure_on_a_cap_is_that_on_its_projected_area(document, made):
    part = made(document, Part.makeSphere(9, Vector(0.7, 0.2, 0)))
    analysis, axis = lw.add_analysis(document), np.array([2, 1, 2]) / 3
    centre = np.array([0.7, 0.2, 0])
    lw.add_support(analysis, part, within=add_box(document, (-9, -9, -10), (9, 9, -6)))
    cap = add_cylinder(document, centre + 3 * axis, centre + 10 * axis, 9)
    lw.add_pressure(analysis, part, pressure=2, within=cap)
    result = lw.grade(plain_study(part, analysis, cell_size=7.0), 0.3)
    assert result.loads[0] == pytest.approx(-2 * pi * 4.5**2 * axis, 4e-3)
    assert result.reactions.sum(axis=0) == pytest.approx(-result.loads[0], 1e-4)


@either
def test_a_pressure_in_a_void_pushes_into_its_wall(document, made):
    study = marked_cantilever(made(document, bar().cut(Part.makeBox(6, 4, 4, Vector(7, 3, 3)))))
    roof = add_box(document, (6, 2, 6), (14, 8, 8))
    lw.add_pressure(study.Analyses[0], study.Part, pressure=5, within=roof)
    assert lw.grade(study, 0.3).loads[0] == pytest.approx([0, 0, 5 * 24 - 100], abs=1e-3)


@either
@pytest.mark.parametrize(
    ("start", "end"),
    [((30, 0, 0), (31, 9, 9)), ((5, 2, 2), (9, 8, 8)), ((20, 0, 10), (25, 10, 15))],
    ids=["beside it", "buried", "on an edge"],
)
def test_a_marker_that_holds_no_surface_is_refused(document, made, start, end):
    with pytest.raises(lw.InputError, match="'Marker' holds none of the surface"):
        marked_area(made(document, bar()), add_box(document, start, end))


def test_a_marker_that_misses_its_faces_is_refused(document):
    with pytest.raises(lw.InputError, match="holds none of its faces"):
        marked_area(box(document), add_box(document, (-1, -1, -1), (1, 11, 11)), RIGHT)


@either
def test_a_marker_is_saved_and_its_move_or_loss_outdates_the_result(document, folder, made):
    study = marked_cantilever(made(document, bar()))
    lw.add_support(study.Analyses[0], study.Part, axes="y", within=document.Marker001)
    before = lw.grade(study, 0.3)
    document.saveAs(path := str(folder / "marked.FCStd"))
    FreeCAD.closeDocument(document.Name)
    document = FreeCAD.openDocument(path)
    study, tip = document.LatticeStudy, document.Marker001
    assert lw.is_up_to_date(study)
    assert acted_on(study.Analyses) == [study.Part]
    assert lw.grade(study, 0.3).compliance == pytest.approx(before.compliance)

    for x, stale in ((19, True), (20, False)):
        tip.Placement.Base.x = x
        document.recompute()
        assert document.LatticeDesign.OutOfDate == stale
    document.removeObject(tip.Name)
    assert not lw.is_up_to_date(study)
    with pytest.raises(lw.InputError, match="marker of 'ConstraintForce' was deleted"):
        lw.optimize(study)


def test_faces_that_were_deleted_do_not_become_the_whole_surface(document):
    earlier, part = box(document), box(document)
    marker = add_box(document, (30, -1, -1), (41, 11, 11))
    lw.add_force(analysis := held(part), earlier, TOP, force=(0, 0, -1), within=marker)
    study = plain_study(part, analysis)
    assert not lw.review(study).problems
    document.removeObject(earlier.Name)
    assert "acted on was deleted" in lw.review(study).problems[0]


def test_a_marked_force_that_lost_its_direction_is_refused(document):
    study = marked_cantilever(box(document, (20, 10, 10)))
    member(study, "Force").Direction = None
    assert "has no direction" in lw.review(study).problems[0]


def test_the_solid_has_a_pad_under_the_marked_patch_alone(document):
    part, marker = box(document, (20, 10, 10)), add_box(document, (12, 2, 9), (18, 8, 11))
    lw.add_force(analysis := held(part), part, force=(0, 0, -10), within=marker)
    study = lw.make_study(part, analysis, cell_type="PC", cell_size=5.0, pad_thickness=0.8)
    lw.grade(study, 0.15)
    solid = lw.fill(study).Shape
    assert solid.isInside(Vector(15, 5, 9.5), 1e-6, True)
    assert not solid.isInside(Vector(5, 5, 9.5), 1e-6, True)


def test_what_cannot_be_marked_is_refused_and_adds_nothing(document):
    part, scan = box(document), as_mesh(document, bar())
    marker, sheet = add_box(document, (0, 0, 0), (1, 1, 1)), as_solid(document, bar().Faces[0])
    analysis = lw.add_analysis(document)
    before = document.Objects
    for where, within, words in (
        ([part], sheet, "is not a solid"),
        ([part], scan, "is not a solid"),
        ([part], bar(), "solid in the document"),
        ([part], part, "its own marker"),
        ([part, "Edge1"], marker, "only faces"),
        ([scan, "Face1"], marker, "Name none for a mesh"),
        ([scan, "Face1"], None, "Give a marker"),
    ):
        with pytest.raises(lw.InputError, match=words):
            lw.add_force(analysis, *where, force=(1, 0, 0), within=within)
    assert document.Objects == before


def test_a_marker_on_a_mesh_says_how_to_get_manifold3d(document, monkeypatch):
    study = marked_cantilever(as_mesh(document, bar()))
    monkeypatch.setattr(packages.Package, "version", lambda package: None)
    assert "Install manifold3d" in lw.review(study).problems[0]
