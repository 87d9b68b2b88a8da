"""A load case, as it acts on the solid. Lengths are in cells, along the axes of the grid.

Only the ends of struts reach a bare face, so its load goes to those that are nearest.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import qr
from scipy.spatial import cKDTree

from ..analysis.boundary import sample
from ..analysis.load_case import Region, Support
from ..arrays import Bools, Floats, Ints, Sites, unit
from ..fe.calculix import Term
from ..fe.mesh import Mesh
from ..fe.static import Loading
from ..geometry.solid.regions import DEFLECTION
from ..optimization.response import Response
from ..spatial.clipping import clip_triangles, vector_areas
from .plan import Window

_ON = 3 * DEFLECTION
_SPREAD = 0.35


class Loader:
    """Its loadings are along the document's axes, because those are what supports hold."""

    def __init__(self, mesh: Mesh, response: Response, window: Window | None) -> None:
        self._response, self._window = response, window
        self._space = space = response.model.problem.space
        self._volumes, nodes = mesh.nodal_volumes(), mesh.nodes / space.cell_size
        self.from_grid = response.model.grid.interpolation(nodes)
        self._faces = mesh.surface()
        areas = vector_areas(nodes[self._faces[:, :3]])
        self._areas, self._normals = np.linalg.norm(areas, axis=1), unit(areas)
        self._centres = np.array([-1, -1, -1, 4, 4, 4]) / 9 @ nodes[self._faces]

        beyond = self._centres + _ON * self._normals
        in_part = np.any(
            [body.contains(beyond) for body in (space.cavity, space.solid) if body], axis=0
        )
        self._outer = ~in_part
        square = np.abs(self._normals).max(axis=1) > 0.999
        self._cut = in_part & square & ~self._within(beyond)
        self.warnings: list[str] = []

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
        forces = np.outer(self._volumes, model.unit_weights[case])
        for load in model.problem.cases[case].loads:
            points, weights, areas = sample(load.region, 2)
            pushes = np.outer(weights / weights.sum(), load.force)
            pushes -= load.pressure * frame.cell_size**2 * areas
            if (here := self._within(points)).any():
                forces += self._spread(load.name, load.region, points[here]).T @ pushes[here]
        loading.forces = frame.turned(forces)

        driven = self._faces[self._cut].ravel()
        loading.moves[driven] = self.predicted(case)[driven]
        loose = []
        for support in model.problem.cases[case].supports:
            for region in support.regions:
                held = self._faces[self._lying_in(region)].ravel()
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
        """A line or a point holds the mean of what is around it, a cell's length at a time."""
        points, weights, _ = sample(region, 2)
        if not (here := self._within(points)).any():
            return []
        nearest = np.floor(points[here] + 1e-9).astype(int)
        patch = Sites(nearest).find(nearest)
        gather = sparse.csr_matrix((weights[here], (patch, np.arange(len(patch)))))
        shares = (gather @ self._spread(support.name, region, points[here])).tocsc()
        nodes = np.flatnonzero(np.diff(shares.indptr))
        dense = shares[:, nodes].toarray()
        means = []
        for axis, distance in self._axes(support):
            for number in range(len(dense)):
                own = (dense.argmax(axis=0) == number) & ~taken[nodes, axis]
                if own.any():
                    factors = dense[:, own].sum(axis=0) / dense[:, own].sum()
                    terms = [
                        Term(int(nodes[own][k]), axis, factors[k]) for k in np.argsort(-factors)
                    ]
                    means.append((terms, distance))
            taken[nodes, axis] = True
        return means

    def _lying_in(self, region: Region) -> Ints:
        """The faces of the mesh that are part of a face of the part."""
        if region.shape[1] < 3:
            return np.zeros(0, dtype=int)
        pieces = clip_triangles(4 * region).triangles()[0] / 4
        outer = np.flatnonzero(self._outer)
        pairs = cKDTree(self._centres[outer]).sparse_distance_matrix(
            cKDTree(pieces.mean(axis=1)), 0.3, output_type="ndarray"
        )
        face, corners = outer[pairs["i"]], pieces[pairs["j"]]
        normals, rays = unit(vector_areas(corners)), self._centres[face, None] - corners
        inward = unit(np.cross(normals[:, None], np.roll(corners, -1, axis=1) - corners))
        over = (rays * inward).sum(axis=2).min(axis=1) > -_ON / 10
        near = np.abs((rays[:, 0] * normals).sum(axis=1)) < _ON
        return np.unique(face[over & near & ((normals * self._normals[face]).sum(axis=1) > 0.8)])

    def _spread(self, name: str, region: Region, points: Floats) -> sparse.csr_matrix:
        """(points, nodes), with rows of sum 1: where a force at each point of a region goes."""
        faces = self._lying_in(region)
        if not len(faces):
            faces = np.flatnonzero(self._outer if self._outer.any() else ~self._cut)
        tree = cKDTree(self._centres[faces])
        gaps = tree.query(points)[0]
        if gaps.max() > 1:
            self.warnings.append(
                f"{name!r} acts up to {gaps.max():.1f} cells from the nearest material on the "
                "part's surface, and was moved there. Give it a pad or a skin to act on."
            )
        lists = tree.query_ball_point(points, np.hypot(gaps, 2 * _SPREAD))
        point = np.repeat(np.arange(len(points)), list(map(len, lists)))
        face = faces[np.concatenate(lists).astype(int)]
        further = ((self._centres[face] - points[point]) ** 2).sum(axis=1) - gaps[point] ** 2
        weights = self._areas[face] * np.exp(-further / _SPREAD**2)
        weights /= 3 * np.bincount(point, weights)[point]
        entries = np.repeat(weights, 3), (np.repeat(point, 3), self._faces[face, 3:].ravel())
        return sparse.csr_matrix(entries, (len(points), len(self._volumes)))
