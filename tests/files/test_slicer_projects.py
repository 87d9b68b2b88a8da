"""3MF files as slicers write them. Each holds a bar of 40 by 10 by 10 mm."""

import json
import tracemalloc
import zipfile

import numpy as np
import pytest
from programs import run

import lattice_workbench as lw
from lattice_workbench.errors import InputError
from lattice_workbench.files.meshes.three_mf import read_3mf

pytestmark = pytest.mark.quick

SCHEMAS = "http://schemas.microsoft.com/3dmanufacturing"
CORE, CURA = f"{SCHEMAS}/core/2015/02", "http://software.ultimaker.com/xml/cura/3mf/2015/10"
ROOT, LINKS, OTHER = "3D/3dmodel.model", "_rels/.rels", "3D/Objects/other.model"
PRUSA, BAMBU = "Metadata/Slic3r_PE_model.config", "Metadata/model_settings.config"
PRUSA_3, GCODE = "Metadata/PrusaSlicer3_project.json", "Metadata/plate_1.gcode"
CORNERS = np.array(list(np.ndindex(2, 2, 2)))
SIDES = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
TRIANGLES = np.array([each for a, b, c, d in SIDES for each in ((a, b, c), (a, c, d))])
BAR, CUT = CORNERS * (40, 10, 10), CORNERS * (4, 4, 12) + (18, 3, -1)
MOVED = 'transform="1 0 0 0 1 0 0 0 1 0 20 0"'


def mesh(*boxes, loose=False):
    points, triangles = np.vstack(boxes), np.vstack([TRIANGLES + 8 * k for k in range(len(boxes))])
    if loose:
        points, triangles = points[triangles.ravel()], np.arange(triangles.size).reshape(-1, 3)
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in points)
    faces = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in triangles)
    return f"<mesh><vertices>{vertices}</vertices><triangles>{faces}</triangles></mesh>"


def obj(number, content, attributes=""):
    return f'<object id="{number}" {attributes}>{content}</object>'


def uses(tag, *given):
    pairs = (each if isinstance(each, tuple) else (each, "") for each in given)
    return "".join(f'<{tag} objectid="{number}" {attributes}/>' for number, attributes in pairs)


def components(*given):
    return f"<components>{uses('component', *given)}</components>"


def model(objects, *items, spaces=f'xmlns="{CORE}" xmlns:p="{SCHEMAS}/production/2015/06"'):
    build = f"<build>{uses('item', *items)}</build>"
    return f"<model {spaces}><resources>{objects}</resources>{build}</model>"


def setting(key, value, of="volume"):
    return f'<metadata type="{of}" key="{key}" value="{value}"/>'


def prusa(*kinds):
    volumes = "".join(
        f'<volume firstid="{12 * k}" lastid="{12 * k + 11}">{setting("volume_type", kind)}</volume>'
        for k, kind in enumerate(kinds)
    )
    return f"<config>{obj(1, setting('name', 'Träger', 'object') + volumes)}</config>"


def bambu(number, *parts, more=""):
    listed = "".join(f'<part id="{part}" subtype="{kind}"/>' for part, kind in parts)
    return f"<config>{obj(number, setting('name', 'Arm') + listed)}{more}</config>"


def cura(key, value="True"):
    return f'<metadatagroup><metadata name="cura:{key}">{value}</metadata></metadatagroup>'


@pytest.fixture
def packed(tmp_path):
    def pack(root, files=(), method=zipfile.ZIP_DEFLATED):
        link = f'<Relationship Target="/{ROOT}" Type="{SCHEMAS}/2013/01/3dmodel"/>'
        files = {LINKS: f"<Relationships>{link}</Relationships>", ROOT: root} | dict(files)
        with zipfile.ZipFile(path := tmp_path / "project.3mf", "w", method) as archive:
            for name, text in files.items():
                archive.writestr(name, text)
        return path

    return pack


def read(path):
    """Each object's name, and the volumes that it adds and subtracts; and the notes."""
    objects, notes, _ = read_3mf(path)
    assert not any(len(each.faulty_points()) for o in objects for each in o.added + o.subtracted)
    return [
        (name, *([round(each.volume, 3) for each in meshes] for meshes in both))
        for name, *both, _ in objects
    ], notes


