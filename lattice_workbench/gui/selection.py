"""Finding what a command acts on. Each function returns None if that is ambiguous."""

from collections.abc import Callable

import FreeCAD
import FreeCADGui

from ..document.fem.markers import is_marker
from ..document.result import Design, dependant
from ..document.shapes import DocumentObject, is_mesh, is_part, is_solid
from ..document.study import Study


def _selected() -> list[DocumentObject]:
    return FreeCADGui.Selection.getSelection()


def _everything() -> list[DocumentObject]:
    return getattr(FreeCAD.ActiveDocument, "Objects", [])


def chosen(is_wanted: Callable[[DocumentObject], bool]) -> DocumentObject | None:
    """The wanted object that is selected, or else the document's only one."""
    found = list(filter(is_wanted, _selected())) or list(filter(is_wanted, _everything()))
    return found[0] if len(found) == 1 else None


def study() -> DocumentObject | None:
    """The study of the selection; or else the only study, or the one whose result is shown.

    Selecting an object that a deleted study left behind chooses no other study.
    """
    if named := {getattr(obj, "Study", obj) for obj in _selected() if _is_of_a_study(obj)}:
        return named.pop() if len(named) == 1 else None
    studies = list(filter(Study.owns, _everything()))
    parts = [_body_of(obj) or obj for obj in _selected()]
    found = [each for each in studies if each.Part in parts] or studies
    if len(found) > 1:
        found = [each for each in found if getattr(dependant(each, Design), "Visibility", False)]
    return found[0] if len(found) == 1 else None


def _is_of_a_study(obj: DocumentObject) -> bool:
    return Study.owns(obj) or (hasattr(obj, "LatticeType") and hasattr(obj, "Study"))


def study_with(test: Callable[[DocumentObject], object]) -> DocumentObject | None:
    """The `study()`, if it has a result that passes the `test`."""
    found = study()
    design = found and dependant(found, Design)
    return found if design and test(design) else None


def part() -> DocumentObject | None:
    """The selected solid or mesh, or else the only visible one. A feature stands for its Body."""

    def is_likely(obj: DocumentObject) -> bool:
        return bool(obj) and is_part(obj) and not _body_of(obj) and not is_marker(obj)

    picked = [_body_of(obj) or obj for obj in _selected()]
    return next(filter(is_likely, picked), chosen(lambda obj: is_likely(obj) and obj.Visibility))


def part_to_mark() -> DocumentObject | None:
    """A selected mesh, which cannot be a marker; or else `part()`, or a study's hidden part."""
    return next(filter(is_mesh, _selected()), None) or part() or getattr(study(), "Part", None)


def drawn() -> list[DocumentObject]:
    """The selected objects that are nothing but edges."""
    shaped = (obj for obj in _selected() if hasattr(obj, "Shape"))
    return [obj for obj in shaped if obj.Shape.Edges and not obj.Shape.Faces]


def picked_faces() -> tuple[DocumentObject, list[str]] | None:
    for pick in FreeCADGui.Selection.getSelectionEx():
        faces = [name for name in pick.SubElementNames if name.startswith("Face")]
        if faces and is_solid(pick.Object):
            return pick.Object, faces
    return None


def _body_of(obj: DocumentObject) -> DocumentObject | None:
    parent = obj.getParentGeoFeatureGroup()
    return parent if parent and parent.isDerivedFrom("PartDesign::Body") else None
