"""The context in which every long call of the API runs."""

from collections.abc import Iterator
from contextlib import contextmanager

from .blas import one_blas_thread
from .memory import memory_errors_explained


@contextmanager
def long_call() -> Iterator[None]:
    """A decorator: BLAS has one thread, and running out of memory is a `SolverError`."""
    with memory_errors_explained(), one_blas_thread():
        yield
