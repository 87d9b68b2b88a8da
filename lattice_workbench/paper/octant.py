"""Boundary conditions for tests on one octant of a cell, [0, L/2]^3, between its mirror planes."""

import numpy as np

from ..arrays import Bools, Floats
from ..fe.static import Loading

STRAIN = 1e-3


def stretched(nodes: Floats, half: float, strains: tuple[float, float, float]) -> Loading:
    """The displacements for normal `strains` along the three axes, in units of STRAIN."""
    loading = Loading.none(len(nodes))
    for axis, strain in enumerate(strains):
        loading.moves[on(nodes, axis, 0, half), axis] = 0
        loading.moves[on(nodes, axis, half, half), axis] = STRAIN * half * strain
    return loading


def sheared(nodes: Floats, half: float) -> Loading:
    """The displacements for an engineering shear of STRAIN in xy: antisymmetric in x and y."""
    loading = Loading.none(len(nodes))
    for at in (0, half):
        x_face, y_face, z_face = (on(nodes, axis, at, half) for axis in range(3))
        loading.moves[x_face, 1] = loading.moves[y_face, 0] = STRAIN * at / 2
        loading.moves[x_face | y_face | z_face, 2] = 0
    return loading


def on(nodes: Floats, axis: int, at: float, size: float) -> Bools:
    return np.abs(nodes[:, axis] - at) < 1e-7 * size
