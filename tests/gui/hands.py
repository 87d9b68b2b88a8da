"""What a user does with the mouse."""

import os
import time
from pathlib import Path

import FreeCADGui as Gui
from PySide import QtCore, QtGui

Buttons = QtGui.QDialogButtonBox


def wait_for(condition, seconds=200):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, message()
        pause(0.03)
    return found


def pause(seconds=0.3):
    loop = QtCore.QEventLoop()
    QtCore.QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec_()


def panel():
    from lattice_workbench.gui.panel import Panel

    return Panel.current


def message():
    return (
        " ".join(label.text() for label in panel().form.findChildren(QtGui.QLabel))
        if panel()
        else ""
    )


def wait_to_read(words):
    """A job's panel gives way to the next one, which must have the words."""
    wait_for(lambda: words in message() or (panel() and type(panel()).__name__ == "MessagePanel"))
    assert words in message()


def is_enabled(name):
    return Gui.Command.get(f"Lattice_{name}").isActive()


def command(name):
    assert is_enabled(name)
    Gui.runCommand(f"Lattice_{name}")
    pause(0.05)


def select(obj, element=""):
    Gui.Selection.clearSelection()
    Gui.Selection.addSelection(obj, element)


def press(button):
    """A standard button of the task panel, or one of the panel's own by its name."""
    if isinstance(button, str):
        widget = panel().form.findChild(QtGui.QPushButton, button)
    else:
        boxes = Gui.getMainWindow().findChildren(Buttons)
        widget = [box.button(button) for box in boxes if box.button(button)][-1]
    assert widget.isEnabled()
    widget.click()
    pause(0.05)
    QtCore.QCoreApplication.sendPostedEvents(None, QtCore.QEvent.DeferredDelete)


def field(key):
    return panel().form.findChild(QtGui.QWidget, key)


def enter(**values):
    for key, value in values.items():
        widget = field(key)
        if isinstance(widget, QtGui.QComboBox):
            assert widget.findText(value) >= 0
            widget.setCurrentText(value)
        elif isinstance(widget, QtGui.QCheckBox):
            widget.setChecked(value)
        else:
            line = widget.findChild(QtGui.QLineEdit)
            line.selectAll()
            line.insert(str(value))
            if isinstance(widget, QtGui.QAbstractSpinBox):
                widget.interpretText()
                widget.editingFinished.emit()


def answering(button):
    """Press the button in the next question that is asked, whose text is added to the list."""
    asked = []

    def answer():
        box = QtGui.QApplication.activeModalWidget()
        asked.append(box.text())
        box.button(button).click()

    QtCore.QTimer.singleShot(200, answer)
    return asked


def photograph(name):
    pause()
    window = Gui.getMainWindow()
    window.repaint()
    pause(0.1)
    picture = QtGui.QApplication.primaryScreen().grabWindow(window.winId())
    assert picture.save(str(Path(os.environ["SCREENSHOTS"], f"{name}.png")))
    return picture.toImage()


def rendered():
    """The pixels of the 3D view, drawn now."""
    pause(0.1)
    Gui.activeView().saveImage("view.bmp", 400, 300)
    return Path("view.bmp").read_bytes()


def console():
    return Gui.getMainWindow().findChild(QtGui.QPlainTextEdit, "Python console")
