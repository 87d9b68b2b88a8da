"""The supports and loads of the guided panel: where they are picked, and what they become."""

from collections.abc import Callable
from typing import Any

import numpy as np
from PySide import QtGui

from ..arrays import Floats
from ..document.fem import builder, markers
from ..document.shapes import DocumentObject, global_shape, is_mesh, workpiece_of
from ..errors import InputError
from ..geometry.solid.shapes import matrix_of
from ..translation import tr
from . import form, qt, scene
from .console import echo, echo_added

Echo = Callable[[], None]
"""A function that records in the Python console a call that has already been made."""
_SUPPORT_COLOUR, _LOAD_COLOUR = (0.1, 0.4, 0.95), (0.95, 0.15, 0.25)
_ARROW, _PATCH, _CHORD = 0.2, 0.12, 0.002
"""An arrow's length, a new cube's edge and the chord tolerance, over the part's length."""
_BOX_PROPERTIES = "Length", "Width", "Height", "Placement"


class Places:
    """Where a support or load acts: faces of a solid, or on a mesh a cube around the last click."""

    def __init__(
        self, part: DocumentObject, name: str, text: str, changed: Callable[[], None]
    ) -> None:
        self._part, self._is_mesh = part, is_mesh(part)
        extent = workpiece_of(part).extent(matrix_of(part.Placement))
        self._length = float(np.ptp(extent, axis=0).max())
        self.faces: list[str] = []
        self.centre: Floats | None = None
        self.button = QtGui.QPushButton(text, objectName=name, checkable=True, autoDefault=False)
        self.options, self._listing = form.Form(lambda key: changed()), qt.label()
        if self._is_mesh:
            size = float(f"{_PATCH * self._length:.2g}")
            self.options.add(f"{name}_size", tr("Size of the patch"), form.quantity(step=1), size)
        self._name, self._changed = name, changed
        self.widget = form.row(self.button, self._listing, self.options, down=True)
        self.button.toggled.connect(lambda *_: self._show_picks())
        self._show_picks()

    def __bool__(self) -> bool:
        return bool(self.faces) or self.centre is not None

    def pick(self, face: str, point: Floats) -> None:
        """Add the clicked face, or remove it if it was picked. On a mesh, move the cube."""
        if self._is_mesh:
            self.centre = point.round(2)
        elif face in self.faces:
            self.faces.remove(face)
        else:
            self.faces.append(face)
        self._show_picks()
        self._changed()

    def _show_picks(self) -> None:
        if self.centre is not None:
            text = qt.paragraphs([tr("Around {point:g mm}", point=self.centre)])
        elif self.faces:
            text = qt.paragraphs([", ".join(self.faces)])
        elif self.button.isChecked():
            text = qt.paragraphs([tr("Click them on the part.")], qt.WARNING)
        else:
            text = qt.hint(tr("None yet. Press the button, then click the part."))
        self._listing.setText(text)

    def _corners(self) -> Floats:
        assert self.centre is not None
        return self.centre + self.options[f"{self._name}_size"] * np.array([[-0.5], [0.5]])

    def scene_node(self, colour: tuple[float, ...], direction: Floats | None = None) -> scene.Node:
        """The highlighted places, with an arrow on each if there is a `direction`."""
        nodes, tips = [], []
        if self.centre is not None:
            nodes, tips = [scene.box(self._corners(), colour)], [self.centre]
        for name in self.faces:
            face = global_shape(self._part, name)
            points, triangles = face.tessellate(_CHORD * self._length)
            points = np.array([tuple(point) for point in points])
            nodes.append(scene.painted(points, np.array(triangles), colour))
            tips.append(np.array(tuple(face.CenterOfMass)))
        if direction is not None:
            nodes += [scene.arrow(tip, _ARROW * self._length * direction, colour) for tip in tips]
        return scene.group(*nodes)

    def add_to(self, analysis: DocumentObject, function: str, **amounts: Any) -> list[Echo]:
        """Add the support or load here, by calling the API's `function` of that name."""
        echoes: list[Echo] = []
        if self.centre is not None:
            amounts["within"] = marker = markers.add_box(self._part.Document, *self._corners())
            echoes.append(lambda: echo_added(marker, _BOX_PROPERTIES))
        getattr(builder, function)(analysis, self._part, *self.faces, **amounts)
        return [*echoes, lambda: echo(function, analysis, self._part, *self.faces, **amounts)]


class Support:
    def __init__(self, part: DocumentObject, number: int, changed: Callable[[], None]) -> None:
        self.places = Places(part, f"held{number or ''}", tr("Held faces"), changed)

    def scene_node(self) -> scene.Node:
        return self.places.scene_node(_SUPPORT_COLOUR)

    def add_to(self, analysis: DocumentObject) -> list[Echo]:
        return self.places.add_to(analysis, "add_support")


class Load:
    def __init__(self, part: DocumentObject, number: int, changed: Callable[[], None]) -> None:
        self._suffix = str(number or "")
        self.places = Places(part, f"loaded{self._suffix}", tr("Loaded faces"), self._edited)
        self._changed, add = changed, self.places.options.add
        directions: dict[tuple[int, ...] | None, str] = {
            (0, 0, -1): tr("Force down, along -Z"),
            (0, 0, 1): tr("Force up, along +Z"),
            (1, 0, 0): tr("Force along +X"),
            (-1, 0, 0): tr("Force along -X"),
            (0, 1, 0): tr("Force along +Y"),
            (0, -1, 0): tr("Force along -Y"),
            None: tr("Pressure"),
        }
        add(f"direction{self._suffix}", tr("Load"), form.choice(directions), (0, 0, -1))
        add(f"force{self._suffix}", tr("Total force"), form.quantity("N", 0, 1e9), 0)
        add(f"pressure{self._suffix}", tr("Pressure"), form.quantity("MPa", -1e5, 1e5), 0)
        self._show_rows()

    def _value(self, key: str) -> Any:
        return self.places.options[key + self._suffix]

    def _show_rows(self) -> None:
        is_force = self._value("direction") is not None
        self.places.options.show_row(f"force{self._suffix}", is_force)
        self.places.options.show_row(f"pressure{self._suffix}", not is_force)

    def _edited(self) -> None:
        self._show_rows()
        self._changed()

    @property
    def size(self) -> float:
        return float(self._value("force" if self._value("direction") else "pressure"))

    def scene_node(self) -> scene.Node:
        direction = self._value("direction")
        return self.places.scene_node(_LOAD_COLOUR, direction and np.array(direction))

    def check(self) -> None:
        if self.size and not self.places:
            raise InputError.saying("A load has no faces. Press Loaded faces, and click them.")
        if self.places and not self.size:
            raise InputError.saying("A load is zero. Give it a value.")

    def add_to(self, analysis: DocumentObject) -> list[Echo]:
        if (direction := self._value("direction")) is None:
            return self.places.add_to(analysis, "add_pressure", pressure=self.size)
        force = tuple(self.size * x for x in direction)
        return self.places.add_to(analysis, "add_force", force=force)
