"""The static condensation of one cell to its ports. Lengths are in cells, and E is 1.

Ports are tied to the bricks by a penalty on the moments of their gap, as in a mortar method. Each
unit load is a retained node whose three values multiply its x, y and z parts, so that one Schur
complement gives the stiffness, the condensed forces and the fixed-port flexibility.
"""

import itertools
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, batches, groups, sum_by
from ...linalg.dissection import Dissection, Element, Elimination, back_substitute, unknowns
from ...problem.stress import VOIGT_INDEX
from ..voxels.bricks import QUADRATIC, SIZE, SLOPES, VALUES, quadratic_fits, stiffness
from ..voxels.pieces import Pieces
from ..voxels.ports import Patch, Port, means

TIE_PENALTY = 3e3  # per unit area: a tie is as compliant as a layer 1/3000 of a cell thick
_WARPING_STIFFNESS = 0.05
"""A soft foundation on a section's departure from its port's polynomial, lest a sliver peel off.
It must only be soft: five times more or less moves yield by 0.5 %, and buckling by 3 %."""
_POINTS_AT_ONCE = 2_000


class PatchLoad(NamedTuple):
    """The forces (m, 3) at the points of a patch."""

    patch: Patch
    forces: Floats
    case: Hashable
    """The load case's index, or (case, mass, axis) for a unit force on a point mass."""


class _Springs(NamedTuple):
    nodes: Ints
    matrix: Floats
    """The stiffness between the `nodes`, which is the same along each axis."""


class _Load(NamedTuple):
    """One unit load: its own `node`, and its nodal forces (3, k) on the `loaded` nodes."""

    node: int
    loaded: Ints
    forces: Floats


