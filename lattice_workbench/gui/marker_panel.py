"""Adding a support or a load within a marker, since FEM's own panels cannot pick on a mesh."""

from collections.abc import Sequence
from typing import Any

import FreeCAD
import FreeCADGui
import numpy as np
from PySide import QtCore

from ..document.fem import builder, markers
from ..document.shapes import DocumentObject, is_solid, workpiece_of
from ..errors import InputError, LatticeError
from ..mechanics.material import TYPICAL_MATERIALS
from ..study.workpiece import marked_area
from . import form, qt
from .console import echo, echo_added
from .panel import Panel, debounced
from .qt import translate
from .study_form import analyses_in

_NEW_SHAPES = "box", "cylinder"
_FIRST_REACH = 0.05
"""At first a new marker reaches this share of the part's length beyond its end, and into it."""
_PLACED_BY = "Length", "Width", "Height", "Radius", "Placement"


class MarkerPanel(Panel):
    """A new marker is in the document meanwhile, in a transaction that Cancel takes back."""

    def __init__(self, part: DocumentObject) -> None:
        self._part, self._workpiece = part, workpiece_of(part)
        self._drawn: DocumentObject | None = None
        start, end = _first_box(self._workpiece.extent(FreeCAD.Placement()))
        self.options, self.message = form.Form(self._edited), qt.label()
        for key, text, field, value in _rows(part, start, end):
            self.options.add(key, text, field, value)
        title = translate("Lattice", "Support or load within a marker")
        hint = translate("Lattice", "Click the part to centre a new marker there.")
        self.form = qt.page(title, "marker", qt.label(hint), self.message, self.options)
        part.Document.openTransaction(title)
        part.Visibility = True
        self._measure = debounced(self._measured, 300)
        self._edited("marker")
        FreeCADGui.Selection.clearSelection()  # or a click on the part would change nothing
        FreeCADGui.Selection.addObserver(self)

    def addSelection(self, document: str, name: str, element: str, point: Sequence[float]) -> None:
        """FreeCAD keeps no point for a click on a mesh, and tells only its observers."""
        if name == self._part.Name and any(point):  # a click in the tree has none
            half = np.subtract(self.options["end"], self.options["start"]) / 2
            centre = np.round(point, 2)
            self.options["start"], self.options["end"] = centre - half, centre + half
            self._edited("start")
            QtCore.QTimer.singleShot(0, FreeCADGui.Selection.clearSelection)

    def _edited(self, key: str) -> None:
        kind, marker = self.options["kind"], self.options["marker"]
        for name, shown in {
            "material": self.options["analysis"] is None,
            "axes": kind == "support",
            "force": kind == "force",
            "pressure": kind == "pressure",
            "start": marker in _NEW_SHAPES,
            "end": marker in _NEW_SHAPES,
            "diameter": marker == "cylinder",
        }.items():
            self.options.show_row(name, shown)
        if key in ("marker", "start", "end", "diameter"):
            self._measure.start()

    def _marker(self) -> DocumentObject:
        """The chosen one, or a new one as the fields now describe it."""
        document, options = self._part.Document, self.options
        if self._drawn:
            document.removeObject(self._drawn.Name)
            self._drawn = None
        ends = options["start"], options["end"]
        if options["marker"] == "box":
            self._drawn = markers.add_box(document, *ends)
        elif options["marker"] == "cylinder":
            self._drawn = markers.add_cylinder(document, *ends, options["diameter"])
        document.recompute()
        return self._drawn or options["marker"]

    def _measured(self) -> bool:
        """Say how much of the surface the marker holds, and whether that is any."""
        self._measure.stop()
        try:
            if not (area := marked_area(self._workpiece, markers.marker_of(self._marker()))):
                raise InputError(translate("Lattice", "The marker holds none of the surface."))
        except LatticeError as error:
            self._refuse(error)
            return False
        shown = QtCore.QLocale().toString(area, "f", 1)  # in mm^2, which goes with N and MPa
        words = translate("Lattice", "The marker holds {} mm² of the surface.").format(shown)
        self.message.setText(qt.paragraphs([words], qt.GOOD))
        return True

    def _refuse(self, error: LatticeError) -> None:
        self.message.setText(qt.paragraphs(str(error).splitlines(), qt.BAD))

    def _amount(self) -> dict[str, Any]:
        kind = self.options["kind"]
        value = self.options[key := "axes" if kind == "support" else kind]
        if kind != "support" and not np.any(value):
            raise InputError(translate("Lattice", "The load is zero. Give it a value."))
        return {key: value}

    def accept(self) -> None:
        self.reread()
        if not self._measured():
            return
        try:
            amount = self._amount()
        except InputError as error:
            self._refuse(error)
            return
        document, options = self._part.Document, self.options
        marker, function = self._drawn or options["marker"], f"add_{options['kind']}"
        if self._drawn:
            echo_added(marker, [name for name in _PLACED_BY if hasattr(marker, name)])
        if (analysis := options["analysis"]) is None:
            material = TYPICAL_MATERIALS[name := options["material"]]
            analysis = builder.add_analysis(document, material, name)
            echo("add_analysis", document, material, name)
        getattr(builder, function)(analysis, self._part, within=marker, **amount)
        echo(function, analysis, self._part, within=marker, **amount)
        document.recompute()
        document.commitTransaction()
        self.close()

    def reject(self) -> None:
        self._part.Document.abortTransaction()
        self._part.Document.recompute()
        self.close()

    def close(self) -> None:
        self._measure.stop()
        FreeCADGui.Selection.removeObserver(self)
        super().close()


