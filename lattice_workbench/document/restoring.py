"""Objects that have lost their Python classes, as FreeCAD saves them without the workbench."""

import FreeCAD

from ..migrations import is_too_new
from ..translation import tr
from .check import Check
from .fem.conditions import Acceleration, BearingLoad, PinSupport, PointMass, RemoteLoad
from .filled import Filled
from .proxy import Proxy
from .result import Derived, Design
from .shapes import DocumentObject
from .study import Study
from .unit_cell import UnitCell

_CONDITIONS = BearingLoad, RemoteLoad, PinSupport, PointMass, Acceleration
_KINDS = {kind.__name__: kind for kind in (*_CONDITIONS, UnitCell, Study, Design, Filled, Check)}
"""Each comes after those that it depends on."""


class _ProxyRestorer:
    def slotActivateDocument(self, _: object) -> None:
        """Only this is signalled once a document has been opened, with those that it links to."""
        for document in FreeCAD.listDocuments().values():
            if not document.Restoring:
                restore_proxies(document)


def restore_lost_proxies() -> None:
    """Restore the proxies of the documents that are open, and of all that will be."""
    FreeCAD.addDocumentObserver(restorer := _ProxyRestorer())
    restorer.slotActivateDocument(None)


def restore_proxies(document: FreeCAD.Document) -> None:
    """Give each object its class back. All its state is in properties, which FreeCAD has kept."""
    if not (dead := list(filter(_is_dead, document.Objects))):
        return
    dead.sort(key=lambda obj: list(_KINDS).index(obj.LatticeType))
    for obj in dead:
        obj.Proxy = _KINDS[obj.LatticeType]()
        obj.Proxy.onDocumentRestored(obj)
    for obj in dead:  # nothing has marked them as out of date, whatever was changed meanwhile
        if isinstance(obj.Proxy, Design | Derived):
            obj.Proxy.execute(obj)
    said = tr(
        "{document!r} was saved or opened without Graded Lattice. These objects are restored: "
        "{labels}.",
        document=document.Label,
        labels=", ".join(obj.Label for obj in dead),
    )
    FreeCAD.Console.PrintWarning(f"{said}\n")


def _is_dead(obj: DocumentObject) -> bool:
    """A link shows the properties of its target, but does not list them."""
    return (
        {"LatticeType", "FormatVersion", "Proxy"} <= set(obj.PropertiesList)
        and obj.LatticeType in _KINDS
        and not is_too_new("document", obj.FormatVersion)
        and not isinstance(obj.Proxy, Proxy)
    )
