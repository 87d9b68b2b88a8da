import re
from html.parser import HTMLParser

import FreeCAD
import Mesh
import meshio
import numpy as np
import Part
import pytest
from FreeCAD import Vector
from marks import once, slow
from mesh_files import model_of
from parts import assert_one_valid_solid, cantilever, graded, member
from programs import run

import lattice_workbench as lw
from lattice_workbench.spatial.mesh import TriangleMesh

HOSTILE = '<script>alert(1)</script>&"\n*STEP\n=cmd|x'


def assert_admesh_mends_nothing(path, volume, shells=1):
    said = run("admesh", path).stdout
    figures = {
        name.strip(): float(value) for name, value in re.findall(r"([A-Z][a-z ]+): +([\d.]+)", said)
    }
    for fault in (
        "Total disconnected facets",
        "Degenerate facets",
        "Facets reversed",
        "Backwards edges",
    ):
        assert figures[fault] == 0, said
    assert figures["Number of parts"] == shells
    assert figures["Volume"] == pytest.approx(volume, 0.01)


def by_each_route(study, folder, **options):
    paths = [folder / f"{route}.stl" for route in ("mesh", "exact")]
    for path in paths:
        lw.export(study, path, route=path.stem, **options)
    return paths


@pytest.mark.parametrize("suffix", [".step", ".brep"])
def test_a_solid_reads_back_the_same(verified, folder, suffix):
    lw.export(verified, path := folder / f"part{suffix}")
    read = Part.read(str(path))
    assert_one_valid_solid(read)
    assert read.Volume == pytest.approx(lw.result_of(verified).volume, 0.005)
    assert path.stat().st_size < 100e3 * 16


def test_a_curved_and_placed_bcc_solid_reads_back_from_step(document, folder):
    shape = Part.makeCylinder(0.9, 1, Vector(300, 0, 0), Vector(1, 2, 3))
    study = graded(document, shape, cell_size=1.0)
    lw.export(study, path := folder / "part.step")
    assert_one_valid_solid(read := Part.read(str(path)))
    assert read.Volume == pytest.approx(document.LatticeFilled.Volume, 2e-3)


@pytest.mark.parametrize(("kind", "skin"), [slow("BCC", 0), once("PC", 0.8, slow=True)])
def test_stl_is_watertight_with_no_solid_built_first(document, folder, kind, skin):
    shape = Part.makeCylinder(4.5, 6, Vector(40, 0, 0))
    study = graded(
        document, shape, lambda x, y, z: 0.2 + z / 60, cell_type=kind, skin_thickness=skin
    )
    paths = by_each_route(study, folder)
    assert len(document.Objects) == 3
    solid = lw.fill(study).Shape
    volume, shells = solid.Volume, len(solid.Shells)
    for path in paths:
        assert_admesh_mends_nothing(path, volume, shells)
        assert Mesh.Mesh(str(path)).BoundBox.Center.x == pytest.approx(40, abs=0.1), path.name


@pytest.mark.parametrize("tip", [(1, 1, 0), (1, 1, 0.01)], ids=["flat", "thin"])
def test_a_lip_on_a_shared_chord_is_made_manifold(tip):
    """Two faces of a tetrahedron's edge 1-2 go on to a lip, and each has that edge as a chord."""
    points = np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 0), tip], dtype=float)
    lip = (
        [[(1, 2, 4)], [(2, 1, 4)]]
        if not tip[2]
        else [[(1, 2, 4), (1, 4, 5)], [(2, 1, 5), (4, 2, 5)]]
    )
    triangles = [(0, 2, 1), *lip[0], (1, 2, 3), *lip[1], (0, 1, 3), (2, 0, 3)]
    mesh = TriangleMesh(points, np.array(triangles))
    assert len(mesh.faulty_points())
    assert not len(mesh.unpinched().faulty_points())
    assert mesh.unpinched().volume == pytest.approx(mesh.volume)


def test_a_slit_is_closed_but_a_hole_is_not():
    points = np.array([(0, 0, 0), (1, 0, 0), (0.5, 0.01, 0), (0, 0, 1)])
    tent = TriangleMesh(points, np.array([(0, 1, 3), (1, 2, 3), (2, 0, 3)]))
    assert not len(tent.without_slits(0.02).faulty_points())
    assert len(tent.without_slits(0.002).border()) == 3


