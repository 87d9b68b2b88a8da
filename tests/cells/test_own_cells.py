import itertools
import json
import pickle
from dataclasses import astuple

import FreeCAD
import numpy as np
import Part
import pytest
from own_cells import BCC_AND_PC, CENTRE, CORNER, FACE, QUARTER, defined
from parts import assert_one_valid_solid, cantilever
from programs import cli, installed, macro

import lattice_workbench as lw
from lattice_workbench.cells.cell_types import CELL_TYPES
from lattice_workbench.document.fem.builder import add_shape

CORNERS = list(itertools.product((0, 1), repeat=3))
DIAGONALS = [(corner, CENTRE) for corner in CORNERS]
EDGES = [
    (a, b) for a, b in itertools.combinations(CORNERS, 2) if np.abs(np.subtract(a, b)).sum() == 1
]


@pytest.mark.parametrize(
    ("name", "joints", "struts", "arms", "touching"),
    [
        ("BCC", 2, 8, {8}, 6**0.5 / 8),
        ("PC", 1, 3, {6}, 1 / 2),
        ("octet", 4, 24, {12}, 24**-0.5),
        ("FCC", 4, 12, {4, 12}, 2**-0.5 / (1 + 3**0.5)),
        ("Kelvin", 12, 24, {4}, 2**0.5 / 8),
        ("BCC+PC", 2, 11, {8, 14}, 0.25882),
    ],
)
def test_all_follows_from_one_strut_of_each_family(name, joints, struts, arms, touching):
    kind = defined(name)
    assert (len(kind.joints), len(kind.struts)) == (joints, struts)
    assert {len(joint_type.arms) for joint_type in kind.joint_types} == arms
    assert kind.touching == pytest.approx(touching, 1e-4)
    assert pickle.loads(pickle.dumps(kind)) is kind


def test_all_struts_or_one_of_each_family_give_the_same_cell():
    few, every = (
        lw.define_cell_type("few", BCC_AND_PC),
        lw.define_cell_type("all", DIAGONALS + EDGES),
    )
    assert every.segments == pytest.approx(few.segments)
    sharp = lw.define_cell_type("own PC", [(CENTRE, (1, 0.5, 0.5))]).density(0.2, 0.0)
    assert sharp == pytest.approx(CELL_TYPES["PC"].density(0.2, 0.0))


@pytest.mark.parametrize(
    ("struts", "words"),
    [
        (
            DIAGONALS + [e for e in EDGES if e[0][2] != e[1][2]],
            r"lacks the symmetry.* from \(0, 0, 0\) to \(0, 1, 0\)",
        ),
        ([*DIAGONALS, EDGES[0]], "lacks the symmetry"),
        ([(CORNER, (1, 1, 1))], r"crosses itself between joints, at \(0.5, 0.5, 0.5\)"),
        ([(CORNER, CENTRE), (QUARTER, FACE)], r"crosses itself .* \(0.25, 0.25, 0.25\)"),
        ([(CORNER, (1, 0, 0)), (CENTRE, FACE)], r"disconnected: no struts lead from \(0, 0, 0\)"),
        ([(CENTRE, QUARTER)], "disconnected"),
        (
            [(CORNER, (1, 0, 0)), (CORNER, QUARTER)],
            r"mechanism at \(0.25, 0.25, 0.25\): a strut ends",
        ),
        (
            [(CORNER, (0.3, 0.2, 0.2)), ((0.3, 0.2, 0.2), CENTRE)],
            r"mechanism at \(0.2, 0.2, 0.3\): all",
        ),
        ([(CORNER, (0.49,) * 3), ((0.49,) * 3, (0.51, 0.49, 0.49))], "too near each other"),
        ([(CORNER, (1.5, 0, 0))], "Strut 1.* leaves the cell"),
        ([(CORNER, CENTRE), (FACE, FACE)], "Strut 2 starts and ends"),
        ([(CORNER, (0.5, float("nan"), 0))], "finite"),
        ([CORNER], "two points"),
        ([], "at least one strut"),
        (5, "pairs of points"),
    ],
)
def test_a_graph_that_is_no_lattice_is_refused_with_the_reason_and_the_place(struts, words):
    with pytest.raises(lw.InputError, match=words):
        lw.define_cell_type("wrong", struts)
    with pytest.raises(lw.InputError, match="Unknown cell type"):
        lw.Cell("wrong", 5, 0.5)


@pytest.mark.parametrize("name", ["Octet", "auto", "", "a/b", "cell.json", 7])
def test_a_name_that_would_mislead_is_refused(name):
    with pytest.raises(lw.InputError, match="name"):
        lw.define_cell_type(name, BCC_AND_PC)


