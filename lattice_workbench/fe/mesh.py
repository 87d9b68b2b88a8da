"""Meshes of ten-node tetrahedra."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, coincident

_EDGES = [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)]
_TURNED_OVER = [0, 2, 1, 3, 6, 5, 4, 7, 9, 8]
_GAUSS_POINTS = 0.1381966011250105 + 0.4472135954999579 * np.eye(4)


@dataclass(frozen=True, eq=False)
class Mesh:
    nodes: Floats
    """(n, 3), in mm."""
    elements: Ints
    """(m, 10) indices of nodes, in CalculiX's order."""

    def scaled(self, factor: float) -> "Mesh":
        return Mesh(self.nodes * factor, self.elements)

    def images(self, matrices: Sequence[Floats]) -> "Mesh":
        """The copies of this mesh under orthogonal matrices, joined where they touch."""
        nodes = np.vstack([self.nodes @ matrix.T for matrix in matrices])
        elements = [
            (self.elements if np.linalg.det(matrix) > 0 else self.elements[:, _TURNED_OVER])
            + copy * len(self.nodes)
            for copy, matrix in enumerate(matrices)
        ]
        labels = coincident(nodes, 1e-9 * np.abs(nodes).max())
        return Mesh(nodes[np.unique(labels, return_index=True)[1]], labels[np.vstack(elements)])

    def point_volumes(self) -> Floats:
        """The volume (m, 4) that each integration point stands for; negative where it is folded."""
        slopes = np.zeros((4, 10, 4))  # of each shape function, over barycentric coordinates
        for k in range(4):
            slopes[:, k, k] = 4 * _GAUSS_POINTS[:, k] - 1
        for k, (a, b) in enumerate(_EDGES, start=4):
            slopes[:, k, a], slopes[:, k, b] = 4 * _GAUSS_POINTS[:, b], 4 * _GAUSS_POINTS[:, a]
        local = slopes[..., 1:] - slopes[..., :1]
        return np.linalg.det(np.einsum("mni,gnj->mgij", self.nodes[self.elements], local)) / 24

    def unfolded(self) -> "Mesh":
        """This mesh, with the edges of folded elements straightened until none is folded.

        Elements fold where a fillet is much tighter than they are large.
        """
        mesh, (first, second) = Mesh(self.nodes.copy(), self.elements), np.transpose(_EDGES)
        for _ in range(40):
            volumes = mesh.point_volumes()
            folded = mesh.elements[volumes.min(axis=1) < 0.1 * np.abs(volumes).max(axis=1)]
            if not len(folded):
                break
            straight = (mesh.nodes[folded[:, first]] + mesh.nodes[folded[:, second]]) / 2
            mesh.nodes[folded[:, 4:]] += 0.3 * (straight - mesh.nodes[folded[:, 4:]])
        return mesh
