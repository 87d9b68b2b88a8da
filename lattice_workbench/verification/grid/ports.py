"""Ports: the patches by which cells are tied to each other and to the supports.

A tie matches only the low moments of the displacement over its patch. By Saint-Venant's principle
that is nearly all that matters, and it leaves few unknowns between cells.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...arrays import Floats, Ints, groups
from ...spatial.voxels import OPEN, sample_points
from .pieces import Pieces


class Patch(NamedTuple):
    """Points (m, 3) on the pieces of one octant of a cell, from the cell's corner."""

    points: Floats
    owners: Ints
    areas: Floats


class Port(NamedTuple):
    patch: Patch
    functions: Floats
    """(m, k) at the points. They are orthonormal in the mean, and the first is 1."""
    nodes: Ints
    """(k,): their amplitudes, among the nodes of the whole part."""
    is_section: bool

    @property
    def means(self) -> Floats:
        """(k, m): from values at the points to amplitudes."""
        return self.functions.T * self.patch.areas / self.patch.areas.sum()


def polynomials(patch: Patch, degree: int) -> Floats:
    """As many, up to that degree, as can be told apart on the patch."""
    shares = patch.areas / patch.areas.sum()
    arms = (patch.points - shares @ patch.points).T
    arms /= np.sqrt((arms**2).sum(axis=0) @ shares) + 1e-12
    found = np.ones((len(shares), 1))
    for power in range(1, degree + 1):
        factors = list(itertools.combinations_with_replacement(range(3), power))
        new = arms[np.array(factors)].prod(axis=1).T
        new -= found @ (found.T * shares @ new)
        squares, axes = np.linalg.eigh(new.T * shares @ new)
        distinct = squares > (1e-9 if power == 1 else 1e-4)
        found = np.hstack([found, new @ axes[:, distinct] / np.sqrt(squares[distinct])])
    return found


def sections(lower: Pieces, upper: Pieces, axis: int) -> Iterator[tuple[Patch, Patch]]:
    """Each patch of the face between two cells, as the one and the other has it."""
    count, moments = lower.count, lower.exits[axis]
    below, above = lower.piece.take(-1, axis), upper.piece.take(0, axis)
    is_open = (moments[..., 0] > OPEN) & (below >= 0) & (above >= 0)
    if not is_open.any():
        return
    index, below, above = np.argwhere(is_open), below[is_open], above[is_open]
    points = np.insert((sample_points(moments[is_open]) + index[:, None]) / count, axis, 0, axis=2)
    areas = moments[is_open][:, 0] / (3 * count**2)
    island = ndimage.label(is_open)[0][is_open]
    alike = np.column_stack([2 * index // count, island, lower.body[below], upper.body[above]])
    for group in groups(alike):
        at, weights = points[group].reshape(-1, 3), np.repeat(areas[group], 3)
        yield (
            Patch(at + np.eye(3)[axis], np.repeat(below[group], 3), weights),
            Patch(at, np.repeat(above[group], 3), weights),
        )