KINDS = [
    ("ModelPart", "normal_part", [4000, 192], [], []),
    ("NegativeVolume", "negative_part", [4000], [192], []),
    ("ParameterModifier", "modifier_part", [4000], [], ["A modifier was left out."]),
    ("SupportBlocker", "support_blocker", [4000], [], ["A support blocker was left out."]),
    ("SupportEnforcer", "support_enforcer", [4000], [], ["A support enforcer was left out."]),
]


@pytest.mark.parametrize(("kind", "subtype", "added", "subtracted", "notes"), KINDS)
def test_each_volume_plays_its_role(packed, kind, subtype, added, subtracted, notes):
    cut, expected = CUT + np.array([0, 0, 1]), lambda name: ([(name, added, subtracted)], notes)
    joined = model(obj(1, mesh(BAR, cut)), 1)
    assert read(packed(joined, {PRUSA: prusa("ModelPart", kind)})) == expected("Träger")

    elsewhere = f'p:path="/{OTHER}"'
    files = {
        OTHER: model(obj(1, mesh(BAR)) + obj(2, mesh(cut), 'type="other"')),
        BAMBU: bambu(3, (1, "normal_part"), (2, subtype)),
    }
    root = model(obj(3, components((1, elsewhere), (2, elsewhere))), 3)
    assert read(packed(root, files)) == expected("Arm")

    meshes = obj(1, mesh(BAR)) + obj(2, mesh(cut)) + obj(3, components(1)) + obj(4, components(2))
    project = {"objects": [{"id": 5, "volumes": [{"id": 3}, {"id": 4, "type": kind}]}]}
    root = model(meshes + obj(5, components(3, 4), 'name="Lever"'), 5)
    assert read(packed(root, {PRUSA_3: json.dumps(project)})) == expected("Lever")


def test_what_prusaslicer_saves_is_read_with_all_its_copies(packed, tmp_path):
    config = prusa("ModelPart", "NegativeVolume", "ParameterModifier")
    root = model(obj(1, mesh(BAR, CUT, CUT + 5)), 1, (1, MOVED))
    marked = root.replace("<res", '<metadata name="slic3rpe:Version3mf">1</metadata><res')
    slicer = "prusa-slicer", "--datadir", tmp_path / "settings", "--export-3mf", "--scale", 2
    run(*slicer, "-o", saved := tmp_path / "saved.3mf", packed(marked, {PRUSA: config}))
    assert read(saved) == ([("Träger", [32000], [1536])] * 2, ["2 modifiers were left out."])


def test_a_copy_has_the_volumes_of_the_first_at_its_own_place(packed):
    root = model(obj(1, mesh(BAR, CUT)) + obj(2, components(1)), 1, (2, MOVED))
    first, copy = read_3mf(packed(root, {PRUSA: prusa("ModelPart", "NegativeVolume")})).objects
    assert (first.name, copy.name) == ("Träger", "Träger")
    assert copy.subtracted[0].points - first.subtracted[0].points == pytest.approx(
        np.tile([0, 20, 0], (8, 1))
    )


def test_the_declared_unit_is_applied_and_told(packed):
    plate = read_3mf(packed(model(obj(1, mesh(BAR)), 1, spaces='unit="inch"')))
    assert (plate.millimetres, plate.objects[0].added[0].points.max()) == (25.4, 40 * 25.4)


def test_an_early_prusaslicer_marks_a_modifier_by_a_switch(packed):
    config = prusa("ModelPart", "?").replace(setting("volume_type", "?"), setting("modifier", 1))
    objects, _ = read(packed(model(obj(1, mesh(BAR, CUT)), 1), {PRUSA: config}))
    assert objects == [("Träger", [4000], [])]


def test_volumes_that_share_a_mesh_have_their_own_roles(packed):
    root = model(obj(1, mesh(BAR)) + obj(2, components(1, (1, MOVED), 1)), 2)
    config = bambu(2, (1, "modifier_part"), (1, "normal_part"), (1, "modifier_part"))
    (printed,), notes, _ = read_3mf(packed(root, {BAMBU: config}))
    assert [each.points[:, 1].min() for each in printed.added] == [20]
    assert notes == ["2 modifiers were left out."]


