import json
import os
import subprocess

import Part
import pytest
from FreeCAD import Vector
from job_files import CLEAN, MARKED
from parts import RIGHT, box, graded, held
from programs import COMMAND, cli, environment

import lattice_workbench as lw
from lattice_workbench.files.meshes.three_mf import read_3mf


@pytest.fixture
def job(folder):
    Part.makeBox(10, 5, 5).exportStep(str(folder / "my part.step"))
    (folder / "job.ini").write_text(CLEAN.replace("120.5", "20"))
    return "optimize", "--no-refine", "my part.step", "--job", "job.ini"


def test_a_step_file_is_optimized_then_filled_then_exported(folder, job):
    done = cli(*job, "-o", "part.FCStd", "--json", cwd=folder)
    outcome = json.loads(done.stdout)
    assert (done.returncode, outcome["feasible"], outcome["cells"]) == (0, True, 16)
    assert (outcome["rounds"], "verification" in outcome) == (0, False)
    assert "%" in done.stderr
    done = cli("fill", "part.FCStd", "-o", "part.FCStd", "--json", "-q", cwd=folder)
    assert json.loads(done.stdout)["solid"]["volume"] == pytest.approx(outcome["volume"], 0.02)
    assert not done.stderr
    assert cli("export", "part.FCStd", "-o", "out.brep", cwd=folder).returncode == 0
    assert Part.read(str(folder / "out.brep")).Volume == pytest.approx(0.35 * 250, 0.02)
    assert {path.name for path in folder.iterdir()} == {
        "my part.step",
        "job.ini",
        "part.FCStd",
        "out.brep",
    }


@pytest.fixture
def mesh_job(folder):
    Part.makeBox(10, 5, 5).exportStl(str(folder / "my part.stl"))
    (folder / "marked.ini").write_text(MARKED.replace("120.5", "20"))
    return "optimize", "my part.stl", "--job", "marked.ini"


@pytest.mark.slow
@pytest.mark.numerical
def test_an_stl_file_becomes_a_3mf_file_by_one_command(folder, mesh_job):
    outputs = "-o", "out.3mf", "-o", "part.FCStd"
    done = cli(*mesh_job, "--set", "pad_thickness=0.4", *outputs, "--json", cwd=folder)
    outcome = json.loads(done.stdout)
    assert (done.returncode, outcome["feasible"], outcome["cells"]) == (0, True, 16)
    (record,), (obj,) = outcome["exports"].values(), read_3mf(folder / "out.3mf").objects
    (printed,) = obj.added
    assert (record["route"], record["triangles"]) == ("mesh", len(printed.triangles))
    assert outcome["rounds"] > 0
    assert outcome["verification"]["passes"]
    assert outcome["compliance"] == outcome["verification"]["compliance"]
    assert not len(printed.faulty_points())
    assert printed.volume == pytest.approx(0.35 * 250, 0.02)
    done = cli("fill", "part.FCStd", "-o", "part.FCStd", cwd=folder)
    assert (done.returncode, "needs a solid" in done.stderr) == (2, True)


@pytest.mark.parametrize("asked", [["-o", "a.step"], ["-o", "a.stl", "--route", "exact"]])
def test_a_mesh_is_not_optimized_for_what_needs_a_solid(folder, mesh_job, asked):
    done = cli(*mesh_job, "-o", "part.FCStd", *asked, cwd=folder)
    assert (done.returncode, "needs a solid" in done.stderr) == (2, True)
    assert not (folder / "part.FCStd").exists()


@pytest.mark.slow
def test_the_route_is_chosen_and_its_warnings_are_printed(document, folder):
    graded(document, Part.makeBox(5, 5, 5, Vector(1e5, 0, 0)), cell_type="PC")
    document.saveAs(str(folder / "far.FCStd"))
    export = "export", "far.FCStd", "-o", "a.stl", "--tolerance", 0.005
    outcome = json.loads(cli(*export, "--route", "exact", "--json", cwd=folder).stdout)
    assert [record["route"] for record in outcome["exports"].values()] == ["exact"]
    assert (
        "far from the origin" in cli(*export, "-o", "a.brep", "--route", "mesh", cwd=folder).stdout
    )


def test_a_mesh_has_an_extent_in_place_of_faces(folder, job, mesh_job):
    assert (
        "within = box\nfrom = 0 0 0 mm\nto = 10 5 5 mm"
        in cli("faces", mesh_job[1], cwd=folder).stdout
    )
    done = cli(*mesh_job[:-1], job[-1], cwd=folder)
    assert (done.returncode, "A mesh has no faces" in done.stderr) == (2, True)


@pytest.mark.numerical
def test_an_infeasible_design_has_its_own_exit_code_and_no_geometry(document, folder):
    analysis = held(part := box(document, (10, 5, 5)))
    lw.add_force(analysis, part, RIGHT, force=(0, 0, -5000))
    document.recompute()
    document.saveAs(str(folder / "plain.FCStd"))
    done = cli(
        "optimize", "plain.FCStd", "--set", "cell_size=5", "-o", "a.stl", "-o", "a.csv", cwd=folder
    )
    assert done.returncode == 3
    assert "NOT FEASIBLE" in done.stdout
    assert [path.name for path in folder.glob("a.*")] == ["a.csv"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["optimize", "my part.step"], "--job"),
        (["optimize", "job.ini"], "not a STEP"),
        (["fill", "none.FCStd", "-o", "a.stl"], "no file"),
        (["optimize", "my part.step", "--job", "job.ini", "-o", "no/a.stl"], "Cannot write"),
        (["homogenize", "PC", "--strut-radius", "nan"], "finite number"),
        (["sweep"], "usage"),
    ],
)
def test_bad_input_exits_with_2(folder, job, arguments, words):
    done = cli(*arguments, cwd=folder)
    assert done.returncode == 2
    assert words in done.stderr


def test_faces_are_listed(folder, job):
    faces = json.loads(cli("faces", "my part.step", "--json", cwd=folder).stdout)
    assert faces["Face2"] == {
        "surface": "Plane",
        "area": pytest.approx(25),
        "centre": pytest.approx([10, 2.5, 2.5]),
    }


@pytest.mark.numerical
def test_a_cell_is_homogenized():
    done = cli("homogenize", "PC", "--strut-radius", 0.245, "--elements-per-radius", 1, "--json")
    assert json.loads(done.stdout)["c11"] == pytest.approx(
        lw.library("PC").properties(0.245, 0).c11, 0.03
    )


def test_doctor_finds_everything():
    found = json.loads(cli("doctor", "--json").stdout)
    assert {"FreeCAD", "ccx", "gmsh", "meshio"} <= found.keys()
    assert "missing" not in " ".join(found.values())


@pytest.mark.parametrize(
    "arguments", ["doctor", "--help", "homogenize PC --strut-radius 0.2 --elements-per-radius 1"]
)
def test_a_reader_that_has_left_is_no_failure(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    command = [*COMMAND, *arguments.split()]
    done = subprocess.run(command, stdout=writing, stderr=writing, env=environment())
    os.close(writing)
    assert done.returncode == 0
