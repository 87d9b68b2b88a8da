"""A load case, as it acts on a mesh of the solid. Lengths are in cells, along the grid's axes."""

import numpy as np
from scipy.linalg import qr

from ..analysis.load_case import Region, Support
from ..arrays import Bools, Floats, unit
from ..fe.calculix import Term
from ..fe.mesh import Mesh
from ..fe.static import Loading
from ..optimization.response import Response
from ..progress import silent
from ..spatial.clipping import vector_areas
from .contact import ON, Contact, face_outward
from .grid.lump import BRICKS, Lump
from .plan import Window

_QUARTERS = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]


class Loader:
    """Its loadings are along the document's axes, because those are what supports hold."""

    def __init__(self, mesh: Mesh, response: Response, window: Window | None) -> None:
        self._response, self._window = response, window
        self._space = space = response.model.problem.space
        self._volumes, nodes = mesh.nodal_volumes(), mesh.nodes / space.cell_size
        self.from_grid = response.model.grid.interpolation(nodes)
        faces = mesh.surface()
        areas = vector_areas(nodes[faces[:, :3]])
        centres, normals = np.array([-1, -1, -1, 4, 4, 4]) / 9 @ nodes[faces], unit(areas)

        outer = face_outward(space, centres, normals)
        square = np.abs(normals).max(axis=1) > 0.999
        cut = ~outer & square & ~self._within(centres + ON * normals)
        touched = outer if outer.any() else ~cut
        self._driven, self._faces = faces[cut].ravel(), faces[touched]
        self.lump = Lump(nodes[faces[:, _QUARTERS].reshape(-1, 3)], BRICKS, 1, silent)
        middles = nodes[faces[touched, 3:]]
        dangles = self.lump.beneath(middles.mean(axis=1), vector_areas(middles))[2]
        self.contact = Contact(
            centres[touched], areas[touched], dangles, faces[touched, 3:], len(nodes), self._within
        )

    def _within(self, places: Floats) -> Bools:
        return self._window.holds(places) if self._window else np.ones(len(places), dtype=bool)

    def predicted(self, case: int) -> Floats:
        """The displacement (n, 3) of each node, if it moved with the homogenized model."""
        u = self._response.displacements[case].reshape(-1, 3)
        return self._space.frame.turned(self.from_grid @ u)

    def free_motions(self, case: int) -> Floats:
        """An orthonormal basis (3 n, k) of the rigid motions that nothing stops."""
        free = self._response.model.boundaries[case].free.T
        moved = [self._space.frame.turned(self.from_grid @ m.reshape(-1, 3)).ravel() for m in free]
        if self._window or not moved:
            return np.zeros((3 * len(self._volumes), 0))
        return np.linalg.qr(np.transpose(moved))[0]

    def loading(self, case: int) -> Loading:
        model, frame = self._response.model, self._space.frame
        loading = Loading.none(len(self._volumes))
        forces = self.contact.forces(model.problem.cases[case], frame.cell_size)
        loading.forces = frame.turned(forces + np.outer(self._volumes, model.unit_weights[case]))

        loading.moves[self._driven] = self.predicted(case)[self._driven]
        loose = []
        for support in model.problem.cases[case].supports:
            for region in support.regions:
                held = self._faces[self.contact.lying_in(region)].ravel()
                for axis, distance in self._axes(support):
                    loading.moves[held, axis] = distance
                loose += [] if len(held) else [(support, region)]
        taken = ~np.isnan(loading.moves)
        for support, region in loose:
            loading.means += self._held_means(support, region, taken)

        free = self.free_motions(case)
        if free.shape[1]:
            # Moving the loads to the struts upsets their balance a little. No pin may bear that.
            loading.forces -= (free @ (loading.forces.ravel() @ free)).reshape(-1, 3)
            pins = qr(free.T * ~taken.ravel(), mode="r", pivoting=True)[1][: free.shape[1]]
            loading.moves.flat[pins] = 0
        return loading

    def _axes(self, support: Support) -> list[tuple[int, float]]:
        axes = np.abs(self._space.frame.turned(support.directions)).argmax(axis=1)
        return list(zip(axes.tolist(), support.distances.tolist(), strict=True))

    def _held_means(
        self, support: Support, region: Region, taken: Bools
    ) -> list[tuple[list[Term], float]]:
        """Of the nodes that are not yet `taken`, which they then are."""
        means = []
        for nodes, weights in self.contact.means(support.name, region):
            for axis, distance in self._axes(support):
                if (own := ~taken[nodes, axis]).any():
                    factors = weights[own] / weights[own].sum()
                    order = np.argsort(-factors)
                    terms = [Term(int(nodes[own][k]), axis, factors[k]) for k in order]
                    means.append((terms, distance))
                taken[nodes, axis] = True
        return means
