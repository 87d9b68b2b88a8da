import ast
import re
import runpy
import shlex
from types import SimpleNamespace

import pytest
from programs import ROOT, cli, installed, macro

import lattice_workbench as lw

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md"))]
reference = SimpleNamespace(**runpy.run_path(str(ROOT / "docs" / "make_reference.py")))


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_the_examples_run(page, folder):
    macro("\n".join(blocks(page, "python")), folder, installed(folder))
    (folder / "job.ini").write_text("".join(blocks(page, "ini")))
    for line in "".join(blocks(page, "sh")).splitlines():
        if line.startswith("lattice-workbench"):
            done = cli(*shlex.split(line)[1:], cwd=folder)
            assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_names_exist(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in map(reference.anchor, headings), f"{target.name}#{anchor}"
    assert set(re.findall(r"\blw\.(\w+)", page.read_text())) <= set(lw.__all__)


@pytest.mark.quick
def test_the_reference_is_up_to_date():
    assert reference.PAGE.read_text(encoding="utf-8") == reference.page(), "Run `make reference`."


def public_functions():
    for things in reference.contents().values():
        for name, thing in things.items():
            node = reference.definition_of(thing) if callable(thing) else None
            if isinstance(node, ast.FunctionDef):
                yield name, node
            elif node:
                yield from ((f"{name}.{each.name}", each) for each in reference.methods(node))


@pytest.mark.quick
def test_the_reference_names_every_argument():
    unnamed = []
    for name, node in public_functions():
        text = " ".join(reference.split(ast.get_docstring(node))[0])
        arguments = (each.arg for each in ast.walk(node.args) if isinstance(each, ast.arg))
        unnamed += [
            f"{name}: {each}"
            for each in arguments
            if each not in ("self", "cls") and f"`{each}`" not in text
        ]
    assert not unnamed
