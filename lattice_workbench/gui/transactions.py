"""Steps of undo, as FreeCAD's transactions.

A document ends its transaction only if that changed it. Otherwise it stays open in the application,
and takes in whatever the user does next.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import FreeCAD


def commit(document: FreeCAD.Document) -> None:
    document.recompute()
    document.commitTransaction()
    FreeCAD.closeActiveTransaction()


def abort(document: FreeCAD.Document) -> None:
    document.abortTransaction()
    FreeCAD.closeActiveTransaction(True)
    document.recompute()


@contextmanager
def begun(document: FreeCAD.Document, name: str) -> Iterator[None]:
    """Open a transaction and leave it open, unless the block fails."""
    document.openTransaction(name)
    try:
        yield
    except BaseException:
        abort(document)
        raise


@contextmanager
def one_step(document: FreeCAD.Document, name: str) -> Iterator[None]:
    with begun(document, name):
        yield
    commit(document)
