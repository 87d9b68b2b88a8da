import FreeCADGui as Gui
import pytest
from hands import console, panel, pause
from PySide import QtCore, QtGui


@pytest.fixture(autouse=True)
def workbench(tidy):
    Gui.getMainWindow().setGeometry(0, 0, 1400, 900)
    Gui.activateWorkbench("GradedLatticeWorkbench")
    docks = {
        dock.objectName(): dock for dock in Gui.getMainWindow().findChildren(QtGui.QDockWidget)
    }
    side = [docks[name] for name in ("Combo View", "Model", "Tasks") if name in docks]
    Gui.getMainWindow().resizeDocks(side, [370] * len(side), QtCore.Qt.Horizontal)
    docks["Python console"].hide()
    console().clear()
    report = Gui.getMainWindow().findChild(QtGui.QTextEdit, "Report view")
    report.clear()
    yield
    if panel():
        panel().reject()
    pause()
    Gui.Selection.clearSelection()
    assert "Traceback" not in report.toPlainText()
