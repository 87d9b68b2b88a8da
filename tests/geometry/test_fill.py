import FreeCAD
import numpy as np
import Part
import pytest
from FreeCAD import Vector
from marks import once
from mesh_files import printed_volume
from parts import PLAIN, TOP, assert_one_valid_solid, assert_within, box, cantilever, graded, held

import lattice_workbench as lw
from lattice_workbench.document.fem.builder import add_shape
from lattice_workbench.geometry.solid import bonding, trimming
from lattice_workbench.geometry.solid.brep.topology import Face
from lattice_workbench.preferences import WORKERS


def checked_fill(study, agreement=0.02):
    filled = lw.fill(study)
    solid = filled.Shape
    assert_one_valid_solid(solid)
    assert_within(solid, study.Part.Shape)
    assert solid.Volume == pytest.approx(filled.Volume, 2e-3)
    assert solid.Volume == pytest.approx(lw.result_of(study).volume, agreement)
    return filled


@pytest.mark.parametrize(("kind", "fillets"), [once("BCC", True), ("BCC", False), ("PC", True)])
def test_an_optimized_lattice_is_one_solid_of_the_reported_volume(document, kind, fillets):
    study = cantilever(document, (15, 5, 10), 30, cell_type=kind, fillets=fillets)
    lw.optimize(study)
    filled = checked_fill(study)
    surfaces = {type(face.Surface) for face in filled.Shape.Faces}
    assert (Part.BSplineSurface in surfaces) == fillets
    assert not filled.DroppedFragments


def rib():
    return (
        Part.makeBox(15, 15, 5).fuse(Part.makeBox(15, 1.4, 13, Vector(0, 6.8, 0))).removeSplitter()
    )


@pytest.mark.parametrize(
    ("shape", "kind", "settings"),
    [
        once(lambda: Part.makeSphere(5.5), "PC", {}, slow=True),
        (lambda: Part.makeCylinder(5.5, 5), "BCC", {}),
        (lambda: Part.makeBox(15, 15, 5).cut(Part.makeCylinder(3, 5, Vector(7, 8, 0))), "PC", {}),
        once(rib, "PC", {}),
        (lambda: Part.makeBox(10, 10, 10), "PC", {"grid_origin": (2.5, 2.5, 2.5)}),
        (lambda: Part.makeBox(10, 7.5, 7.5), "BCC", {"grid_origin": (0, 0, 0)}),
        (lambda: Part.makeWedge(0, 0, 0, 0, 0, 10, 10, 5, 5, 0), "BCC", {"grid_origin": (0, 0, 0)}),
        once(
            lambda: Part.makeBox(10, 10, 10),
            "PC",
            {"grid_rotation": FreeCAD.Rotation(30, 20, 0)},
            slow=True,
        ),
    ],
    ids=[
        "ball",
        "disc",
        "hole",
        "rib",
        "along axes",
        "through joints",
        "along diagonals",
        "turned",
    ],
)
def test_trimming_holds(document, shape, kind, settings):
    checked_fill(graded(document, shape(), cell_type=kind, **settings))


