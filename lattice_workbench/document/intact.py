"""Storing what a job has found, whole or not at all."""

from collections.abc import Iterator
from contextlib import contextmanager

from .result import dependants
from .shapes import DocumentObject


@contextmanager
def whole_or_not_at_all(study: DocumentObject) -> Iterator[None]:
    """Put the study's result, solid and verification back as they were, if the block fails.

    A transaction would not do: scripts have undo switched off, or one of their own open.
    """
    before = {
        obj.Name: {name: getattr(obj, name) for name in _stored_names(obj)}
        for obj in dependants(study)
    }
    document = study.Document
    known = {obj.Name for obj in document.Objects}
    try:
        yield
    except BaseException:
        for added in {obj.Name for obj in document.Objects} - known:
            document.removeObject(added)
        for owner, values in before.items():
            for name, value in values.items():
                setattr(document.getObject(owner), name, value)
        document.recompute()
        raise


def _stored_names(obj: DocumentObject) -> list[str]:
    names = [each.name for each in obj.Proxy.properties]
    return names + [name for name in ("Shape", "Placement") if name in obj.PropertiesList]
