"""Work on a copy of a document in another process, and taking over what it made there."""

import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import FreeCAD

from ..errors import InputError
from ..geometry.solid.brep.writer import shape_from_text
from ..geometry.solid.shapes import matrix_of, placement_of
from ..progress import Progress, Stored
from ..translation import tr
from .appraisal import compare, printability, trade_off
from .check import Check, verify
from .exporting import export
from .fem.properties import note_losses
from .filled import Filled, set_solid
from .jobs import built_view, fill, grade, optimize, refine, review
from .proxy import Proxy
from .result import Derived, Design, dependant, design_of, refresh
from .shapes import DocumentObject
from .unit_cell import UnitCell, homogenize_cell

_CALLS: dict[str, tuple[Any, tuple[type[Proxy], ...]]] = {
    "review": (review, ()),
    "built_view": (built_view, ()),
    "optimize": (optimize, (Design, Check)),
    "refine": (refine, (Design, Check)),
    "grade": (grade, (Design, Check)),
    "fill": (fill, (Filled,)),
    "verify": (verify, (Check,)),
    "export": (export, ()),
    "compare": (compare, ()),
    "trade_off": (trade_off, ()),
    "printability": (printability, ()),
    "homogenize_cell": (homogenize_cell, (UnitCell,)),
}
"""Each function, and the kinds of object that it changes, the chief one first."""


class Outcome(NamedTuple):
    value: Any
    """What the call returned; for a solid, its BREP text."""
    properties: dict[type[Proxy], dict[str, Any]]
    """The output properties of each object that it changed."""


class Interim(str):
    """A message of progress, with the `outcome` that is to be kept should the job go no further."""

    outcome: Outcome


def save_copy(document: Any, path: Path) -> None:
    """Save a copy and check it: FreeCAD may leave half a file on a full disk, and say nothing."""
    note_losses(document)
    path.unlink(missing_ok=True)  # or it would be kept as a backup
    try:
        document.saveCopy(str(path))
    except (OSError, RuntimeError, FreeCAD.Base.FreeCADError) as error:
        raise InputError.saying(
            "Cannot save the document in {folder}: {why}.", folder=path.parent, why=error
        ) from error
    if not zipfile.is_zipfile(path):
        raise InputError.saying(
            "Cannot save the document in {folder}. Check the free space.", folder=path.parent
        )


def call_on_copy(
    path: str, name: str, call: str, keywords: dict[str, Any], progress: Progress
) -> Outcome:
    """Open the document at `path`, and call a function of the API on its object of that `name`."""
    function, kinds = _CALLS[call]
    progress(0.0, tr("Opening the document"))
    target = FreeCAD.openDocument(path).getObject(name)

    def reporting(done: float, message: str) -> None:
        if isinstance(message, Stored):
            message = Interim(message)
            message.outcome = Outcome(None, _outputs(target, kinds or (Check,)))
        progress(done, message)

    value = function(target, progress=reporting, **keywords)
    properties = _outputs(target, kinds)
    if Filled in kinds:
        value.Placement = FreeCAD.Placement()
        value = value.Shape.exportBrepToString()
    return Outcome(value, properties)


def _outputs(
    target: DocumentObject, kinds: Sequence[type[Proxy]]
) -> dict[type[Proxy], dict[str, Any]]:
    found = {
        kind: {name: getattr(obj, name) for name in kind.outputs()}
        for kind in kinds
        if (obj := target if kind.owns(target) else dependant(target, kind))
    }
    if design := found.get(Design):
        design["GridPlacement"] = matrix_of(design["GridPlacement"])
    return found


def adopt(target: DocumentObject, outcome: Outcome) -> DocumentObject:
    """Make the changes that the call made in the copy, and return the chief object among them.

    If the document has been edited meanwhile, that object comes out as out of date.
    """
    changed = []
    for kind, properties in outcome.properties.items():
        obj = target
        if kind is Design:
            obj = dependant(target, Design) or Design.create(target.Document)
            obj.Study = target
            properties = properties | {"GridPlacement": placement_of(properties["GridPlacement"])}
        elif issubclass(kind, Derived):
            obj = kind.made_from(design_of(target))
        for name, value in properties.items():
            setattr(obj, name, value)
        if kind is Filled:
            set_solid(obj, shape_from_text(outcome.value))
        obj.touch()
        changed.append(obj)
    target.Document.recompute()
    if design := dependant(target, Design):
        refresh(design)
    return changed[0]