@pytest.mark.parametrize("seed", [once(0, slow=True), once(1, slow=True), once(2, slow=True), 3])
def test_generated_parts_give_one_solid_and_a_closed_mesh(document, folder, seed):
    random = np.random.default_rng(seed)
    size = random.uniform(5.5, 8, 3)
    axis, place = Vector(*random.normal(size=3)).normalize(), Vector(*size * random.random(3))
    tool = [Part.makeCylinder(1.5, 40, place - axis * 20, axis), Part.makeSphere(3, Vector(*size))]
    shape = Part.makeBox(*size).cut(tool[seed // 2 % 2])
    shape.Placement = FreeCAD.Placement(place, axis, 50)
    slope = random.uniform(-0.004, 0.004, 3)
    study = graded(
        document,
        shape,
        lambda *point: 0.3 + slope @ point,
        random.uniform(0, 5),
        cell_type=["BCC", "PC"][seed % 2],
        grid_origin=random.uniform(0, 5, 3).tolist(),
    )
    checked_fill(study)
    lw.export(study, path := folder / "part.stl", route="exact")
    assert printed_volume(path) == pytest.approx(lw.result_of(study).volume, 0.02)


def test_a_part_in_inches_is_filled_in_mm(document, folder):
    Part.makeBox(0.5, 0.5, 0.25).exportStep(str(path := folder / "inch.step"))
    inch = (
        "( CONVERSION_BASED_UNIT('INCH',#9001) LENGTH_UNIT() NAMED_UNIT(#9002) );\n"
        "#9001 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#9003);\n"
        "#9002 = DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);\n#9003 = "
    )
    millimetre = "( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.) )"
    path.write_text(path.read_text().replace(millimetre, inch + millimetre))
    filled = checked_fill(graded(document, Part.read(str(path)), cell_type="PC", cell_size=6.35))
    assert filled.Volume == pytest.approx(0.3 * 12.7 * 12.7 * 6.35, 0.005)


def test_loose_fragments_are_counted_and_reported(document):
    hook = Part.makeBox(20, 20, 5).fuse(
        [Part.makeBox(1, 1, 3, Vector(0, 0, 5)), Part.makeBox(3.5, 3.5, 1, Vector(0, 0, 7))]
    )
    filled = checked_fill(
        graded(document, hook.removeSplitter(), 0.1, cell_type="PC", grid_origin=(0, 0, 0))
    )
    assert filled.DroppedFragments == 1
    assert filled.DroppedVolume > 0
    assert "Loose fragments" in " ".join(filled.Warnings)


def test_a_lattice_that_falls_apart_is_an_error(document):
    ends = [Part.makeBox(5, 5, 5, Vector(x, 0, 0)) for x in (0, 10)]
    study = graded(document, Part.makeBox(15, 1, 1).fuse(ends), 0.1, cell_type="PC")
    with pytest.raises(lw.GeometryError, match=r"falls apart.*near \("):
        lw.fill(study)


@pytest.mark.parametrize("failures", [1, 1000])
def test_a_failed_boolean_is_mended_locally_or_by_meshes_or_named(document, monkeypatch, failures):
    left, cut = [failures], trimming.cut_block

    def unreliable(cutter, block):
        left[0] -= 1
        if left[0] >= 0:
            raise lw.GeometryError("Injected.")
        return cut(cutter, block)

    monkeypatch.setattr(trimming, "cut_block", unreliable)
    monkeypatch.setattr("lattice_workbench.study.filling.worker_count", lambda: 0)
    study = graded(document, Part.makeBox(10, 5, 5), cell_type="PC")
    said = " ".join(checked_fill(study).Warnings)
    assert ("traced from a mesh" in said) == (failures > 1)
    if failures > 1:
        assert "cannot be trimmed to the part near (" in said
        monkeypatch.setattr("lattice_workbench.study.filling.has_manifold", lambda: False)
        with pytest.raises(lw.GeometryError, match=r"near \(.*\) mm. Injected"):
            lw.fill(study)


def test_the_solid_does_not_depend_on_the_number_of_workers(document):
    study, volumes = graded(document, Part.makeCylinder(5, 5), cell_type="PC"), []
    for count in (1, 3):
        WORKERS.set(count)
        volumes.append(lw.fill(study).Volume)
    assert volumes[0] == volumes[1]


@pytest.mark.parametrize("kind", [once("BCC", slow=True), "PC"])
def test_a_closed_skin_joins_the_lattice_and_warns_of_trapped_powder(document, kind):
    study = graded(document, Part.makeBox(12, 12, 12), 0.25, cell_type=kind, skin_thickness=1.0)
    solid = checked_fill(study).Shape
    assert solid.Volume == pytest.approx(12**3 - 0.75 * 10**3, 0.002)
    assert len(solid.Shells) == 2
    assert "trapped" in " ".join(lw.result_of(study).warnings)


@pytest.mark.slow
def test_drain_holes_open_a_curved_skin(document):
    shape = Part.makeCylinder(5, 8)
    study = graded(
        document, shape, 0.15, cell_type="PC", skin_thickness=1.0, drain_holes=2, drain_diameter=2
    )
    assert len(checked_fill(study).Shape.Shells) == 1
    assert "trapped" not in " ".join(lw.result_of(study).warnings)


@pytest.mark.slow
def test_chosen_faces_pads_and_bodies_stay_solid(document):
    study = cantilever(document, (20, 10, 10), cell_type="PC")
    boss = add_shape(
        document, "Boss", Part.makeCylinder(2, 30, Vector(10, -10, 4), Vector(0, 1, 0))
    )
    lw.configure(study, skin_thickness=0.8, skin_faces=[TOP], pad_thickness=1.5, keep_solid=[boss])
    result = lw.grade(study, 0.1)
    kept = 2 * 1.5 * 100 + 17 * 10 * 0.8 + np.pi * 4 * 10
    assert 125 * result.solid_share.sum() == pytest.approx(kept, 0.005)
    solid = checked_fill(study).Shape
    inside = {
        (0.5, 5, 5): True,
        (19, 5, 5): True,
        (5, 5, 9.6): True,
        (10, 5, 5): True,
        (5, 5, 0.4): False,
    }
    assert {point: solid.isInside(Vector(*point), 1e-6, False) for point in inside} == inside


def padded_within(document, marker, height=5):
    part = box(document, (15, 10, height))
    analysis = held(part)
    lw.add_force(
        analysis, part, TOP, force=(0, 0, -10), within=add_shape(document, "Marker", marker)
    )
    study = lw.make_study(part, analysis, "PC", **PLAIN | {"pad_thickness": 1.5})
    lw.grade(study, 0.3)
    return study


@pytest.mark.parametrize(
    "marker",
    [
        once(lambda: Part.makeBox(4, 3, 4, Vector(8, 3, 3)), slow=True),
        lambda: Part.makeCylinder(2, 4, Vector(9, 5, 3)),
    ],
    ids=["square", "round"],
)
def test_a_pad_within_a_face_has_its_round_rim_in_the_exact_solid(document, marker):
    assert not checked_fill(padded_within(document, marker()), 0.005).Warnings


@pytest.mark.slow
def test_a_wall_that_comes_out_invalid_is_not_handed_over(document, monkeypatch):
    def astray(surface, *rest):
        return Face(surface if surface.is_flat else surface.moved(np.full(3, 0.01)), *rest)

    monkeypatch.setattr(bonding, "Face", astray)
    filled = checked_fill(padded_within(document, Part.makeCylinder(2, 4, Vector(9, 5, 8)), 10))
    assert "an invalid face near (" in filled.Warnings[-1]
