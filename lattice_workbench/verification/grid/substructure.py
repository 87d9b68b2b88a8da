"""One cell, condensed to its ports. Lengths are in cells, and Young's modulus is 1.

Loads have nodes of their own, whose three values are the multiples of their x, y and z parts. The
responses to them, with the ports held, are also the shapes in which the cell can buckle by itself.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...analysis.dissection import Dissection, Element, Step, spread_back
from ...arrays import Floats, Ints, groups, sum_by
from ...mechanics.limits import PAIRS
from ...optimization.problem import Problem
from .bricks import QUADRATIC, SIZE, SLOPES, VALUES, quadratic_fits, stiffness, tuning
from .pieces import Pieces
from .ports import Patch, Port

TIE = 3e3
"""The stiffness of a port's springs: that of a layer of 1/3000 of a cell."""
_BED = 0.05
"""That which holds a section to its port's polynomial, lest a sliver on it peel off."""
_TENSOR = [[PAIRS.index((min(i, j), max(i, j))) for j in range(3)] for i in range(3)]


class Push(NamedTuple):
    """The forces (m, 3) of a load case on a patch."""

    patch: Patch
    forces: Floats
    case: int


class Substructure:
    """Its loads are each octant's weight, at a unit force to a unit volume, then the pushes."""

    def __init__(
        self,
        pieces: Pieces,
        ports: Sequence[Port],
        pushes: Sequence[Push],
        problem: Problem,
    ) -> None:
        self.pieces, self.ports, self.pushes = pieces, ports, pushes
        self._elastic = problem.material.poisson_ratio, tuning(problem.library.kind).counted
        self._nodes = pieces.nodes()
        self.node_count = int(self._nodes.max()) + 1
        self.octants = list(groups(pieces.octant[:, None]))
        self.port_nodes: Ints = np.concatenate([port.nodes for port in ports])
        volumes, number = pieces.volumes, np.unique(pieces.octant, return_inverse=True)[1]
        octant = number[pieces.owners]
        self.volumes = np.bincount(octant, volumes)
        moments = sum_by(octant, volumes[:, None] * pieces.points, len(self.octants))
        self.centres = pieces.cell + moments / self.volumes[:, None]
        """Of the octants, in the whole grid."""
        self._steps: list[Step] | None = None

    def condense(self) -> "Substructure":
        found = Dissection(self._elements(), self.node_count)
        self._steps = [step._replace(follow=step.follow.astype(np.float32)) for step in found.steps]
        matrix, count = found.remainder.matrix, 3 * len(self.port_nodes)
        self.stiffness = matrix[:count, :count].copy()
        """Between the nodes of the ports."""
        self.forces = -matrix[:count, count:]
        """(ports, loads): what each load brings to them."""
        self.flexibility = -matrix[count:, count:]
        """(loads, loads): the work of one load in the response to another."""
        return self

    @property
    def size(self) -> int:
        """The bytes that `forget` would free."""
        return sum(step.follow.nbytes for step in self._steps or [])

    def forget(self) -> None:
        self._steps = None

    def weights(self, densities: Floats) -> Floats:
        """The multiples of its loads that are these forces to a unit volume (octants, 3)."""
        loads = np.zeros((len(self.octants) + len(self.pushes), 3))
        loads[: len(self.octants)] = densities
        return loads.ravel()

    def loads(self, case: int, weight: Floats) -> Floats:
        loads = self.weights(weight)
        loads[3 * len(self.octants) :] = np.repeat([push.case == case for push in self.pushes], 3)
        return loads

    def _elements(self) -> list[Element]:
        pieces, products = self.pieces, self.pieces.products()
        fits = quadratic_fits(products)
        self._fits = fits.astype(np.float32)
        weights = products[:, 0] @ VALUES * ~pieces.loose[:, None] / pieces.bricks**3
        octant = pieces.octant

        starts = self.node_count + np.cumsum([0] + [len(port.nodes) for port in self.ports])
        elements = []
        for number, own in enumerate(self.octants):
            here = octant[own[0]]
            ports = [k for k, p in enumerate(self.ports) if octant[p.patch.owners[0]] == here]
            pushes = [k for k, p in enumerate(self.pushes) if octant[p.patch.owners[0]] == here]
            inner, local = np.unique(self._nodes[own], return_inverse=True)
            local = local.reshape(len(own), -1)
            loads = starts[-1] + np.array([number, *(len(self.octants) + k for k in pushes)])
            nodes = np.concatenate([inner, *(np.arange(*starts[k : k + 2]) for k in ports), loads])

            matrices = stiffness(products[own], fits[own], *self._elastic)
            matrices /= pieces.bricks
            matrices[pieces.loose[own]] += np.eye(3 * SIZE).reshape(matrices.shape[1:])
            size = 3 * len(nodes)
            at = (3 * local[..., None] + np.arange(3)).reshape(len(own), -1)
            entries = (size * at[..., None] + at[:, None]).ravel()
            matrix = np.bincount(entries, matrices.ravel(), size**2).reshape(size, size)
            springs = self._springs([self.ports[k] for k in ports], inner)
            forces = np.zeros((3, len(loads), len(inner)))
            forces[:, 0] = np.bincount(local.ravel(), weights[own].ravel())
            for column, push in enumerate((self.pushes[k] for k in pushes), start=1):
                forces[:, column] = push.forces.T @ self._shapes(push.patch, inner)
            for axis in range(3):
                along = matrix[axis::3, axis::3]
                along[: len(springs), : len(springs)] += springs
                along[-len(loads) :, : len(inner)] = -forces[axis]
                along[: len(inner), -len(loads) :] = -forces[axis].T
            elements.append(Element(nodes, matrix, 2 * pieces.brick[own[0]] // pieces.bricks))
        return elements

    def _shapes(self, patch: Patch, nodes: Ints) -> Floats:
        """(m, nodes): from their values to those at the patch's points."""
        shapes = np.zeros((len(patch.points), len(nodes)))
        monomials = self.pieces.monomials(patch.points, patch.owners)
        columns = np.searchsorted(nodes, self._nodes[patch.owners])
        shapes[np.arange(len(shapes))[:, None], columns] = monomials.T @ VALUES
        return shapes

    def _springs(self, ports: Sequence[Port], nodes: Ints) -> Floats:
        """Their matrix along any one axis, on those nodes and then their own."""
        start = len(nodes)
        matrix = np.zeros([start + sum(len(port.nodes) for port in ports)] * 2)
        for port in ports:
            shapes, areas = self._shapes(port.patch, nodes), port.patch.areas
            gaps = np.zeros((len(port.nodes), len(matrix)))
            gaps[:, : len(nodes)] = means = port.means @ shapes
            gaps[:, start : start + len(gaps)] = -np.eye(len(gaps))
            matrix += TIE * areas.sum() * gaps.T @ gaps
            if port.is_section:
                warping = shapes - port.functions @ means
                matrix[: len(nodes), : len(nodes)] += _BED * warping.T * areas @ warping
            start += len(gaps)
        return matrix

    def inside(self, values: Floats) -> Floats:
        """(nodes, 3, k): displacements, given (unknowns, k) those of the ports and the loads."""
        steps = self._steps or Dissection(self._elements(), self.node_count).steps
        whole = np.zeros((3 * self.node_count + len(values), values.shape[1]), dtype=np.float32)
        whole[3 * self.node_count :] = values
        spread_back(steps, whole)
        return whole[: 3 * self.node_count].reshape(self.node_count, 3, -1)

    def fields(self, displacements: Floats, points: Floats, owners: Ints) -> tuple[Floats, Floats]:
        """At points in the order of their pieces: displacements (k, m, 3) and gradients."""
        pieces, count = self.pieces, displacements.shape[2]
        monomials = pieces.monomials(points, owners, QUADRATIC).T
        maps = np.concatenate([VALUES[..., None], pieces.bricks * SLOPES], axis=2)
        terms = np.tensordot(displacements[self._nodes], maps, (1, 1)).transpose(0, 3, 2, 1, 4)
        terms = self._fits @ terms.reshape(len(pieces), SIZE, -1)
        parts = np.split(monomials, np.searchsorted(owners, np.arange(1, len(pieces))))
        found = np.vstack(list(map(np.matmul, parts, terms))).reshape(-1, count, 3, 4)
        return found[..., 0].swapaxes(0, 1), found[..., 1:].swapaxes(0, 1)

    def stress_stiffness(self, stresses: Floats, shapes: Floats) -> Floats:
        """(n, n) under stresses (m, 6) at the pieces' points, between `shapes` (nodes, 3, n)."""
        pieces, count = self.pieces, shapes.shape[2]
        monomials = pieces.monomials(pieces.points, pieces.owners, QUADRATIC)
        weighted = (stresses.T * pieces.volumes).copy()[:, None] * monomials
        weighted = weighted.reshape(6 * QUADRATIC, -1)
        sums = np.array([weighted[:, at] @ monomials[:, at].T for at in pieces.slices()])
        sums = sums.reshape(-1, 6, QUADRATIC, QUADRATIC)[:, _TENSOR].transpose(0, 3, 1, 4, 2)
        slopes = self._fits @ (pieces.bricks * SLOPES.swapaxes(1, 2)).reshape(SIZE, -1)
        slopes = slopes.reshape(len(pieces), -1, SIZE)
        matrices = slopes.swapaxes(1, 2) @ sums.reshape(len(pieces), 3 * QUADRATIC, -1) @ slopes
        by_node = shapes.reshape(self.node_count, -1)
        pushed = np.zeros_like(by_node)
        for nodes, matrix in zip(self._nodes, matrices.astype(np.float32), strict=True):
            pushed[nodes] += matrix @ by_node[nodes]
        return shapes.reshape(-1, count).T @ pushed.reshape(-1, count)
