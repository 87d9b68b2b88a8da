"""The lattice solid as a document object. Saved documents name this module and class."""

import Part

from .proxy import Property, Proxy, output
from .shapes import DocumentObject

_SHOWN_CELLS = 300
"""A larger solid starts hidden, because the 3D view would take minutes to triangulate it."""


class Filled(Proxy):
    base = "Part::FeaturePython"
    properties = (
        Property("Study", "Link", "Lattice", "The study that this was built for", mode=1),
        Property("Design", "Link", "Lattice", "The result that it was built from", mode=1),
        output("Identity", "String", "Lattice", "Of that result, when it was built", True),
        output(
            "OutOfDate",
            "Bool",
            "Lattice",
            "Whether the result is out of date, or has been replaced",
        ),
        output("Volume", "Float", "Lattice", "In mm^3"),
        output(
            "DroppedFragments", "Integer", "Lattice", "How many loose bits of strut were left out"
        ),
        output("DroppedVolume", "Float", "Lattice", "Their volume, in mm^3"),
        output("Warnings", "StringList", "Lattice", "What is doubtful"),
    )

    def execute(self, obj: DocumentObject) -> None:
        design = obj.Design
        if obj.OutOfDate != (
            stale := not design or design.OutOfDate or design.Identity != obj.Identity
        ):
            obj.OutOfDate = stale


def set_solid(filled: DocumentObject, design: DocumentObject, solid: Part.Shape) -> None:
    filled.Visibility = len(design.Share) <= _SHOWN_CELLS
    filled.Study, filled.Design, filled.Identity = design.Study, design, design.Identity
    filled.Shape = solid
    filled.Placement = design.GridPlacement
