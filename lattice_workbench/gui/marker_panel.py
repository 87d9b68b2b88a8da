"""The panel that adds a support or load, on faces or within a marker.

A marker is a solid that selects the part's surface inside it, which serves where there are no faces
to pick, as on a mesh. The panel also offers the kinds of load that FreeCAD's FEM lacks.
"""

from collections.abc import Sequence
from typing import Any

import FreeCADGui
import numpy as np
from PySide import QtCore

from ..document.fem import builder, markers
from ..document.fem.reader import analyses_in
from ..document.shapes import DocumentObject, is_solid, workpiece_of
from ..errors import InputError, LatticeError
from ..problem.material import TYPICAL_MATERIALS
from ..study.workpiece import marked_area
from ..translation import tr
from . import form, qt, transactions
from .condition_form import BODY_LOADS, KEYWORDS, MAGNITUDES, ValuedRows, amount_rows, shown_amounts
from .console import echo, echo_added
from .panel import Panel
from .study_form import offered_objects

_NEW_SHAPES = "box", "cylinder"
_DEFAULT_REACH = 0.05
"""The share of the part's length by which a new marker reaches beyond its end, and into it."""
_GEOMETRY_PROPERTIES = "Length", "Width", "Height", "Radius", "Placement"


class MarkerPanel(Panel):
    """The form of one support or load. A new marker is previewed in a transaction until OK."""

    def __init__(self, part: DocumentObject, faces: Sequence[str] = ()) -> None:
        super().__init__(part, *offered_objects(part.Document))
        self._faces, self._is_refused = faces, False
        self._part, self._workpiece = part, workpiece_of(part)
        self._new_marker: DocumentObject | None = None
        start, end = _default_box(self._workpiece.extent(np.eye(4)))
        self.options, self.message = form.Form(self._edited), qt.label()
        for key, text, field, value in _rows(part, start, end, bool(faces)):
            self.options.add(key, text, field, value)
        title = tr("Support or load")
        self._hint = qt.label(tr("Click the part to centre a new marker there."))
        self.form = qt.page(
            title, "condition" if faces else "marker", self._hint, self.message, self.options
        )
        part.Document.openTransaction(title)
        part.Visibility = True
        self._check_soon = self.debounced(self._check_marker, 300)
        self._edited("marker")
        self.observe_clicks()

    def addSelection(self, document: str, name: str, element: str, point: Sequence[float]) -> None:
        """Centre a new marker on a click. FreeCAD gives a mesh's point only to its observers."""
        is_on_part = name == self._part.Name and any(point)  # a click in the tree has no point
        if is_on_part and self._choice in _NEW_SHAPES:
            half = np.subtract(self.options["end"], self.options["start"]) / 2
            centre = np.round(point, 2)
            self.options["start"], self.options["end"] = centre - half, centre + half
            self._edited("start")
            QtCore.QTimer.singleShot(0, FreeCADGui.Selection.clearSelection)

    @property
    def _choice(self) -> DocumentObject | str | None:
        """A marker, a new one's shape, or "faces"; None for a body load."""
        return None if self.options["kind"] in BODY_LOADS else self.options["marker"]

    def _edited(self, key: str) -> None:
        marker = self._choice
        rows = shown_amounts(self.options) | {
            "material": self.options["analysis"] is None,
            "marker": marker is not None,
            "start": marker in _NEW_SHAPES,
            "end": marker in _NEW_SHAPES,
            "diameter": marker == "cylinder",
        }
        for name, shown in rows.items():
            self.options.show_row(name, shown)
        self._hint.setVisible(marker in _NEW_SHAPES)
        was_refused, self._is_refused = self._is_refused, bool(self.options.refused())
        if was_refused or self._is_refused or key in ("kind", "marker", "start", "end", "diameter"):
            self._check_soon.start()

    def _marker(self) -> DocumentObject:
        """The chosen marker, or a new one as the fields now describe it."""
        document, options = self._part.Document, self.options
        if self._new_marker:
            document.removeObject(self._new_marker.Name)
            self._new_marker = None
        ends = options["start"], options["end"]
        if self._choice == "box":
            self._new_marker = markers.add_box(document, *ends)
        elif self._choice == "cylinder":
            self._new_marker = markers.add_cylinder(document, *ends, options["diameter"])
        document.recompute()
        return self._new_marker or (None if self._choice == "faces" else self._choice)

    def _check_marker(self) -> bool:
        """Show how much of the surface the marker holds, and return whether it can be used."""
        self._check_soon.stop()
        try:
            self.require_fields()
            if not (marker := self._marker()):
                self.message.setText(qt.paragraphs([", ".join(self._faces)] * bool(self._choice)))
                return True
            if not (area := marked_area(self._workpiece, markers.marker_of(marker))):
                raise InputError.saying("The marker holds none of the surface.")
        except LatticeError as error:
            self.message.setText(qt.error(error))
            return False
        words = tr("The marker holds {area:.1f mm²} of the surface.", area=area)
        self.message.setText(qt.paragraphs([words], qt.GOOD))
        return True

    def _keywords(self) -> dict[str, Any]:
        shown = shown_amounts(self.options)
        given = {key: self.options[key] for key in KEYWORDS[self.options["kind"]] if shown[key]}
        if (loads := [np.any(given[key]) for key in MAGNITUDES if key in given]) and not any(loads):
            raise InputError.saying("The load is zero. Give it a value.")
        if not np.any(given.get("axis", 1)):
            raise InputError.saying("The axis has no direction.")
        return given

    def accept(self) -> None:
        self.reread()
        if not self._check_marker():
            return
        try:
            amount = self._keywords()
            if self.options["analysis"] is None and not self.options["material"]:
                raise InputError.saying("Choose a material.")
        except InputError as error:
            self.message.setText(qt.error(error))
            return
        document, options = self._part.Document, self.options
        function, places = f"add_{options['kind']}", []
        if self._choice == "faces":
            places = [self._part, *self._faces]
        elif self._choice:
            places, amount = [self._part], {"within": self._new_marker or self._choice, **amount}
        if marker := self._new_marker:
            echo_added(marker, [name for name in _GEOMETRY_PROPERTIES if hasattr(marker, name)])
        if (analysis := options["analysis"]) is None:
            material = TYPICAL_MATERIALS[name := options["material"]]
            analysis = builder.add_analysis(document, material, name)
            echo("add_analysis", document, material, name)
        getattr(builder, function)(analysis, *places, **amount)
        echo(function, analysis, *places, **amount)
        transactions.commit(document)
        self.close()

    def reject(self) -> None:
        self.close()
        transactions.abort(self._part.Document)


