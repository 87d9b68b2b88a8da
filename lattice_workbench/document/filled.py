"""The lattice solid as a document object. Saved documents name this module and class."""

from typing import ClassVar

import Part

from ..translation import tr, translatable
from .check import checked_result
from .proxy import output
from .result import Derived
from .shapes import DocumentObject

_SHOWN_CELLS = 64
"""A larger solid starts hidden, because the 3D view would take long to triangulate it."""
_UNCHECKED, _FAILS = translatable("(unchecked estimate)"), translatable("(FAILS)")


class Filled(Derived):
    label = translatable("Lattice")
    base = "Part::FeaturePython"
    properties = (
        *Derived.properties,
        output("Volume", "Float", "Lattice", "Of the solid"),
        output(
            "DroppedFragments", "Integer", "Lattice", "How many loose bits of strut were left out"
        ),
        output("DroppedVolume", "Float", "Lattice", "Their volume"),
        output("Warnings", "StringList", "Lattice", "What to look out for"),
    )
    units: ClassVar = {"Volume": "mm^3", "DroppedVolume": "mm^3"}

    def execute(self, obj: DocumentObject) -> None:
        """Mark the label with what is known of its strength, unless it passes or has no loads."""
        super().execute(obj)
        mark = _UNCHECKED * bool(obj.Design and obj.Design.Compliances)
        if mark and not obj.OutOfDate:
            result = checked_result(obj.Design)
            mark = _FAILS if result.fails else _UNCHECKED * (not result.is_cleared)
        label = obj.Label
        for other in {_UNCHECKED, _FAILS} - {mark}:
            label = label.replace(f" {tr(other)}", "").replace(f" {other}", "")
        if mark and mark not in label and tr(mark) not in label:
            label = f"{label} {tr(mark)}"
        if label != obj.Label:
            obj.Label = label


def set_solid(filled: DocumentObject, solid: Part.Shape) -> None:
    """Give the object its `solid`, which is along the axes of the grid."""
    filled.Visibility = len(filled.Design.Share) <= _SHOWN_CELLS
    filled.Shape = solid
    filled.Placement = filled.Design.GridPlacement
