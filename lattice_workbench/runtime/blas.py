"""Keeping OpenBLAS to one thread.

Its threads gain little on matrices of our size, and spin while they wait: if any other program
is using a core, a step takes ten times as long.
"""

import ctypes
import itertools
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache

from numpy.linalg import _umath_linalg
from scipy.linalg import cython_lapack

_MOST_MODULES = 4096  # FreeCAD's window has a few hundred


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit OpenBLAS to one thread within the block. Other BLAS libraries are left alone."""
    with ExitStack() as restore:
        for get, put in blas_threads():
            restore.callback(put, get())
            put(1)
        yield


@cache
def blas_threads() -> list[tuple[Callable[[], int], Callable[[int], None]]]:
    """The functions that get and set the number of threads, of each OpenBLAS that is in use."""
    found = []
    for library, prefix, suffix in itertools.product(_libraries(), ("", "scipy_"), ("", "64_")):
        with suppress(AttributeError):
            get, put = (
                getattr(library, f"{prefix}openblas_{verb}_num_threads{suffix}")
                for verb in ("get", "set")
            )
            found.append((get, put))
    return found


def _libraries() -> list[ctypes.CDLL]:
    """The libraries to search. On Windows, a look-up does not follow a library's dependencies."""
    if sys.platform != "win32":
        return [ctypes.CDLL(module.__file__) for module in (_umath_linalg, cython_lapack)]
    handles, used = (ctypes.c_void_p * _MOST_MODULES)(), ctypes.c_uint32()
    own_process = ctypes.c_void_p(-1)
    if not ctypes.WinDLL("kernel32").K32EnumProcessModules(
        own_process, handles, ctypes.sizeof(handles), ctypes.byref(used)
    ):
        raise ctypes.WinError()
    return [ctypes.CDLL("loaded", handle=handle) for handle in handles if handle]
