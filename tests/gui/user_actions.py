"""What a user does with the mouse and keyboard. Each action waits until it can be done."""

import os
import time
from pathlib import Path

import FreeCADGui as Gui
from PySide import QtCore, QtGui

Buttons = QtGui.QDialogButtonBox
_PATIENCE_SECONDS = 200
_POLL_MILLISECONDS = 30


def wait_for(condition):
    deadline = time.monotonic() + _PATIENCE_SECONDS
    handle_events()
    while not (found := condition()):
        assert time.monotonic() < deadline, message()
        handle_events(_POLL_MILLISECONDS)
    return found


def handle_events(milliseconds=0):
    """Those that are due, such as a redraw that was put off until the event loop's next turn."""
    loop = QtCore.QEventLoop()
    QtCore.QTimer.singleShot(milliseconds, loop.quit)
    loop.exec_()
    QtCore.QCoreApplication.sendPostedEvents(None, QtCore.QEvent.DeferredDelete)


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
    wait_for(lambda: is_enabled(name))
    Gui.runCommand(f"Lattice_{name}")
    handle_events()


def select(obj, element=""):
    Gui.Selection.clearSelection()
    Gui.Selection.addSelection(obj, element)


def _pressable(button):
    if not panel():
        return None
    if isinstance(button, str):
        found = panel().form.findChildren(QtGui.QPushButton, button)
    else:
        found = [box.button(button) for box in Gui.getMainWindow().findChildren(Buttons)]
    return next((each for each in found if each and each.isVisible() and each.isEnabled()), None)


def press(button):
    """A standard button of the task panel, or one of the panel's own by its name."""
    wait_for(lambda: _pressable(button)).click()
    handle_events()


def field(key):
    return wait_for(lambda: panel() and panel().form.findChild(QtGui.QWidget, key))


def focus(widget):
    widget.activateWindow()
    wait_for(widget.isActiveWindow)
    widget.setFocus()
    assert widget.hasFocus()


def leave_field():
    QtGui.QApplication.focusWidget().clearFocus()


def strike(widget, key, text=""):
    event = QtGui.QKeyEvent(QtCore.QEvent.KeyPress, key, QtCore.Qt.NoModifier, text)
    QtGui.QApplication.sendEvent(widget, event)


def type_into(widget, value):
    """Key by key, over what is there. The field keeps the focus."""
    focus(line := widget.findChild(QtGui.QLineEdit) or widget)
    line.selectAll()
    for character in str(value):
        strike(QtGui.QApplication.focusWidget(), QtCore.Qt.Key_unknown, character)


def enter(**values):
    for key, value in values.items():
        widget = field(key)
        if isinstance(widget, QtGui.QComboBox):
            assert widget.findText(value) >= 0
            widget.setCurrentText(value)
        elif isinstance(widget, QtGui.QCheckBox):
            widget.setChecked(value)
        else:
            type_into(widget, value)
            leave_field()


def unfold():
    for button in wait_for(panel).form.findChildren(QtGui.QToolButton):
        button.setChecked(True)


def in_next_dialog(action):
    """A modal dialog has an event loop of its own, so it is looked for from a timer."""

    def look():
        if (dialog := QtGui.QApplication.activeModalWidget()) and dialog.isVisible():
            action(dialog)
        else:
            QtCore.QTimer.singleShot(_POLL_MILLISECONDS, look)

    QtCore.QTimer.singleShot(0, look)


def answering(button):
    """Press the button in the next question that is asked, whose text is added to the list."""
    asked = []

    def answer(box):
        asked.append(box.text())
        box.button(button).click()

    in_next_dialog(answer)
    return asked


def photograph(name):
    """Once the window has stopped changing."""
    window, pictures = Gui.getMainWindow(), []

    def is_still():
        window.repaint()
        pictures.append(QtGui.QApplication.primaryScreen().grabWindow(window.winId()).toImage())
        return len(pictures) > 2 and pictures[-1] == pictures[-2] == pictures.pop(0)

    wait_for(is_still)
    assert pictures[-1].save(str(Path(os.environ["SCREENSHOTS"], f"{name}.png")))


def rendered():
    """The pixels of the 3D view, drawn now."""
    handle_events()
    Gui.activeView().saveImage("view.bmp", 400, 300)
    return Path("view.bmp").read_bytes()


def console():
    return Gui.getMainWindow().findChild(QtGui.QPlainTextEdit, "Python console")
