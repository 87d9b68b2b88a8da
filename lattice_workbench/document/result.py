"""A result as a document object. Saved documents name this module and class."""

import uuid
from dataclasses import fields

import FreeCAD
import numpy as np

from ..errors import InputError, LatticeError
from ..optimization.result import Result
from .proxy import Property, Proxy, output
from .setup import Setup
from .shapes import DocumentObject
from .study import Study, property_name

_VECTORS = {"centres", "joints", "displacement", "loads", "reactions", "history"}
_KINDS = {"bool": "Bool", "str": "String", "float": "Float", "tuple": "StringList"}
_TOOLTIPS = {
    "feasible": "Whether every limit holds",
    "reason": "Why it is not feasible, and what to change",
    "warnings": "What is doubtful",
    "volume_fraction": "The share of the part that is material",
    "volume": "In mm^3",
    "mass": "In kg",
    "max_displacement": "In mm",
}


def _stored(name: str, kind: type) -> Property:
    property_kind = _KINDS.get(kind.__name__, "FloatList")
    return output(
        property_name(name), property_kind, "Result", _TOOLTIPS.get(name, ""), name not in _TOOLTIPS
    )


class Design(Proxy):
    properties = (
        Property("Study", "Link", "Result", "The study that this answers", mode=1),
        output(
            "OutOfDate", "Bool", "Result", "Whether the part, a load or a setting has changed since"
        ),
        output("Compliance", "Float", "Result", "F.u / 2 in N mm, summed over the load cases"),
        output("MaxHill", "Float", "Result", "The greatest Hill stress, which is 1 at yield"),
        output("MaxBuckling", "Float", "Result", "The greatest compression over buckling load"),
        output("Fingerprint", "FloatList", "Result", "Of the inputs that it was made from", True),
        output("Identity", "String", "Result", "Tells it from the study's other results", True),
        output("GridPlacement", "Placement", "Result", "Of the grid in the document", True),
        output("CellType", "String", "Result", "As it was in the study", True),
        output("CellSize", "Float", "Result", "As it was in the study, in mm", True),
        *(_stored(field.name, field.type) for field in fields(Result)),  # type: ignore[arg-type]
    )

    def execute(self, obj: DocumentObject) -> None:
        if obj.OutOfDate != (stale := not is_current(obj)):
            obj.OutOfDate = stale


def dependant(study: DocumentObject, kind: type[Proxy]) -> DocumentObject | None:
    """The study's object of that kind, if it has one."""
    return next((obj for obj in study.InList if kind.owns(obj) and obj.Study == study), None)


def is_current(design: DocumentObject) -> bool:
    try:
        now = np.array(Setup(design.Study).fingerprint())
    except LatticeError:
        return False
    then = np.array(design.Fingerprint)
    return now.shape == then.shape and bool(np.allclose(now, then, 1e-8, 1e-6))


def store_result(setup: Setup, result: Result) -> DocumentObject:
    study = setup.study
    design = dependant(study, Design) or Design.create(study.Document, "Lattice result")
    for field in fields(Result):
        value = getattr(result, field.name)
        plain = value.ravel().tolist() if isinstance(value, np.ndarray) else value
        setattr(
            design, property_name(field.name), list(plain) if isinstance(plain, tuple) else plain
        )
    design.Compliance, design.MaxHill, design.MaxBuckling = (
        result.compliance,
        result.max_hill,
        result.max_buckling,
    )
    design.CellType, design.CellSize = study.CellType, study.CellSize.Value
    design.GridPlacement = FreeCAD.Placement(setup.placement)
    design.Study, design.Fingerprint, design.Identity = study, setup.fingerprint(), uuid.uuid4().hex
    study.Document.recompute()
    return design


def design_of(study: DocumentObject) -> DocumentObject:
    Study.require(study)
    if (design := dependant(study, Design)) is None:
        raise InputError(f"{study.Label!r} has no result yet. Optimize it, or grade it.")
    Design.require(design)
    return design


def stored_result(design: DocumentObject) -> Result:
    values = {}
    for field in fields(Result):
        value = getattr(design, property_name(field.name))
        if field.name == "warnings":
            value = tuple(value)
        elif isinstance(value, list):
            value = np.reshape(value, (-1, 3) if field.name in _VECTORS else -1)
        values[field.name] = value
    return Result(**values)
