"""The elements of one cell in the finite cell method: the connected *pieces* of each brick.

Two struts that pass through one brick are two pieces with separate nodes, and so are the two sides
of a slot. Necks in the cell's middle planes are cut, and tied again like the sections on its faces.
"""

import itertools
from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from ...arrays import Bools, Floats, Ints, components
from ...spatial.connectivity import shared_nodes
from ...spatial.voxels import OPEN, Voxels, sample_points
from .bricks import FACES, SIZE, monomials

_SPECK = 1e-4  # the share of a brick's volume under which a piece is left out
_NECK_AREA = 1 / 12**2  # in cells: half a brick square. A smaller section is an unresolved *neck*
_AT_EDGE = 0.35  # in voxels: a section this near to the cell's edge continues in the next cell


class Pieces:
    """The pieces of one cell, with their quadrature and their connectivity."""

    def __init__(self, voxels: Voxels, bricks: int) -> None:
        """Label the pieces of a cell that has an even number of `bricks` along each edge."""
        count, self.cell, self.bricks = len(voxels.moments), voxels.cell, bricks
        self.count = count  # the number of voxels along the cell
        volumes, side = voxels.moments[..., 0].ravel(), count // bricks
        middles, is_open = voxels.sections[:, count // 2], voxels.sections[..., 0] > OPEN
        cut = np.array([necks(plane) for plane in middles])
        is_open[:, count // 2] &= ~cut
        self.cuts = {k: middles[k] * cut[k, ..., None] for k in range(3) if cut[k].any()}
        """The section moments (n, n, 6) of the necks in each middle plane, keyed by axis."""
        inner, outer = _voxel_links(is_open, side)
        group = components(count**3, inner)
        is_kept = np.bincount(group, volumes * (volumes > 1e-9)) > _SPECK * side**3
        piece = np.where(is_kept, np.cumsum(is_kept) - 1, -1)[group]
        self.piece = piece.reshape(count, count, count).astype(np.int16)
        """The piece (n, n, n) of each voxel, or -1."""

        full = np.flatnonzero((piece >= 0) & (volumes > 1e-9))
        full = full[piece[full].argsort(kind="stable")]
        self._starts = 4 * np.searchsorted(piece[full], np.arange(is_kept.sum() + 1))
        index = np.column_stack(np.unravel_index(full, self.piece.shape))
        self.brick: Ints = index[self._starts[:-1] // 4] // side
        points = sample_points(voxels.moments.reshape(-1, 10)[full]) + index[:, None]
        self._points = (points / count).reshape(-1, 3).astype(np.float32)
        self._volumes = volumes[full] / count**3

        across = (piece[links] for links in outer)
        pairs = [np.unique(own[(own >= 0).all(axis=1)] @ [len(self), 1]) for own in across]
        self._links = [np.column_stack(np.divmod(keys, max(len(self), 1))) for keys in pairs]
        self.body = components(len(self), np.vstack(self._links))
        """A label for each piece, equal for pieces that are connected within the cell."""
        self.loose = np.zeros(len(self), dtype=bool)
        """A mask of the pieces that are not connected to the rest of the part."""
        self.dangling = np.zeros(len(self), dtype=bool)
        """A mask of the pieces in small bodies that at most necks join to the part."""
        self.exits = voxels.sections[:, -1].copy()
        """The section moments (3, n, n, 6) on the cell's three upper faces."""

        surface = voxels.surface.reshape(-1, 7)[full]
        has_some = surface[:, 0] > 1e-6
        areas = surface[has_some, :1]
        places = (surface[has_some, 1:4] / areas + index[has_some]) / count
        self.surface = np.hstack([places, areas / count**2, surface[has_some, 4:] / areas])
        """The centroid, area and mean normal (k, 7) of the surface in each voxel that has any."""
        self.surface_owners = piece[full[has_some]]

    def __len__(self) -> int:
        return len(self.brick)

    @property
    def points(self) -> Floats:
        """The quadrature points (m, 3), measured from the cell's corner and sorted by piece."""
        return self._points.astype(float)

    @property
    def volumes(self) -> Floats:
        return np.repeat(self._volumes / 4, 4)

    @property
    def joined_volumes(self) -> Floats:
        """The quadrature weights, with 0 in `loose` pieces."""
        return self.volumes * ~self.loose[self.owners]

    def at(self, points: Floats) -> Ints:
        """The piece at each of the points (m, 3) of the cell, or -1."""
        return self.piece[tuple((points.T * self.count).astype(np.int64).clip(0, self.count - 1))]

    @property
    def owners(self) -> Ints:
        """The piece of each quadrature point."""
        return np.repeat(np.arange(len(self)), np.diff(self._starts))

    @property
    def octant(self) -> Ints:
        """The octant of the cell, from 0 to 7, that each piece lies in."""
        return 2 * self.brick // self.bricks @ [4, 2, 1]

    def slices(self) -> Iterator[slice]:
        """The range of `points` that belongs to each piece."""
        return itertools.starmap(slice, itertools.pairwise(self._starts.tolist()))

    def monomials(self, points: Floats, owners: Ints, count: int = SIZE) -> Floats:
        """The monomials (count, m) at points (m, 3) of the cell, each in its owner's brick."""
        return monomials(2 * (self.bricks * points - self.brick[owners]) - 1, count)

    def products(self) -> Floats:
        """The Gram matrices (pieces, SIZE, SIZE) of the monomials, for a brick of volume 1."""
        # Each voxel's points are mirrored too, or a small piece would have too few to be rigid.
        points = self.points.reshape(-1, 4, 3)
        points = np.hstack([points, 2 * points.mean(axis=1, keepdims=True) - points])
        roots = self.monomials(points.reshape(-1, 3), np.repeat(self.owners, 2))
        roots *= np.repeat(np.sqrt(self.volumes * self.bricks**3 / 2), 2)
        return np.array([own @ own.T for own in np.split(roots, 2 * self._starts[1:-1], axis=1)])

    def nodes(self) -> Ints:
        """The node numbers (pieces, SIZE). Pieces share a face's nodes if material crosses it."""
        return shared_nodes(len(self), self._links, FACES)


def necks(plane: Floats) -> Bools:
    """A mask of the voxel faces in a plane, with moments (n, n, 6), that are part of a neck."""
    count, is_open = len(plane), plane[..., 0] > OPEN
    islands = ndimage.label(is_open)[0][is_open]
    points = sample_points(plane[is_open]) + np.argwhere(is_open)[:, None]
    goes_on = (np.minimum(points, count - points) < _AT_EDGE).any(axis=(1, 2))
    areas = np.bincount(islands, plane[is_open][:, 0] / count**2 + goes_on)
    is_open[is_open.copy()] = areas[islands] < _NECK_AREA
    return is_open


def _voxel_links(open_faces: Bools, side: int) -> tuple[Ints, list[Ints]]:
    """The pairs of voxels joined within a brick, and for each axis those joined across bricks."""
    count, inner, outer = open_faces.shape[-1], [], []
    numbers = np.arange(count**3).reshape(count, count, count)
    for axis, planes in enumerate(open_faces):
        is_open, along = planes[1:-1], np.moveaxis(numbers, axis, 0)
        pairs = np.column_stack([along[:-1][is_open], along[1:][is_open]])
        crosses = (np.nonzero(is_open)[0] + 1) % side == 0
        inner.append(pairs[~crosses])
        outer.append(pairs[crosses])
    return np.vstack(inner), outer
