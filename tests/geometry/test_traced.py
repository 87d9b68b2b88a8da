"""Solids that are traced from meshes, where OpenCascade cannot make them."""

import re

import FreeCAD
import numpy as np
import Part
import pytest
from FreeCAD import Vector
from generated_parts import generated_study
from marks import once
from parts import assert_one_valid_solid, cantilever, graded

import lattice_workbench as lw
from lattice_workbench.document.reading import setup_of
from lattice_workbench.geometry.solid import offsets
from lattice_workbench.geometry.traced import tracing
from lattice_workbench.study import exact_interior


@pytest.fixture
def refused(monkeypatch):
    """OpenCascade gives up on every part."""

    def refuse(*_):
        raise lw.GeometryError("Injected.", advice="Try something else.")

    monkeypatch.setattr(exact_interior.ExactInterior, "checked_regions", refuse)


def traced_fill(study, agreement=0.01):
    filled = lw.fill(study)
    assert "traced from a mesh" in " ".join(filled.Warnings)
    assert_one_valid_solid(filled.Shape)
    assert filled.Shape.Volume == pytest.approx(filled.Volume, 0.01)
    assert filled.Shape.Volume == pytest.approx(lw.result_of(study).volume, agreement)
    return filled


def assert_survives_export(study, folder):
    for name in ("part.step", "part.brep"):
        volume = lw.export(study, folder / name).volume
        assert_one_valid_solid(read := Part.read(str(folder / name)))
        assert read.Volume == pytest.approx(volume, 0.01)


def area_on(solid, kind):
    return sum(face.Area for face in solid.Faces if isinstance(face.Surface, kind))


@pytest.mark.parametrize(
    ("shape", "settings"),
    [
        once(
            lambda: Part.makeSphere(6),
            {"cell_type": "PC", "grid_origin": (2.5, 2.5, 2.5)},
            slow=True,
        ),
        once(
            lambda: Part.makeCone(6, 0, 11),
            {"cell_type": "PC", "grid_origin": (2.5, 2.5, 2.5)},
            slow=True,
        ),
        once(lambda: Part.makeTorus(5, 3), {"fillets": False}, slow=True),
        (lambda: Part.makeBox(10, 7.5, 5), {"grid_origin": (0, 0, 0)}),
        once(
            lambda: Part.makeBox(9, 9, 6),
            {"cell_type": "PC", "grid_rotation": FreeCAD.Rotation(30, 20, 0)},
            slow=True,
        ),
    ],
    ids=["poles", "apex", "two seams", "through joints", "turned"],
)
def test_a_traced_lattice_has_the_surfaces_of_the_exact_one(document, request, shape, settings):
    study = graded(document, shape(), lambda x, y, z: 0.3 + 0.004 * x, **settings)
    exact = lw.fill(study)
    assert "traced" not in " ".join(exact.Warnings)
    exact = exact.Shape.copy()
    request.getfixturevalue("refused")
    filled = traced_fill(study, 0.02)
    assert "facet" not in " ".join(filled.Warnings)
    assert filled.Shape.Volume == pytest.approx(exact.Volume, 0.005)
    for kind in (Part.Plane, Part.BSplineSurface, Part.Sphere, Part.Toroid):
        assert area_on(filled.Shape, kind) == pytest.approx(area_on(exact, kind), 0.03)
    assert filled.Shape.getTolerance(1) < 2 * tracing.LOOSEST * 5


@pytest.mark.parametrize("drains", [once(0, slow=True), 2])
def test_the_outside_of_a_skin_keeps_the_part_s_own_faces(document, folder, refused, drains):
    shape = Part.makeCylinder(5, 5).fuse(
        Part.makeSphere(5, Vector(0, 0, 5), Vector(0, 0, 1), 0, 90)
    )
    shape = shape.removeSplitter()
    settings = {"skin_thickness": 1.0, "drain_holes": drains, "drain_diameter": 1.5}
    study = graded(document, shape, 0.2, cell_type="PC", **settings)
    filled = traced_fill(study)
    (said,) = filled.Warnings
    assert said.startswith("Injected. So")
    assert "inner walls are" in said
    assert "own faces" not in said
    assert len(filled.Shape.Shells) == (1 if drains else 2)
    outside = sorted(filled.Shape.Faces, key=lambda face: -face.Area)[:3]
    lost = shape.Area - sum(face.Area for face in outside)
    assert lost == pytest.approx(drains * np.pi * 0.75**2, 0.03, 1e-6)
    circles = [e for f in outside for e in f.OuterWire.Edges if e.Length > 30]
    assert [edge.Curve.Radius for edge in circles] == pytest.approx([5] * 4)
    assert_survives_export(study, folder)


@pytest.mark.parametrize(("seed", "skinned"), [once(1, True, slow=True), (5, False)])
def test_generated_parts_are_traced(document, refused, seed, skinned):
    study = generated_study(document, seed, skinned)
    traced_fill(study, 0.02)


