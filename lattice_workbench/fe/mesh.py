"""Meshes of ten-node tetrahedra (C3D10), with their strains and stresses at the Gauss points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, coincident
from ..problem.material import Material
from ..problem.stress import CUBIC_MODES, PAIRS, VOIGT_INDEX
from ..spatial.clipping import simplex_rule

_EDGES = [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)]
_FACES = [[0, 2, 1, 6, 5, 4], [0, 1, 3, 4, 8, 7], [1, 2, 3, 5, 9, 8], [0, 3, 2, 7, 9, 6]]
_MIRRORED_ORDER = [0, 2, 1, 3, 6, 5, 4, 7, 9, 8]
_GAUSS_POINTS = 0.1381966011250105 + 0.4472135954999579 * np.eye(4)
_FOLDED = 0.1  # the least Jacobian over its element's greatest, below which CalculiX may refuse it
_STRAIGHTENING, _STRAIGHTENINGS = 0.3, 40
"""A pass removes only this share of an edge's curvature, to keep the surface. All leave none."""


@dataclass(frozen=True, eq=False)
class Mesh:
    nodes: Floats
    """The coordinates (n, 3), in mm."""
    elements: Ints
    """The node indices (m, 10) in CalculiX's order, or (m, 4) in a `linear` mesh."""

    def scaled(self, factor: float) -> "Mesh":
        return Mesh(self.nodes * factor, self.elements)

    def linear(self) -> "Mesh":
        """The mesh of four-node tetrahedra on the same corners, with one Gauss point in each."""
        used, corners = np.unique(self.elements[:, :4], return_inverse=True)
        return Mesh(self.nodes[used], corners.reshape(-1, 4))

    def images(self, matrices: Sequence[Floats] | Ints) -> "Mesh":
        """The copies of this mesh under orthogonal matrices, joined where they touch."""
        nodes = np.vstack([self.nodes @ matrix.T for matrix in matrices])
        turned = self.elements[:, _MIRRORED_ORDER[: self.elements.shape[1]]]
        elements = [
            (self.elements if np.linalg.det(matrix) > 0 else turned) + copy * len(self.nodes)
            for copy, matrix in enumerate(matrices)
        ]
        labels = coincident(nodes, 1e-9 * np.abs(nodes).max())
        return Mesh(nodes[np.unique(labels, return_index=True)[1]], labels[np.vstack(elements)])

    def point_volumes(self) -> Floats:
        """The volume (m, 4) of each Gauss point, which is negative where the Jacobian is."""
        volumes = np.linalg.det(_gradients(self.nodes[self.elements])) / 6
        return volumes / volumes.shape[1]

    def point_places(self) -> Floats:
        """The coordinates (m, 4, 3) of the Gauss points, as if all edges were straight."""
        return _GAUSS_POINTS @ self.nodes[self.elements[:, :4]]

    def stresses(self, displacements: Floats, material: Material) -> Floats:
        """The stresses (m, 4, 6) at the Gauss points, from nodal displacements (n, 3)."""
        inverse = np.linalg.inv(_gradients(self.nodes[self.elements]))
        slopes = _gradients(displacements[self.elements]) @ inverse
        strains = [slopes[..., i, j] + slopes[..., j, i] * (i != j) for i, j in PAIRS]
        return np.stack(strains, axis=-1) @ np.tensordot(material.cubic_moduli, CUBIC_MODES, 1)

    def strain_matrix(self, parts: Floats) -> sparse.csr_matrix:
        """The global B matrix, for the strain components `parts` (k, 6) at each Gauss point."""
        inverse = np.linalg.inv(_gradients(self.nodes[self.elements]))
        tensors = parts[:, VOIGT_INDEX]
        values = (_shape_derivatives(self.elements.shape[1]) @ inverse)[:, :, None] @ tensors
        columns = np.broadcast_to(
            3 * self.elements[:, None, None, :, None] + np.arange(3), values.shape
        )
        starts = np.arange(0, values.size + 1, 3 * self.elements.shape[1])
        shape = len(starts) - 1, self.nodes.size
        return sparse.csr_matrix((values.ravel(), columns.ravel(), starts), shape)

    def sampled(self, displacements: Floats, material: Material) -> tuple[Floats, ...]:
        """The coordinates, volumes, displacements and stresses of 27 points in each element."""
        points, shares = simplex_rule(4, 3)
        first, second = np.transpose(_EDGES)
        shapes = np.hstack([points * (2 * points - 1), 4 * points[:, first] * points[:, second]])
        stresses = points @ np.linalg.inv(_GAUSS_POINTS) @ self.stresses(displacements, material)
        return (
            (shapes @ self.nodes[self.elements]).reshape(-1, 3),
            np.outer(self.point_volumes().sum(axis=1), shares).ravel(),
            (shapes @ displacements[self.elements]).reshape(-1, 3),
            stresses.reshape(-1, 6),
        )

    def nodal_volumes(self) -> Floats:
        """The consistent nodal loads (n,) of a unit body force. They are negative at corners."""
        shares = np.outer(self.point_volumes().sum(axis=1), [-0.05] * 4 + [0.2] * 6)
        return np.bincount(self.elements.ravel(), shares.ravel(), len(self.nodes))

    def surface(self) -> Ints:
        """The boundary faces (k, 6): corners anticlockwise from outside, then midside nodes."""
        faces = self.elements[:, _FACES].reshape(-1, 6)
        middles = np.sort(faces[:, 3:]).astype(np.int64)  # any two of them belong to one face
        _, first, counts = np.unique(
            middles[:, :2] @ [len(self.nodes), 1], return_index=True, return_counts=True
        )
        return faces[first[counts == 1]]

    def unfolded(self) -> "Mesh":
        """This mesh, with curved edges straightened until no element is nearly inverted.

        Elements invert where a fillet's radius is much smaller than they are.
        """
        mesh, (first, second) = Mesh(self.nodes.copy(), self.elements), np.transpose(_EDGES)
        for _ in range(_STRAIGHTENINGS):
            volumes = mesh.point_volumes()
            folded = mesh.elements[volumes.min(axis=1) < _FOLDED * np.abs(volumes).max(axis=1)]
            if not len(folded):
                break
            straight = (mesh.nodes[folded[:, first]] + mesh.nodes[folded[:, second]]) / 2
            mesh.nodes[folded[:, 4:]] += _STRAIGHTENING * (straight - mesh.nodes[folded[:, 4:]])
        return mesh


def _gradients(values: Floats) -> Floats:
    """The gradients (m, 4, 3, 3), in natural coordinates, of nodal vectors (m, 10, 3)."""
    return values.transpose(0, 2, 1)[:, None] @ _shape_derivatives(values.shape[1])


def _shape_derivatives(nodes: int) -> Floats:
    """The shape functions' derivatives (points, nodes, 3) at the Gauss points."""
    if nodes == 4:
        return (np.eye(4, 3, -1) - np.eye(4, 1))[None]
    slopes = np.zeros((4, 10, 4))  # over barycentric coordinates
    for k in range(4):
        slopes[:, k, k] = 4 * _GAUSS_POINTS[:, k] - 1
    for k, (a, b) in enumerate(_EDGES, start=4):
        slopes[:, k, a], slopes[:, k, b] = 4 * _GAUSS_POINTS[:, b], 4 * _GAUSS_POINTS[:, a]
    return slopes[..., 1:] - slopes[..., :1]
