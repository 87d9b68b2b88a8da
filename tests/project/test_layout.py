import ast
import re
from pathlib import PurePath
from xml.etree import ElementTree

import FreeCAD
import pytest
from programs import ROOT

import lattice_workbench as lw
from lattice_workbench.cells.cell_types import CELL_TYPES

pytestmark = pytest.mark.quick

PACKAGE = ROOT / "lattice_workbench"
LAYERS = [
    "runtime",
    "spatial",
    "linalg",
    "problem",
    "cells",
    "design",
    "geometry",
    "fe",
    "homogenization",
    "verdict",
    "models",
    "results",
    "optimization",
    "files",
    "study",
    "document",
    "paper",
    "cli",
    "gui",
]
MODULES = sorted(path.stem for path in PACKAGE.glob("*.py"))
SHARED = [name for name in MODULES if name not in ("examples", "__init__", "__main__")]
"""The modules at the top that all may import, and that therefore import no layer."""
ORDER = [*SHARED, *LAYERS, "__main__"]
ORDER.insert(ORDER.index("paper"), "examples")
ORDER.insert(ORDER.index("cli"), "__init__")


def imported(source, path):
    """What the source at that path in the package imports: other packages, and parts of this one.

    A part is a layer or a module at the top. Any other name of the top is one of `__init__`.
    """
    own = [PACKAGE.name, *PurePath(path).parent.parts]
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level <= len(own), f"{path} climbs out of the package"
            start = own[: len(own) + 1 - node.level] if node.level else []
            start = start + (node.module.split(".") if node.module else [])
            names = [[*start, alias.name] for alias in node.names]
        else:
            continue
        for first, second, *_ in ([*name, None] for name in names):
            if first != PACKAGE.name:
                yield first
            elif second != "__version__":  # that is there before any layer is imported
                yield second if second in (*LAYERS, *MODULES) else "__init__"


def forbidden_to(part):
    rank = ORDER.index(part)
    forbidden = set(ORDER[rank + 1 :])
    if rank < ORDER.index("geometry") or part in ("verdict", "results", "optimization"):
        forbidden |= {"FreeCAD", "Part"}
    if part != "gui":
        forbidden |= {"FreeCADGui", "PySide", "pivy"}
    if part in SHARED:
        forbidden -= set(SHARED)
    if part == "__init__":
        forbidden -= {"gui"}  # for its views, once FreeCAD has a window
    return forbidden


@pytest.mark.parametrize(
    ("path", "source", "found"),
    [
        ("fe/mesh.py", "import numpy.linalg, Part as P", {"numpy", "Part"}),
        ("fe/mesh.py", "from PySide.QtCore import Qt", {"PySide"}),
        ("fe/mesh.py", "from . import study\nfrom .gui import x", {"fe"}),
        ("fe/mesh.py", "from ..study.setup import x", {"study"}),
        ("fe/mesh.py", "from .. import gui, errors as e", {"gui", "errors"}),
        ("fe/mesh.py", "from .. import optimize", {"__init__"}),
        ("fe/mesh.py", "from .. import *", {"__init__"}),
        ("fe/mesh.py", "from .. import __version__", set()),
        ("fe/mesh.py", "def f():\n    from ..examples import x", {"examples"}),
        ("fe/mesh.py", "import lattice_workbench as lw", {"__init__"}),
        ("fe/mesh.py", "import lattice_workbench.cli.main", {"cli"}),
        ("fe/mesh.py", "from lattice_workbench import paper, fill", {"paper", "__init__"}),
        ("fe/mesh.py", "from lattice_workbench.files.stl import x", {"files"}),
        ("fe/__init__.py", "from . import gui\nfrom .. import cli", {"fe", "cli"}),
        ("geometry/mesh/core.py", "from .. import study\nfrom ..gui import x", {"geometry"}),
        ("geometry/mesh/core.py", "from ... import study\nfrom ...fe import x", {"study", "fe"}),
        ("geometry/solid/slicing/x.py", "from .... import gui", {"gui"}),
        ("paths.py", "from . import gui\nfrom .runtime.blas import x", {"gui", "runtime"}),
    ],
)
def test_the_scanner_sees_every_form_of_import(path, source, found):
    assert set(imported(source, path)) == found


def test_every_package_is_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)


@pytest.mark.parametrize("part", ORDER)
def test_imports_go_one_way(part):
    paths = list((PACKAGE / part).rglob("*.py")) if part in LAYERS else [PACKAGE / f"{part}.py"]
    for path in paths:
        found = imported(path.read_text(), path.relative_to(PACKAGE))
        assert not forbidden_to(part) & set(found), path


