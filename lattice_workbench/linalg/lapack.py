"""Three of scipy's dense kernels, on blocks of a matrix in place.

scipy's own wrappers copy such blocks, and hold the interpreter, so that threads would take turns.
Rows must be contiguous. Of a symmetric or triangular matrix, only the upper triangle counts.
"""

import ctypes
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.linalg import cython_blas, cython_lapack

from ..arrays import Floats


def factorize(matrix: Floats) -> bool:
    """Turn it into U, where U' U is the matrix. False unless it is positive definite."""
    failed = ctypes.c_int64(0)
    _call("potrf", matrix.dtype, b"L", len(matrix), matrix, failed)
    return not failed.value


def divide(block: Floats, factor: Floats, transposed: bool) -> None:
    """Turn it into U^-1 B, or U'^-1 B."""
    flags = b"R", b"L", b"T" if transposed else b"N", b"N"
    _call("trsm", block.dtype, *flags, *block.shape[::-1], 1.0, factor, block)


def subtract_square(matrix: Floats, block: Floats) -> None:
    """Take B' B from it."""
    _call("syrk", matrix.dtype, b"L", b"N", *block.shape[::-1], -1.0, block, 1.0, matrix)


def _call(name: str, dtype: np.dtype, *arguments: object) -> None:
    """LAPACK goes by columns, and so sees the transposes."""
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
    """As scipy offers it to compiled code."""
    capsule = (cython_blas.__pyx_capi__ | cython_lapack.__pyx_capi__)[name]
    api, text, python = ctypes.pythonapi, ctypes.c_char_p, ctypes.py_object
    signature = ctypes.PYFUNCTYPE(text, python)(("PyCapsule_GetName", api))(capsule)
    address = ctypes.PYFUNCTYPE(ctypes.c_void_p, python, text)(("PyCapsule_GetPointer", api))
    return ctypes.CFUNCTYPE(None)(address(capsule, signature))
