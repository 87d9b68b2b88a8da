"""The view providers. Saved documents name this module and its classes."""

from contextlib import suppress
from typing import Any, ClassVar

from PySide import QtCore

from ..document.proxy import view_makers
from ..document.shapes import DocumentObject
from ..output.plots import FIELDS
from .qt import icon_path


class View:
    icon: ClassVar[str]

    def attach(self, view: Any) -> None:
        self.view = view

    def getIcon(self) -> str:
        stale = getattr(self.view.Object, "OutOfDate", False)
        return icon_path("out_of_date" if stale else self.icon)

    def updateData(self, obj: DocumentObject, name: str) -> None:
        if name == "OutOfDate":
            obj.ViewObject.signalChangeIcon()

    def doubleClicked(self, view: Any) -> bool:
        from .commands import open_panel_of

        return open_panel_of(view.Object)

    def dumps(self) -> None:
        return None

    def loads(self, state: object) -> None:
        return None

    __getstate__, __setstate__ = dumps, loads


class UnitCellView(View):
    icon = "unit_cell"


class FilledView(View):
    icon = "fill"


class ConditionView(View):
    icon = "condition"

    def doubleClicked(self, view: Any) -> bool:
        """It is edited by its properties."""
        return False


class _SceneView(View):
    """For objects with no shape, which FreeCAD would show as hidden."""

    def attach(self, view: Any) -> None:
        from .scene import group

        super().attach(view)
        self.root = group()
        view.addDisplayMode(self.root, "Default")

    def getDisplayModes(self, view: Any) -> list[str]:
        return ["Default"]

    def getDefaultDisplayMode(self) -> str:
        return "Default"


class CheckView(_SceneView):
    icon = "verify"


class StudyView(_SceneView):
    icon = "study"

    def claimChildren(self) -> list[DocumentObject]:
        study = self.view.Object
        return [obj for obj in dict.fromkeys(study.InList) if getattr(obj, "Study", None) == study]


class DesignView(_SceneView):
    icon = "result"
    _CHOICES: ClassVar = {
        "Field": (list(FIELDS), "What the colours stand for"),
        "Show": (["struts", "cells"], "A sketch of the struts, or the cells as boxes"),
        "Section": (
            ["none", "x", "y", "z"],
            "The axis of the grid that the section plane is square to",
        ),
    }

    def attach(self, view: Any) -> None:
        self._due = False
        super().attach(view)
        for name, (choices, tooltip) in self._CHOICES.items():
            if name not in view.PropertiesList:
                view.addProperty("App::PropertyEnumeration", name, "Lattice", tooltip)
                setattr(view, name, choices)
        if "SectionDepth" not in view.PropertiesList:
            view.addProperty(
                "App::PropertyPercent", "SectionDepth", "Lattice", "How much is cut away"
            )
            view.SectionDepth = 50
        self._redraw_soon()

    def updateData(self, obj: DocumentObject, name: str) -> None:
        super().updateData(obj, name)
        if name in ("Identity", "OutOfDate"):
            self._redraw_soon()

    def onChanged(self, view: Any, name: str) -> None:
        if name in (*self._CHOICES, "SectionDepth"):
            self._redraw_soon()

    def _redraw_soon(self) -> None:
        """Once, after all properties have been set."""
        if not getattr(self, "_due", True):
            self._due = True
            QtCore.QTimer.singleShot(0, self._redraw)

    def _redraw(self) -> None:
        from .result_scene import result_scene

        self._due, design = False, None
        with suppress(ReferenceError, RuntimeError):  # it may have been deleted meanwhile
            design = self.view.Object if self.view.Object.Centres else None
        if design:
            self.root.removeAllChildren()
            self.root.addChild(result_scene(design, self.view))


_VIEWS = {
    view.__name__: view for view in (UnitCellView, StudyView, DesignView, FilledView, CheckView)
}


def install_views() -> None:
    view_makers.append(_give_view)


def _give_view(obj: DocumentObject) -> None:
    """A document that was saved headless has none."""
    view = obj.ViewObject
    if view and not isinstance(view.Proxy, View):
        visible = obj.Visibility
        view.Proxy = _VIEWS.get(f"{obj.LatticeType}View", ConditionView)()
        view.Visibility = visible
