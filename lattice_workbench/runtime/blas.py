"""Keeping OpenBLAS to one thread.

Its threads gain little on matrices of our size, and spin while they wait: if any other program
is using a core, a step takes ten times as long.
"""

import ctypes
import itertools
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from numpy.linalg import _umath_linalg
from scipy.linalg import cython_lapack


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Other BLAS libraries are left as they are."""
    with ExitStack() as restore:
        for module, prefix, suffix in itertools.product(
            (_umath_linalg, cython_lapack), ("", "scipy_"), ("", "64_")
        ):
            with suppress(AttributeError, OSError):
                library = ctypes.CDLL(module.__file__)
                get, put = (
                    getattr(library, f"{prefix}openblas_{verb}_num_threads{suffix}")
                    for verb in ("get", "set")
                )
                restore.callback(put, get())
                put(1)
        yield
