import re
import zipfile

import Mesh
import numpy as np
import Part
import pytest
from FreeCAD import Placement, Rotation, Vector
from meshes import as_mesh, mesh_of
from programs import run

import lattice_workbench as lw
from lattice_workbench.document.shapes import workpiece_of

pytestmark = pytest.mark.quick

SCHEMAS = "http://schemas.microsoft.com/3dmanufacturing"
ITEM = '<item objectid="1"/>'


def measured(path):
    (workpiece := workpiece_of(lw.import_part(path))).check()
    assert not [each for each in workpiece.warnings if "not to print" not in each]
    return [workpiece.volume, *workpiece.extent(np.eye(4)).ravel()]


@pytest.fixture
def written(document, folder):
    """A function that has FreeCAD write a mesh file of a box, turned a quarter and moved."""
    part = as_mesh(document, Part.makeBox(4.5, 2, 1))
    part.Placement = Placement(Vector(10, 20, 30), Rotation(90, 0, 0))

    def write(suffix):
        Mesh.export([part], str(path := folder / f"part.{suffix}"))
        return path

    return write


WRITTEN = pytest.approx([9, 8, 20, 30, 10, 24.5, 31], 1e-5)


@pytest.mark.parametrize("suffix", ["stl", "ast", "3mf"])
def test_what_freecad_writes_is_read(written, suffix):
    assert measured(written(suffix)) == WRITTEN


def test_what_prusaslicer_writes_is_read_as_it_stands_on_the_plate(written, folder):
    slicer = "prusa-slicer", "--datadir", folder / "settings"
    run(*slicer, "--export-3mf", "--scale", 2, "-o", folder / "plate.3mf", written("stl"))
    volume, *extent = measured(folder / "plate.3mf")
    assert [volume, extent[2]] == pytest.approx([72, 0])
    assert np.subtract(extent[3:], extent[:3]) == pytest.approx([4, 9, 2])


@pytest.mark.parametrize(
    ("suffix", "changed"),
    [
        ("stl", lambda data: b"solid part".ljust(80) + data[80:]),
        ("stl", lambda data: data + b"\r\n"),
        ("ast", lambda data: data.upper().replace(b"\n", b"\r\n")),
        ("ast", lambda data: data.replace(b".", b",").replace(b" ", b"\t")),
        ("ast", lambda data: data.replace(b"\n", b" ")),
        ("ast", lambda data: data.replace(b"Mesh", b"Tr\xe4ger vertex 1 2 3")),
        ("ast", lambda data: data.decode().encode("utf-16")),
    ],
)
def test_an_stl_file_reads_as_programs_save_it(written, folder, suffix, changed):
    (path := folder / "OTHER.STL").write_bytes(changed(written(suffix).read_bytes()))
    assert measured(path) == WRITTEN


@pytest.mark.parametrize(
    ("suffix", "changed", "words"),
    [
        ("stl", lambda data: data[:-60], "counts 12 triangles, and it has room for 10"),
        ("stl", lambda data: data[:96] + b"\xff" * 4 + data[100:], "not a number"),
        ("stl", lambda data: b"", "holds no triangles"),
        ("ast", lambda data: data[:-50], "cut short"),
        ("ast", lambda data: data.replace(b"24.5", b"2x.5"), "not three numbers"),
        ("ast", lambda data: re.sub(rb"(?s)facet.*?endfacet", b"", data, count=1), "is open"),
        ("3mf", lambda data: data[:-200], "not a 3MF file"),
    ],
)
def test_a_damaged_file_is_refused(written, suffix, changed, words):
    (path := written(suffix)).write_bytes(changed(path.read_bytes()))
    with pytest.raises(lw.InputError, match=words):
        measured(path)


def model(items=ITEM, objects="", attributes=""):
    """The XML of a 3MF model whose object 1 is a box of 4 by 2 by 1."""
    mesh = mesh_of(Part.makeBox(4, 2, 1))
    points = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in mesh.points)
    triangles = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in mesh.triangles)
    return (
        f'<model xmlns="{SCHEMAS}/core/2015/02" xmlns:p="{SCHEMAS}/production/2015/06" '
        f'xmlns:b="{SCHEMAS}/beamlattice/2017/02" {attributes}><resources><object id="1"><mesh>'
        f"<vertices>{points}</vertices><triangles>{triangles}</triangles></mesh></object>"
        f"{objects}</resources><build>{items}</build></model>"
    )


