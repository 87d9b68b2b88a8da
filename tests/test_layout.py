import ast
from xml.etree import ElementTree

import FreeCAD
import pytest
from programs import ROOT

import lattice_workbench as lw

PACKAGE = ROOT / "lattice_workbench"
LAYERS = [
    "runtime",
    "mechanics",
    "spatial",
    "analysis",
    "optimization",
    "geometry",
    "fe",
    "homogenization",
    "verification",
    "output",
    "study",
    "document",
    "paper",
    "cli",
    "gui",
]


def imported(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        depth = len(path.relative_to(PACKAGE).parts)
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level in (0, depth) and node.module:
                yield node.module.split(".")[0]


def test_every_package_is_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_go_one_way(layer):
    forbidden = set(LAYERS[LAYERS.index(layer) + 1 :])
    if LAYERS.index(layer) < LAYERS.index("geometry"):
        forbidden |= {"FreeCAD", "Part"}
    if layer != "gui":
        forbidden |= {"FreeCADGui", "PySide", "pivy"}
    assert not forbidden & set(imported(layer))


def test_no_code_tells_cell_types_apart_by_name():
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Compare):
                assert not {"BCC", "PC"} & {getattr(n, "value", 0) for n in ast.walk(node)}, path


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
