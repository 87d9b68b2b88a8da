import json
import subprocess
from contextlib import ExitStack
from dataclasses import astuple

import pytest
from parts import cantilever
from programs import COMMAND, PYTHON, environment, faulty_program, processes_in, wait_for

import lattice_workbench as lw
from lattice_workbench.preferences import GMSH_PATH
from lattice_workbench.runtime.processes import GMSH

STEEL = lw.TYPICAL_MATERIALS["316L"]
SMALL = {"radii": (0.15, 0.2, 0.27), "ns": (0, 5), "elements_per_radius": 1}


def count(path):
    return len(json.loads(path.read_text())["samples"]) if path.exists() else 0


@pytest.mark.numerical
def test_a_killed_sweep_resumes_and_its_library_serves_a_study(document, folder):
    path = folder / "steel.json"
    options = "--material 316L --radii 0.15 0.2 0.27 --ns 0 5 --elements-per-radius 1 --workers 1"
    with subprocess.Popen(
        [*COMMAND, "sweep", "PC", path, *options.split(), "-q"], env=environment(TMPDIR=folder)
    ) as first:
        wait_for(lambda: count(path))
        first.kill()
    wait_for(lambda: not processes_in(folder))
    kept, said = count(path), []
    library = lw.Library(
        lw.sweep("PC", path, STEEL, **SMALL, progress=lambda done, text: said.append(text))
    )
    assert 0 < kept < 6
    assert said[0] == f"PC: {kept} of 6 samples"
    assert [each.name for each in folder.iterdir()] == ["steel.json"]
    assert 0 < library.left_out_errors()["shear_modulus"] < 0.1
    own, shipped = (
        lw.grade(cantilever(document, material=STEEL, cell_type="PC", library=each), 0.3)
        for each in (path, None)
    )
    assert own.compliance == pytest.approx(shipped.compliance, 0.1)
    with pytest.raises(lw.InputError, match="another cell type, material"):
        lw.sweep("PC", path, **SMALL)


def test_a_failed_sample_is_named_and_the_others_are_kept(folder):
    once = f'mkdir "{folder}/failed" && echo "Error: injected" || exec {GMSH.locate()} "$@"'
    GMSH_PATH.set(faulty_program(folder, once))
    with pytest.raises(
        lw.SolverError, match=r"(?s)1 of 2 samples failed.*R/L = 0\.2, n = 0: .*injected"
    ):
        lw.sweep("PC", folder / "own.json", **SMALL | {"radii": [0.2]}, workers=1)
    assert count(folder / "own.json") == 1


def test_a_sample_that_hangs_is_ended(folder):
    GMSH_PATH.set(faulty_program(folder, f'cd "{folder}"; sleep 600'))
    with pytest.raises(lw.SolverError, match="took over 3 s"):
        lw.sweep("PC", folder / "own.json", radii=[0.2], ns=[0], time_limit=3)
    wait_for(lambda: not processes_in(folder), 10)


@pytest.mark.numerical
@pytest.mark.slow
def test_a_cluster_finishes_a_sweep_though_a_worker_is_killed(folder):
    contact = folder / "scheduler.json"
    with ExitStack() as stack:

        def start(home, program, *options):
            (folder / home).mkdir()
            command = [
                PYTHON,
                "-m",
                f"distributed.cli.dask_{program}",
                "--host",
                "127.0.0.1",
                "--no-dashboard",
            ]
            command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", contact, *options]
            process = subprocess.Popen(
                command, cwd=folder / home, env=environment(TMPDIR=folder / home)
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        start("scheduler", "scheduler", "--port", "0")
        doomed, _ = (start(name, "worker", "--no-nanny", "--nthreads", "1") for name in "ab")
        wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))

        def kill_one(done, message):
            if len(processes_in(folder / "a")) > 1:
                doomed.kill()

        address = json.loads(contact.read_text())["address"]
        options = SMALL | {"radii": (0.2, 0.27)}
        samples = lw.sweep("PC", folder / "own.json", **options, cluster=address, progress=kill_one)
        assert doomed.poll() == -9
    assert count(folder / "own.json") == 4
    for at, found in samples.rows.items():
        assert astuple(found) == pytest.approx(astuple(lw.library("PC").properties(*at)), 0.15)
