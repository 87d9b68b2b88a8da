"""LAPACK's potrf and BLAS's trsm and syrk, in place on blocks of a matrix, through ctypes.

scipy's wrappers copy such blocks and hold the GIL, so that threads would take turns. Rows must be
contiguous. Only the upper triangle of a symmetric or triangular matrix is used.
"""

import ctypes
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.linalg import cython_blas, cython_lapack

from ..arrays import Floats


def factorize(matrix: Floats) -> bool:
    """Overwrite a matrix U' U with its Cholesky factor U. False unless it is positive definite."""
    failed = ctypes.c_int64(0)
    _call("potrf", matrix.dtype, b"L", len(matrix), matrix, failed)
    return not failed.value


def solve_triangular(block: Floats, factor: Floats, transposed: bool) -> None:
    """Overwrite the `block` B with U^-1 B, or if `transposed` with U'^-1 B."""
    flags = b"R", b"L", b"T" if transposed else b"N", b"N"
    _call("trsm", block.dtype, *flags, *block.shape[::-1], 1.0, factor, block)


def subtract_square(matrix: Floats, block: Floats) -> None:
    """Subtract B' B from the `matrix`, where B is the `block`."""
    _call("syrk", matrix.dtype, b"L", b"N", *block.shape[::-1], -1.0, block, 1.0, matrix)


def _call(name: str, dtype: np.dtype, *arguments: object) -> None:
    """Call a routine. LAPACK stores by columns, so it sees the transpose of each array."""
    prefix, real = {"d": ("d", ctypes.c_double), "f": ("s", ctypes.c_float)}[dtype.char]
    passed: list[object] = []
    for each in arguments:
        if isinstance(each, np.ndarray):
            if not each.size:
                return
            if each.dtype != dtype or each.strides[1] != each.itemsize:
                raise ValueError("LAPACK needs contiguous rows of one type.")
            pitch = max(each.strides[0] // each.itemsize, each.shape[1])
            passed += [ctypes.c_void_p(each.ctypes.data), ctypes.byref(ctypes.c_int64(pitch))]
        elif isinstance(each, int | float):
            number = ctypes.c_int64(each) if isinstance(each, int) else real(each)
            passed.append(ctypes.byref(number))
        else:
            passed.append(ctypes.byref(each) if isinstance(each, ctypes.c_int64) else each)
    _routine(prefix + name)(*passed)


@cache
def _routine(name: str) -> Callable[..., None]:
    """The function pointer that scipy exports to Cython code."""
    capsule = (cython_blas.__pyx_capi__ | cython_lapack.__pyx_capi__)[name]
    api, text, python = ctypes.pythonapi, ctypes.c_char_p, ctypes.py_object
    signature = ctypes.PYFUNCTYPE(text, python)(("PyCapsule_GetName", api))(capsule)
    address = ctypes.PYFUNCTYPE(ctypes.c_void_p, python, text)(("PyCapsule_GetPointer", api))
    return ctypes.CFUNCTYPE(None)(address(capsule, signature))
