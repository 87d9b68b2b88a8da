"""The meshes that were built last, so that refining, checks, exports and the report share them.

Each is kept under a hash of all the arguments that it was built from, so none can be stale.
"""

import hashlib
from collections import OrderedDict
from collections.abc import Callable, Iterator
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from ..cells.cell_types import CellType
from ..progress import Progress, Value

_MOST_BYTES = 300e6  # about 8 million triangles: all rounds of refining a part of a usual size
_DIGITS = 12  # a radius that was stored in mm, and read back, differs in its last bit

_kept: OrderedDict[bytes, tuple[Any, int]] = OrderedDict()
"""Each value with its bytes, the one that was used longest ago first."""


def built_once(build: Callable[..., Value], *arguments: object, progress: Progress) -> Value:
    """What `build` returns for the `arguments`, which are records of arrays and plain values."""
    digest = hashlib.sha256()
    for leaf in _leaves((build.__qualname__, arguments)):
        if isinstance(leaf, np.ndarray):
            digest.update(repr(leaf.shape).encode() + (leaf + 0.0).round(_DIGITS).tobytes())
        else:
            digest.update(f"{leaf!r},".encode())
    if (key := digest.digest()) not in _kept:
        forget()
        value = build(*arguments, progress)
        _kept[key] = value, sum(getattr(leaf, "nbytes", 0) for leaf in _leaves(value))
    _kept.move_to_end(key)
    return _kept[key][0]


def forget(down_to: float = _MOST_BYTES) -> None:
    """Drop the oldest values, until the rest take no more than so many bytes."""
    while _kept and sum(size for _, size in _kept.values()) > down_to:
        _kept.popitem(last=False)


def _leaves(value: object) -> Iterator[np.ndarray | str | float | None]:
    if isinstance(value, CellType):
        value = value.name, value.families
    elif is_dataclass(value):
        value = [getattr(value, field.name) for field in fields(value)]
    if isinstance(value, list | tuple):
        yield len(value)
        for each in value:
            yield from _leaves(each)
    elif isinstance(value, np.ndarray | str | None):
        yield value
    else:
        yield float(value)  # type: ignore[arg-type]
