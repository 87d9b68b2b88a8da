"""The benchmarks keep their answers, but never show those of other code."""

from importlib import util

import numpy as np
import pytest
from programs import ROOT

import lattice_workbench as lw

pytestmark = pytest.mark.quick

CHECKOUT = {
    "lattice_workbench/fe/mesh.py": "",
    "lattice_workbench/cells/data/PC.json": "",
    "benchmarks/jobs/handle.ini": "",
    "benchmarks/built.py": "from plastic import x",
    "tests/support/plastic.py": "import shapes",
    "tests/support/shapes.py": "",
}
RUNS = []


def work(*_):
    RUNS.append(None)
    return len(RUNS)


@pytest.fixture(scope="module")
def module():
    spec = util.spec_from_file_location("resumable", ROOT / "benchmarks/resumable.py")
    spec.loader.exec_module(loaded := util.module_from_spec(spec))
    return loaded


@pytest.fixture
def kept(module, folder, monkeypatch):
    """Each call is as that of a new run, in a small checkout."""
    for name, text in CHECKOUT.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    monkeypatch.setattr(module, "ROOT", folder)

    def call(*arguments, **options):
        module.folder_of_answers.cache_clear()
        return module.kept("name", work, *arguments, **options)

    return call


@pytest.mark.parametrize("name", CHECKOUT)
def test_an_answer_goes_with_what_it_depends_on(kept, folder, name):
    before = kept()
    (folder / name).write_text("# changed")
    assert kept() != before


def test_an_answer_outlasts_other_changes(kept, folder):
    before = kept()
    (folder / "tests/test_fill.py").touch()
    (folder / "benchmarks/__pycache__").mkdir()
    (folder / "benchmarks/__pycache__/built.pyc").touch()
    assert kept() == before


def test_an_answer_goes_with_freecads_version(kept, module, monkeypatch):
    before = kept()
    monkeypatch.setitem(module._versions(), "FreeCAD", ["0", "1"])
    assert kept() != before


def test_each_argument_has_its_own_answer(kept):
    cells = [lw.Cell.from_parameters(kind, 5, r) for kind in ("PC", "BCC") for r in (0.1, 0.2)]
    arrays = np.zeros(2000), np.eye(2000)[1000]
    arguments = [1, "1", *cells, *arrays, lw.optimize, lw.refine, lw.AL_2024_T3]
    answers = list(map(kept, arguments))
    assert len(set(answers)) == len(arguments)
    assert list(map(kept, arguments)) == answers


def test_a_file_counts_by_what_it_holds(kept, folder):
    (part := folder / "part.step").write_text("one")
    before = kept(reads=part)
    part.write_text("two")
    assert kept(reads=part) != before


def test_what_cannot_be_told_apart_is_refused(kept, document):
    for argument in (document, lambda: 0):
        with pytest.raises(TypeError, match="plain data"):
            kept(argument)
