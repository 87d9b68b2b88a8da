import json

import Part
import pytest
from parts import RIGHT, box, held
from programs import cli
from test_job_files import CLEAN

import lattice_workbench as lw


@pytest.fixture
def job(folder):
    Part.makeBox(10, 5, 5).exportStep(str(folder / "my part.step"))
    (folder / "job.ini").write_text(CLEAN.replace("120.5", "20"))
    return "optimize", "my part.step", "--job", "job.ini"


def test_a_step_file_is_optimized_then_filled_then_exported(folder, job):
    done = cli(*job, "-o", "part.FCStd", "--json", cwd=folder)
    outcome = json.loads(done.stdout)
    assert (done.returncode, outcome["feasible"], outcome["cells"]) == (0, True, 16)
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


def test_a_cell_is_homogenized():
    done = cli("homogenize", "PC", "--strut-radius", 0.245, "--elements-per-radius", 1, "--json")
    assert json.loads(done.stdout)["c11"] == pytest.approx(
        lw.library("PC").properties(0.245, 0).c11, 0.03
    )


def test_doctor_finds_everything():
    found = json.loads(cli("doctor", "--json").stdout)
    assert {"FreeCAD", "ccx", "gmsh", "meshio"} <= found.keys()
    assert "missing" not in " ".join(found.values())
