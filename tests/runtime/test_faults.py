"""Programs that fail, disks that fill up, and users who press Ctrl-C."""

import inspect
import os
import resource
import signal
import subprocess
from contextlib import ExitStack, contextmanager

import pytest
from femmesh import gmshtools
from femtools import ccxtools
from marks import once
from programs import (
    COMMAND,
    ROOT,
    STALLING,
    environment,
    faulty_program,
    hidden_in,
    installed,
    mod_folder,
    plugged_in,
    processes_in,
    stalled_in,
    wait_for,
)

import lattice_workbench as lw
from lattice_workbench import preferences
from lattice_workbench.runtime import processes
from lattice_workbench.runtime.processes import CCX, GMSH
from lattice_workbench.runtime.workers import Pool

CELL = lw.Cell("PC", 5.0, 1.0)
PATHS = {"ccx": preferences.CCX_PATH, "gmsh": preferences.GMSH_PATH}


def homogenize(**options):
    return lw.homogenize(CELL, lw.AL_2024_T3, model="reduced", elements_per_radius=1, **options)


@pytest.mark.parametrize(
    ("program", "body", "words"),
    [
        ("ccx", "echo ' *ERROR in e_c3d: nonpositive jacobian'", "ccx failed.*jacobian"),
        ("ccx", "true", "ccx ended .* without a result"),
        ("ccx", "kill -9 $$", "signal 9.*memory"),
        ("gmsh", "echo 'Error   : No elements in volume'", "gmsh failed.*No elements"),
        ("gmsh", "true", "without making a mesh"),
        ("gmsh", "echo '$MeshFormat' > solid.msh", "without making a mesh"),
        ("gmsh", "exit 3", "exit status 3"),
    ],
)
def test_a_program_that_fails_is_named(folder, program, body, words):
    PATHS[program].set(faulty_program(folder, body))
    with pytest.raises(lw.SolverError, match=words):
        homogenize()


def test_a_wrong_path_is_refused_but_a_stale_one_of_fem_is_passed_over():
    preferences.FEM_CCX_PATH.set("/no/such/ccx")
    assert homogenize().c11 > 0
    preferences.CCX_PATH.set("/no/such/ccx")
    with pytest.raises(lw.SolverError, match="Correct the path of ccx"):
        homogenize()


@pytest.mark.parametrize(
    ("program", "path", "standard"),
    [
        (CCX, preferences.FEM_CCX_PATH, preferences.FEM_STANDARD_CCX),
        (GMSH, preferences.FEM_GMSH_PATH, preferences.FEM_STANDARD_GMSH),
    ],
)
def test_a_program_is_found_where_fem_finds_it(folder, program, path, standard):
    usual = program.locate()
    (chosen := folder / "program.exe").symlink_to(usual)
    path.set(str(folder / "program"))
    standard.set(False)
    assert program.locate() == str(chosen)
    standard.set(True)
    has_switch = standard.key in "".join(map(inspect.getsource, (ccxtools, gmshtools)))
    assert program.locate() == (usual if has_switch else str(chosen))


def test_a_program_that_hangs_is_ended_by_a_time_limit_or_by_cancel(folder):
    preferences.CCX_PATH.set(faulty_program(folder, "exec sleep 600"))
    with pytest.raises(lw.SolverError, match="did not finish within"):
        processes.run(processes.CCX, [], folder / "log", "*ERROR", lambda: False, 0.2)

    def cancel(done, message):
        if processes_in(folder) == ["sleep"]:
            raise lw.Cancelled

    with pytest.raises(lw.Cancelled):
        homogenize(keep=folder, progress=cancel)
    assert not processes_in(folder)


def test_a_worker_that_crashes_fails_its_own_task_alone():
    crash = "import os; os.abort()"
    with Pool(1, "exec(task) or 7") as pool:
        answers = pool.map(eval, [{"task": t} for t in ("1", crash, "2")], lambda done: None, 60)
    assert answers[::2] == [7, 7]
    assert "crashed" in str(answers[1])


def test_a_worker_that_died_while_idle_does_not_take_freecad_down():
    with Pool(1, "__import__('os').getpid()") as pool:
        (pid,) = pool.map(eval, [{}], lambda done: None, 60)
        os.kill(pid, signal.SIGKILL)
        os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT)
        with pytest.raises(lw.SolverError, match="was ended"):
            pool.map(eval, [{}], lambda done: None, 60)