def test_all_that_a_mesh_part_needs_is_imported_without_freecad():
    for_solids = {"exact_interior", "filling", "solid_workpiece", "tools", "verifying_solid"}
    paths = [path for path in PACKAGE.glob("study/*.py") if path.stem not in for_solids]
    paths += [*PACKAGE.glob("geometry/mesh/*.py"), *PACKAGE.glob("models/built/*.py")]
    paths += [PACKAGE / "files/stl.py", PACKAGE / "files/three_mf.py"]
    for path in paths:  # which grows by all that they import as they are loaded
        for node in ast.parse(path.read_text()).body:
            if isinstance(node, ast.Import | ast.ImportFrom):
                found = imported(ast.unparse(node), path.relative_to(PACKAGE))
                assert not {"FreeCAD", "Part", "Mesh", "MeshPart"} & set(found), path
            if isinstance(node, ast.ImportFrom) and node.level:
                start = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
                names = [start, *(start / alias.name for alias in node.names)]
                files = {name.with_suffix(".py") for name in names}
                paths += [file for file in files if file.is_file() and file not in paths]
    assert PACKAGE / "spatial/mesh.py" in paths


def test_no_array_asks_for_the_default_integer():
    """With numpy 1 on Windows it has 32 bits, and overflows without a word. Ask for `np.int64`."""
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
                given = [*node.args, *(each.value for each in node.keywords if each.arg == "dtype")]
                assert "int" not in map(ast.unparse, given), f"{path}:{node.lineno}"


def tells_cell_types_apart(source):
    """Whether it has a cell type's name as anything but a default, or tests a `kind.name`."""
    nodes = list(ast.walk(ast.parse(source)))
    defaults = [each for n in nodes if isinstance(n, ast.arguments) for each in n.defaults]
    defaults += [n.value for n in nodes if isinstance(n, ast.AnnAssign)]
    if any(isinstance(n, ast.Constant) and n.value in CELL_TYPES for n in set(nodes) - {*defaults}):
        return True
    return bool(re.search(r"kind\.name (not )?in [A-Z_]+\b|[A-Z_]{2}\[\S*kind\.name", source))


@pytest.mark.parametrize(
    ("source", "tells"),
    [
        ('if name == "BCC": pass', True),
        ('RESOLVED = "BCC", "PC"', True),
        ('BLUR = {"octet": 3.0}', True),
        ("RESOLVED = BCC.name, PC.name\nsure = kind.name in RESOLVED", True),
        ("blur = BLUR[library.kind.name]", True),
        ('def make(cell_type="BCC"): pass', False),
        ('cell_type: str = "BCC"', False),
    ],
)
def test_the_scanner_sees_every_way_to_tell_cell_types_apart(source, tells):
    assert tells_cell_types_apart(source) == tells


def test_no_code_tells_cell_types_apart_by_name():
    """Users define their own, so what differs among them must follow from their struts."""
    naming = {PACKAGE / "cells/cell_types.py", *PACKAGE.glob("paper/*.py")}
    for path in set(PACKAGE.rglob("*.py")) - naming:
        assert not tells_cell_types_apart(path.read_text()), path


def test_no_model_imports_another_and_the_checks_know_no_tiling():
    models = {"homogenized", "built", "calculix"}
    for path in PACKAGE.glob("models/**/*.py"):
        own, nodes = path.parent.name, ast.walk(ast.parse(path.read_text()))
        modules = [n.module or "" for n in nodes if isinstance(n, ast.ImportFrom)]
        barred = models - {own} | ({"tiling", "library"} if own != "homogenized" else set())
        assert not barred & {name for module in modules for name in module.split(".")}, path


def test_only_the_migrations_compare_versions():
    comparison = re.compile(r"(FormatVersion|\bversion) *([<>]=?|[=!]=) *\w")
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "migrations.py"}:
        assert not comparison.search(path.read_text()), path


def test_docstrings_open_with_what_the_thing_is():
    for path in PACKAGE.rglob("*.py"):
        assert not re.findall(r'^ *"""(?:It|Its|That|Those|Of) .*', path.read_text(), re.M), path


def test_nothing_forks_or_uses_a_shell():
    for path in PACKAGE.rglob("*.py"):
        for word in ("shell=", "os.system", "os.fork", "multiprocessing", "eval(", " exec("):
            assert word not in path.read_text(), path


def test_the_versions_agree_and_freecad_reads_the_metadata():
    metadata = FreeCAD.Metadata(str(ROOT / "package.xml"))
    assert metadata.Version == lw.__version__
    assert metadata.Content["workbench"][0].Classname in (ROOT / "InitGui.py").read_text()
    assert (ROOT / metadata.Icon).is_file()
    assert f'version = "{lw.__version__}"' in (ROOT / "pyproject.toml").read_text()


def test_icons_are_svg():
    tags = {ElementTree.parse(path).getroot().tag for path in ROOT.glob("resources/icons/*")}
    assert tags == {"{http://www.w3.org/2000/svg}svg"}
