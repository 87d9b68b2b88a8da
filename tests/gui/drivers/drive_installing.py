"""The offers to install packages. The real pip installs them, into the profile of these tests."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import FreeCAD
import pytest
from parts import cantilever
from programs import manifold_hidden, processes_in, wheels
from PySide import QtCore, QtGui
from user_actions import (
    Buttons,
    answering,
    enter,
    field,
    message,
    photograph,
    press,
    strike,
    wait_for,
    wait_to_read,
)

import lattice_workbench as lw
from lattice_workbench.gui.job_panels import VerifyPanel


@pytest.fixture
def added(monkeypatch, tmp_path):
    """The folder for added packages, which is not there yet."""
    for name, value in wheels(tmp_path, "manifold3d", "meshio", "rich").items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield (path := Path(FreeCAD.getUserAppDataDir(), "AdditionalPythonPackages"))
    shutil.rmtree(path, ignore_errors=True)


def edit(study):
    study.ViewObject.Proxy.doubleClicked(study.ViewObject)


def install(answer=QtGui.QMessageBox.Yes):
    asked = answering(answer)
    press("install")
    return asked[0]


def test_nothing_is_offered_to_those_who_have_it(document):
    edit(cantilever(document))
    wait_for(field("optimize").isVisible)
    assert not field("install").isVisible()


def test_it_is_installed_only_with_consent_and_the_edits_stay(document, added):
    with manifold_hidden():
        edit(study := cantilever(document))
    enter(cell_size="4 mm")
    photograph("install")
    assert str(added) in install(QtGui.QMessageBox.No)
    assert not QtGui.QApplication.activeModalWidget()
    assert not added.exists()
    install()
    wait_for(lambda: not QtGui.QApplication.activeModalWidget())
    assert "manifold3d is installed" in message()
    assert list(added.glob("manifold3d-*.dist-info"))
    assert str(added) in sys.path
    wait_to_read("Ready")
    press(Buttons.Ok)
    assert study.CellSize.Value == 4


def test_meshio_is_offered_where_calculix_is_chosen(document, added):
    lw.grade(study := cantilever(document), 0.3)
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "meshio", None)
        VerifyPanel(study).show()
    wait_for(field("solver").isVisible)
    assert not field("install").isVisible()
    enter(solver="CalculiX")
    wait_for(field("install").isVisible)
    photograph("meshio")
    assert "meshio, rich" in install()
    wait_to_read("meshio is installed")
    assert list(added.glob("rich-*.dist-info"))


def test_a_failure_of_pip_is_told_and_it_can_be_tried_again(document, added, tmp_path):
    with manifold_hidden():
        edit(cantilever(document))
    wheel = next(tmp_path.glob("manifold*.whl"))
    away = wheel.rename(tmp_path / "away")
    install()
    wait_to_read("No matching distribution")
    away.rename(wheel)
    install()
    wait_to_read("manifold3d is installed")


def test_a_copy_that_does_not_load_is_not_called_installed(document, added):
    with manifold_hidden():
        edit(cantilever(document))
        install()
        wait_to_read("does not load it")
    assert field("install").isVisible()


def test_escape_ends_pip(document, added, tmp_path, monkeypatch):
    os.mkfifo(never_written := tmp_path / "constraints.txt")
    monkeypatch.setenv("PIP_CONSTRAINT", str(never_written))
    with manifold_hidden():
        edit(cantilever(document))
    wait_to_read("Ready")
    install()
    wait_for(lambda: any("python" in name for name in processes_in(tempfile.gettempdir())))
    strike(QtGui.QApplication.activeModalWidget(), QtCore.Qt.Key_Escape)
    wait_for(lambda: not processes_in(tempfile.gettempdir()))
    assert not QtGui.QApplication.activeModalWidget()
    assert not list(added.iterdir())
