"""Where supports and loads meet the built part. Lengths are in cells, along the axes of the grid.

Only the ends of struts reach a bare face, so its load goes to those that are nearest. A crumb
that dangles by necks takes none: it would give way, and pass its share on.
"""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from ..arrays import Bools, Floats, Ints, Sites, batches, greatest_of_each, groups, unit
from ..geometry.limits import DEFLECTION
from ..problem.loads import Load, Region, sample
from ..problem.space import Space
from ..spatial.clipping import clip_triangles, vector_areas
from ..spatial.distance import BoxTree
from ..translation import tr

ON = 3 * DEFLECTION
"""Tessellations of one face are no further apart than this."""
_SPREAD = 0.35
_PAIRS_AT_ONCE, _FACES_AT_ONCE = 500_000, 2_000
_MOST_PAIRS, _BINS = 5_000_000, 24
"""With more pairs of a point and a face, those of each are merged in so many cubes along a cell."""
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
        self._firm = np.flatnonzero(~dangles | dangles.all())
        self._lying: dict[bytes, Ints] = {}
        self.warnings: list[str] = []

    def forces(self, loads: Iterable[Load], cell_size: float) -> Floats:
        """(carriers, 3) in N."""
        forces = np.zeros((len(self._centres), 3))
        for load in loads:
            at = sample(load.region, 2)
            if not (here := self._within(at.points)).any():
                continue
            if is_moved := load.is_even or not here.all():
                amounts = load.pushes(at, cell_size)[here]
            else:  # shared out anew, since moving its forces would change their moment
                amounts = at.weights[:, None] / at.weights.sum()
            given = sparse.csr_matrix(amounts.T)
            moved = self._spread(load.name, load.region, at.points[here], at.weights[here], given)
            if is_moved:
                forces += moved.T.toarray()
            else:
                (faces,) = np.nonzero(shares := moved.toarray()[0])
                forces[faces] += load.spread(self._centres[faces], shares[faces])
        return self._to_carriers.T @ forces

    def means(self, name: str, region: Region) -> Iterator[tuple[Ints, Floats]]:
        """Carriers and their weights: a line or a point holds the mean of what is around it.

        A line does so a cell's length at a time. No carrier is in two means.
        """
        points, weights, _ = sample(region, 2)
        if not (here := self._within(points)).any():
            return
        nearest = np.floor(points[here] + 1e-9).astype(np.int64)
        patch = Sites(nearest).find(nearest)
        gather = sparse.csr_matrix((weights[here], (patch, np.arange(len(patch)))))
        shares = self._spread(name, region, points[here], weights[here], gather)
        entries = (shares @ self._to_carriers).tocoo()
        greatest = greatest_of_each(entries.col, entries.data)
        carriers, owner = entries.col[greatest], entries.row[greatest]
        totals = np.bincount(entries.col, entries.data)[carriers]
        for own in groups(owner[:, None]):
            yield carriers[own], totals[own]

    def lying_in(self, region: Region) -> Ints:
        """The faces that are part of a face of the part."""
        if region.shape[1] < 3:
            return np.zeros(0, dtype=np.int64)
        if (key := region.tobytes()) not in self._lying:
            self._lying[key] = np.flatnonzero(self._lie_on(region))
        return self._lying[key]

    def _lie_on(self, region: Region) -> Bools:
        pieces = clip_triangles(4 * region).triangles()[0] / 4
        boxes, normals = BoxTree(pieces), unit(vector_areas(pieces))
        inward = unit(np.cross(normals[:, None], np.roll(pieces, -1, axis=1) - pieces))
        found = np.zeros(len(self._centres), dtype=bool)
        # Most lie right on a piece. That spares trying all the fine facets that are near them.
        for reach in (ON / 100, 2 * ON):
            left = np.flatnonzero(~found)
            for faces in (left[batch] for batch in batches(len(left), _FACES_AT_ONCE)):
                face, piece = boxes.pairs(self._centres[faces], np.full(len(faces), reach))
                face = faces[face]
                alike = (normals[piece] * self._normals[face]).sum(axis=1) > 0.8
                face, piece = face[alike], piece[alike]
                arms = self._centres[face, None] - pieces[piece]
                near = np.abs((arms[:, 0] * normals[piece]).sum(axis=1)) < ON
                near &= (arms * inward[piece]).sum(axis=2).min(axis=1) > -ON / 10
                found[face[near]] = True
        return found

    def _spread(
        self, name: str, region: Region, points: Floats, sizes: Floats, amounts: sparse.csr_matrix
    ) -> sparse.csr_matrix:
        """(k, faces): where `amounts` (k, points) go, from points that stand for those `sizes`."""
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
        centres, areas = self._centres[faces], self._areas[faces]
        tree, entries = cKDTree(centres), (areas, (np.arange(len(faces)), faces))
        to_faces = sparse.csr_matrix(entries, (len(faces), len(self._centres)))
        if _pair_count(tree, points) > _MOST_PAIRS:
            # Fine facets make many of both, though the spread is too wide to tell them apart.
            points, _, merging = _merged(points, sizes)
            amounts = amounts @ merging.T
            centres, areas, merging = _merged(centres, areas)
            tree, to_faces = cKDTree(centres), merging @ to_faces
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
        amounts, moved = amounts.tocsc(), sparse.csr_matrix((amounts.shape[0], len(centres)))
        at_once = int(len(points) * _PAIRS_AT_ONCE / _pair_count(tree, points)) + 1
        for batch in batches(len(points), at_once):
            moved += amounts[:, batch] @ _densities(tree, areas, points[batch], gaps[batch])
        return moved @ to_faces


def _reach(gaps: Floats) -> Floats:
    return np.hypot(gaps, 2 * _SPREAD)


def _pair_count(tree: cKDTree, points: Floats) -> float:
    """About how many pairs of a point and a face in its reach there are."""
    some = points[:: len(points) // 50 + 1]
    counts = tree.query_ball_point(some, _reach(tree.query(some)[0]), return_length=True)
    return len(points) * float(counts.mean())


def _merged(points: Floats, sizes: Floats) -> tuple[Floats, Floats, sparse.csr_matrix]:
    """One for each small cube: its centroid, size and members."""
    cubes = np.floor(_BINS * points + 1e-9).astype(np.int64)
    cube = Sites(cubes).find(cubes)
    merging = sparse.csr_matrix((np.ones(len(cube)), (cube, np.arange(len(cube)))))
    sizes = sizes.clip(1e-30)  # a segment may have no length
    totals = merging @ sizes
    return merging @ (sizes[:, None] * points) / totals[:, None], totals, merging


def _densities(tree: cKDTree, areas: Floats, points: Floats, gaps: Floats) -> sparse.csr_matrix:
    """(points, faces): the share of a force at each point that a unit area of each face gets."""
    lists = tree.query_ball_point(points, _reach(gaps))
    point = np.repeat(np.arange(len(points)), list(map(len, lists)))
    face = np.concatenate(lists).astype(np.int64)
    further = ((tree.data[face] - points[point]) ** 2).sum(axis=1) - gaps[point] ** 2
    weights = np.exp(-further / _SPREAD**2)
    weights /= np.bincount(point, areas[face] * weights)[point]
    return sparse.csr_matrix((weights, (point, face)), (len(points), len(areas)))
