"""Work on a copy of a document in another process, and taking over what it made there."""

import zipfile
from pathlib import Path
from typing import Any, NamedTuple

import FreeCAD

from ..errors import InputError
from ..geometry.solid.brep.writer import shape_from_text
from ..progress import Progress
from ..translation import tr
from .appraisal import compare, printability, trade_off
from .check import Check, store_check, verify
from .exporting import export
from .fem.properties import note_losses
from .filled import Filled, set_solid
from .jobs import built_view, fill, grade, optimize, refine, review
from .proxy import Proxy
from .result import Derived, Design, dependant, design_of
from .shapes import DocumentObject
from .unit_cell import UnitCell, homogenize_cell

_CALLS: dict[str, tuple[Any, type[Proxy] | None]] = {
    "review": (review, None),
    "built_view": (built_view, None),
    "optimize": (optimize, Design),
    "refine": (refine, Design),
    "grade": (grade, Design),
    "fill": (fill, Filled),
    "verify": (verify, Check),
    "export": (export, None),
    "compare": (compare, None),
    "trade_off": (trade_off, None),
    "printability": (printability, None),
    "homogenize_cell": (homogenize_cell, UnitCell),
}
"""Each function, and the kind of object that it changes."""


class Outcome(NamedTuple):
    call: str
    value: Any
    """What the call returned; for a solid, its BREP text."""
    properties: dict[str, Any]


def save_copy(document: Any, path: Path) -> None:
    """FreeCAD may leave half a file on a full disk, and say nothing."""
    note_losses(document)
    path.unlink(missing_ok=True)  # or it would be kept as a backup
    try:
        document.saveCopy(str(path))
    except (OSError, RuntimeError, FreeCAD.Base.FreeCADError) as error:
        raise InputError(
            tr("Cannot save the document in {folder}: {why}.", folder=path.parent, why=error)
        ) from error
    if not zipfile.is_zipfile(path):
        raise InputError(
            tr("Cannot save the document in {folder}. Check the free space.", folder=path.parent)
        )


def call_on_copy(
    path: str, name: str, call: str, keywords: dict[str, Any], progress: Progress
) -> Outcome:
    """Open the document at `path`, and call a function of the API on its object of that `name`."""
    function, kind = _CALLS[call]
    progress(0.0, tr("Opening the document"))
    target = FreeCAD.openDocument(path).getObject(name)
    value = function(target, progress=progress, **keywords)
    if kind is None:
        return Outcome(call, value, {})
    changed = target if kind.owns(target) else dependant(target, kind)
    properties = {name: getattr(changed, name) for name in kind.outputs()}
    if kind is Design:
        properties["GridPlacement"] = properties["GridPlacement"].toMatrix().A
    if kind is Filled:
        value.Placement = FreeCAD.Placement()
        value = value.Shape.exportBrepToString()
    return Outcome(call, value, properties)


def adopt(target: DocumentObject, outcome: Outcome) -> DocumentObject:
    """Make the changes that the call made in the copy, and return the object that it changed.

    If the document has been edited meanwhile, that object comes out as out of date.
    """
    kind, properties, changed = _CALLS[outcome.call][1], dict(outcome.properties), target
    if kind is Design:
        changed = dependant(target, Design) or Design.create(target.Document)
        changed.Study = target
        properties["GridPlacement"] = FreeCAD.Placement(
            FreeCAD.Matrix(*properties["GridPlacement"])
        )
    elif kind and issubclass(kind, Derived):
        changed = kind.made_from(design_of(target))
    for name, value in properties.items():
        setattr(changed, name, value)
    if kind is Filled:
        set_solid(changed, shape_from_text(outcome.value))
    if kind is Design:
        store_check(changed, outcome.value.as_built)
    if kind:
        changed.touch()
        target.Document.recompute()
    return changed
