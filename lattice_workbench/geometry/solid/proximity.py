"""Classifying blocks against the cavity, and finding congruent cuts. Lengths are in cells.

Blocks are numbered with the cores first, then the cones. Each lies in the convex hull of its rings.
"""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints, unit
from ...design.lattice import Lattice
from ...spatial.clipping import vector_areas
from ..contact import DicedSurface
from ..limits import DEFLECTION
from .regions import Regions

_CLEARANCE = 1e-4  # within which a block counts as touching a planar face
_IN_PLANE = 1e-6
_TANGENT = 0.98
"""The cosine between two normals above which faces may run smoothly into each other."""


@dataclass(frozen=True)
class Contact:
    """How a block meets the cavity's surface. `faces` and `convex` become those of its `Block`."""

    faces: tuple[int, ...]
    convex: bool
    cut_key: Hashable
    """A key that is equal for blocks whose cuts are translates of each other."""


class BlockClassifier:
    def __init__(self, regions: Regions, flat: Bools) -> None:
        """`flat` says which faces of the cavity are planes."""
        self._body, self._flat, self._interface = regions.cavity_body, flat, regions.interface
        face_of = np.repeat(np.arange(len(flat)), [len(t) for t in regions.cavity_triangles])
        margins = np.where(flat, _CLEARANCE, 3 * DEFLECTION)[face_of]
        self._surface = DicedSurface(self._body.triangles, margins)
        self._faces = face_of[self._surface.sources]
        self._normals = unit(vector_areas(self._body.triangles[self._surface.sources]))
        self._planes = np.zeros((len(flat), 4))
        for face in np.flatnonzero(flat):
            triangles = regions.cavity_triangles[face]
            normal = unit(vector_areas(triangles).sum(axis=0))
            self._planes[face] = *normal, -triangles[0, 0] @ normal

    def classify(self, lattice: Lattice, blocks: Ints) -> tuple[Bools, dict[int, Contact]]:
        """A mask of the `blocks` that are wholly inside, and the contacts of those to be cut."""
        pairs = self._surface.contacts(lattice, blocks)
        touched, starts = np.unique(pairs[:, 0], return_index=True)
        near = dict(zip(touched.tolist(), np.split(pairs[:, 1], starts)[1:], strict=True))
        inside = self._body.contains(block_centres(lattice)[blocks])
        lopped = np.flatnonzero(lattice.lopped.any(axis=1))
        near = dict.fromkeys(np.intersect1d(blocks[inside], lopped).tolist(), pairs[:0, 1]) | near
        contacts = {block: self._contact(lattice, block, pieces) for block, pieces in near.items()}
        return inside & ~np.isin(blocks, list(near)), contacts

    def _contact(self, lattice: Lattice, block: int, pieces: Ints) -> Contact:
        joints, arm = ends_of(lattice, block)
        found = np.unique(self._faces[pieces])
        flat, curved = found[self._flat[found]], found[~self._flat[found]]
        faces, centre = (*flat.tolist(), *curved.tolist()), lattice.joints[joints[0]]
        arms = lattice.has_arm[joints] + 2 * lattice.lopped[joints] * (len(joints) == 1)
        sizes = (*lattice.radius[joints], *lattice.fillet[joints])
        convex = self._is_convex(flat, curved, pieces)
        if not convex or len(curved) or not self._is_reached(lattice, block, flat):
            return Contact(faces, convex, (sizes, block))
        depths = tuple((self._planes[flat] @ [*centre, 1]).round(9).tolist())
        return Contact(faces, convex, (sizes, arm, arms.tobytes(), faces, depths))

    def _is_convex(self, flat: Ints, curved: Ints, pieces: Ints) -> bool:
        """Whether all edges between these faces are convex, and at most one face is curved."""
        normals = self._normals[pieces]
        if len(curved):
            # Bonding needs the cavity's own curve along an edge, unless that is a line.
            bonded = len(flat) and any(k in self._interface for k in (*flat, *curved))
            own = normals[self._faces[pieces] == curved[0]]
            if len(curved) > 1 or bonded or (own @ own.sum(axis=0) <= 0).any():
                return False
        planes, others = self._planes[flat], self._faces[pieces, None] != flat
        heights = self._surface.pieces[pieces] @ planes[:, :3].T + planes[:, 3]
        smooth = normals @ planes[:, :3].T > _TANGENT
        return not (others & (smooth | (heights.max(axis=1) > _IN_PLANE))).any()

    def _is_reached(self, lattice: Lattice, block: int, faces: Ints) -> bool:
        """Whether planar faces go all through the block, so that they cut as their planes do."""
        if not len(faces):
            return True
        planes, (centres, axes, radii) = self._planes[faces], _rings(lattice, block)
        ways = np.vstack([planes[:, :3], -planes[:, :3]])[:, None]
        sideways = ways - (ways * axes).sum(axis=2, keepdims=True) * axes
        sideways /= np.linalg.norm(sideways, axis=2, keepdims=True).clip(_IN_PLANE)
        rims = centres + radii[:, None] * sideways
        furthest = rims[np.arange(len(ways)), (rims * ways).sum(axis=2).argmax(axis=1)]
        heights = (furthest @ planes[:, :3].T + planes[:, 3]).max(axis=1)
        agree = self._body.contains(furthest) == (heights < 0)
        return bool((agree | (np.abs(heights) < _IN_PLANE)).all())


def ends_of(lattice: Lattice, block: int) -> tuple[list[int], int]:
    """The joint of a core or the two of a cone, and the arm by which a cone leaves the first."""
    if block < len(lattice.joints):
        return [block], -1
    *joints, arm = lattice.struts[block - len(lattice.joints)].tolist()
    return joints, arm


def block_centres(lattice: Lattice) -> Floats:
    return np.vstack([lattice.joints, lattice.cone_ends().mean(axis=1)])


def _rings(lattice: Lattice, block: int) -> tuple[Floats, Floats, Floats]:
    """The centres, axes and radii of a block's rings."""
    (joints, arm), axes = ends_of(lattice, block), lattice.kind.directions
    axes = np.array([axes[arm], -axes[arm]]) if len(joints) == 2 else lattice.joint_type(block).axes
    centres = lattice.joints[joints] + lattice.ring_distance[joints, None] * axes
    return centres, axes, lattice.radius[joints]
