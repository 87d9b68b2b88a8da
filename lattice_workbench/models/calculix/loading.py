"""The nodal forces, prescribed displacements and multi-point constraints of a load case.

They act on a mesh of quadratic tetrahedra. Lengths are in cells, along the grid's axes.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy.linalg import qr

from ...arrays import Bools, Floats, Ints, unit
from ...fe.calculix import Term
from ...fe.mesh import Mesh
from ...fe.static import Equation, Loading
from ...problem.load_case import Support
from ...problem.loads import Load, Region
from ...problem.problem import Problem
from ...problem.rigid_body import free_motions, rigid_motions
from ...progress import silent
from ...spatial.clipping import vector_areas
from ..contact import ON, Contact, face_outward
from ..voxels.voxel_model import BRICKS, VoxelModel
from .window import Submodel

_SUBTRIANGLES = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]  # of a six-node face
_DISTINCT = 1e-3  # the sine of the least angle between two independent supports of a node


class Loader:
    """The boundary conditions of a mesh. Like supports, they are along the document's axes."""

    def __init__(self, mesh: Mesh, problem: Problem, submodel: Submodel | None = None) -> None:
        self._problem, self._submodel = problem, submodel
        self._space = space = problem.space
        self._volumes, nodes = mesh.nodal_volumes(), mesh.nodes / space.cell_size
        self._places = nodes
        faces = mesh.surface()
        areas = vector_areas(nodes[faces[:, :3]])
        centres, normals = np.array([-1, -1, -1, 4, 4, 4]) / 9 @ nodes[faces], unit(areas)

        outer = face_outward(space, centres, normals)
        # Where a window cuts the part, the faces are normal to an axis and are driven.
        square = np.abs(normals).max(axis=1) > 0.999
        cut = ~outer & square & ~self._within(centres + ON * normals)
        touched = outer if outer.any() else ~cut
        self._driven, self._faces = faces[cut].ravel(), faces[touched]
        self.voxels = VoxelModel(nodes[faces[:, _SUBTRIANGLES].reshape(-1, 3)], BRICKS, 1, silent)
        middles = nodes[faces[touched, 3:]]
        dangles = self.voxels.beneath(middles.mean(axis=1), vector_areas(middles))[2]
        self.contact = Contact(
            centres[touched], areas[touched], dangles, faces[touched, 3:], len(nodes), self._within
        )

    def _within(self, places: Floats) -> Bools:
        part = self._submodel
        return part.window.holds(places) if part else np.ones(len(places), dtype=bool)

    def free_motions(self, case: int) -> Floats:
        """An orthonormal basis (3 n, k) of the unsupported rigid-body motions."""
        free = free_motions(self._problem.cases[case], self._space)
        if self._submodel or not free.size:
            return np.zeros((3 * len(self._volumes), 0))
        moved = self._space.frame.turned((rigid_motions(self._places) @ free).swapaxes(1, 2))
        return np.linalg.qr(moved.swapaxes(1, 2).reshape(-1, free.shape[1]))[0]

    def forces(self, loads: Iterable[Load]) -> Floats:
        return self._space.frame.turned(self.contact.forces(loads, self._space.cell_size))

    def loading(self, case: int, pinned: bool = True) -> Loading:
        """The conditions of a load case. If `pinned`, its rigid-body motions are removed too."""
        problem, loading = self._problem, Loading.none(len(self._volumes))
        weights = self._space.frame.turned(problem.unit_weights(case, self._places))
        loading.forces = self.forces(problem.cases[case].loads) + self._volumes[:, None] * weights

        if self._submodel:
            driven = self._submodel.displacements(case, self._places[self._driven])
            loading.moves[self._driven] = self._space.frame.turned(driven)
        taken = self._add_supports(problem.cases[case].supports, loading)
        free = self.free_motions(case)
        if pinned and free.shape[1]:
            # Moving the loads to the struts upsets their balance a little. No pin may bear that.
            loading.forces -= (free @ (loading.forces.ravel() @ free)).reshape(-1, 3)
            pins = qr(free.T * ~taken.ravel(), mode="r", pivoting=True)[1][: free.shape[1]]
            loading.moves.flat[pins] = 0
        return loading

    def _add_supports(self, supports: Sequence[Support], loading: Loading) -> Bools:
        """Add the supports to the `loading`, and return a mask (n, 3) of the constrained dofs."""
        slanting, loose = defaultdict(list), []
        for support in supports:
            for region in support.regions:
                held = np.unique(self._faces[self.contact.lying_in(region)])
                loose += [] if len(held) else [(support, region)]
                for along, distance in self._directions(support, held):
                    node, axis = np.nonzero(np.abs(along) > 1 - 1e-12)
                    loading.moves[held[node], axis] = distance * along[node, axis].round()
                    for k in np.setdiff1d(np.arange(len(held)), node):
                        slanting[held[k]].append([*along[k], distance])
        taken = ~np.isnan(loading.moves)
        for node, rows in slanting.items():
            for terms, value in _node_equations(node, np.array(rows), loading.moves[node]):
                loading.means.append((terms, value))
                taken[node, terms[0].axis] = True
        for support, region in loose:
            loading.means += self._mean_constraints(support, region, taken)
        return taken

    def _directions(self, support: Support, nodes: Ints) -> Iterator[tuple[Floats, float]]:
        """Each supported direction (nodes, 3), with its prescribed displacement."""
        along = self._space.frame.turned(support.directions_at(self._places[nodes]))
        along[np.abs(along) < 1e-9] = 0
        return zip(along.swapaxes(0, 1), support.distances.tolist(), strict=True)

    def _mean_constraints(
        self, support: Support, region: Region, taken: Bools
    ) -> Iterator[Equation]:
        """The equations of a point or line support, on dofs not yet `taken`. It marks them so."""
        for nodes, weights in self.contact.means(support.name, region):
            directions = list(self._directions(support, nodes))
            for along, distance in directions:
                own = weights * ~(taken[nodes] & (along != 0)).any(axis=1)
                if own.any():
                    factors = (own[:, None] * along / own.sum()).ravel()
                    order = np.argsort(-np.abs(factors))[: np.count_nonzero(factors)]
                    terms = [Term(int(nodes[k // 3]), int(k % 3), factors[k]) for k in order]
                    taken[terms[0].node, terms[0].axis] = True
                    yield terms, distance
            taken[nodes] |= np.any([along for along, _ in directions], axis=0)


def _node_equations(node: int, rows: Floats, moves: Floats) -> Iterator[Equation]:
    """Gaussian elimination of a node's conditions (k, 4), so that each has its own dependent dof.

    Each row is a direction and a displacement. The node's `moves` (3,) are prescribed, or NaN.
    """
    rows[:, 3] -= rows[:, :3] @ np.nan_to_num(moves)
    rows[:, :3] *= np.isnan(moves)
    while (sizes := np.abs(rows[:, :3])).max() > _DISTINCT:
        row, axis = divmod(int(sizes.argmax()), 3)
        first = rows[row] / rows[row, axis]
        rows = rows - np.outer(rows[:, axis], first)
        axes = [axis, *(k for k in range(3) if k != axis and first[k])]
        yield [Term(int(node), k, first[k]) for k in axes], first[3]
