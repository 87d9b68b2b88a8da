"""Forms of labelled fields. They follow the user's unit schema and decimal mark."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import FreeCAD
import FreeCADGui
from PySide import QtCore, QtGui

from ..document.shapes import DocumentObject
from ..translation import tr, users_unit

_DECIMALS = 6


class Field(NamedTuple):
    widget: QtGui.QWidget
    get: Callable[[], Any]
    set: Callable[[Any], object]
    signals: Sequence[Any]


class Form(QtGui.QWidget):
    def __init__(self, changed: Callable[[str], object] = lambda key: None) -> None:
        super().__init__()
        self.fields: dict[str, Field] = {}
        self._changed, self._quiet = changed, False
        self._known: dict[str, Any] = {}
        """What each field held when it was last set, or its change reported."""
        self._rows = QtGui.QFormLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setFieldGrowthPolicy(QtGui.QFormLayout.AllNonFixedFieldsGrow)

    def add(self, key: str, text: str, field: Field, value: Any, tooltip: str = "") -> None:
        self.fields[key] = field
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

    def _report(self, key: str) -> None:
        if not self._quiet and (value := self[key]) != self._known[key]:
            self._known[key] = value
            self._changed(key)

    def reread(self) -> None:
        """Report the edits that no signal has."""
        edits = {key: value for key, value in self.values().items() if value != self._known[key]}
        for key, value in edits.items():
            self[key] = value  # the answer to one edit may have overwritten the next
            self._changed(key)

    def __getitem__(self, key: str) -> Any:
        return self.fields[key].get()

    def __setitem__(self, key: str, value: Any) -> None:
        """Unlike the user's edits, this is not reported as a change."""
        self._quiet = True
        try:
            self.fields[key].set(value)
        finally:
            self._quiet = False
        self._known[key] = self[key]

    def values(self) -> dict[str, Any]:
        return {key: self[key] for key in self.fields}


def folded(title: str, content: QtGui.QWidget) -> QtGui.QWidget:
    box, button = QtGui.QWidget(), QtGui.QToolButton(text=title, checkable=True, autoRaise=True)
    button.setToolButtonStyle(QtCore.Qt.ToolButtonTextBesideIcon)
    layout = QtGui.QVBoxLayout(box)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.addWidget(button)
    layout.addWidget(content)

    def show(unfolded: bool) -> None:
        button.setArrowType(QtCore.Qt.DownArrow if unfolded else QtCore.Qt.RightArrow)
        content.setVisible(unfolded)

    button.toggled.connect(show)
    show(False)
    return box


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


def quantity(units: str = "mm", least: float = 0.0, step: float = 0.1) -> Field:
    """In FreeCAD's own units: mm, or degrees."""
    box = FreeCADGui.UiLoader().createWidget("Gui::QuantitySpinBox")
    for name, value in (("unit", units), ("minimum", least), ("singleStep", step)):
        box.setProperty(name, value)
    line, exact = box.findChild(QtGui.QLineEdit), 0.0

    def get() -> float:
        """The box rounds its value whenever it writes it out, which is not an edit."""
        nonlocal exact
        written = FreeCAD.Units.Quantity(exact, FreeCAD.Units.Unit(units)).UserString
        if line.hasAcceptableInput() and (line.isModified() or line.text() != written):
            exact = float(box.property("rawValue"))
        return exact

    def put(value: float) -> None:
        nonlocal exact
        exact = float(value)
        box.setProperty("rawValue", exact)

    # PySide6 cannot convert the argument of the box's own valueChanged.
    return Field(box, get, put, [line.textChanged])


def triple(units: str) -> Field:
    return _stacked([quantity(units, -1e9, 1.0) for _ in range(3)])


def vector(least: float, most: float, step: float) -> Field:
    return _stacked([number(least, most, step) for _ in range(3)])


def _stacked(parts: Sequence[Field]) -> Field:
    return Field(
        row(*(part.widget for part in parts), down=True),
        lambda: tuple(part.get() for part in parts),
        lambda values: [part.set(value) for part, value in zip(parts, values, strict=True)],
        [part.signals[0] for part in parts],
    )


