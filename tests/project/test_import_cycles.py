"""No module of the package imports itself by way of others, even inside a function."""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import PurePath

import pytest
from programs import ROOT

pytestmark = pytest.mark.quick


def imports_in(node):
    """The import statements at any depth, but for those that only a type checker reads."""
    if isinstance(node, ast.Import | ast.ImportFrom):
        yield node
    is_for_types = isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING")
    for child in node.orelse if is_for_types else ast.iter_child_nodes(node):
        yield from imports_in(child)


def import_graph(sources):
    """The modules that each module imports, given the source text at each path."""
    paths = {
        ".".join(PurePath(path).with_suffix("").parts).removesuffix(".__init__"): path
        for path in sources
    }
    graph = {module: set() for module in paths}
    for module, path in paths.items():
        package = ".".join(PurePath(path).parent.parts)
        for node in imports_in(ast.parse(sources[path])):
            names = {alias.name for alias in node.names}
            if isinstance(node, ast.ImportFrom):
                origin = resolve_name("." * node.level + (node.module or ""), package)
                names -= {"__version__"}  # which is set before the package imports anything
                names = {f"{origin}.{n}" if f"{origin}.{n}" in paths else origin for n in names}
            graph[module] |= names & paths.keys()
    return graph


def modules_in_a_cycle(sources):
    """The modules of one cycle of imports, in its order; empty if there is no cycle."""
    try:
        TopologicalSorter(import_graph(sources)).prepare()
    except CycleError as error:
        return error.args[1][1:]
    return []


@pytest.mark.parametrize(
    ("last", "cycle"),
    [
        ("import numpy", set()),
        ("from .. import a", {"p.a", "p.b", "p.q.c"}),
        ("import p.b", {"p.b", "p.q.c"}),
        ("from p.b import x", {"p.b", "p.q.c"}),
        ("class C:\n    def f(self):\n        from ..a import x", {"p.a", "p.b", "p.q.c"}),
        ("from .. import x", {"p", "p.a", "p.b", "p.q.c"}),
        ("from .. import __version__", set()),
        ("if TYPE_CHECKING:\n    from ..a import x", set()),
        ("if TYPE_CHECKING:\n    pass\nelse:\n    from ..b import x", {"p.b", "p.q.c"}),
    ],
)
def test_a_cycle_is_found_once_the_last_module_of_a_chain_closes_it(last, cycle):
    chain = {
        "p/__init__.py": "from .a import x",
        "p/a.py": "from . import b",
        "p/b.py": "from .q.c import y",
        "p/q/__init__.py": "",
        "p/q/c.py": last,
    }
    assert set(modules_in_a_cycle(chain)) == cycle


def test_the_package_has_no_cycle_of_imports():
    paths = (ROOT / "lattice_workbench").rglob("*.py")
    sources = {path.relative_to(ROOT): path.read_text(encoding="utf-8") for path in paths}
    assert modules_in_a_cycle(sources) == []
