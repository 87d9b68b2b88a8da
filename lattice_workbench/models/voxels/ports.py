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
from ...linalg.dissection import Element
from ...spatial.voxels import OPEN, sample_points
from .pieces import Pieces, necks

_SLENDER = 0.75  # the greatest width of a section that stays smooth as a whole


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
    """(n,), among those of the whole part. The patches of a section have the same."""
    amplitudes: Floats
    """(k, n): those of the functions, from the values of the nodes."""
    is_section: bool = False


class Section(NamedTuple):
    """Of the face between two cells, or within one: its patches, as either side has them."""

    below: list[Patch]
    above: list[Patch]
    axis: int
    is_neck: bool


class Neck(NamedTuple):
    """A bar as long as it is wide, between the nodes of two ports: the strain that bricks miss."""

    below: Ints
    above: Ints
    area: float
    axis: int
    cell: Floats

    @property
    def stiffness(self) -> float:
        return np.sqrt(self.area)

    def element(self) -> Element:
        matrix = self.stiffness * np.kron([[1, -1], [-1, 1]], np.eye(3 * len(self.below)))
        return Element.of(np.concatenate([self.below, self.above]), matrix, self.cell)


def means(patch: Patch, functions: Floats) -> Floats:
    """(k, m): from values at the points to amplitudes."""
    return functions.T * patch.areas / patch.areas.sum()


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


def sections(lower: Pieces, upper: Pieces, axis: int) -> Iterator[Section]:
    """Those between two cells; or, if they are the same, the necks in its middle.

    Each is one patch, but for that of a slender strut which passes through several octants.
    """
    count = lower.count
    moments, plane = (lower.cuts[axis], count // 2) if lower is upper else (lower.exits[axis], 0)
    below, above = lower.piece.take(plane - 1, axis), upper.piece.take(plane, axis)
    is_open = (moments[..., 0] > OPEN) & (below >= 0) & (above >= 0)
    if not is_open.any():
        return
    index, below, above = np.argwhere(is_open), below[is_open], above[is_open]
    points = np.insert(sample_points(moments[is_open]) + index[:, None], axis, plane, 2) / count
    areas = moments[is_open][:, 0] / (3 * count**2)
    islands, in_neck = ndimage.label(is_open)[0][is_open], necks(moments)[is_open]

    def section(voxels: list[Ints]) -> Section:
        found = Section([], [], axis, in_neck[voxels[0][0]])
        for own in voxels:
            at, weights = points[own].reshape(-1, 3), np.repeat(areas[own], 3)
            found.below.append(
                Patch(at + upper.cell - lower.cell, np.repeat(below[own], 3), weights)
            )
            found.above.append(Patch(at, np.repeat(above[own], 3), weights))
        return found

    for island in groups(np.column_stack([islands, lower.body[below], upper.body[above]])):
        quarters = [island[own] for own in groups(2 * index[island] // count)]
        if np.ptp(points[island], axis=(0, 1)).max() < _SLENDER:
            yield section(quarters)
        else:
            yield from (section([own]) for own in quarters)
