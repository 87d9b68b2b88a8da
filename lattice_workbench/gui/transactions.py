"""Steps of undo, as FreeCAD's transactions.

A document closes a transaction only if that changed it. An empty one would stay open in the
application and absorb the user's next edit, so it is closed there too.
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
