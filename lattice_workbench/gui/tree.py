"""Keeping a study's result, check and solid beneath it in the tree view.

Those objects link to the study, and FreeCAD asks for its children only when it changes itself.
"""

from typing import Any

from ..document.shapes import DocumentObject
from ..document.study import Study


def refresh_children(study: DocumentObject) -> None:
    if view := study.ViewObject:
        view.ShowInTree = view.ShowInTree  # setting it makes FreeCAD ask for the children again


class TreeRefresher:
    """An observer of documents, for the objects that come back with undo and redo."""

    def slotUndoDocument(self, document: Any) -> None:
        for study in filter(Study.owns, document.Objects):
            refresh_children(study)

    slotRedoDocument = slotUndoDocument
