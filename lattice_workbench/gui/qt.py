"""Widgets, markup and icons."""

import html
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import FreeCADGui
from PySide import QtCore, QtGui

from ..files import plots

ICONS = Path(__file__).parent.parent.parent / "resources" / "icons"
GOOD, WARNING, BAD = "#2d8a43", "#b26a00", "#d32f45"


def icon_path(name: str) -> str:
    return str(ICONS / f"{name}.svg")


def page(title: str, icon: str, *parts: QtGui.QWidget) -> QtGui.QWidget:
    """One box of a task panel."""
    widget = QtGui.QWidget()
    widget.setWindowTitle(title)
    widget.setWindowIcon(QtGui.QIcon(icon_path(icon)))
    layout = QtGui.QVBoxLayout(widget)
    for part in parts:
        layout.addWidget(part)
    return widget


def label(markup: str = "") -> QtGui.QLabel:
    widget = QtGui.QLabel(markup, wordWrap=True, textFormat=QtCore.Qt.RichText)
    widget.setTextInteractionFlags(QtCore.Qt.TextSelectableByMouse)
    widget.setSizePolicy(QtGui.QSizePolicy.Ignored, QtGui.QSizePolicy.Minimum)
    return widget


def paragraphs(texts: Iterable[str], colour: str = "") -> str:
    """The texts as HTML paragraphs, escaped so that users' labels stay plain text."""
    style = f' style="color: {colour}"' if colour else ""
    return "".join(f"<p{style}>{html.escape(text)}</p>" for text in texts)


def error(message: object) -> str:
    """An error or its message in red, as one paragraph for each line."""
    return paragraphs(str(message).splitlines(), BAD)


def headline(text: str, colour: str) -> str:
    return f'<p style="color: {colour}"><b>{html.escape(text)}</b></p>'


def hint(text: str) -> str:
    return f"<p><i>{html.escape(text)}</i></p>" if text else ""


def heading(text: str) -> QtGui.QLabel:
    return label(f"<b>{html.escape(text)}</b>")


def table(rows: Iterable[Iterable[Any]]) -> str:
    def cell(value: str | float) -> str:
        if isinstance(value, str):
            return f"<td>{html.escape(value)}&nbsp;&nbsp;</td>"
        shown = QtCore.QLocale().toString(float(value), "g", 4 if abs(value) < 1e4 else 6)
        return f"<td>{shown if value == value else ''}&nbsp;&nbsp;</td>"

    lines = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in rows)
    return f'<table width="100%">{lines}</table>'


def warning_box(title: str, text: str) -> QtGui.QMessageBox:
    window = FreeCADGui.getMainWindow()
    box = QtGui.QMessageBox(QtGui.QMessageBox.Warning, title, text, parent=window)
    box.setTextFormat(QtCore.Qt.PlainText)
    return box


def picture() -> QtGui.QLabel:
    widget = QtGui.QLabel(alignment=QtCore.Qt.AlignCenter)
    widget.setSizePolicy(QtGui.QSizePolicy.Ignored, QtGui.QSizePolicy.Fixed)
    return widget


def plotted(plot: Callable[[plots.Figure], object], height: float) -> QtGui.QLabel:
    """A picture of what `plot` draws, as wide as a panel and `height` inches high."""
    plot(figure := plots.new_figure(4, height, 72))
    show_figure(widget := picture(), figure)
    return widget


def figure_for(widget: QtGui.QLabel, height: float) -> plots.Figure:
    """An empty figure as wide as the widget, and `height` times as high as it is wide."""
    return plots.new_figure(4.6, 4.6 * height, min(max(widget.width(), 200), 300) / 4.6)


def show_figure(widget: QtGui.QLabel, figure: plots.Figure) -> None:
    pixmap = QtGui.QPixmap()
    pixmap.loadFromData(QtCore.QByteArray(plots.png(figure)))
    widget.setPixmap(pixmap)
