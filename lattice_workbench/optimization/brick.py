"""The eight-node brick on the unit cube."""

import itertools

import numpy as np

from ..arrays import Floats
from ..mechanics.limits import PAIRS
from ..spatial.body import GAUSS_POINTS

CORNERS = np.array(list(itertools.product((0, 1), repeat=3)))
POINTS = np.array(list(itertools.product(GAUSS_POINTS, repeat=3)))


def shape_functions(points: Floats) -> Floats:
    """(m, 8) at points (m, 3)."""
    return np.where(CORNERS, points[:, None], 1 - points[:, None]).prod(axis=2)


def _strain_matrices(points: Floats) -> Floats:
    slopes = [shape_functions(points + step) - shape_functions(points) for step in np.eye(3)]
    matrices = np.zeros((len(points), 6, 8, 3))
    for row, (i, j) in enumerate(PAIRS):
        matrices[:, row, :, i], matrices[:, row, :, j] = slopes[j], slopes[i]
    return matrices.reshape(-1, 6, 24)


SHAPES = shape_functions(POINTS)
STRAINS = _strain_matrices(POINTS)
"""(27, 6, 24): from the displacements of the corners to the strain at each Gauss point."""


def quadratic_forms(weights: Floats, matrices: Floats) -> Floats:
    """The integrals (n, 24, 24) of B' C B, given weights (n, 27) and matrices C (n, 6, 6)."""
    total = np.zeros((len(weights), 24, 24))
    for weight, strain in zip(weights.T, STRAINS, strict=True):
        total += strain.T @ (weight[:, None, None] * matrices @ strain)
    return total
