"""A call of the API, within which a study is read from its document only once.

An observer drops what was read as soon as the document changes, as it may in a progress callback.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, TypeVar, cast

import FreeCAD

from ..runtime.calls import long_call
from ..study.keeping import forget
from .shapes import DocumentObject

Reader = TypeVar("Reader", bound=Callable[..., Any])
_OUTPUTS = "LatticeDesign", "LatticeCheck", "LatticeFilled"
"""How the names begin of the objects that a call makes, and on which no study depends."""


class _Readings:
    """What has been read in this call, by function and arguments. It observes all documents."""

    def __init__(self) -> None:
        self.inputs: dict[tuple[object, ...], Any] = {}
        self.outputs: dict[tuple[object, ...], Any] = {}

    def slotChangedObject(self, obj: DocumentObject, _: str = "") -> None:
        self.outputs.clear()
        if not obj.Name.startswith(_OUTPUTS):
            self.inputs.clear()

    slotDeletedObject = slotChangedObject


_current: list[_Readings] = []


@contextmanager
def study_call() -> Iterator[None]:
    """A decorator for the calls on a study. Those that it makes in turn share its readings."""
    if _current:
        yield
        return
    FreeCAD.addDocumentObserver(readings := _Readings())
    _current.append(readings)
    try:
        with long_call():
            yield
    finally:
        FreeCAD.removeDocumentObserver(_current.pop())
        forget()


def read_once(of_outputs: bool = False) -> Callable[[Reader], Reader]:
    """Keep a function's answers until the call ends, or a study's inputs change.

    One that reads a result is `of_outputs`, and so is read again after any change at all.
    """

    def decorator(read: Reader) -> Reader:
        @wraps(read)
        def reader(*arguments: object) -> Any:
            if not _current:
                return read(*arguments)
            known = _current[0].outputs if of_outputs else _current[0].inputs
            if (key := (read, *arguments)) not in known:
                known[key] = read(*arguments)
            return known[key]

        return cast(Reader, reader)

    return decorator
