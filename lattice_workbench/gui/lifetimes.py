"""Notification that an object has been deleted, or its document closed."""

from collections.abc import Callable

import FreeCAD

from ..document.shapes import DocumentObject


def exists(obj: DocumentObject) -> bool:
    try:
        return bool(obj.Name and obj.Document.getObject(obj.Name) == obj)
    except (ReferenceError, AttributeError):
        return False


class DeletionWatch:
    """A watch that calls `gone` once, when any of the `objects` is deleted, unless stopped."""

    def __init__(self, objects: list[DocumentObject], gone: Callable[[], object]) -> None:
        self.names, self.gone = {(obj.Document.Name, obj.Name) for obj in objects}, gone
        _observer.watches.append(self)

    def stop(self) -> None:
        if self in _observer.watches:
            _observer.watches.remove(self)


class _Observer:
    """The one observer for all watches, since FreeCAD cannot remove one while calling it."""

    def __init__(self) -> None:
        self.watches: list[DeletionWatch] = []
        FreeCAD.addDocumentObserver(self)

    def slotDeletedObject(self, obj: DocumentObject) -> None:
        self._end(lambda document, name: (document, name) == (obj.Document.Name, obj.Name))

    def slotDeletedDocument(self, closed: FreeCAD.Document) -> None:
        self._end(lambda document, name: document == closed.Name)

    def _end(self, goes: Callable[[str, str], bool]) -> None:
        for watch in list(self.watches):
            if watch in self.watches and any(goes(*name) for name in watch.names):
                watch.stop()
                watch.gone()


_observer = _Observer()
