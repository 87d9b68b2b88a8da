"""Where supports and loads meet the built part. Lengths are in cells, along the axes of the grid.

Only the ends of struts reach a bare face, so its load goes to those that are nearest. A crumb
that dangles by necks takes none: it would give way, and pass its share on.
"""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from ..analysis.loads import Load, Region, sample
from ..analysis.space import Space
from ..arrays import Bools, Floats, Ints, Sites, unit
from ..geometry.solid.regions import DEFLECTION
from ..spatial.clipping import clip_triangles, vector_areas
from ..translation import tr

ON = 3 * DEFLECTION
"""Tessellations of one face are no further apart than this."""
_SPREAD = 0.35
_NOTEWORTHY = 0.01  # of the area that a load meets


def face_outward(space: Space, centres: Floats, normals: Floats) -> Bools:
    """Which faces of the built part lie on the surface of the part."""
    beyond = centres + ON * normals
    return ~np.any([body.contains(beyond) for body in (space.cavity, space.solid) if body], axis=0)


def _everywhere(points: Floats) -> Bools:
    return np.ones(len(points), dtype=bool)


class Contact:
    """Small faces of the built part, each of which passes a force evenly to three `carriers`."""

    def __init__(
        self,
        centres: Floats,
        areas: Floats,
        dangles: Bools,
        carriers: Ints,
        count: int,
        within: Callable[[Floats], Bools] = _everywhere,
    ) -> None:
        """`areas` are vectors, and there are `count` carriers. Only what is `within` acts."""
        self._centres, self._within = centres, within
        entries = np.full(carriers.size, 1 / 3), carriers.ravel(), 3 * np.arange(len(centres) + 1)
        self._to_carriers = sparse.csr_matrix(entries, (len(centres), count))
        self._areas, self._normals = np.linalg.norm(areas, axis=1), unit(areas)
        self._tree, self._firm = cKDTree(centres), np.flatnonzero(~dangles | dangles.all())
        self.warnings: list[str] = []

    def forces(self, loads: Iterable[Load], cell_size: float) -> Floats:
        """(carriers, 3) in N."""
        forces = np.zeros((len(self._centres), 3))
        for load in loads:
            at = sample(load.region, 2)
            if not (here := self._within(at.points)).any():
                continue
            spread = self._spread(load.name, load.region, at.points[here]).T
            if load.is_even or not here.all():
                forces += spread @ load.pushes(at, cell_size)[here]
            else:  # shared out anew, since moving its forces would change their moment
                (faces,) = np.nonzero(shares := spread @ at.weights / at.weights.sum())
                forces[faces] += load.spread(self._centres[faces], shares[faces])
        return self._to_carriers.T @ forces

    def means(self, name: str, region: Region) -> Iterator[tuple[Ints, Floats]]:
        """Carriers and their weights: a line or a point holds the mean of what is around it.

        A line does so a cell's length at a time. No carrier is in two means.
        """
        points, weights, _ = sample(region, 2)
        if not (here := self._within(points)).any():
            return
        nearest = np.floor(points[here] + 1e-9).astype(int)
        patch = Sites(nearest).find(nearest)
        gather = sparse.csr_matrix((weights[here], (patch, np.arange(len(patch)))))
        shares = (gather @ self._spread(name, region, points[here]) @ self._to_carriers).tocsc()
        carriers = np.flatnonzero(np.diff(shares.indptr))
        dense = shares[:, carriers].toarray()
        owner, totals = dense.argmax(axis=0), dense.sum(axis=0)
        for number in np.unique(owner):
            yield carriers[owner == number], totals[owner == number]

    def lying_in(self, region: Region) -> Ints:
        """The faces that are part of a face of the part."""
        if region.shape[1] < 3:
            return np.zeros(0, dtype=int)
        pieces = clip_triangles(4 * region).triangles()[0] / 4
        pairs = self._tree.sparse_distance_matrix(
            cKDTree(pieces.mean(axis=1)), 0.3, output_type="ndarray"
        )
        normals = unit(vector_areas(pieces))
        face, piece = pairs["i"], pairs["j"]
        near = np.abs(((self._centres[face] - pieces[piece, 0]) * normals[piece]).sum(axis=1)) < ON
        near &= (normals[piece] * self._normals[face]).sum(axis=1) > 0.8
        face, piece = face[near], piece[near]
        inward = unit(np.cross(normals[:, None], np.roll(pieces, -1, axis=1) - pieces))
        depths = ((self._centres[face, None] - pieces[piece]) * inward[piece]).sum(axis=2)
        return np.unique(face[depths.min(axis=1) > -ON / 10])

    def _spread(self, name: str, region: Region, points: Floats) -> sparse.csr_matrix:
        """(points, faces), with rows of sum 1: where a force at each point of a region goes."""
        faces = np.intersect1d(touched := self.lying_in(region), self._firm)
        if self._areas[faces].sum() < (1 - _NOTEWORTHY) * self._areas[touched].sum():
            self.warnings.append(
                tr(
                    "{name!r} meets crumbs of lattice that dangle by thin necks, and may break "
                    "off. Their share was given to firmer struts. "
                    "Give it a pad or a skin to act on.",
                    name=name,
                )
            )
        faces = faces if len(faces) else self._firm
        tree = cKDTree(self._centres[faces])
        gaps = tree.query(points)[0]
        if gaps.max() > 1:
            self.warnings.append(
                tr(
                    "{name!r} acts up to {gap:.1f} cells from the nearest material on the part's "
                    "surface, and was moved there. Give it a pad or a skin to act on.",
                    name=name,
                    gap=gaps.max(),
                )
            )
        lists = tree.query_ball_point(points, np.hypot(gaps, 2 * _SPREAD))
        point = np.repeat(np.arange(len(points)), list(map(len, lists)))
        face = faces[np.concatenate(lists).astype(int)]
        further = ((self._centres[face] - points[point]) ** 2).sum(axis=1) - gaps[point] ** 2
        weights = self._areas[face] * np.exp(-further / _SPREAD**2)
        weights /= np.bincount(point, weights)[point]
        return sparse.csr_matrix((weights, (point, face)), (len(points), len(self._centres)))