class Substructure:
    """One cell as a superelement. Its unit loads are the octants' weights, then the patch loads."""

    def __init__(
        self,
        pieces: Pieces,
        ports: Sequence[Port],
        patch_loads: Sequence[PatchLoad],
        poisson_ratio: float,
        unfitted_stiffness: float,
    ) -> None:
        self.pieces, self.ports, self.patch_loads = pieces, ports, patch_loads
        self._elastic = poisson_ratio, unfitted_stiffness
        self._nodes = pieces.nodes()
        self.node_count = int(self._nodes.max()) + 1
        self.octants = list(groups(pieces.octant[:, None]))
        self.port_nodes: Ints = np.unique(np.concatenate([port.nodes for port in ports]))
        volumes, number = pieces.volumes, np.unique(pieces.octant, return_inverse=True)[1]
        octant = number[pieces.owners]
        self.volumes = np.bincount(octant, volumes)
        moments = sum_by(octant, volumes[:, None] * pieces.points, len(self.octants))
        self.centres = pieces.cell + moments / self.volumes[:, None]
        """The centroids of the octants, in the whole grid."""
        self._steps: list[Elimination] | None = None

    def condense(self) -> "Substructure":
        found = Dissection(self._elements(), self.node_count)
        self._steps = found.steps()
        matrix, count = found.schur_complement(), 3 * len(self.port_nodes)
        self.stiffness = matrix[:count, :count].copy()
        """The condensed stiffness of the port nodes."""
        self.forces = -matrix[:count, count:]
        """The condensed forces (ports, loads) of the unit loads."""
        self.flexibility = -matrix[count:, count:]
        """The mutual work (loads, loads) of the unit loads, with the ports fixed."""
        return self

    @property
    def size(self) -> int:
        """The bytes that `forget` would free."""
        return sum(step.follow.nbytes for step in self._steps or [])

    def forget(self) -> None:
        """Free the factors that recover the interior. `inside` then computes them again."""
        self._steps = None

    def weights(self, densities: Floats) -> Floats:
        """The load multipliers of these body forces (octants, 3) per unit volume."""
        loads = np.zeros((len(self.octants) + len(self.patch_loads), 3))
        loads[: len(self.octants)] = densities
        return loads.ravel()

    def loads(self, case: Hashable, weight: Floats) -> Floats:
        loads = self.weights(weight)
        loads[3 * len(self.octants) :] = np.repeat([p.case == case for p in self.patch_loads], 3)
        return loads

    def _elements(self) -> list[Element]:
        """One element for each octant, with its bricks, ties and loads."""
        pieces, products = self.pieces, self.pieces.products()
        self._fits = (fits := quadratic_fits(products)).astype(np.float32)
        weights = products[:, 0] @ VALUES * ~pieces.loose[:, None] / pieces.bricks**3
        octant = pieces.octant
        first_load = self.node_count + len(self.port_nodes)

        def element(number: int, own: Ints) -> Element:
            here, first = octant[own[0]], first_load + len(self.octants)
            springs = [self._springs(p) for p in self.ports if octant[p.patch.owners[0]] == here]
            inner, local = np.unique(self._nodes[own], return_inverse=True)
            weight = np.bincount(local.ravel(), weights[own].ravel())
            loads = [_Load(first_load + number, inner, np.tile(weight, (3, 1)))]
            for k, load in enumerate(self.patch_loads):
                if octant[load.patch.owners[0]] == here:
                    loads.append(_Load(first + k, *self._integrals(load.patch, load.forces.T)))
            others = [each.nodes for each in springs] + [np.array([each.node for each in loads])]
            nodes = np.unique(np.concatenate([inner, *others]))

            def matrix(positions: Ints) -> Floats:
                at = np.zeros(nodes[-1] + 1, dtype=np.int64)
                at[nodes] = positions
                bricks = stiffness(products[own], fits[own], *self._elastic)
                bricks /= pieces.bricks
                bricks[pieces.loose[own]] += np.eye(3 * SIZE).reshape(bricks.shape[1:])
                return _assembled(bricks, self._nodes[own], springs, loads, at, 3 * len(nodes))

            return Element(nodes, matrix, 2 * pieces.brick[own[0]] // pieces.bricks)

        return list(itertools.starmap(element, enumerate(self.octants)))

    def _shapes(self, patch: Patch) -> tuple[Ints, Floats]:
        """The nodes (k,) that move a patch, and their shape functions (m, k) at its points."""
        values = self.pieces.monomials(patch.points, patch.owners).T @ VALUES
        moving = np.abs(values).max(axis=0) > 1e-12
        owners, owner = np.unique(patch.owners, return_inverse=True)
        nodes, columns = np.unique(self._nodes[owners][:, moving], return_inverse=True)
        shapes, rows = np.zeros((len(values), len(nodes))), np.arange(len(values))[:, None]
        shapes[rows, columns.reshape(len(owners), -1)[owner]] = values[:, moving]
        return nodes, shapes

    def _integrals(self, patch: Patch, factors: Floats) -> tuple[Ints, Floats]:
        """The nodes (k,), and `factors` (j, m) @ their shapes, in batches since m may be large."""
        found = []
        for batch in batches(len(patch.points), _POINTS_AT_ONCE):
            nodes, shapes = self._shapes(Patch(*(each[batch] for each in patch)))
            found.append((nodes, factors[:, batch] @ shapes))
        nodes = np.unique(np.concatenate([own for own, _ in found]))
        sums = np.zeros((len(factors), len(nodes)))
        for own, part in found:
            sums[:, np.searchsorted(nodes, own)] += part
        return nodes, sums

    def _springs(self, port: Port) -> _Springs:
        areas, factors = port.patch.areas, means(port.patch, port.functions)
        if port.is_section:
            nodes, shapes = self._shapes(port.patch)
            amplitudes = factors @ shapes
        else:
            nodes, amplitudes = self._integrals(port.patch, factors)
        gaps = np.hstack([amplitudes, -port.amplitudes])
        matrix = TIE_PENALTY * areas.sum() * gaps.T @ gaps
        if port.is_section:
            warping = shapes - port.functions @ amplitudes
            matrix[: len(nodes), : len(nodes)] += _WARPING_STIFFNESS * warping.T * areas @ warping
        tied = self.node_count + np.searchsorted(self.port_nodes, port.nodes)
        return _Springs(np.concatenate([nodes, tied]), matrix)

    def inside(self, values: Floats) -> Floats:
        """The interior displacements (nodes, 3, k), given the retained `values` (unknowns, k)."""
        steps = self._steps or Dissection(self._elements(), self.node_count).steps()
        whole = np.zeros((3 * self.node_count + len(values), values.shape[1]), dtype=np.float32)
        whole[3 * self.node_count :] = values
        back_substitute(steps, whole)
        return whole[: 3 * self.node_count].reshape(self.node_count, 3, -1)

    def fields(self, displacements: Floats, points: Floats, owners: Ints) -> tuple[Floats, Floats]:
        """The displacements (k, m, 3) and their gradients at points that are sorted by piece."""
        pieces, count = self.pieces, displacements.shape[2]
        monomials = pieces.monomials(points, owners, QUADRATIC).T
        maps = np.concatenate([VALUES[..., None], pieces.bricks * SLOPES], axis=2)
        terms = np.tensordot(displacements[self._nodes], maps, (1, 1)).transpose(0, 3, 2, 1, 4)
        terms = self._fits @ terms.reshape(len(pieces), SIZE, -1)
        parts = np.split(monomials, np.searchsorted(owners, np.arange(1, len(pieces))))
        found = np.vstack(list(map(np.matmul, parts, terms))).reshape(-1, count, 3, 4)
        return found[..., 0].swapaxes(0, 1), found[..., 1:].swapaxes(0, 1)

    def gradients(self, displacements: Floats, points: Floats, owners: Ints) -> Floats:
        """The bricks' own gradients (k, m, 3, 3), to which those of `fields` are fitted."""
        pieces, count = self.pieces, displacements.shape[2]
        shapes = np.tensordot(pieces.monomials(points, owners), pieces.bricks * SLOPES, (0, 0))
        parts = np.split(shapes.swapaxes(1, 2), np.searchsorted(owners, np.arange(1, len(pieces))))
        values = displacements[self._nodes].reshape(len(pieces), SIZE, -1)
        found = np.vstack(list(map(np.matmul, parts, values)))
        return found.reshape(-1, 3, 3, count).transpose(3, 0, 2, 1)

    def geometric_stiffness(self, stresses: Floats, shapes: Floats) -> Floats:
        """The geometric stiffness (n, n) of `stresses` (m, 6), in the `shapes` (nodes, 3, n)."""
        pieces, count = self.pieces, shapes.shape[2]
        monomials = pieces.monomials(pieces.points, pieces.owners, QUADRATIC)
        weighted = (stresses.T * pieces.volumes).copy()[:, None] * monomials
        weighted = weighted.reshape(6 * QUADRATIC, -1)
        sums = np.array([weighted[:, at] @ monomials[:, at].T for at in pieces.slices()])
        sums = sums.reshape(-1, 6, QUADRATIC, QUADRATIC)[:, VOIGT_INDEX].transpose(0, 3, 1, 4, 2)
        slopes = self._fits @ (pieces.bricks * SLOPES.swapaxes(1, 2)).reshape(SIZE, -1)
        slopes = slopes.reshape(len(pieces), -1, SIZE)
        matrices = slopes.swapaxes(1, 2) @ sums.reshape(len(pieces), 3 * QUADRATIC, -1) @ slopes
        by_node = shapes.reshape(self.node_count, -1)
        forces = np.zeros_like(by_node)
        for nodes, matrix in zip(self._nodes, matrices.astype(np.float32), strict=True):
            forces[nodes] += matrix @ by_node[nodes]
        return shapes.reshape(-1, count).T @ forces.reshape(-1, count)


def _assembled(
    bricks: Floats,
    nodes: Ints,
    springs: Sequence[_Springs],
    loads: Sequence[_Load],
    at: Ints,
    size: int,
) -> Floats:
    """The dense matrix of bricks, springs and loads, in which node k has position `at[k]`."""
    rows = unknowns(at[nodes].ravel()).reshape(len(nodes), -1)
    entries = (size * rows[..., None] + rows[:, None]).ravel()
    matrix = np.bincount(entries, bricks.ravel(), size**2).reshape(size, size)
    axes = np.arange(3)[:, None]
    for spring in springs:
        rows = 3 * at[spring.nodes] + axes
        matrix[rows[..., None], rows[:, None]] += spring.matrix
    for load in loads:
        row, columns = 3 * at[load.node] + axes, 3 * at[load.loaded] + axes
        matrix[row, columns] = matrix[columns, row] = -load.forces
    return matrix