def test_a_build_item_in_another_file_has_its_settings(packed):
    files = {
        OTHER: model(obj(1, mesh(BAR)) + obj(2, mesh(CUT)) + obj(3, components(1, 2))),
        BAMBU: bambu(3, (1, "normal_part"), (2, "negative_part")),
    }
    assert read(packed(model("", (3, f'p:path="/{OTHER}"')), files))[0] == [("Arm", [4000], [192])]


def test_the_objects_of_all_plates_are_read_but_those_that_are_not_printed(packed):
    root = model(obj(1, mesh(BAR)), 1, (1, MOVED), (1, 'printable="0"'))
    plates = "<plate><model_instance/></plate>" * 2 + "<plate/>"
    objects, notes = read(packed(root, {BAMBU: bambu(1, (1, "normal_part"), more=plates)}))
    assert objects == [("Arm", [4000], [])] * 2
    assert notes == [
        "An object that is set not to print was left out.",
        "The objects of 2 plates stand side by side.",
    ]


def test_prusaslicer_3_lists_what_is_not_printed_by_its_place(packed):
    project = {"objects": [{"id": 1, "instances": [{"ord": 0, "printable": False}]}]}
    root = model(obj(1, mesh(BAR)), 1, (1, MOVED))
    (printed,) = read_3mf(packed(root, {PRUSA_3: json.dumps(project)})).objects
    assert printed.added[0].points[:, 1].min() == 20


@pytest.mark.parametrize(
    ("mark", "note"),
    [
        (cura("anti_overhang_mesh"), "A support blocker"),
        (cura("support_mesh"), "A support mesh"),
        (cura("cutting_mesh"), "A modifier"),
        (cura("infill_mesh"), "A modifier"),
        ('<settings><setting key="infill_mesh">True</setting></settings>', "A modifier"),
    ],
)
@pytest.mark.parametrize("attached", [False, True])
def test_curas_helpers_are_left_out(packed, mark, note, attached):
    bar = mesh(BAR, loose=True) + cura("support_mesh", "False") + components(2) * attached
    objects = obj(1, bar, 'name="bar.stl"') + obj(2, mesh(CUT, loose=True) + mark)
    swapped = f'xmlns="{CURA}" xmlns:cura="{CORE}"'
    root = model(objects, *[1, 2][: 2 - attached], spaces=swapped)
    assert read(packed(root)) == ([("bar.stl", [4000], [])], [f"{note} was left out."])


def test_curas_mark_is_for_the_mesh_node_and_not_for_what_is_attached(packed):
    marks = cura("infill_mesh") + cura("mesh_node_objectid", 2)
    root = model(obj(1, mesh(BAR)) + obj(2, mesh(CUT)) + obj(3, marks + components(1, 2)), 3)
    assert read(packed(root))[0] == [("Object 3", [4000], [])]


def test_what_the_slicer_would_cut_off_or_drill_is_told(packed):
    files = {PRUSA: prusa("ModelPart"), "Metadata/Slic3r_PE_sla_drain_holes.txt": "object_id=1|"}
    drilled, sunk = read(packed(root := model(obj(1, mesh(BAR - 2)), 1), files))[1]
    assert "drain holes" in drilled
    assert "cuts off up to 2 mm of 'Träger'" in sunk
    assert read(packed(root))[1] == []


@pytest.mark.parametrize(
    ("kinds", "boxes", "volume"),
    [
        ("+-+", (BAR, CUT, CORNERS * (4, 4, 5) + (18, 3, 0)), 4000 - 80),
        ("+-+-", (BAR, CUT, CORNERS * (4, 4, 10) + (18, 3, 0), CORNERS * (40, 10, 1)), 3600),
        ("-+", (CUT, BAR), 4000),
    ],
)
def test_a_negative_volume_cuts_only_what_is_listed_before_it(
    packed, document, kinds, boxes, volume
):
    config = prusa(*({"+": "ModelPart", "-": "NegativeVolume"}[kind] for kind in kinds))
    path = packed(model(obj(1, mesh(*boxes)), 1), {PRUSA: config})
    assert lw.import_part(path, document, body="Träger").Mesh.Volume == pytest.approx(volume)


