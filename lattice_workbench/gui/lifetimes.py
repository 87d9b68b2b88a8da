"""Hearing that an object has been deleted, or its document closed."""

from collections.abc import Callable

import FreeCAD

from ..document.shapes import DocumentObject


def exists(obj: DocumentObject) -> bool:
    try:
        return bool(obj.Name and obj.Document.getObject(obj.Name) == obj)
    except (ReferenceError, AttributeError):
        return False


class Vigil:
    """Calls `gone` once, as soon as any of the `objects` goes, unless it has been stopped."""

    def __init__(self, objects: list[DocumentObject], gone: Callable[[], object]) -> None:
        self.names, self.gone = {(obj.Document.Name, obj.Name) for obj in objects}, gone
        _observer.vigils.append(self)

    def stop(self) -> None:
        if self in _observer.vigils:
            _observer.vigils.remove(self)


class _Observer:
    """One for all, since FreeCAD cannot remove an observer while it calls that."""

    def __init__(self) -> None:
        self.vigils: list[Vigil] = []
        FreeCAD.addDocumentObserver(self)

    def slotDeletedObject(self, obj: DocumentObject) -> None:
        self._end(lambda document, name: (document, name) == (obj.Document.Name, obj.Name))

    def slotDeletedDocument(self, closed: FreeCAD.Document) -> None:
        self._end(lambda document, name: document == closed.Name)

    def _end(self, goes: Callable[[str, str], bool]) -> None:
        for vigil in list(self.vigils):
            if vigil in self.vigils and any(goes(*name) for name in vigil.names):
                vigil.stop()
                vigil.gone()


_observer = _Observer()
