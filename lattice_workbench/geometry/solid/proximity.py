"""Which blocks the cavity's surface may cut, and which are cut alike. Lengths are in cells.

Blocks are numbered with the cores first, then the cones. Each lies within the hull of its rings.
"""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Bools, Floats, Ints, batches, unit
from ...mechanics.lattice import Lattice
from ...spatial.clipping import clip_triangles, vector_areas
from .regions import DEFLECTION, Regions

_CLEARANCE = 1e-4
_DIVISIONS = 2


@dataclass(frozen=True)
class Contact:
    faces: tuple[int, ...]
    likeness: Hashable
    """Equal for blocks that are cut to the same shape, wherever they are."""


class Surroundings:
    def __init__(self, regions: Regions, flat: Bools) -> None:
        """`flat` says which faces of the cavity are planes."""
        self._body, self._flat = regions.cavity_body, flat
        face_of = np.repeat(np.arange(len(flat)), [len(t) for t in regions.cavity_triangles])
        clipped = clip_triangles(self._body.triangles * _DIVISIONS)
        triangles, polygon = clipped.triangles()
        self._triangles, self._faces = triangles / _DIVISIONS, face_of[clipped.sources[polygon]]
        self._normals = unit(vector_areas(self._body.triangles[clipped.sources[polygon]]))
        centres = self._triangles.mean(axis=1)
        self._tree = cKDTree(centres)
        self._spread = np.linalg.norm(self._triangles - centres[:, None], axis=2).max()
        self._planes = {
            face: (normal := unit(vector_areas(t).sum(axis=0)), t[0, 0] @ normal)
            for face, t in enumerate(regions.cavity_triangles)
            if flat[face]
        }

    def classify(self, lattice: Lattice) -> tuple[Bools, dict[int, Contact]]:
        """Which blocks are wholly inside, and the contacts of those that may be cut."""
        arms, count = lattice.kind.star.arms, len(lattice.joints)
        ends, along = lattice.struts[:, :2], lattice.struts[:, 2]
        cores = lattice.joints[:, None] + lattice.ring_distance[:, None, None] * arms
        cones = lattice.cone_ends()
        near = self._near(cores, np.broadcast_to(arms, cores.shape), lattice.radius[:, None])
        near |= {
            count + k: v
            for k, v in self._near(cones, arms[along, None], lattice.radius[ends]).items()
        }
        inside = self._body.contains(np.vstack([lattice.joints, cones.mean(axis=1)]))
        inside[list(near)] = False

        contacts = {}
        for block, triangles in near.items():
            joints = [block] if block < count else ends[block - count]
            faces = tuple(np.unique(self._faces[triangles]).tolist())
            place = self._place(lattice.joints[joints[0]], faces, triangles)
            sizes = (*lattice.radius[joints], *lattice.fillet[joints])
            arm = -1 if block < count else along[block - count]
            contacts[block] = Contact(faces, (sizes, arm, faces, place))
        return inside, contacts

    def _near(self, centres: Floats, axes: Floats, radii: Floats) -> dict[int, list[int]]:
        """For hulls of rings (n, k, 3), the triangles that no plane is found to part from each."""
        middle = centres.mean(axis=1)
        reach = np.hypot(np.linalg.norm(centres - middle[:, None], axis=2), radii).max(axis=1)
        reach += self._spread + 2 * DEFLECTION
        found = defaultdict(list)
        close = np.flatnonzero(
            self._tree.query(middle, distance_upper_bound=reach.max())[0] <= reach
        )
        for batch in batches(len(close), 500):
            lists = self._tree.query_ball_point(middle[close[batch]], reach[close[batch]])
            block = np.repeat(close[batch], [len(triangles) for triangles in lists])
            triangle = np.concatenate(lists).astype(int)
            for test in (self._across, self._along):
                directions = test(triangle, axes[block, 0])
                left = ~self._parted(
                    directions, triangle, centres[block], axes[block], radii[block]
                )
                block, triangle = block[left], triangle[left]
            for a, b in zip(block.tolist(), triangle.tolist(), strict=True):
                found[a].append(b)
        return dict(found)

    def _across(self, triangle: Ints, axis: Floats) -> Floats:
        return np.stack([self._normals[triangle], axis], axis=1)

    def _along(self, triangle: Ints, axis: Floats) -> Floats:
        sides = np.roll(self._triangles[triangle], 1, axis=1) - self._triangles[triangle]
        others = np.hstack(
            [np.cross(sides, self._normals[triangle, None]), np.cross(sides, axis[:, None])]
        )
        others[np.abs(others).max(axis=2) < 1e-14] = 1
        return np.hstack([unit(others), np.broadcast_to(np.eye(3), (len(triangle), 3, 3))])

    def _parted(
        self, directions: Floats, triangle: Ints, centres: Floats, axes: Floats, radii: Floats
    ) -> Bools:
        directions = directions.transpose(0, 2, 1)
        heights, corners = centres @ directions, self._triangles[triangle] @ directions
        rims = radii[..., None] * np.sqrt((1 - (axes @ directions) ** 2).clip(0))
        above = corners.min(axis=1) - (heights + rims).max(axis=1)
        below = (heights - rims).min(axis=1) - corners.max(axis=1)
        margin = np.where(self._flat[self._faces[triangle]], _CLEARANCE, 3 * DEFLECTION)
        return np.maximum(above, below).max(axis=1) > margin

    def _place(
        self, joint: Floats, faces: tuple[int, ...], triangles: list[int]
    ) -> tuple[float, ...]:
        """Where a block is; only its depths, if it is at a flat face or a convex edge or corner."""
        if all(face in self._planes for face in faces):
            normals, offsets = map(
                np.array, zip(*(self._planes[face] for face in faces), strict=True)
            )
            simple = len(faces) == 1 or (
                np.linalg.matrix_rank(normals, 1e-3) == len(faces)
                and (self._triangles[triangles] @ normals.T < offsets + 1e-7).all()
            )
            if simple:
                return tuple((normals @ joint - offsets).round(9).tolist())
        return (np.inf, *joint.tolist())