@pytest.mark.parametrize("root", [model(""), model("", 1), model(obj(1, mesh(BAR)), 1)])
def test_a_sliced_file_is_refused_as_such(packed, root):
    with pytest.raises(InputError, match="It is a sliced file"):
        read(packed(root, {GCODE: "G28"}))


def test_a_project_that_has_its_g_code_too_is_read(packed):
    root = model(obj(1, mesh(BAR, BAR + 20)), 1)
    assert read(packed(root, {GCODE: "G28"}))[0] == [("Object 1", [8000], [])]


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({PRUSA: prusa("ModelPart")}, "does not fit its 24 triangles"),
        ({PRUSA: prusa(*["ModelPart"] * 3)}, "does not fit its 24 triangles"),
        ({PRUSA: prusa("ModelPart", "Ghost")}, "unknown kind 'Ghost'"),
        ({PRUSA: prusa("SupportBlocker", "NegativeVolume")}, "no mesh.* nothing to cut"),
        ({PRUSA: prusa("ModelPart", "NegativeVolume")[:-20]}, "damaged"),
        ({BAMBU: "<!DOCTYPE config []><config/>"}, "3MF forbids"),
        ({BAMBU: '<?xml version="1.0" encoding="none"?><config/>'}, "damaged"),
        ({PRUSA_3: '{"objects": [3]}'}, "damaged"),
        ({PRUSA_3: "[" * 100_000}, "damaged"),
        ({ROOT: model(obj(1, mesh(BAR)) * 2, 1)}, "two objects with the number 1"),
        ({ROOT: model(obj(1, mesh(BAR).replace('"7"', f'"{2**70}"')), 1)}, "damaged"),
        ({ROOT: model(obj(1, f"{mesh(BAR)}<b:beamlattice/>"), 1)}, "extension beamlattice"),
    ],
)
def test_a_faulty_project_is_refused_with_the_cause(packed, files, words):
    with pytest.raises(InputError, match=words):
        read(packed(model(obj(1, mesh(BAR, CUT)), 1), files))


@pytest.mark.parametrize("part", [ROOT, LINKS, OTHER, PRUSA, BAMBU])
@pytest.mark.parametrize(
    ("piece", "count", "words"),
    [("<a>", 10**6, "nested over 32 deep"), (" ", 13 * 10**6, "far more|larger than")],
)
def test_a_bomb_is_refused_in_little_memory(packed, part, piece, count, words):
    root = model(obj(2, components((1, f'p:path="/{OTHER}"'))), 2)
    path = packed(root, {OTHER: model(obj(1, mesh(BAR))), part: "<model>" + piece * count})
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=words):
            read_3mf(path)
        assert tracemalloc.get_traced_memory()[1] < 10 * 10**6
    finally:
        tracemalloc.stop()


def doubling(levels):
    steps = "".join(obj(k + 1, components(k, k)) for k in range(1, levels))
    return model(obj(1, mesh(BAR)) + steps, levels)


@pytest.mark.parametrize(
    ("root", "words"),
    [
        (lambda: model("<a/>" * 400_000), "far more than a model of its size"),
        (lambda: model(f'<a b="{"c" * 7 * 10**6}"/>'), "a tag or a text of over 5 MB"),
        (lambda: doubling(30), "over 5,000 objects"),
        (lambda: model(obj(1, mesh(*[BAR] * 250)), *[1] * 4000), "10,000,000 triangles"),
    ],
)
def test_a_small_file_cannot_ask_for_endless_work(packed, root, words):
    with pytest.raises(InputError, match=words):
        read_3mf(packed(root()))


def test_only_the_packing_that_has_a_limit_is_unpacked(packed):
    with pytest.raises(InputError, match="packed in a way that 3MF forbids"):
        read_3mf(packed(model(obj(1, mesh(BAR)), 1), method=zipfile.ZIP_BZIP2))
