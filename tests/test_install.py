"""Each way of installing, as a new user and outside the checkout."""

import json
import shutil
import zipfile

import pytest
from programs import (
    PYTHON,
    ROOT,
    cli,
    installed,
    macro,
    manifold_wheel,
    mod_folder,
    plugged_in,
    run,
    user_environment,
)

from lattice_workbench.runtime.packages import manifold_version

MAIN_JOB = """
import lattice_workbench as lw
study = lw.examples.mbb_beam(load=1000, cell_type="PC", cell_size=20)
assert lw.optimize(study).feasible
assert lw.fill(study).Shape.isValid()
print(lw.__file__.encode())
"""
HIDE = """
import shutil, sys
sys.modules["meshio"] = sys.modules["manifold3d"] = None
which = shutil.which
shutil.which = lambda name, **more: None if name.endswith(("ccx", "gmsh")) else which(name, **more)
"""
INSTALL_MANIFOLD = """
from lattice_workbench.runtime.installing import install_manifold, package_folder
install_manifold(package_folder(App.getUserAppDataDir()))
"""
USE_ADDED_MANIFOLD = """
import os, sys
sys.path.sort(key=lambda path: "AdditionalPythonPackages" not in path)  # before the system's copy
import importlib.metadata, manifold3d
place, version = os.path.dirname(manifold3d.__file__), importlib.metadata.version("manifold3d")
print(ascii(place), version, manifold3d.Manifold.cube((2, 3, 4)).volume())
"""
SHIPPED = "Init.py InitGui.py package.xml README.md LICENSE Makefile pyproject.toml"


def succeed(*command, **options):
    done = run(*command, **options)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as it stands, committed."""
    path = tmp_path_factory.mktemp("repository")
    for name in SHIPPED.split():
        shutil.copy(ROOT / name, path)
    for name in ("lattice_workbench", "resources", "docs"):
        shutil.copytree(ROOT / name, path / name, ignore=shutil.ignore_patterns("__pycache__"))
    identity = "-c", "user.name=Graded Lattice", "-c", "user.email=graded-lattice@example.org"
    for command in (["init"], ["add", "."], [*identity, "commit", "-m", "All"]):
        succeed("git", *command, cwd=path, env=user_environment(path))
    return path


def assert_main_job_runs(home, where):
    assert where in macro(MAIN_JOB, home, user_environment(home))


def pip(home, command, *arguments):
    options = "--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"
    env = user_environment(home, PIP_BREAK_SYSTEM_PACKAGES=1)
    succeed(PYTHON, "-m", "pip", command, *options, *arguments, cwd=home, env=env)


def test_a_clone_in_the_mod_folder(repository, folder):
    succeed("git", "clone", repository.as_uri(), mod_folder(folder) / "GradedLattice")
    assert_main_job_runs(folder, "Mod/GradedLattice")


def test_the_zip(repository, folder):
    succeed("make", "dist", cwd=repository)
    zipfile.ZipFile(repository / "build/GradedLattice.zip").extractall(mod_folder(folder))
    assert_main_job_runs(folder, "Mod/GradedLattice")


def test_a_wheel(repository, folder):
    pip(folder, "wheel", repository)
    pip(folder, "install", "--user", *folder.glob("*.whl"))
    assert_main_job_runs(folder, "site-packages")
    succeed(
        folder / ".local/bin/lattice-workbench", "doctor", cwd=folder, env=user_environment(folder)
    )


def test_a_new_user_of_this_freecad_has_manifold3d(folder):
    """As `make test` has left it, with no help from the environment."""
    env = user_environment(folder, PYTHONPATH=ROOT)
    assert json.loads(cli("doctor", "--json", env=env).stdout)["manifold3d"] == manifold_version()


def test_manifold3d_is_installed_where_the_next_freecad_finds_it(folder, tmp_path):
    env = installed(folder) | manifold_wheel(tmp_path)
    added = mod_folder(folder).parent / "AdditionalPythonPackages"
    (added / "manifold3d-3.0.1.dist-info").mkdir(parents=True)
    macro(INSTALL_MANIFOLD, folder, env)
    said = macro(USE_ADDED_MANIFOLD, folder, env)
    assert f"{str(added)!a} {manifold_version()} 24.0" in said
    assert all(path.name.startswith("manifold3d") for path in added.iterdir())


def test_pip_from_a_git_url(repository, folder):
    pip(folder, "install", "--user", f"git+{repository.as_uri()}")
    assert_main_job_runs(folder, "site-packages")


def test_the_main_job_needs_no_meshio_manifold3d_ccx_or_gmsh(folder):
    bare = installed(folder) | {"PYTHONPATH": str(ROOT)}
    needs = """
assert lw.verify(study).whole
try:
    lw.verify(study, solver="calculix")
except lw.SolverError as error:
    print(error)
"""
    with plugged_in(mod_folder(folder), HIDE):
        assert "Install Gmsh" in macro(MAIN_JOB + needs, folder, bare)
        found = json.loads(cli("doctor", "--json", env=bare).stdout)
        done = cli("homogenize", "PC", "--strut-radius", 0.2, env=bare)
    missing = [name for name, text in found.items() if "missing" in text]
    assert missing == ["meshio", "manifold3d", "ccx", "gmsh"]
    assert "Install manifold3d" in found["manifold3d"]
    assert done.returncode == 1
    assert "python3-meshio" in done.stderr
