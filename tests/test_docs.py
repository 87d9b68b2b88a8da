import re
import shlex

import pytest
from programs import ROOT, cli, installed, macro

import lattice_workbench as lw

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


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
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
    assert set(re.findall(r"\blw\.(\w+)", page.read_text())) <= set(lw.__all__)