def assembly(*components):
    listed = "".join(f"<component {attributes}/>" for attributes in components)
    return f'<object id="2"><components>{listed}</components></object>'


def packed(folder, root):
    with zipfile.ZipFile(path := folder / "part.3mf", "w") as package:
        link = f'<Relationship Target="/3D/my%20Root.model" Type="{SCHEMAS}/2013/01/3dmodel"/>'
        package.writestr("_rels/.rels", f"<Relationships>{link}</Relationships>")
        package.writestr("3D/my root.model", root)
        package.writestr("3D/Objects/tall.model", model("").replace('z="1.0"', 'z="3"'))
    return path


MOVED = 'transform="1 0 0 0 1 0 0 0 1 3 0 0"'


@pytest.mark.parametrize(
    ("root", "expected"),
    [
        pytest.param(
            lambda: model(f'<item objectid="1" {MOVED}/>', attributes='unit="centimeter"'),
            [8000, 30, 0, 0, 70, 20, 10],
            id="unit",
        ),
        pytest.param(
            lambda: model('<item objectid="1" transform="-1 0 0 0 2 0 0 0 1 0 0 0"/>'),
            [16, -4, 0, 0, 0, 4, 1],
            id="mirrored",
        ),
        pytest.param(
            lambda: model(
                '<item objectid="2" transform="0 1 0 -1 0 0 0 0 1 0 0 5"/>',
                assembly(f'objectid="1" {MOVED}'),
            ),
            [8, -2, 3, 5, 0, 7, 6],
            id="moved, then turned",
        ),
        pytest.param(
            lambda: model(
                '<item objectid="2"/>', assembly('objectid="1"', f'objectid="1" {MOVED}')
            ),
            [14, 0, 0, 0, 7, 2, 1],
            id="overlapping",
        ),
        pytest.param(
            lambda: model(
                '<item objectid="2"/>',
                assembly('objectid="1" p:path="/3D/Objects/tall.model"'),
                'requiredextensions="p"',
            ),
            [24, 0, 0, 0, 4, 2, 3],
            id="in another file",
        ),
        pytest.param(
            lambda: model(f'{ITEM}<item objectid="1" {MOVED} printable="0"/>'),
            [8, 0, 0, 0, 4, 2, 1],
            id="not printed",
        ),
    ],
)
def test_a_3mf_file_is_read_as_it_is_built(folder, root, expected):
    assert measured(packed(folder, root())) == pytest.approx(expected)


def test_a_plate_of_several_parts_has_them_all(folder):
    path = packed(folder, model(f'{ITEM}<item objectid="1" {MOVED.replace("3", "9")}/>'))
    assert measured(path) == pytest.approx([16, 0, 0, 0, 13, 2, 1])
    assert lw.import_part(path, body=2).Mesh.Volume == pytest.approx(8)


@pytest.mark.parametrize(
    ("root", "words"),
    [
        (lambda: model(""), "builds no mesh"),
        (lambda: model('<item objectid="7"/>'), "object 7 that it does not have"),
        (lambda: model("<item/>"), "lacks its 'objectid'"),
        (lambda: model('<item objectid="1" transform="1 0 0"/>'), "has 3 numbers"),
        (lambda: model('<item objectid="2"/>', assembly('objectid="2"')), "within itself"),
        (lambda: model(attributes='unit="ell"'), "unit 'ell'"),
        (lambda: model(attributes='requiredextensions="b"'), "extension .*beamlattice"),
        (lambda: model().replace('v1="0"', 'v1="8"'), "vertex that is not there"),
        (lambda: model().replace('x="4.0"', 'x="4,0"'), "damaged"),
        (lambda: f"<!DOCTYPE model []>{model()}", "3MF forbids"),
    ],
)
def test_a_faulty_3mf_file_is_refused_with_the_cause(folder, root, words):
    with pytest.raises(lw.InputError, match=words):
        measured(packed(folder, root()))
