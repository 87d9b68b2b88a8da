"""The transfer of loads and supports from the faces of the design to those of the built part.

Only the ends of struts reach a bare face, so a Gaussian kernel spreads each force over the nearest
material. A fragment that hangs on necks takes no load: it would give way, and pass its share on.
Lengths are in cells, along the grid's axes.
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

ON = 3 * DEFLECTION  # the greatest distance between two tessellations of one face
_KERNEL_WIDTH = 0.35
"""The Gaussian's 1/e distance. Cut off at twice this, it about covers one face of a cell.
It hardly matters under a pad, but at 0.25 or 0.5 a bare rod's yield load moves by up to 20 %."""
_PAIRS_AT_ONCE, _FACES_AT_ONCE = 500_000, 2_000
_MOST_PAIRS, _BINS = 5_000_000, 24
"""Past so many pairs of a point and a face, both are merged in _BINS cubes along a cell."""
_ALIGNED = 0.8  # the least cosine between the normals of two tessellations of one face
_NOTEWORTHY = 0.01  # the share of a loaded area that may be on fragments without a warning


def face_outward(space: Space, centres: Floats, normals: Floats) -> Bools:
    """A mask of the built part's faces that lie on the surface of the design space."""
    beyond = centres + ON * normals
    return ~np.any([body.contains(beyond) for body in (space.cavity, space.solid) if body], axis=0)


class Contact:
    """The outer faces of the built part. Each passes its force evenly to three nodes or points."""

    def __init__(
        self,
        centres: Floats,
        areas: Floats,
        dangles: Bools,
        carriers: Ints,
        count: int,
        within: Callable[[Floats], Bools] = lambda points: np.ones(len(points), dtype=bool),
    ) -> None:
        """Take vector `areas`, and `carriers` (faces, 3) among `count`. Only loads `within` act."""
        self._centres, self._within = centres, within
        entries = np.full(carriers.size, 1 / 3), carriers.ravel(), 3 * np.arange(len(centres) + 1)
        self._to_carriers = sparse.csr_matrix(entries, (len(centres), count))
        self._areas, self._normals = np.linalg.norm(areas, axis=1), unit(areas)
        self._firm = np.flatnonzero(~dangles | dangles.all())
        self._faces_in: dict[bytes, Ints] = {}
        self.warnings: list[str] = []

    def forces(self, loads: Iterable[Load], cell_size: float) -> Floats:
        """The forces (carriers, 3) in N that stand for the `loads`."""
        forces = np.zeros((len(self._centres), 3))
        for load in loads:
            at = sample(load.region, 2)
            if not (here := self._within(at.points)).any():
                continue
            if is_moved := load.is_even or not here.all():
                amounts = load.pushes(at, cell_size)[here]
            else:  # distribute it afresh, since moving its forces would change their moment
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
        """The carriers and weights of the mean displacements that a point or a line supports.

        A line has one mean for each cell that it crosses. No carrier is in two means.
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
        """The indices of the faces that lie in the `region`, which are none unless it has area."""
        if region.shape[1] < 3:
            return np.zeros(0, dtype=np.int64)
        if (key := region.tobytes()) not in self._faces_in:
            self._faces_in[key] = np.flatnonzero(self._lie_on(region))
        return self._faces_in[key]

    def _lie_on(self, region: Region) -> Bools:
        pieces = clip_triangles(4 * region).triangles()[0] / 4
        boxes, normals = BoxTree(pieces), unit(vector_areas(pieces))
        inward = unit(np.cross(normals[:, None], np.roll(pieces, -1, axis=1) - pieces))
        found = np.zeros(len(self._centres), dtype=bool)
        # Most faces lie exactly on a piece, so a short first search spares most pairs.
        for reach in (ON / 100, 2 * ON):
            left = np.flatnonzero(~found)
            for faces in (left[batch] for batch in batches(len(left), _FACES_AT_ONCE)):
                face, piece = boxes.pairs(self._centres[faces], np.full(len(faces), reach))
                face = faces[face]
                alike = (normals[piece] * self._normals[face]).sum(axis=1) > _ALIGNED
                face, piece = face[alike], piece[alike]
                arms = self._centres[face, None] - pieces[piece]
                near = np.abs((arms[:, 0] * normals[piece]).sum(axis=1)) < ON
                near &= (arms * inward[piece]).sum(axis=2).min(axis=1) > -ON / 10
                found[face[near]] = True
        return found

    def _spread(
        self, name: str, region: Region, points: Floats, sizes: Floats, amounts: sparse.csr_matrix
    ) -> sparse.csr_matrix:
        """Distribute `amounts` (k, points), at points with weights `sizes`, to (k, faces)."""
        faces = np.intersect1d(touched := self.lying_in(region), self._firm)
        if self._areas[faces].sum() < (1 - _NOTEWORTHY) * self._areas[touched].sum():
            self.warnings.append(
                tr(
                    "{name!r} meets loose fragments of lattice that dangle by thin necks, and may "
                    "break off. Their share was given to firmer struts. Give it a pad or a skin.",
                    name=name,
                )
            )
        faces = faces if len(faces) else self._firm
        centres, areas = self._centres[faces], self._areas[faces]
        tree, entries = cKDTree(centres), (areas, (np.arange(len(faces)), faces))
        to_faces = sparse.csr_matrix(entries, (len(faces), len(self._centres)))
        if _pair_count(tree, points) > _MOST_PAIRS:
            # Fine facets make many points and faces, which the kernel is too wide to tell apart.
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
            moved += amounts[:, batch] @ _kernel_weights(tree, areas, points[batch], gaps[batch])
        return moved @ to_faces


def _reach(gaps: Floats) -> Floats:
    return np.hypot(gaps, 2 * _KERNEL_WIDTH)


def _pair_count(tree: cKDTree, points: Floats) -> float:
    """An estimate of the number of pairs of a point and a face within the kernel's reach."""
    some = points[:: len(points) // 50 + 1]
    counts = tree.query_ball_point(some, _reach(tree.query(some)[0]), return_length=True)
    return len(points) * float(counts.mean())


def _merged(points: Floats, sizes: Floats) -> tuple[Floats, Floats, sparse.csr_matrix]:
    """Merge points by small cubes. Returns their centroids, sizes and incidence matrix."""
    cubes = np.floor(_BINS * points + 1e-9).astype(np.int64)
    cube = Sites(cubes).find(cubes)
    merging = sparse.csr_matrix((np.ones(len(cube)), (cube, np.arange(len(cube)))))
    sizes = sizes.clip(1e-30)  # a segment may have no length
    totals = merging @ sizes
    return merging @ (sizes[:, None] * points) / totals[:, None], totals, merging


def _kernel_weights(
    tree: cKDTree, areas: Floats, points: Floats, gaps: Floats
) -> sparse.csr_matrix:
    """The share (points, faces) of a force at each point that a unit area of each face takes."""
    lists = tree.query_ball_point(points, _reach(gaps))
    point = np.repeat(np.arange(len(points)), list(map(len, lists)))
    face = np.concatenate(lists).astype(np.int64)
    further = ((tree.data[face] - points[point]) ** 2).sum(axis=1) - gaps[point] ** 2
    weights = np.exp(-further / _KERNEL_WIDTH**2)
    weights /= np.bincount(point, areas[face] * weights)[point]
    return sparse.csr_matrix((weights, (point, face)), (len(points), len(areas)))
