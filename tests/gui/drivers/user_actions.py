"""What a user does with the mouse and keyboard. Each action waits until it can be done."""

import os
import time
from contextlib import contextmanager
from pathlib import Path

import FreeCAD
import FreeCADGui as Gui
import numpy as np
from matplotlib.image import imread
from PySide import QtCore, QtGui

Buttons = QtGui.QDialogButtonBox
_PATIENCE_SECONDS = int(os.environ.get("GUI_PATIENCE", 300))
_POLL_MILLISECONDS = 30
_REDRAW_MILLISECONDS = 200  # for which a panel puts off redrawing


def wait_for(condition):
    deadline = time.monotonic() + _PATIENCE_SECONDS
    handle_events()
    while not (found := condition()):
        assert time.monotonic() < deadline, message()
        handle_events(_POLL_MILLISECONDS)
    return found


def handle_events(milliseconds=0):
    """Run the event loop, for such events as a redraw that was put off until its next turn."""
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
    """A job's panel gives way to the next one, which must have the words.

    The job's own last message may have them too, before its result is in the document.
    """

    def is_told():
        kind = type(panel()).__name__
        return kind == "MessagePanel" or (kind != "RunPanel" and words in message())

    wait_for(is_told)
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


def click_at(*point):
    """Click the left button where the 3D view shows that point of the document."""
    handle_events()
    pixel = Gui.activeView().getPointOnScreen(FreeCAD.Vector(*point))
    x, y = np.divide(pixel, Gui.activeView().getSize())  # Qt's pixels may be larger
    window = Gui.getMainWindow().findChild(QtGui.QMdiArea).activeSubWindow()
    view, left = window.findChild(QtGui.QGraphicsView).viewport(), QtCore.Qt.LeftButton
    place = QtCore.QPointF(x * view.width(), (1 - y) * view.height())
    handle_events(QtGui.QApplication.doubleClickInterval() + _POLL_MILLISECONDS)
    for kind, held in (
        (QtCore.QEvent.MouseMove, QtCore.Qt.NoButton),
        (QtCore.QEvent.MouseButtonPress, left),
        (QtCore.QEvent.MouseButtonRelease, left),
    ):
        event = QtGui.QMouseEvent(kind, place, held, held, QtCore.Qt.NoModifier)
        QtGui.QApplication.sendEvent(view, event)
    handle_events()


def look_at_all():
    Gui.activeView().viewIsometric()
    Gui.activeView().fitAll()
    camera = Gui.activeView().getCameraNode()  # a legend and a panel cover the sides
    camera.scaleHeight(1.3)
    aside = 0.09 * camera.height.getValue() * np.array([1, 1, 0]) / 2**0.5
    camera.position = (camera.position.getValue().getValue() + aside).tolist()


def open_panel(obj):
    obj.ViewObject.Proxy.doubleClicked(obj.ViewObject)


def tree_item(obj):
    """The first in the tree of the model with its label."""
    trees = Gui.getMainWindow().findChildren(QtGui.QTreeWidget)
    trees = [each for each in trees if each.metaObject().className().startswith("Gui::TreeWidget")]
    flags = QtCore.Qt.MatchExactly | QtCore.Qt.MatchRecursive
    return next((item for tree in trees for item in tree.findItems(obj.Label, flags)), None)


def shown_as_printed(design):
    """Wait until the design's display has the built part, and return the display."""
    display = design.ViewObject.Proxy.display
    wait_for(lambda: display.is_printed)
    return display


def field(key):
    return wait_for(lambda: panel() and panel().form.findChild(QtGui.QWidget, key))


def focus(widget):
    if not (widget.isVisible() and widget.isActiveWindow()):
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
    if value == "":
        strike(QtGui.QApplication.focusWidget(), QtCore.Qt.Key_Delete)
    for character in str(value):
        strike(QtGui.QApplication.focusWidget(), QtCore.Qt.Key_unknown, character)


def paste_into(widget, text):
    """Over what is there. The field keeps the focus."""
    focus(line := widget.findChild(QtGui.QLineEdit) or widget)
    QtGui.QApplication.clipboard().setText(text)
    line.selectAll()
    line.paste()


def turn_wheel(widget):
    """One notch down. Returns whether the widget took it: if not, Qt scrolls what is around it."""
    middle, qt = QtCore.QPointF(widget.rect().center()), QtCore.Qt
    turn = QtCore.QPoint(), QtCore.QPoint(0, -120), qt.NoButton, qt.NoModifier, qt.NoScrollPhase
    event = QtGui.QWheelEvent(middle, middle, *turn, False)
    QtGui.QApplication.sendEvent(widget, event)
    return event.isAccepted()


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
    """The pixels (rows, columns, 3) of the 3D view, drawn now."""
    handle_events(_REDRAW_MILLISECONDS)
    handle_events()
    Gui.activeView().saveImage("view.png", 600, 450, "White")
    return np.round(255 * imread("view.png")[..., :3]).astype(int)


def console():
    return Gui.getMainWindow().findChild(QtGui.QPlainTextEdit, "Python console")


def recorded():
    """The lines of the console that a macro needs."""
    lines = [line.removeprefix(">>> ") for line in console().toPlainText().splitlines()]
    return [line for line in lines if line.startswith(("lw.", "import lattice", "App.Active"))]


def report_view():
    return Gui.getMainWindow().findChild(QtGui.QTextEdit, "Report view")


@contextmanager
def numbers_of(language):
    """A block with that language's format of numbers, set as FreeCAD's preference does."""
    before = QtCore.QLocale()
    QtCore.QLocale.setDefault(QtCore.QLocale(language))
    try:
        yield
    finally:
        QtCore.QLocale.setDefault(before)


@contextmanager
def units(schema):
    """A block with that unit schema. From FreeCAD 1.0 on, each document has its own."""
    before = FreeCAD.Units.getSchema()
    if hasattr(FreeCAD.ActiveDocument, "UnitSystem"):
        FreeCAD.ActiveDocument.UnitSystem = schema
    FreeCAD.Units.setSchema(schema)
    try:
        yield
    finally:
        FreeCAD.Units.setSchema(before)
