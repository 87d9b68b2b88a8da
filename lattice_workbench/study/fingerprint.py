"""All that a study's result depends on, as a tree of plain values. It is stored as JSON.

Every field of every record of a `Definition` is in it, but for names and warnings. So a new one
counts by itself, and no shape can pass from one condition to another unseen.
"""

import hashlib
import math
from dataclasses import MISSING, fields, is_dataclass
from typing import Any

import numpy as np

from ..migrations import EARLIER_SETTINGS
from ..spatial.mesh import TriangleMesh
from .definition import Definition
from .mesh_workpiece import checksum
from .workpiece import Marker, Named

Fingerprint = dict[str, Any]
_FOR_PEOPLE = "name", "warnings"
_LONGEST_TEXT = 64  # one that is longer, as a library is, stands by its hash


def fingerprint(definition: Definition) -> Fingerprint:
    given, implied = definition.settings.keywords(), type(definition.settings)().keywords()
    implied |= EARLIER_SETTINGS
    settings = {key: _plain(value) for key, value in given.items() if value != implied[key]}
    if definition.analyses:  # their materials have the strength, be it the study's or a card's
        settings.pop("yield_strength", None)
    return _of_record(definition, "workpiece", "grid", "settings") | {
        "settings": settings,
        "part": definition.workpiece.measures(),
        "grid": definition.grid.ravel().tolist(),
    }


def _of_record(record: Any, *left_out: str) -> Fingerprint:
    """The fields that are not at their defaults, so a new one leaves stored results up to date."""
    found = {}
    for field in fields(record):
        if field.name not in (*_FOR_PEOPLE, *left_out):
            value = _plain(getattr(record, field.name))
            make = field.default_factory
            default = field.default if make is MISSING else make()
            if default is MISSING or not agree(value, _plain(default)):
                found[field.name] = value
    return found


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return _of_record(value)
    if isinstance(value, Named | Marker):
        return _of_shape(value.shape)
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {str(key): _plain(each) for key, each in value.items() if key not in _FOR_PEOPLE}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, str) and len(value) > _LONGEST_TEXT:
        return hashlib.sha256(value.encode()).hexdigest()
    return value


def _of_shape(shape: Any) -> list[float]:
    if isinstance(shape, TriangleMesh):
        return checksum(shape)
    from ..geometry.solid.shapes import measures

    return measures(shape)


def agree(first: Any, second: Any) -> bool:
    """Whether fingerprints, or parts of them, differ by no more than saving makes them."""
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(agree(first[k], second[k]) for k in first)
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(agree, first, second))
    if isinstance(first, int | float) and isinstance(second, int | float):
        return math.isclose(first, second, rel_tol=1e-8, abs_tol=1e-6)
    return bool(first == second)
