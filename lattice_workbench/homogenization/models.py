"""Finite-element models of a unit cell, with periodic or symmetry boundary conditions.

The cell is centred on the origin, and mirrored from the *wedge*, its 48th where x >= y >= z >= 0.
The macroscopic strain is a sum of up to three `modes`. The displacements of one extra control node
are their amplitudes times the cell size.
"""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, coincident
from ..cells.graph import SYMMETRIES
from ..fe.calculix import Term
from ..fe.mesh import Mesh

_NEAR = 1e-5  # of the cell size: a node this near to a wall of the wedge lies on it
PERMUTATIONS = [np.eye(3)[list(order)] for order in itertools.permutations(range(3))]
FLIPS = [np.diag(signs) for signs in itertools.product((1.0, -1.0), repeat=3)]
SIXTEENTH = [each for each in PERMUTATIONS if each[0].argmax() < each[1].argmax()]
"""The permutations that map the wedge onto the half of an octant where x >= y."""
_DIAGONAL_MIRRORS = np.array([[1.0, -1, 0], [0, 1, -1]]) / np.sqrt(2)


@dataclass(frozen=True, eq=False)
class CellModel:
    mesh: Mesh
    size: float
    share: float
    """The fraction of the cell that the mesh covers."""
    equations: list[list[Term]]

    @property
    def control_node(self) -> int:
        return len(self.mesh.nodes)

    @property
    def volume(self) -> float:
        return self.share * self.size**3

    @cached_property
    def walls(self) -> Ints:
        """The constrained nodes, which are the only ones with reactions."""
        nodes = np.unique([term.node for equation in self.equations for term in equation])
        return nodes[nodes != self.control_node]

    def free_motions(self) -> sparse.csc_matrix:
        """A basis (3 n, k) of the admissible displacements. Its last columns are the modes."""
        nodal, count = 3 * self.control_node, 3 * self.control_node + 6
        dependent = [3 * first.node + first.axis for first, *_ in self.equations]
        entries = [
            (row, 3 * term.node + term.axis, -term.factor / first.factor)
            for row, (first, *others) in zip(dependent, self.equations, strict=True)
            for term in others
        ]
        rows, columns, factors = zip(*entries, strict=True)
        free = np.setdiff1d(np.union1d(np.arange(nodal), columns), dependent)
        motions = sparse.identity(count) + sparse.coo_matrix(
            (factors, (rows, columns)), (count, count)
        )
        return motions.tocsc()[:nodal, free] @ sparse.diags(np.where(free < nodal, 1.0, self.size))


def snapped(wedge: Mesh, size: float) -> Mesh:
    """The mesh of a wedge, with the nodes of its four walls exactly on them."""
    nodes = wedge.nodes.copy()
    for a, b in ((0, 1), (1, 2)):
        near = np.abs(nodes[:, a] - nodes[:, b]) < _NEAR * size
        nodes[near, b] = nodes[near, a]
    nodes[nodes < _NEAR * size] = 0
    nodes[nodes > (0.5 - _NEAR) * size] = size / 2
    return Mesh(nodes, wedge.elements)


def periodic_model(wedge: Mesh, size: float, modes: Floats) -> CellModel:
    """The whole cell, with each node of an upper face tied to its image in the lower faces."""
    mesh = wedge.images(SYMMETRIES)
    jumps = (mesh.nodes == size / 2).astype(float)
    labels = coincident(mesh.nodes - size * jumps, 1e-9 * size)
    follows = jumps.any(axis=1)
    leaders = np.zeros(labels.max() + 1, np.int64)
    leaders[labels[~follows]] = np.flatnonzero(~follows)

    control = len(mesh.nodes)
    inmost = int(np.abs(mesh.nodes).max(axis=1).argmin())
    equations = [[Term(inmost, axis, 1)] for axis in range(3)]
    for node in np.flatnonzero(follows).tolist():
        for axis, stretches in enumerate((modes @ jumps[node]).T):
            pair = [Term(node, axis, 1), Term(int(leaders[labels[node]]), axis, -1)]
            equations.append(pair + [Term(control, k, -s) for k, s in enumerate(stretches) if s])
    return CellModel(mesh, size, 1.0, equations)


def reduced_model(wedge: Mesh, size: float, modes: Floats) -> CellModel:
    """A 16th of the cell, or a 48th under pressure, between the strain's planes of symmetry.

    The modes must be alike in x and y. Where a mirror keeps the strain, the fluctuation of the
    displacement lies in its plane. Where it negates the strain, the fluctuation is normal to it.
    That holds past yield too, because the material is alike in tension and compression.
    """
    diagonals = [normal for normal in _DIAGONAL_MIRRORS if _parity(normal, modes) > 0]
    if len(diagonals) == 2:
        mesh, share = wedge, 1 / 48
    else:
        mesh, share = wedge.images(SIXTEENTH), 1 / 16
    planes = [(normal, offset) for normal in np.eye(3) for offset in (0, size / 2)]
    planes += [(normal, 0) for normal in diagonals]
    on = np.array([np.abs(mesh.nodes @ normal - at) < 1e-9 * size for normal, at in planes]).T
    held = []
    for normal, _ in planes:
        square = np.outer(normal, normal)
        held.append(square if _parity(normal, modes) > 0 else np.eye(3) - square)

    control, equations = len(mesh.nodes), []
    for node in np.flatnonzero(on.any(axis=1)).tolist():
        uniform = modes @ mesh.nodes[node] / size
        for row in _echelon(np.vstack([held[k] for k in np.flatnonzero(on[node])])):
            terms = [Term(node, axis, factor) for axis, factor in enumerate(row)]
            terms += [Term(control, k, -factor) for k, factor in enumerate(uniform @ row)]
            equations.append([term for term in terms if abs(term.factor) > 1e-12])
    return CellModel(mesh, size, share, equations)


def _parity(normal: Floats, modes: Floats) -> int:
    """The symmetry of the modes in a mirror: 1 if symmetric, -1 if antisymmetric, else 0."""
    mirror = np.eye(3) - 2 * np.outer(normal, normal)
    return next((sign for sign in (1, -1) if np.allclose(mirror @ modes @ mirror, sign * modes)), 0)


def _echelon(rows: Floats) -> list[Floats]:
    """The nonzero rows of the reduced row echelon form."""
    found: list[Floats] = []
    for column in range(3):
        pivot = rows[np.abs(rows[:, column]).argmax()]
        if abs(pivot[column]) > 1e-9:
            pivot = pivot / pivot[column]
            rows = rows - np.outer(rows[:, column], pivot)
            found = [row - row[column] * pivot for row in found] + [pivot]
    return found