@pytest.mark.parametrize(
    "text",
    [
        "version = 1\n0 0 0  1/2 1/2 1/2  # BCC\n\n0 0 0 1 0 0",
        "Our 2 struts\r\nx1;y1;z1;x2;y2;z2\r\n0;0;0;0,5;0,5;0,5\r\n0;0;0;1;0;0;;\r\n",
        "0,0,0,0.5,0.5,0.5\n0,0,0,1,0,0",
        "X1,X2,Y1,Y2,Z1,Z2,name\n0,0.5,0,0.5,0,0.5,BCC\n0,1,0,0,0,0,PC",
        "(0, 0, 0) to (.5, .5, .5)\n(0,0,0) - (1,0,0)",
        '"0"\t"0"\t"0"\t"½"\t"5E-01"\t"0.50"\n0 0 0 1 0 0',
    ],
)
def test_a_cell_file_reads_as_people_write_it(folder, text):
    (path := folder / "cell.txt").write_text(text, "utf-16")
    assert lw.define_cell_type("BCC+PC", path) is defined("BCC+PC")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0 0 0 .5 .5\n0 0 0 1 0 0", "Line 1 .* not six numbers"),
        ("0 0 0 1 0 0\n0,0,0,0,5,0,5,0,5", "Line 2 .* not six numbers"),
        ("0 0 0 half half half\n0 0 0 1 0 0", "Line 1 .* not six numbers"),
        ("version = 2\n0 0 0 1 0 0", "newer"),
        ("#N/A,0,0,0.5,0.5,0.5\n0,0,0,1,0,0", "Line 1 .* not six numbers"),
        ("xa xb ya yb za zb\n0 1 0 0 0 0", "another order"),
        ("Only a title", "no strut"),
    ],
)
def test_a_faulty_cell_file_is_refused(folder, text, words):
    (path := folder / "cell.txt").write_text(text)
    with pytest.raises(lw.InputError, match=words):
        lw.define_cell_type("wrong", path)


def test_the_edges_of_a_sketch_or_a_wire_are_struts(document):
    wire = add_shape(document, "Wire", Part.makePolygon([(4, 4, 4), CORNER, (8, 0, 0)]))
    assert lw.define_cell_type("drawn", wire, size=8).segments == pytest.approx(
        defined("BCC+PC").segments
    )
    sketch = document.addObject("Sketcher::SketchObject")
    sketch.addGeometry(Part.LineSegment(FreeCAD.Vector(), FreeCAD.Vector(5, 5, 0)))
    sketch.Placement.Rotation = FreeCAD.Rotation(FreeCAD.Vector(1, 0, 0), 90)
    document.recompute()
    assert lw.define_cell_type("drawn", sketch, 10).segments == pytest.approx(
        CELL_TYPES["FCC"].segments
    )
    with pytest.raises(lw.InputError, match="curved"):
        lw.define_cell_type("drawn", Part.makeCircle(1))


def test_a_cell_object_carries_its_type(document):
    cell = lw.make_cell(document, cell_type=lw.define_cell_type("mine", BCC_AND_PC))
    assert_one_valid_solid(cell.Shape)
    volume = cell.Shape.Volume
    lw.define_cell_type("mine", EDGES)
    lw.configure_cell(cell, cell_type="mine", repeats_x=2)
    assert cell.Shape.Volume == pytest.approx(2 * volume, 1e-4)
    with pytest.raises(lw.InputError, match="no library yet"):
        cantilever(document, cell_type="mine")


@pytest.mark.numerical
@pytest.mark.slow
def test_an_own_cell_is_swept_and_its_document_needs_nothing_else(document, folder):
    (folder / "braced.txt").write_text("0 0 0 0.5 0.5 0.5\n0 0 0 1 0 0\n")
    options = "--radii 0.07 0.11 0.17 --ns 0 5 --elements-per-radius 1"
    done = cli("sweep", "braced.txt", "braced.json", *options.split(), cwd=folder)
    assert done.returncode == 0, done.stderr
    assert json.loads((folder / "braced.json").read_text())["struts"][0] == [[0, 0, 0], [0.5] * 3]
    study = cantilever(
        document, (13, 8, 10), 30, cell_type="braced", library=folder / "braced.json"
    )
    fresh = lw.homogenize(
        lw.Cell.from_parameters("braced", 5, 0.09, 2),
        lw.AL_2024_T3,
        model="reduced",
        elements_per_radius=1,
    )
    assert astuple(lw.library("braced").properties(0.09, 2))[:4] == pytest.approx(
        astuple(fresh)[:4], 0.03
    )
    result = lw.optimize(study)
    lw.configure(study, cell_type="PC")
    assert lw.result_of(study).kind.name == "braced"
    lw.define_cell_type("braced", EDGES)  # the study's own comes first
    lw.configure(study, cell_type="braced")
    assert lw.is_up_to_date(study)
    document.saveAs(str(folder / "own.FCStd"))
    (folder / "braced.json").unlink()
    script = f"""
import FreeCAD, lattice_workbench as lw
study = FreeCAD.openDocument("own.FCStd").LatticeStudy
assert lw.is_up_to_date(study)
assert abs(lw.export(study, "own.stl", anyway=True).volume / {result.volume} - 1) < 0.01
assert abs(lw.optimize(study).compliance / {result.compliance} - 1) < 1e-3
"""
    macro(script, folder, installed(folder))
    assert (folder / "own.stl").exists()
