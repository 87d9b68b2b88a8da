"""The lattice solid as a document object. Saved documents name this module and class."""

from typing import ClassVar

import Part

from ..translation import translatable
from .proxy import output
from .result import Derived
from .shapes import DocumentObject

_SHOWN_CELLS = 64
"""A larger solid starts hidden, because the 3D view would take long to triangulate it."""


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


def set_solid(filled: DocumentObject, solid: Part.Shape) -> None:
    """The solid is along the axes of the grid."""
    filled.Visibility = len(filled.Design.Share) <= _SHOWN_CELLS
    filled.Shape = solid
    filled.Placement = filled.Design.GridPlacement