def _default_box(extent: np.ndarray) -> np.ndarray:
    """The corners (2, 3) of a box around one end of the part."""
    low, high = extent
    reach, longest = _DEFAULT_REACH * (high - low).max(), (high - low).argmax()
    start, end = low - reach, high + reach
    end[longest] = low[longest] + reach
    return np.array([start, end]).round(2)


def _rows(part: DocumentObject, start: np.ndarray, end: np.ndarray, has_faces: bool) -> ValuedRows:
    analyses = {obj: obj.Label for obj in analyses_in(part.Document)}
    analyses[None] = tr("A new one")
    solids = {obj: obj.Label for obj in part.Document.Objects if obj != part and is_solid(obj)}
    shapes = {"box": tr("A new box"), "cylinder": tr("A new cylinder")}
    if has_faces:
        shapes = {"faces": tr("The selected faces"), **shapes}
    selected = FreeCADGui.Selection.getSelection()
    analysis = next(obj for obj in [*selected, *analyses] if obj in analyses)
    marker = next((obj for obj in selected if obj in solids), next(iter(shapes)))
    materials = form.choice({None: tr("Choose one")} | {name: name for name in TYPICAL_MATERIALS})
    return [
        ("analysis", tr("Load case"), form.choice(analyses), analysis),
        ("material", tr("Material"), materials, None),
        *amount_rows("bearing_load" if has_faces else "support"),
        ("marker", tr("Within"), form.choice(shapes | solids), marker),
        ("start", tr("From"), form.vector("mm"), start),
        ("end", tr("To"), form.vector("mm"), end),
        ("diameter", tr("Diameter"), form.quantity(), (end - start).min()),
    ]