@pytest.mark.slow
def test_a_mesh_keeps_to_its_tolerance(document, folder):
    study = graded(document, Part.makeBox(10, 10, 5), cell_type="PC")
    paths = by_each_route(study, folder, tolerance=0.003)
    shell = lw.fill(study).Shape.Shells[0]
    for path in paths:
        facets = Mesh.Mesh(str(path)).Facets
        for facet in facets[:: len(facets) // 25]:
            middle = Part.Vertex(Vector(*np.mean(facet.Points, axis=0)))
            assert shell.distToShape(middle)[0] < 0.0045, path.name


@pytest.mark.numerical
def test_prusaslicer_slices_a_3mf(verified, folder):
    lw.export(verified, path := folder / "part.3mf")
    options = "prusa-slicer", "--datadir", folder / "settings"
    said = run(*options, "--info", path).stdout
    assert "manifold = yes" in said
    assert float(re.search(r"volume = (\S+)", said)[1]) == pytest.approx(
        lw.result_of(verified).volume, 0.01
    )
    run(*options, "--export-gcode", "--layer-height", "0.3", "-o", folder / "part.gcode", path)
    assert (folder / "part.gcode").read_text().count(";LAYER_CHANGE") > 30


@pytest.mark.numerical
def test_beams_have_the_radii_of_the_joints(verified, folder):
    lw.export(verified, path := folder / "beams.3mf", beams=True)
    model, radii = model_of(path), lw.result_of(verified).joint_radius
    beams = model.findall(".//{*}beam")
    assert len(beams) >= 3 * 16
    for beam in beams:
        assert float(beam.get("r2")) == pytest.approx(radii[int(beam.get("v2"))], 1e-5)


def test_fields_read_back(verified, folder):
    result = lw.result_of(verified)
    lw.export(verified, folder / "cells.vtu")
    lw.export(verified, folder / "cells.CSV")
    grid, table = (
        meshio.read(folder / "cells.vtu"),
        np.genfromtxt(folder / "cells.CSV", delimiter=",", names=True),
    )
    assert grid.points[grid.cells[0].data].mean(axis=1) == pytest.approx(result.centres)
    assert grid.cell_data["hill"][0] == pytest.approx(result.hill)
    assert table["strut_radius"] == pytest.approx(result.strut_radius)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.sources, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.mark.numerical
def test_the_report_stands_alone_and_labels_stay_text(document, folder):
    study = cantilever(document, (10, 5, 5), cell_type="PC")
    study.Label, member(study, "Force").Label = HOSTILE, HOSTILE + "2"
    result = lw.optimize(study)
    for name in ("report.html", "part.3mf", "cells.csv"):
        lw.export(study, folder / name, anyway=True)
    page = Page(folder / "report.html")
    assert "script" not in page.tags
    assert len(page.sources) == 5
    assert all(source.startswith("data:image/png") for source in page.sources)
    for words in (
        HOSTILE + "2",
        result.figures()["mass"],
        result.headline,
        "Force (0, 0, -100) N",
        "not been verified",
        "Fatigue",
    ):
        assert words in page.text
    order = "safety factor", "Supports and loads", "The part as built", "The solid part"
    order += "What was checked", "What was not checked", "Compliance"
    assert sorted(order, key=page.text.index) == list(order)
    assert model_of(folder / "part.3mf").find(".//{*}object").get("name").startswith("<script>")
    assert "=" not in (folder / "cells.csv").read_text()


def test_an_infeasible_or_outdated_design_is_exported_only_on_request(document, folder):
    study = cantilever(document, (10, 5, 5), 5000, cell_type="PC")
    lw.grade(study, 0.2)
    with pytest.raises(lw.InputError, match="not feasible"):
        lw.export(study, folder / "part.stl")
    lw.export(study, folder / "part.stl", anyway=True)
    study.Part.Length = 25
    with pytest.raises(lw.InputError, match="out of date"):
        lw.export(study, folder / "report.html")
    lw.export(study, folder / "report.html", anyway=True)
    assert "Out of date" in Page(folder / "report.html").text
    assert not re.search("Feasible|Passes", Page(folder / "report.html").text)


@pytest.mark.slow
@pytest.mark.numerical
def test_several_files_are_made_from_one_build(verified, folder):
    said, paths = [], [folder / name for name in ("part.stl", "part.3mf", "part.png")]
    records = lw.export_all(verified, paths, lambda *report: said.append(report))
    assert [message for _, message in said].count("Meshing the part") == 1
    assert [done for done, _ in said] == pytest.approx(sorted(done for done, _ in said))
    assert records == [lw.export(verified, folder / "alone.stl")] * 3
    assert paths[0].read_bytes() == (folder / "alone.stl").read_bytes()
    with pytest.raises(lw.InputError, match=r"\.obj"):
        lw.export_all(verified, [folder / "first.stl", folder / "second.obj"])
    assert not (folder / "first.stl").exists()


@pytest.mark.parametrize("suffix", [".step", ".stl", ".3mf"])
def test_the_size_is_told_first_and_is_about_right(verified, folder, suffix):
    said, path = [], folder / f"part{suffix}"
    lw.export(verified, path, lambda done, message: said.append(message))
    assert " MB and " in said[0]
    assert 0.5 < lw.estimate_export(verified, path).megabytes * 1e6 / path.stat().st_size < 2


@pytest.mark.parametrize("suffixes", [once(".brep .step"), ".stl"])
def test_the_size_is_right_to_a_factor_of_two_on_a_curved_part(document, folder, suffixes):
    study = graded(document, Part.makeCone(6, 3.5, 8), cell_type="PC")
    for suffix in suffixes.split():
        lw.export(study, path := folder / f"part{suffix}")
        told = lw.estimate_export(study, path).megabytes * 1e6
        assert 0.5 < told / path.stat().st_size < 2, suffix


def test_an_unknown_suffix_is_refused(verified, folder):
    with pytest.raises(lw.InputError, match=r"\.obj.*\.stl"):
        lw.export(verified, folder / "part.obj")


def test_a_step_file_far_from_the_origin_keeps_its_tolerance(document, folder):
    block = Part.makeBox(10, 5, 5, FreeCAD.Vector(1500.123456789, -2500.987654321, 0.05))
    lw.fill(study := graded(document, block, cell_type="PC"))
    lw.export(study, path := folder / "far.step", anyway=True)
    solid, read = document.LatticeFilled.Shape, Part.read(str(path))
    assert read.isValid()
    assert read.getTolerance(1) < max(3 * solid.getTolerance(1), 1e-6)
    assert read.Solids[0].CenterOfMass.isEqual(solid.Solids[0].CenterOfMass, 1e-6)