def test_stubs_are_left_out(document, refused):
    study = cantilever(document, (15, 10, 10), cell_type="PC", stubs="remove")
    lw.grade(study, 0.15)
    solid = traced_fill(study).Shape
    assert solid.isInside(Vector(7.5, 2.5, 2.5), 1e-6, False)
    assert not solid.isInside(Vector(7.5, 2.5, 0.2), 1e-6, False)


@pytest.mark.slow
def test_faces_that_are_rejected_become_facets(document, folder, refused, monkeypatch):
    check = tracing.are_valid

    def fussy(faces, *rest):
        verdicts = zip(faces, check(faces, *rest), strict=True)
        return [valid and face.surface.record[0] not in "24" for face, valid in verdicts]

    study = graded(document, Part.makeSphere(5.5), cell_type="PC", grid_origin=(2.5, 2.5, 2.5))
    monkeypatch.setattr(tracing, "are_valid", fussy)
    filled = traced_fill(study, 0.02)
    assert not area_on(filled.Shape, Part.Sphere)
    assert "faceted in places: Face1." in filled.Warnings[-1]
    assert "flat faces" in filled.Warnings[-1]


def test_a_mesh_that_gives_no_faces_is_named(document, refused, monkeypatch):
    monkeypatch.setattr(tracing, "are_valid", lambda faces, *_: [False] * len(faces))
    with pytest.raises(lw.GeometryError, match=r"no valid faces near \("):
        lw.fill(graded(document, Part.makeBox(5, 5, 5), n=0, cell_type="PC"))


def test_offsets_that_take_long_are_given_up(document, monkeypatch):
    monkeypatch.setattr(offsets, "_SECONDS", 0)
    study, shares = graded(document, Part.makeBox(9, 9, 9), cell_type="PC", skin_thickness=1.0), []
    filled = lw.fill(study, lambda done, _: shares.append(done))
    assert "OpenCascade took over" in filled.Warnings[-1]
    assert np.diff(shares).min() > -1e-9
    assert_one_valid_solid(filled.Shape)


def test_offsets_can_be_cancelled(document):
    def cancel(_, message):
        if "with OpenCascade" in message and next(ticks, None) is None:
            raise lw.Cancelled

    ticks = iter(range(1))
    with pytest.raises(lw.Cancelled):
        lw.fill(graded(document, Part.makeBox(9, 9, 9), skin_thickness=1.0), cancel)
    assert not document.findObjects("Part::FeaturePython", "Lattice$")


def test_offsets_that_are_silently_wrong_are_not_used(document, monkeypatch):
    def too_thick(recipe, *rest):
        return offsets.regions_in_time(recipe._replace(skin=1.1), *rest)

    monkeypatch.setattr(exact_interior, "regions_in_time", too_thick)
    study = graded(document, Part.makeBox(9, 9, 9), cell_type="PC", skin_thickness=1.0)
    assert "not those of the result" in traced_fill(study).Warnings[-1]


def test_a_skin_that_is_thin_in_one_place_is_not_used(document, monkeypatch):
    dent = Part.makeSphere(1, Vector(4, 4, 1.8))
    monkeypatch.setattr(
        offsets, "hollowed", lambda *_: Part.makeBox(7, 7, 7, Vector(1, 1, 1)).fuse(dent)
    )
    study = graded(document, Part.makeBox(9, 9, 9), skin_thickness=1.0, grid_origin=(0, 0, 0))
    with pytest.raises(lw.GeometryError, match=r"too thin near \("):
        _ = setup_of(study).interior.exact.regions


def test_the_exact_route_gives_way_and_verify_says_why_it_cannot(document, folder, refused):
    study = cantilever(document, (10, 5, 5), 10, cell_type="PC", skin_thickness=1.0)
    result = lw.grade(study, 0.3)
    record = lw.export(study, folder / "part.stl", route="exact")
    assert (record.route, record.warnings) == ("mesh", ("Injected. So the mesh route was taken.",))
    assert record.volume == pytest.approx(result.volume, 0.01)
    with pytest.raises(lw.GeometryError, match=r"Injected.*on the grid"):
        lw.verify(study, solver="calculix")
    assert record.checked
    assert lw.result_of(study).as_built.whole


def test_verify_says_if_its_walls_are_not_those_that_are_built(document, monkeypatch):
    def too_thick(recipe, *rest):
        return offsets.regions_in_time(recipe._replace(pad=1.2), *rest)

    monkeypatch.setattr(exact_interior, "regions_in_time", too_thick)
    study = cantilever(document, (10, 5, 5), cell_type="PC", pad_thickness=1.0)
    more = 2 * 0.2 * 25 / lw.grade(study, 0.3).volume
    check = lw.verify(study, solver="calculix", buckling=False)
    said = re.search(r"differ by (\S+)% of the volume", check.warnings[-1])
    assert float(said[1]) / 100 == pytest.approx(more, 0.07)
