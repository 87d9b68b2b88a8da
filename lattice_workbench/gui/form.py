"""Forms of labelled fields. They follow the user's unit schema and decimal mark."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import FreeCADGui
from PySide import QtCore, QtGui

from ..document.shapes import DocumentObject
from ..translation import tr
from . import qt
from .inputs import ComboBox, NumberBox, Scale, Slider


class Field(NamedTuple):
    """An input widget, with the functions that get and set its value and its signals of edits."""

    widget: QtGui.QWidget
    get: Callable[[], Any]
    set: Callable[[Any], object]
    signals: Sequence[Any]
    boxes: Sequence[NumberBox] = ()
    """The number boxes within the widget, which may refuse what is typed."""


class Form(QtGui.QWidget):
    """Rows of labelled fields. `changed` is called with the key of each edit, even a refused one.

    A field is refused while its text is not a valid value. The reason is then shown beneath it,
    and the form must not be acted on: see `Panel.reread`.
    """

    def __init__(self, changed: Callable[[str], object] = lambda key: None) -> None:
        super().__init__()
        self.fields: dict[str, Field] = {}
        self._changed, self._quiet = changed, False
        self._reported: dict[str, tuple[Any, list[str]]] = {}
        """The state of each field when it was last set, or its change reported."""
        self._names: dict[str, str] = {}
        self._reasons: dict[str, QtGui.QLabel] = {}
        self._hidden: set[str] = set()
        self._rows = QtGui.QFormLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setFieldGrowthPolicy(QtGui.QFormLayout.AllNonFixedFieldsGrow)

    def add(self, key: str, text: str, field: Field, value: Any, tooltip: str = "") -> None:
        self.fields[key], self._names[key] = field, text
        field.widget.setObjectName(key)
        field.widget.setToolTip(tooltip)
        # Fields for typing would ask for more than the panel's width.
        if field.widget.findChild(QtGui.QLineEdit):
            field.widget.setMinimumWidth(90)
            field.widget.setSizePolicy(QtGui.QSizePolicy.Ignored, QtGui.QSizePolicy.Fixed)
        self._rows.addRow(text, field.widget)
        self[key] = value
        for signal in field.signals:
            signal.connect(lambda *_: self._report(key))

    def show_row(self, key: str, shown: bool) -> None:
        widget = self.fields[key].widget
        for each in (widget, self._rows.labelForField(widget)):
            each.setVisible(shown)
        (self._hidden.discard if shown else self._hidden.add)(key)
        self._show_reasons(key)

    def enable_row(self, key: str, enabled: bool) -> None:
        self.fields[key].widget.setEnabled(enabled)
        self._show_reasons(key)

    def _refused_boxes(self, key: str) -> list[NumberBox]:
        """The field's boxes with invalid text. A hidden or disabled row is unused, and has none."""
        field = self.fields[key]
        if key in self._hidden or not field.widget.isEnabledTo(self):
            return []
        return [box for box in field.boxes if box.refusal()]

    def refused(self) -> dict[str, NumberBox]:
        """The keys of the fields that cannot be used, each with its first invalid box."""
        return {key: boxes[0] for key in self.fields if (boxes := self._refused_boxes(key))}

    def name_of(self, key: str) -> str:
        return self._names[key]

    def reasons(self, key: str) -> list[str]:
        """The reasons why the field is refused; empty if it is not."""
        return [
            tr("{field}: {reason}", field=self._names[key], reason=box.refusal())
            for box in self._refused_boxes(key)
        ]

    def _show_reasons(self, key: str) -> None:
        # The row is added only when needed, since Qt 5 leaves a gap for one that is hidden.
        if (reasons := self.reasons(key)) and key not in self._reasons:
            self._reasons[key] = qt.label()
            place = self._rows.getWidgetPosition(self.fields[key].widget)[0]
            self._rows.insertRow(place + 1, self._reasons[key])
        if key in self._reasons:
            self._reasons[key].setText(qt.paragraphs(reasons, qt.BAD))
            self._reasons[key].setVisible(bool(reasons))

    def _state(self, key: str) -> tuple[Any, list[str]]:
        return self[key], [box.refusal() for box in self.fields[key].boxes]

    def _report(self, key: str) -> None:
        if not self._quiet and (state := self._state(key)) != self._reported[key]:
            self._reported[key] = state
            self._show_reasons(key)
            self._changed(key)

    def reread(self) -> None:
        """Report any edit for which no signal has arrived."""
        edits = {key: self[key] for key in self.fields if self._state(key) != self._reported[key]}
        for key, value in edits.items():
            if self[key] != value:  # the answer to one edit may have overwritten the next
                self[key] = value
            self._reported[key] = self._state(key)
            self._show_reasons(key)
            self._changed(key)

    def __getitem__(self, key: str) -> Any:
        return self.fields[key].get()

    def __setitem__(self, key: str, value: Any) -> None:
        """Set a field, without reporting a change as the user's edits do."""
        self._quiet = True
        try:
            self.fields[key].set(value)
        finally:
            self._quiet = False
        self._reported[key] = self._state(key)
        self._show_reasons(key)

    def values(self) -> dict[str, Any]:
        return {key: self[key] for key in self.fields}


class Fold(QtGui.QWidget):
    """A collapsible section: a title that shows and hides its content."""

    def __init__(self, title: str, content: QtGui.QWidget) -> None:
        super().__init__()
        self._content = content
        self.button = QtGui.QToolButton(text=title, checkable=True, autoRaise=True)
        self.button.setToolButtonStyle(QtCore.Qt.ToolButtonTextBesideIcon)
        layout = QtGui.QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.button)
        layout.addWidget(content)
        self.button.toggled.connect(self._show)
        self._show(False)

    def _show(self, unfolded: bool) -> None:
        self.button.setArrowType(QtCore.Qt.DownArrow if unfolded else QtCore.Qt.RightArrow)
        self._content.setVisible(unfolded)


