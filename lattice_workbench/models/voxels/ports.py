"""Ports: the reduced interfaces that tie condensed cells to each other and to the supports.

A tie matches only the low polynomial moments of the displacement over its patch. By Saint-Venant's
principle that is nearly all that matters, and it leaves few unknowns between cells.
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

_SLENDER = 0.75  # in cells: a narrower section is a strut's, which one polynomial describes


class Patch(NamedTuple):
    """A surface quadrature in one octant of a cell, with points (m, 3) from the cell's corner."""

    points: Floats
    owners: Ints
    areas: Floats


class Port(NamedTuple):
    """A patch, with the basis in which its displacement is expanded."""

    patch: Patch
    functions: Floats
    """The basis (m, k) at the points. It is orthonormal in the mean, and begins with 1."""
    nodes: Ints
    """The port's nodes (n,) in the whole part. All patches of a section share them."""
    amplitudes: Floats
    """The matrix (k, n) from nodal values to the amplitudes of the `functions`."""
    is_section: bool = False


class Section(NamedTuple):
    """A connected cross-section of material on a grid plane, as patches on either side of it."""

    below: list[Patch]
    above: list[Patch]
    axis: int
    is_neck: bool


class Neck(NamedTuple):
    """A spring between two ports for the strain that bricks miss: a bar as long as it is wide."""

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
    """The projection (k, m) from values at the patch's points to amplitudes of the `functions`."""
    return functions.T * patch.areas / patch.areas.sum()


def polynomials(patch: Patch, degree: int) -> Floats:
    """An orthonormal basis (m, k) of the polynomials up to `degree`, less degenerate ones."""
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
    """The sections between two cells or, given one cell twice, the necks in its middle plane.

    A section has one patch, unless it is a slender strut's and spans several octants.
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
