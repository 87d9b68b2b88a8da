"""The blocks of a lattice that a surface may cut, found by separating axes. Lengths are in cells.

Blocks are the joints' cores, then the struts' cones. Each lies in the convex hull of its rings.
"""

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints, batches, unit
from ..design.lattice import Lattice
from ..spatial.clipping import clip_triangles, vector_areas

_DIVISIONS = 2  # of a cell, so that no piece of a triangle reaches far from its centre


class DicedSurface:
    """A surface cut into small triangles, the `pieces`. `sources` gives the original of each."""

    def __init__(self, triangles: Floats, margins: Floats) -> None:
        """A block that comes within a triangle's margin counts as touching it."""
        clipped = clip_triangles(triangles * _DIVISIONS)
        pieces, polygon = clipped.triangles()
        self.pieces, self.sources = pieces / _DIVISIONS, clipped.sources[polygon]
        self._margins = margins[self.sources]
        self._normals = unit(vector_areas(triangles[self.sources]))
        centres = self.pieces.mean(axis=1)
        self._tree = cKDTree(centres)
        self._spread = np.linalg.norm(self.pieces - centres[:, None], axis=2).max() + margins.max()

    def contacts(self, lattice: Lattice, blocks: Ints | None = None) -> Ints:
        """The pairs (n, 2) of a block and a piece with no separating axis found, sorted by block.

        If sorted `blocks` are given, only they are tested.
        """
        arms, count = lattice.kind.directions, len(lattice.joints)
        blocks = np.arange(count + len(lattice.struts)) if blocks is None else blocks
        joints, struts = blocks[blocks < count], blocks[blocks >= count] - count
        found = [np.zeros((0, 2), dtype=np.int64)]
        for joint_type, own in lattice.by_joint_type(joints):
            cores = joints[own, None]
            rings = lattice.joints[cores] + lattice.ring_distance[cores, None] * joint_type.axes
            pairs = self._near(
                rings, np.broadcast_to(joint_type.axes, rings.shape), lattice.radius[cores]
            )
            found.append(np.column_stack([cores[pairs[:, 0]], pairs[:, 1]]))
        ends, along = lattice.struts[struts, :2], lattice.struts[struts, 2]
        cones = self._near(lattice.cone_ends()[struts], arms[along, None], lattice.radius[ends])
        found.append(np.column_stack([count + struts[cones[:, 0]], cones[:, 1]]))
        pairs = np.vstack(found)
        return pairs[pairs[:, 0].argsort(kind="stable")]

    def _near(self, centres: Floats, axes: Floats, radii: Floats) -> Ints:
        """The pairs of a hull and a piece that may touch, given the centres (n, k, 3) of rings."""
        middle = centres.mean(axis=1)
        reach = np.hypot(np.linalg.norm(centres - middle[:, None], axis=2), radii).max(axis=1)
        reach += self._spread
        close = np.flatnonzero(
            self._tree.query(middle, distance_upper_bound=reach.max(initial=0))[0] <= reach
        )
        found = [np.zeros((0, 2), dtype=np.int64)]
        for batch in batches(len(close), 500):
            lists = self._tree.query_ball_point(middle[close[batch]], reach[close[batch]])
            block = np.repeat(close[batch], [len(pieces) for pieces in lists])
            piece = np.concatenate(lists).astype(np.int64)
            for test in (self._across, self._along):
                directions = test(piece, axes[block, 0])
                gaps = self._gaps(directions, piece, centres[block], axes[block], radii[block])
                left = gaps <= self._margins[piece]
                block, piece = block[left], piece[left]
            found.append(np.column_stack([block, piece]))
        return np.vstack(found)

    def _across(self, piece: Ints, axis: Floats) -> Floats:
        return np.stack([self._normals[piece], axis], axis=1)

    def _along(self, piece: Ints, axis: Floats) -> Floats:
        sides = np.roll(self.pieces[piece], 1, axis=1) - self.pieces[piece]
        others = np.hstack(
            [np.cross(sides, self._normals[piece, None]), np.cross(sides, axis[:, None])]
        )
        others[np.abs(others).max(axis=2) < 1e-14] = 1
        return np.hstack([unit(others), np.broadcast_to(np.eye(3), (len(piece), 3, 3))])

    def _gaps(
        self, directions: Floats, piece: Ints, centres: Floats, axes: Floats, radii: Floats
    ) -> Floats:
        """The widest gap between each hull and its piece, along any of their directions."""
        directions = directions.transpose(0, 2, 1)
        heights, corners = centres @ directions, self.pieces[piece] @ directions
        rims = radii[..., None] * np.sqrt((1 - (axes @ directions) ** 2).clip(0))
        above = corners.min(axis=1) - (heights + rims).max(axis=1)
        below = (heights - rims).min(axis=1) - corners.max(axis=1)
        return np.maximum(above, below).max(axis=1)