def row(*widgets: QtGui.QWidget, down: bool = False) -> QtGui.QWidget:
    box = QtGui.QWidget()
    layout = (QtGui.QVBoxLayout if down else QtGui.QHBoxLayout)(box)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget)
    return box


def button(name: str, text: str, pressed: Callable[[], object]) -> QtGui.QPushButton:
    widget = QtGui.QPushButton(text, objectName=name, autoDefault=False)
    widget.clicked.connect(lambda *_: pressed())
    return widget


def _numeric(scale: Scale) -> Field:
    box = NumberBox(scale)
    return Field(box, box.value, box.setValue, [box.edited], [box])


def quantity(
    unit: str = "mm", least: float = 0, most: float = math.inf, special: str = "", step: float = 0
) -> Field:
    """A number in `unit`, which is shown in the user's unit and may be typed in any.

    The text `special` is shown for the least value. The `step` is by default 0.1 mm, or else 1.
    """
    return _numeric(Scale(unit, least, most, step or (0.1 if unit == "mm" else 1), special))


def vector(unit: str, most: float = 1e9) -> Field:
    """Three components in `unit`, one above the other, each at most `most` in magnitude."""
    parts = [quantity(unit, -most, most, step=1) for _ in range(3)]
    return Field(
        row(*(part.widget for part in parts), down=True),
        lambda: tuple(part.get() for part in parts),
        lambda values: [part.set(value) for part, value in zip(parts, values, strict=True)],
        [part.signals[0] for part in parts],
        [part.boxes[0] for part in parts],
    )


def number(least: float, most: float, step: float, decimals: int = 2, special: str = "") -> Field:
    """A pure number, which may be typed as a percentage. Stepping rounds it to the `decimals`."""
    return _numeric(Scale("", least, most, step, special, decimals))


def count(least: int, most: int, special: str = "") -> Field:
    """A whole number. The text `special` is shown for the least value."""
    return _numeric(Scale("", least, most, 1, special, is_whole=True))


def slider() -> Field:
    """A slider from 0 to 100."""
    bar = Slider(QtCore.Qt.Horizontal)
    bar.setMaximum(100)
    return Field(bar, bar.value, bar.setValue, [bar.valueChanged])


def switch() -> Field:
    box = QtGui.QCheckBox()
    return Field(box, box.isChecked, box.setChecked, [box.toggled])


def choice(options: Mapping[Any, str] | Sequence[str]) -> Field:
    """A drop-down list of the values, or of the texts that `options` maps them to."""
    box, values = ComboBox(), list(options)
    box.setMinimumContentsLength(5)
    box.setSizeAdjustPolicy(QtGui.QComboBox.AdjustToMinimumContentsLengthWithIcon)
    box.addItems(list(options.values()) if isinstance(options, Mapping) else values)
    return Field(
        box,
        lambda: values[box.currentIndex()] if box.currentIndex() >= 0 else None,
        lambda value: box.setCurrentIndex(values.index(value) if value in values else -1),
        [box.currentIndexChanged],
    )


def checklist(objects: Sequence[DocumentObject]) -> Field:
    boxes = [QtGui.QCheckBox(obj.Label.replace("&", "&&")) for obj in objects]
    pairs = list(zip(objects, boxes, strict=True))
    return Field(
        row(*(boxes or [QtGui.QLabel(tr("None in the document"))]), down=True),
        lambda: [obj for obj, box in pairs if box.isChecked()],
        lambda chosen: [box.setChecked(obj in chosen) for obj, box in pairs],
        [box.toggled for box in boxes],
    )


def text(placeholder: str = "") -> Field:
    line = QtGui.QLineEdit(placeholderText=placeholder)
    return Field(line, lambda: line.text().strip(), line.setText, [line.textChanged])


def _text_with_button(placeholder: str, caption: str, pick: Callable[[str], str | None]) -> Field:
    line = text(placeholder)

    def pressed() -> None:
        if (picked := pick(line.get())) is not None:
            line.set(picked)

    tool = QtGui.QToolButton(text=caption)
    tool.clicked.connect(lambda *_: pressed())
    return line._replace(widget=row(line.widget, tool))


def path(kinds: str = "", placeholder: str = "", new: bool = False) -> Field:
    """The path of a file that matches the filter `kinds`, or of a folder if there is no filter."""

    def pick(start: str) -> str | None:
        window, dialog = FreeCADGui.getMainWindow(), QtGui.QFileDialog
        if not kinds:
            return dialog.getExistingDirectory(window, "", start) or None
        if new:  # panels ask before they replace a file, whether its name was picked or typed
            unasked = dialog.DontConfirmOverwrite
            return dialog.getSaveFileName(window, "", start, kinds, options=unasked)[0] or None
        return dialog.getOpenFileName(window, "", start, kinds)[0] or None

    return _text_with_button(placeholder, "…", pick)


def faces() -> Field:
    """A list of face names, with a button that takes them from the selection."""

    def selected(_: str) -> str:
        picks = FreeCADGui.Selection.getSelectionEx()
        return " ".join(n for pick in picks for n in pick.SubElementNames if n.startswith("Face"))

    line = _text_with_button(tr("All"), tr("Selected"), selected)
    return line._replace(
        get=lambda: line.get().replace(",", " ").split(),
        set=lambda names: line.set(" ".join(names)),
    )