def number(least: float, most: float, step: float, decimals: int = 2, special: str = "") -> Field:
    """`special` is shown for the least value."""
    box = QtGui.QDoubleSpinBox(decimals=decimals, specialValueText=special)
    box.setRange(least, most)
    box.setSingleStep(step)
    return Field(box, box.value, box.setValue, [box.valueChanged])


class _AmountBox(QtGui.QDoubleSpinBox):
    def textFromValue(self, value: float) -> str:
        """With no more decimals than it needs."""
        locale = self.locale()
        text = locale.toString(value, "f", self.decimals()).replace(locale.groupSeparator(), "")
        return text.rstrip("0").removesuffix(locale.decimalPoint())


def measure(unit: str, least: float, most: float, special: str = "") -> Field:
    """In one of the `translation.UNITS`, though it is shown and typed in the user's.

    FreeCAD's own field changes its unit with its value: a bare 500 over "0 mN" would be 0.5 N.
    """
    size, symbol = users_unit(unit)
    box, exact = _AmountBox(), 0.0
    box.setDecimals(_DECIMALS)
    box.setSpecialValueText(special)
    box.setSuffix(f" {symbol}")
    box.setRange(least / size, most / size)

    def get() -> float:
        """The box rounds its value, which is not an edit."""
        return exact if box.value() == round(exact / size, _DECIMALS) else box.value() * size

    def put(value: float) -> None:
        nonlocal exact
        exact = float(value)
        box.setValue(exact / size)

    return Field(box, get, put, [box.valueChanged])


def measures(unit: str, most: float) -> Field:
    """The components of a vector."""
    return _stacked([measure(unit, -most, most) for _ in range(3)])


def count(least: int, most: int, special: str = "") -> Field:
    """`special` is shown for the least value."""
    box = QtGui.QSpinBox(minimum=least, maximum=most, specialValueText=special)
    return Field(box, box.value, box.setValue, [box.valueChanged])


def slider() -> Field:
    """From 0 to 100."""
    bar = QtGui.QSlider(QtCore.Qt.Horizontal, maximum=100)
    return Field(bar, bar.value, bar.setValue, [bar.valueChanged])


def switch() -> Field:
    box = QtGui.QCheckBox()
    return Field(box, box.isChecked, box.setChecked, [box.toggled])


def choice(options: Mapping[Any, str] | Sequence[str]) -> Field:
    """Values, with what is shown for them if that differs."""
    box, values = QtGui.QComboBox(minimumContentsLength=5), list(options)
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


def _picked(placeholder: str, caption: str, pick: Callable[[str], str | None]) -> Field:
    line = text(placeholder)

    def pressed() -> None:
        if (picked := pick(line.get())) is not None:
            line.set(picked)

    tool = QtGui.QToolButton(text=caption)
    tool.clicked.connect(lambda *_: pressed())
    return line._replace(widget=row(line.widget, tool))


def path(kinds: str = "", placeholder: str = "", new: bool = False) -> Field:
    """Of a file, or with no `kinds` of a folder."""

    def pick(start: str) -> str | None:
        window, dialog = FreeCADGui.getMainWindow(), QtGui.QFileDialog
        if not kinds:
            return dialog.getExistingDirectory(window, "", start) or None
        if new:  # panels ask before they replace a file, whether its name was picked or typed
            return (
                dialog.getSaveFileName(
                    window, "", start, kinds, options=dialog.DontConfirmOverwrite
                )[0]
                or None
            )
        return dialog.getOpenFileName(window, "", start, kinds)[0] or None

    return _picked(placeholder, "…", pick)


def faces() -> Field:
    def selected(_: str) -> str:
        picks = FreeCADGui.Selection.getSelectionEx()
        return " ".join(n for pick in picks for n in pick.SubElementNames if n.startswith("Face"))

    line = _picked(tr("All"), tr("Selected"), selected)
    return line._replace(
        get=lambda: line.get().replace(",", " ").split(),
        set=lambda names: line.set(" ".join(names)),
    )
