"""Each way of installing, as a new user and outside the checkout."""

import ast
import json
import shutil
import zipfile

import Part
import pytest
from programs import (
    PYTHON,
    ROOT,
    cli,
    installed,
    macro,
    mod_folder,
    plugged_in,
    run,
    user_environment,
    wheels,
    without,
)

from lattice_workbench.runtime.packages import MANIFOLD

MAIN_JOB = """
import lattice_workbench as lw
study = lw.examples.mbb_beam(load=1000, cell_type="PC", cell_size=40)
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
USE_ADDED_MANIFOLD = """
import os, sys
sys.path.sort(key=lambda path: "AdditionalPythonPackages" not in path)  # before the system's copy
import importlib.metadata, manifold3d
place, version = os.path.dirname(manifold3d.__file__), importlib.metadata.version("manifold3d")
print(ascii(place), version, manifold3d.Manifold.cube((2, 3, 4)).volume())
"""
SMALL_STUDY = """
import lattice_workbench as lw, Part
part = App.newDocument().addObject("Part::Feature")
part.Shape = Part.makeBox(10, 5, 5)
analysis = lw.add_analysis(part.Document)
lw.add_support(analysis, part, "Face1")
lw.add_force(analysis, part, "Face2", force=(0, 0, -10))
study = lw.make_study(part, analysis, "PC", 5.0)
"""
WHOLE_JOB = """
assert lw.refine(study).as_built.passes
print("ROUTE", lw.export_all(study, [f"part.{suffix}" for suffix in SUFFIXES.split()])[-1].route)
coarse = {"model": "reduced", "elements_per_radius": 1}
for work in (lambda: lw.homogenize(lw.Cell("PC", 1, 0.2), lw.AL_2024_T3, **coarse).c11 > 0,
             lambda: lw.verify(study, solver="calculix").passes):
    try:
        print("DONE", work())
    except lw.SolverError as error:
        print(error)
"""
SHIPPED = "Init.py InitGui.py package.xml README.md CHANGELOG.md LICENSE Makefile pyproject.toml"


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


@pytest.mark.slow
def test_the_zip_does_the_whole_job_on_a_stock_freecad(repository, folder, tmp_path):
    """Its bundles have numpy, scipy, matplotlib, gmsh and ccx, and no more."""
    succeed("make", "dist", cwd=repository)
    zipfile.ZipFile(repository / "build/GradedLattice.zip").extractall(mod_folder(folder))
    env = user_environment(folder) | wheels(tmp_path, "manifold3d", "meshio", "rich")
    job = SMALL_STUDY + WHOLE_JOB
    with without(folder, "manifold3d", "meshio", "rich", "distributed"):
        assert_main_job_runs(folder, "Mod/GradedLattice")
        said = macro(f"SUFFIXES = 'step html png vtu stl 3mf'{job}", folder, env)
        assert Part.read(str(folder / "part.step")).isValid()
        assert "ROUTE exact" in said
        assert said.count('Press "Install meshio"') == 2
        unpacked = mod_folder(folder) / "GradedLattice"
        assert cli("install", "meshio", "manifold3d", cwd=unpacked, env=env).returncode == 0
        said = macro(f"SUFFIXES = 'vtu stl 3mf'{job}", folder, env)
    assert "ROUTE mesh" in said
    assert said.count("DONE True") == 2


def test_a_freecad_without_scipy_says_so(folder):
    env = installed(folder) | {"PYTHONPATH": str(ROOT)}
    attempts = """
import lattice_workbench as lw
for attempt in lambda: lw.optimize, lambda: __import__("lattice_workbench.document.study"):
    try:
        attempt()
    except lw.LatticeError as error:
        print(error)
"""
    with without(folder, "scipy"):
        assert macro(attempts, folder, env).count("needs the Python package scipy") == 2
        assert "missing" in json.loads(cli("doctor", "--json", env=env).stdout)["scipy"]
        done = cli("homogenize", "PC", "--strut-radius", 0.2, env=env)
    assert (done.returncode, "needs the Python package scipy" in done.stderr) == (1, True)


def test_a_python_that_is_too_old_is_named():
    for name in ("Init.py", "InitGui.py", "lattice_workbench/__init__.py"):
        ast.parse((ROOT / name).read_text(), feature_version=(3, 8))
    done = run(PYTHON, "-c", "import sys; sys.version_info = 3, 8; import lattice_workbench")
    assert "needs Python 3.10 or later" in done.stderr
    assert "<pythonmin>3.10<" in (ROOT / "package.xml").read_text()


def test_workers_leave_nothing_in_the_cache(folder):
    Part.makeBox(5, 5, 5).exportBrep(str(folder / "part.brep"))
    env = user_environment(folder, PYTHONPATH=ROOT)
    assert "Face6" in cli("faces", folder / "part.brep", env=env).stdout
    assert not list(folder.rglob("FreeCAD_Doc_*"))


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
    assert json.loads(cli("doctor", "--json", env=env).stdout)["manifold3d"] == MANIFOLD.version()


def test_manifold3d_is_installed_where_the_next_freecad_finds_it(folder, tmp_path):
    env = installed(folder) | wheels(tmp_path, "manifold3d")
    added = mod_folder(folder).parent / "AdditionalPythonPackages"
    (added / "manifold3d-3.0.1.dist-info").mkdir(parents=True)
    assert cli("install", "manifold3d", env=env | {"PYTHONPATH": str(ROOT)}).returncode == 0
    said = macro(USE_ADDED_MANIFOLD, folder, env)
    assert f"{str(added)!a} {MANIFOLD.version()} 24.0" in said
    assert all(path.name.startswith("manifold3d") for path in added.iterdir())


@pytest.mark.slow
@pytest.mark.numerical
def test_pip_from_a_git_url(repository, folder):
    pip(folder, "install", "--user", f"git+{repository.as_uri()}")
    assert_main_job_runs(folder, "site-packages")


@pytest.mark.slow
def test_the_main_job_needs_no_meshio_manifold3d_ccx_or_gmsh(folder):
    bare = installed(folder) | {"PYTHONPATH": str(ROOT)}
    needs = """
lw.optimize(study)
assert lw.verify(study).whole
try:
    lw.verify(study, solver="calculix")
except lw.SolverError as error:
    print(error)
"""
    with plugged_in(mod_folder(folder), HIDE):
        assert "Install Gmsh" in macro(MAIN_JOB + SMALL_STUDY + needs, folder, bare)
        found = json.loads(cli("doctor", "--json", env=bare).stdout)
        done = cli("homogenize", "PC", "--strut-radius", 0.2, env=bare)
    missing = [name for name, text in found.items() if "missing" in text]
    assert missing == ["meshio", "manifold3d", "ccx", "gmsh"]
    assert "Install manifold3d" in found["manifold3d"]
    assert done.returncode == 1
    assert "lattice-workbench install meshio" in done.stderr