@contextmanager
def full_disk(room):
    handler, limits = (
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN),
        resource.getrlimit(resource.RLIMIT_FSIZE),
    )
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler or signal.SIG_DFL)


@pytest.mark.parametrize("suffix", [".step", ".brep", ".stl", ".3mf", once(".html", slow=True)])
def test_a_full_disk_leaves_the_old_file(verified, folder, suffix):
    (path := folder / f"part{suffix}").write_text("old")
    with pytest.raises(lw.InputError, match="Cannot write"), full_disk(20_000):
        lw.export(verified, path)
    assert [each.read_text() for each in folder.iterdir()] == ["old"]


def test_a_folder_that_cannot_be_written_is_named(verified):
    with pytest.raises(lw.InputError, match=r"Cannot write /proc/part\.stl"):
        lw.export(verified, "/proc/part.stl")
    with pytest.raises(lw.InputError, match="Cannot write the working files"):
        homogenize(keep="/proc/decks")


def heed_ctrl_c():
    """A shell has its background jobs ignore it."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def test_ctrl_c_leaves_no_process_and_no_folder(folder):
    command = [*COMMAND, "homogenize", "BCC", "--strut-radius", "0.1", "--strength"]
    with subprocess.Popen(
        command,
        env=environment(TMPDIR=folder),
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=heed_ctrl_c,
    ) as process:
        wait_for(lambda: "ccx" in processes_in(folder))
        process.send_signal(signal.SIGINT)
        assert process.stderr.read().endswith("Interrupted.\n")
    assert process.returncode == 130
    wait_for(lambda: not processes_in(folder), 10)
    assert not list(folder.iterdir())


@pytest.fixture
def stalled_export(verified, folder, tmp_path):
    """Starts a command in `folder`, and gives its process once it has all but replaced `name`."""
    (home := tmp_path / "home").mkdir()
    env = installed(home) | {"PYTHONPATH": str(ROOT)}
    verified.Document.saveCopy(str(folder / "verified.FCStd"))
    with plugged_in(mod_folder(home), STALLING), ExitStack() as stack:

        def start(command, name):
            (folder / name).write_text("old")
            process = subprocess.Popen(
                command, cwd=folder, env=env, stdin=subprocess.DEVNULL, preexec_fn=heed_ctrl_c
            )
            stack.enter_context(process)
            stack.callback(process.terminate)
            wait_for(lambda: stalled_in(folder) or process.poll() is not None)
            assert hidden_in(folder)
            return process

        yield start


@pytest.mark.parametrize(
    ("name", "victim", "sent", "status"),
    [
        ("part.stl", "command", signal.SIGINT, 130),
        ("part.step", "command", signal.SIGTERM, 130),
        ("part.3mf", "worker", signal.SIGTERM, 1),
        ("part.step", "worker", signal.SIGKILL, 1),
        ("part.FCStd", "worker", signal.SIGKILL, 1),
    ],
)
def test_a_command_that_is_ended_leaves_the_old_file_and_no_other(
    stalled_export, folder, name, victim, sent, status
):
    process = stalled_export([*COMMAND, "export", "verified.FCStd", "-o", name], name)
    os.kill(process.pid if victim == "command" else stalled_in(folder), sent)
    assert process.wait() == status
    assert not hidden_in(folder)
    assert (folder / name).read_text() == "old"


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_a_macro_that_is_ended_leaves_the_old_file_and_no_other(stalled_export, folder, sent):
    text = (
        "import FreeCAD, lattice_workbench as lw; "
        "lw.export(FreeCAD.openDocument('verified.FCStd').LatticeStudy, 'part.step')"
    )
    process = stalled_export([processes.FREECADCMD.locate(), "-c", text], "part.step")
    process.send_signal(sent)
    process.wait()
    assert not hidden_in(folder)
    assert (folder / "part.step").read_text() == "old"


def test_an_export_leaves_sigterm_as_it_found_it(verified, folder):
    for handler in (signal.default_int_handler, signal.SIG_DFL):
        signal.signal(signal.SIGTERM, handler)
        lw.export(verified, folder / "cells.csv")
        assert signal.getsignal(signal.SIGTERM) == handler


def test_working_files_are_kept_if_the_preferences_say_so(folder):
    preferences.KEEP_FILES.set(True)
    preferences.KEEP_FOLDER.set(str(folder))
    homogenize()
    assert len(list(folder.glob("*/*.inp"))) == 3
