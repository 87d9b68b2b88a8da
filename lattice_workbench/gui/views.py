"""The view providers. Saved documents name this module and its classes."""

from contextlib import suppress
from typing import Any, ClassVar

import FreeCAD
from PySide import QtCore

from ..document.fem.markers import is_marker
from ..document.filled import Filled
from ..document.proxy import Stateless, view_makers
from ..document.result import Design, dependants
from ..document.shapes import DocumentObject
from ..files.colouring import FIELDS
from ..translation import locale_sources
from .lifetimes import exists
from .qt import icon_path
from .tree import TreeRefresher, refresh_children
from .user_locale import users_locale

_RETRY_MILLISECONDS = 100  # between attempts to draw while the document is still opening


class View(Stateless):
    icon: ClassVar[str]

    def attach(self, view: Any) -> None:
        self.view = view

    def attach_late(self, view: Any) -> None:
        self.attach(view)
        view.signalChangeIcon()

    def getIcon(self) -> str:
        stale = getattr(self.view.Object, "OutOfDate", False)
        return icon_path("out_of_date" if stale else self.icon)

    def updateData(self, obj: DocumentObject, name: str) -> None:
        if name == "OutOfDate":
            obj.ViewObject.signalChangeIcon()
        elif name == "Study" and obj.Study and not obj.Document.Restoring:
            refresh_children(obj.Study)

    def doubleClicked(self, view: Any) -> bool:
        from .commands import open_panel_of

        return open_panel_of(view.Object)

    def canDelete(self, obj: DocumentObject) -> bool:
        """Whether `obj`, which this links to, may be deleted unasked: a study takes this along."""
        own = self.view.Object
        return obj in (getattr(own, "Study", None), getattr(own, "Design", None))


class UnitCellView(View):
    icon = "unit_cell"


class FilledView(View):
    icon = "fill"


class ConditionView(View):
    icon = "condition"

    def doubleClicked(self, view: Any) -> bool:
        """Open no panel, since a condition is edited by its properties."""
        return False


class _SceneView(View):
    """The view of an object with no shape, which FreeCAD would otherwise show as hidden."""

    def attach(self, view: Any) -> None:
        from .scene import group

        super().attach(view)
        self.root = group()
        view.addDisplayMode(self.root, "Default")

    def attach_late(self, view: Any) -> None:
        super().attach_late(view)
        view.DisplayMode = self.getDisplayModes(view)
        view.DisplayMode = self.getDefaultDisplayMode()

    def getDisplayModes(self, view: Any) -> list[str]:
        return ["Default"]

    def getDefaultDisplayMode(self) -> str:
        return "Default"


class CheckView(_SceneView):
    icon = "verify"

    def updateData(self, obj: DocumentObject, name: str) -> None:
        super().updateData(obj, name)
        if name in ("PackedField", "Identity") and (design := getattr(obj, "Design", None)):
            with suppress(AttributeError):  # while a document opens, it may have no view yet
                design.ViewObject.Proxy.redraw_soon()


class StudyView(_SceneView):
    icon = "study"

    def claimChildren(self) -> list[DocumentObject]:
        return dependants(self.view.Object)

    def onDelete(self, view: Any, elements: object) -> bool:
        """Delete the study's dependants in the same step of undo, except those in use."""
        study = view.Object
        children = dependants(study)
        for obj in [each for each in children if set(each.InList) <= set(children)]:
            study.Document.removeObject(obj.Name)
        if study.Part:
            study.Part.Visibility = True
        return True


