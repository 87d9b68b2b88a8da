"""The widgets that take numbers and choices."""

import math
from typing import Any, NamedTuple

from PySide import QtCore, QtGui

from ..document.quantities import converted, number
from ..errors import InputError
from ..translation import amount, decimal_mark, users_unit

_REFUSED_STYLE = "QLineEdit { background: #ffd6dc; color: #8a0f20 }"
_STILL_TYPING = QtCore.Qt.PopupFocusReason, QtCore.Qt.ActiveWindowFocusReason


class _Scrollable:
    """A mixin that leaves the mouse wheel to scroll the panel, unless the widget has the focus."""

    def __init__(self: Any, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.setFocusPolicy(QtCore.Qt.StrongFocus)  # or the wheel itself would give it the focus

    def wheelEvent(self: Any, event: QtGui.QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)  # type: ignore[misc]
        else:
            event.ignore()


class ComboBox(_Scrollable, QtGui.QComboBox):
    """A list that never takes the wheel: after a choice, it has both the focus and the pointer."""

    def wheelEvent(self, event: QtGui.QWheelEvent) -> None:
        event.ignore()


class Slider(_Scrollable, QtGui.QSlider):
    pass


class Scale(NamedTuple):
    """The range and format of a number box. The bounds and the step are in its `unit`."""

    unit: str
    least: float
    most: float
    step: float
    special: str = ""
    """The text that is shown for the least value."""
    decimals: int = 12
    """The decimals to which stepping rounds. A typed number keeps all of its own."""
    is_whole: bool = False


class NumberBox(_Scrollable, QtGui.QAbstractSpinBox):
    """A box for a number, which is shown in the user's unit and may be typed in any.

    It accepts every key, and validates the whole text. Qt's own boxes drop invalid keys, which
    turns "1,5" into 15, and FreeCAD's silently go back to their old value.
    """

    def __init__(self, scale: Scale) -> None:
        super().__init__()
        self._scale, self._line = scale, self.lineEdit()
        self._size, self._symbol = users_unit(scale.unit)
        self._committed, self._shown = 0.0, ""
        """The value before the present typing, and the text that stands for it."""
        self.edited = self._line.textChanged
        self.edited.connect(self._highlight)

    def value(self) -> float:
        """The typed value or, while the text is refused, the value from before the typing."""
        try:
            return self._read()
        except InputError:
            return self._committed

    def setValue(self, value: float) -> None:
        """Set the value. It is kept exactly, however it is shown, and even if out of bounds."""
        scale = self._scale
        self._committed = int(value) if scale.is_whole else float(value)
        self._shown = (value == scale.least and scale.special) or self._formatted(value)
        self._line.setText(self._shown)
        self._line.setCursorPosition(0)  # a narrow box must not hide the first digits
        self._highlight()

    def refusal(self) -> str:
        """The reason why the text cannot be used; empty if it can."""
        try:
            self._read()
        except InputError as error:
            return str(error)
        return ""

    def _read(self) -> float:
        scale, text = self._scale, self._line.text()
        if text == self._shown and not self._line.isModified():
            return self._committed
        if not (text := text.strip()):
            raise InputError.saying("Type a number.")
        if text == scale.special:
            return scale.least
        value = converted(number(text, self._symbol, decimal_mark()), self._size)
        if not math.isfinite(value):
            raise InputError.saying("{text!r:.60} is too large.", text=text)
        if scale.is_whole and ("%" in text or not value.is_integer()):
            raise InputError.saying("{text!r:.60} is not a whole number.", text=text)
        if value < scale.least:
            bound = self._formatted(scale.least)
            raise InputError.saying(
                "{text!r:.60} must be at least {bound}.", text=text, bound=bound
            )
        if value > scale.most:
            bound = self._formatted(scale.most)
            raise InputError.saying("{text!r:.60} must be at most {bound}.", text=text, bound=bound)
        return int(value) if scale.is_whole else value

    def _formatted(self, value: float) -> str:
        """The value as text, with all the digits that a user may have typed, or else six."""
        own = value / self._size + 0.0  # adding 0.0 turns -0 into 0
        if not math.isclose(own, float(f"{own:.10g}"), rel_tol=1e-13):
            own = float(f"{own:.6g}")
        return f"{amount(own, '.13g')} {self._symbol}".strip()

    def _highlight(self, *_: object) -> None:
        if (style := _REFUSED_STYLE if self.refusal() else "") != self._line.styleSheet():
            self._line.setStyleSheet(style)

    def focusOutEvent(self, event: QtGui.QFocusEvent) -> None:
        """Rewrite the text on leaving the box, to show how it was understood."""
        super().focusOutEvent(event)
        if event.reason() not in _STILL_TYPING and not self.refusal():
            self.setValue(self.value())

    def stepEnabled(self) -> Any:
        return QtGui.QAbstractSpinBox.StepUpEnabled | QtGui.QAbstractSpinBox.StepDownEnabled

    def stepBy(self, steps: int) -> None:
        """Step by a round amount in the user's unit."""
        if self.refusal():
            return
        scale = self._scale
        step = scale.step if self._size == 1 else float(f"{scale.step / self._size:.1g}")
        own = round(self.value() / self._size + steps * step, scale.decimals)
        self.setValue(min(max(converted(own, self._size), scale.least), scale.most))
        self.selectAll()
