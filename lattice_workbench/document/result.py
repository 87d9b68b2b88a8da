"""A result as a document object. Saved documents name this module and class."""

import hashlib
import json
import math
import uuid
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from ..errors import InputError, LatticeError
from ..geometry.solid.shapes import measures, placement_of
from ..migrations import matches_flat_fingerprint
from ..results.result import Result
from ..study.definition import Definition
from ..study.fingerprint import agree, fingerprint
from ..study.placed import Placed
from ..study.setup import Setup
from ..translation import translatable
from .calls import read_once
from .proxy import Property, Proxy, output, record_properties, store_record
from .reading import definition_of
from .shapes import DocumentObject
from .stored_result import STORED, stored_result
from .study import Study

_TOOLTIPS = {
    "feasible": "Whether every limit held as it was sized. Only its verification clears it",
    "reason": "Why it is not feasible, and what to change",
    "warnings": "What to look out for",
    "cell_type": "The cell type of the lattice",
    "volume_fraction": "The share of the part that is material",
    "volume": "The volume of its material",
    "mass": "The mass of the part as it is printed",
    "max_displacement": "The greatest displacement of any point",
    "frequencies": "The lowest natural frequencies, in Hz",
}


class Design(Proxy):
    label = translatable("Lattice result")
    properties = (
        Property("Study", "Link", "Result", "The study that this answers", mode=1),
        output(
            "OutOfDate", "Bool", "Result", "Whether the part, a load or a setting has changed since"
        ),
        output("Compliance", "Float", "Result", "F.u / 2, summed over the load cases"),
        output("MaxHill", "Float", "Result", "The greatest Hill stress, which is 1 at yield"),
        output(
            "MaxBuckling",
            "Float",
            "Result",
            "The greatest buckling utilization, which is 1 at buckling",
        ),
        output("Inputs", "String", "Result", "The fingerprint of what it was made from", True),
        output("Identity", "String", "Result", "Tells it from the study's other results", True),
        output("GridPlacement", "Placement", "Result", "Of the grid in the document", True),
        output("CellSize", "Float", "Result", "As it was in the study, in mm", True),
        *record_properties(STORED, "Result", _TOOLTIPS),
    )
    units: ClassVar = {
        "Compliance": "N*mm",
        "Volume": "mm^3",
        "Mass": "kg",
        "MaxDisplacement": "mm",
    }

    def execute(self, obj: DocumentObject) -> None:
        if obj.OutOfDate != (stale := not is_current(obj)):
            obj.OutOfDate = stale

    def onDocumentRestored(self, obj: DocumentObject) -> None:
        super().onDocumentRestored(obj)
        if not obj.Inputs:
            is_current(obj)  # which upgrades its fingerprint, before anything can be edited


class Derived(Proxy):
    """What is made from a result, and goes out of date with it."""

    properties: ClassVar[Sequence[Property]] = (
        Property("Study", "Link", "Lattice", "The study that this was made for", mode=1),
        Property("Design", "Link", "Lattice", "The result that it was made from", mode=1),
        output("Identity", "String", "Lattice", "Of that result, at the time", True),
        output(
            "OutOfDate",
            "Bool",
            "Lattice",
            "Whether the result is out of date, or has been replaced",
        ),
    )

    @classmethod
    def made_from(cls, design: DocumentObject) -> DocumentObject:
        """The study's object of this kind, which is added if there is none."""
        obj = dependant(design.Study, cls) or cls.create(design.Document)
        obj.Study, obj.Design, obj.Identity = design.Study, design, design.Identity
        return obj

    @classmethod
    def matching(cls, design: DocumentObject) -> DocumentObject | None:
        obj = design.Study and dependant(design.Study, cls)
        return obj if obj and obj.Identity == design.Identity else None

    def execute(self, obj: DocumentObject) -> None:
        design = obj.Design
        stale = not design or design.OutOfDate or design.Identity != obj.Identity
        if obj.OutOfDate != stale:
            obj.OutOfDate = stale


def dependant(study: DocumentObject, kind: type[Proxy]) -> DocumentObject | None:
    """The study's object of that kind, if it has one."""
    return next(filter(kind.owns, dependants(study)), None)


def dependants(study: DocumentObject) -> list[DocumentObject]:
    """The study's result, solid and verification, as far as it has them."""
    owned = (obj for obj in dict.fromkeys(study.InList) if "LatticeType" in obj.PropertiesList)
    return [obj for obj in owned if getattr(obj, "Study", None) == study]


def is_current(design: DocumentObject) -> bool:
    try:
        return _answers(design, definition_of(design.Study, checked=False))
    except LatticeError:
        return False


def _answers(design: DocumentObject, definition: Definition) -> bool:
    if matches_flat_fingerprint(design, definition, measures):
        design.Inputs = json.dumps(_fingerprint(definition))
    return agree(_fingerprint(definition), json.loads(design.Inputs or "null"))


_fingerprint = read_once()(fingerprint)


def refresh(design: DocumentObject) -> None:
    """Bring the marks on it, and on what was made from it, in line with the study as it is now."""
    design.Document.recompute()
    for obj in dict.fromkeys([design, *(dependants(design.Study) if design.Study else [])]):
        obj.Proxy.execute(obj)


def current_setup(study: DocumentObject, strength: str | None = None) -> Setup:
    """The setup of the study's result, which must be up to date, perhaps by another `strength`."""
    design = design_of(study)
    study.Document.recompute()
    definition = definition_of(study, checked=False)
    if not _answers(design, definition):
        raise InputError.saying(
            "The result of {study!r} is out of date: the part, a load or a setting has "
            "changed. Optimize it again.",
            study=study.Label,
        )
    if strength is not None:
        definition = definition.judged_by(strength)
    return _setup(definition, design)


@read_once(of_outputs=True)
def _setup(definition: Definition, design: DocumentObject) -> Setup:
    found = stored_result(design).design
    return Setup(Placed(definition, found.frame), found.lattice.kind.name, found.regions)


def store_result(study: DocumentObject, setup: Setup, result: Result) -> DocumentObject:
    """Keep the `result` in the study. If it has the same design, its solid and check still hold."""
    design = dependant(study, Design) or Design.create(study.Document)
    sizes, volume = sizes_of(design), design.Volume
    store_record(design, result, STORED)
    is_same = sizes == sizes_of(design) and math.isclose(volume, result.volume)
    if not (is_same and _answers(design, setup.definition)):
        design.Identity = uuid.uuid4().hex
    design.Compliance, design.MaxHill, design.MaxBuckling = (
        result.compliance,
        result.max_hill,
        result.max_buckling,
    )
    design.CellSize = setup.frame.cell_size
    design.GridPlacement = placement_of(setup.frame.matrix)
    design.Study, design.Inputs = study, json.dumps(_fingerprint(setup.definition))
    return design


def sizes_of(design: DocumentObject) -> str:
    """A hash of what is built into the part. It is the same for a design that is found again."""
    sizes = design.JointRadius, design.JointFillet, design.SolidLevels, design.EmptyCells
    numbers = np.concatenate([*sizes, [design.PadThinning]]).round(6) + 0.0
    return hashlib.sha256(design.CellType.encode() + numbers.tobytes()).hexdigest()


def design_of(study: DocumentObject) -> DocumentObject:
    Study.require(study)
    if (design := dependant(study, Design)) is None:
        raise InputError.saying(
            "{study!r} has no result yet. Optimize it, or grade it.", study=study.Label
        )
    Design.require(design)
    return design
