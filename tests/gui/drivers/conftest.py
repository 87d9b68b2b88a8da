import FreeCAD
import FreeCADGui as Gui
import pytest
from PySide import QtCore, QtGui
from user_actions import console, handle_events, panel, wait_for


@pytest.fixture(autouse=True)
def workbench(tidy):
    Gui.getMainWindow().setGeometry(0, 0, 1400, 900)
    Gui.activateWorkbench("GradedLatticeWorkbench")
    docks = {
        dock.objectName(): dock for dock in Gui.getMainWindow().findChildren(QtGui.QDockWidget)
    }
    side = [docks[name] for name in ("Combo View", "Model", "Tasks") if name in docks]
    side = [dock for dock in side if dock.parent() == Gui.getMainWindow()]  # not 1.1's overlay
    for dock in side:
        dock.show()
    Gui.getMainWindow().resizeDocks(side, [370] * len(side), QtCore.Qt.Horizontal)
    docks["Python console"].hide()
    console().clear()
    report = Gui.getMainWindow().findChild(QtGui.QTextEdit, "Report view")
    report.clear()
    yield
    handle_events()
    while panel():  # a job that is cancelled may show what it has kept
        panel().reject()
        handle_events()
    wait_for(lambda: not Gui.Control.activeDialog())
    Gui.Selection.clearSelection()
    assert "Traceback" not in report.toPlainText()
    assert not FreeCAD.getActiveTransaction()