class DesignView(_SceneView):
    """The view of a result. A document shows one at a time, as there is one place for a legend."""

    icon = "result"
    _CHOICES: ClassVar = {
        "Field": (list(FIELDS), "What the colours stand for"),
        "Show": (["printed", "struts", "cells"], "The built part, or a sketch of struts or cells"),
        "Section": (
            ["none", "x", "y", "z"],
            "The axis of the grid that the section plane is square to",
        ),
    }
    _OTHERS: ClassVar = {
        "SectionDepth": ("Percent", "How much is cut away", 50),
        "Deformed": ("Bool", "Whether it is drawn as the loads bend it, exaggerated", False),
    }

    def attach(self, view: Any) -> None:
        from .result_display import ResultDisplay

        self._is_redraw_due = False
        super().attach(view)
        self.display = ResultDisplay(view, self.root)
        self.complete()
        self.redraw_soon()

    def complete(self) -> None:
        """Add the missing properties and choices. A document opens with those it was saved with."""
        view = self.view
        for name, (choices, tooltip) in self._CHOICES.items():
            if name not in view.PropertiesList:
                view.addProperty("App::PropertyEnumeration", name, "Lattice", tooltip)
                setattr(view, name, choices)
            elif set(choices) - set(known := view.getEnumerationsOfProperty(name)):
                value = getattr(view, name)
                setattr(view, name, list(dict.fromkeys([*choices, *known])))
                setattr(view, name, value)
        for name, (kind, tooltip, default) in self._OTHERS.items():
            if name not in view.PropertiesList:
                view.addProperty(f"App::Property{kind}", name, "Lattice", tooltip)
                setattr(view, name, default)
        if view.SelectionStyle != "BoundBox":  # or the highlight would hide the field's colours
            view.SelectionStyle = "BoundBox"

    def updateData(self, obj: DocumentObject, name: str) -> None:
        super().updateData(obj, name)
        if name in ("Identity", "OutOfDate"):
            self.redraw_soon()

    def onChanged(self, view: Any, name: str) -> None:
        if name in (*self._CHOICES, *self._OTHERS, "Visibility"):
            self.redraw_soon()

    def redraw_soon(self) -> None:
        """Redraw once, after all properties have been set."""
        if not getattr(self, "_is_redraw_due", True):
            self._is_redraw_due = True
            QtCore.QTimer.singleShot(0, self._redraw)

    def _redraw(self) -> None:
        self._is_redraw_due, design = False, None
        with suppress(ReferenceError, RuntimeError):  # it may have been deleted meanwhile
            design = self.view.Object if self.view.Object.Centres else None
        if design and exists(design) and design.Visibility:
            if design.Document.Restoring:
                QtCore.QTimer.singleShot(_RETRY_MILLISECONDS, self.redraw_soon)
                return
            self.complete()
            self._hide_other_results()
            self.display.redraw()

    def _hide_other_results(self) -> None:
        own = self.view.Object
        for other in filter(Design.owns, own.Document.Objects):
            if other != own and other.Visibility:
                other.Visibility = False
                part = getattr(other.Study, "Part", None)
                if part and part != getattr(own.Study, "Part", None):
                    part.Visibility = True

    def hide_overlapping(self) -> None:
        """Hide what is drawn in the same place: other results, the part, its solids, markers."""
        self._hide_other_results()
        if part := getattr(self.view.Object.Study, "Part", None):
            solids = filter(Filled.owns, part.Document.Objects)
            own = [each for each in solids if each.Study and each.Study.Part == part]
            for obj in [part, *own, *filter(is_marker, part.Document.Objects)]:
                obj.Visibility = False


_VIEWS = {
    view.__name__: view for view in (UnitCellView, StudyView, DesignView, FilledView, CheckView)
}


def install_views() -> None:
    view_makers.append(_give_view)
    locale_sources.append(users_locale)
    FreeCAD.addDocumentObserver(TreeRefresher())


def _give_view(obj: DocumentObject) -> None:
    """Give the object a view provider, if it was saved headless or without the workbench."""
    view = obj.ViewObject
    if view and not isinstance(view.Proxy, View):
        visible = obj.Visibility
        view.Proxy = _VIEWS.get(f"{obj.LatticeType}View", ConditionView)()
        if not hasattr(view.Proxy, "view"):  # FreeCAD attaches only an object's first proxy
            view.Proxy.attach_late(view)
        view.Visibility = visible
