import tempfile

import FreeCAD
import pytest
from parts import cantilever

import lattice_workbench as lw
from lattice_workbench.preferences import current_preferences
from lattice_workbench.study.keeping import forget


def pytest_collection_modifyitems(items):
    """The window's tests count as one, which is so long that it must not be left to the end."""
    items.sort(key=lambda item: item.path.name != "test_gui.py")


@pytest.fixture(autouse=True)
def tidy(tmp_path_factory, monkeypatch):
    """Each test has a scratch folder of its own, which the product must leave empty."""
    scratch = tmp_path_factory.mktemp("scratch ü")
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    monkeypatch.setenv("TMPDIR", str(scratch))
    documents, preferences = set(FreeCAD.listDocuments()), current_preferences()
    yield
    for name in set(FreeCAD.listDocuments()) - documents:
        FreeCAD.closeDocument(name)
    for preference, value in preferences.items():
        preference.set(value)
    forget(0)
    assert not list(scratch.glob("graded-lattice-*"))


@pytest.fixture
def document():
    return FreeCAD.newDocument()


@pytest.fixture
def folder(tmp_path):
    (path := tmp_path / "Größe und Gewicht").mkdir()
    return path


@pytest.fixture(scope="session")
def solved():
    """A small, optimized and filled study, for tests that leave it as it is."""
    study = cantilever(FreeCAD.newDocument("Solved"), (20, 10, 10), 150, cell_type="PC")
    lw.optimize(study)
    lw.fill(study)
    return study


@pytest.fixture(scope="session")
def verified():
    """The like, which has also passed its check, so that exporting it changes nothing."""
    study = cantilever(FreeCAD.newDocument("Verified"), (20, 10, 10), 50, cell_type="PC")
    lw.optimize(study)
    assert lw.verify(study).passes
    lw.fill(study)
    return study