def _first_box(extent: np.ndarray) -> np.ndarray:
    """Over one end of the part."""
    low, high = extent
    reach, longest = _FIRST_REACH * (high - low).max(), (high - low).argmax()
    start, end = low - reach, high + reach
    end[longest] = low[longest] + reach
    return np.array([start, end]).round(2)


def _rows(
    part: DocumentObject, start: np.ndarray, end: np.ndarray
) -> list[tuple[str, str, form.Field, Any]]:
    analyses = {obj: obj.Label for obj in analyses_in(part.Document)}
    analyses[None] = translate("Lattice", "A new one")
    kinds = {
        "support": translate("Lattice", "Support"),
        "force": translate("Lattice", "Force"),
        "pressure": translate("Lattice", "Pressure"),
    }
    solids = {obj: obj.Label for obj in part.Document.Objects if obj != part and is_solid(obj)}
    shapes = {
        "box": translate("Lattice", "A new box"),
        "cylinder": translate("Lattice", "A new cylinder"),
    }
    selected = FreeCADGui.Selection.getSelection()
    analysis = next(obj for obj in [*selected, *analyses] if obj in analyses)
    marker = next((obj for obj in selected if obj in solids), "box")
    axes = form.choice(["xyz", "x", "y", "z", "xy", "xz", "yz"])
    materials = form.choice(list(TYPICAL_MATERIALS))
    return [
        ("analysis", translate("Lattice", "Load case"), form.choice(analyses), analysis),
        ("material", translate("Lattice", "Material"), materials, "Al 2024-T3"),
        ("kind", translate("Lattice", "Add a"), form.choice(kinds), "support"),
        ("axes", translate("Lattice", "Held along"), axes, "xyz"),
        ("force", translate("Lattice", "Force, N"), form.vector(-1e9, 1e9, 10), (0, 0, -100)),
        ("pressure", translate("Lattice", "Pressure, MPa"), form.number(-1e5, 1e5, 0.1, 4), 1),
        ("marker", translate("Lattice", "Within"), form.choice(shapes | solids), marker),
        ("start", translate("Lattice", "From"), form.triple("mm"), start),
        ("end", translate("Lattice", "To"), form.triple("mm"), end),
        ("diameter", translate("Lattice", "Diameter"), form.quantity(), (end - start).min()),
    ]
