"""The built part as cells of pieces, less the crumbs that the grid cannot join to it."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Bools, Floats, Ints, Sites, components, groups, unit
from ...errors import SolverError
from ...problem.space import Space
from ...progress import Progress
from ...spatial.clipping import clip_triangles, vector_areas
from ...spatial.voxels import voxelized
from ...translation import tr
from ..contact import Contact, face_outward
from .pieces import Pieces
from .ports import Patch, sections

BRICKS = 6
"""The bricks along a cell for a verdict, which gives a PC or BCC strut one or two across."""
VOXELS_PER_BRICK = 3
_MOST_DISCONNECTED = 0.01  # of the volume
_LEAST_FIRM = 0.2  # the volume of what may hang on necks alone, and still take a load
_MIDDLES = (1 + 3 * np.eye(3)) / 6
"""Three points of a triangle that integrate what is quadratic."""
_DEPTH = 1e-4  # at which a face looks for the piece beneath it


class VoxelModel:
    def __init__(self, triangles: Floats, bricks: int, count: float, progress: Progress) -> None:
        """With that many `bricks` along a cell. It has about `count` cells."""
        self.cells: list[Pieces] = []
        for voxels in voxelized(triangles, VOXELS_PER_BRICK * bricks):
            progress(min(len(self.cells) / count, 1), tr("Laying a grid over the built part"))
            if len(pieces := Pieces(voxels, bricks)):
                self.cells.append(pieces)
        self._sites = Sites(np.array([pieces.cell for pieces in self.cells]))
        beyond = self._sites.find(self._sites.points[:, None] + np.eye(3, dtype=np.int64))
        planes = [
            (k, int(upper), axis) for (k, axis), upper in np.ndenumerate(beyond) if upper >= 0
        ]
        planes += [(k, k, axis) for k, pieces in enumerate(self.cells) for axis in pieces.cuts]
        found = [
            (lower, upper, section)
            for lower, upper, axis in planes
            for section in sections(self.cells[lower], self.cells[upper], axis)
        ]

        starts = np.cumsum([0] + [pieces.body.max() + 1 for pieces in self.cells])
        bodies = [start + pieces.body for start, pieces in zip(starts, self.cells, strict=False)]
        links = np.array(
            [
                [bodies[lower][below[0].owners[0]], bodies[upper][above[0].owners[0]]]
                for lower, upper, (below, above, *_) in found
            ],
            dtype=np.int64,
        ).reshape(-1, 2)
        owners = np.concatenate(bodies)
        sizes = np.bincount(owners, np.concatenate([c.piece_volumes for c in self.cells]))
        group = components(len(sizes), links)
        volumes = np.bincount(group, sizes)
        self.disconnected_share = 1 - volumes.max() / volumes.sum()
        """The share of the volume that is left out."""
        is_joined = group == volumes.argmax()
        self.sections = [
            each for each, link in zip(found, links, strict=True) if is_joined[link[0]]
        ]
        """Each with the numbers of the cells below and above it."""

        group = components(len(sizes), links[[not section.is_neck for *_, section in found]])
        volumes = np.bincount(group, sizes)
        is_firm = volumes[group] >= min(_LEAST_FIRM, volumes.max())
        for pieces, body in zip(self.cells, bodies, strict=True):
            pieces.loose, pieces.dangling = ~is_joined[body], ~is_firm[body]

    def require_whole(self) -> None:
        if self.disconnected_share > _MOST_DISCONNECTED:
            raise SolverError(
                tr(
                    "The built part hangs together by threads that are too fine for the grid. "
                    "Use smaller cells, move the grid, or add a skin."
                )
            )

    def beneath(self, centres: Floats, areas: Floats) -> tuple[Ints, Ints, Bools]:
        """For faces with those vector areas: the cell, the piece or -1, and whether it dangles."""
        points = centres - _DEPTH * unit(areas)
        cell = self._sites.find(np.floor(points).astype(np.int64))
        piece, dangles = np.full(len(points), -1), np.zeros(len(points), dtype=bool)
        for group in groups(cell[:, None]):
            if cell[group[0]] >= 0:
                pieces = self.cells[cell[group[0]]]
                found = pieces.at(points[group] - pieces.cell)
                piece[group] = np.where(pieces.loose[found], -1, found)
                dangles[group] = pieces.dangling[found] & (found >= 0)
        return cell, piece, dangles


class BoundaryFaces:
    """The faces of a voxel model that lie on the part's surface. Each has three Gauss points."""

    def __init__(self, voxels: VoxelModel, triangles: Floats, space: Space) -> None:
        self._voxels, side = voxels, 2 * voxels.cells[0].bricks
        triangles = triangles[np.linalg.norm(vector_areas(triangles), axis=1) > 1e-14]
        outer = face_outward(space, triangles.mean(axis=1), unit(vector_areas(triangles)))
        faces = clip_triangles(side * triangles[outer]).triangles()[0] / side
        faces = faces[np.linalg.norm(vector_areas(faces), axis=1) > 1e-14]
        centres, areas = faces.mean(axis=1), vector_areas(faces)
        cell, piece, dangles = voxels.beneath(centres, areas)
        kept = piece >= 0
        self._cell, self._piece = np.repeat(cell[kept], 3), np.repeat(piece[kept], 3)
        self._points = (_MIDDLES @ faces[kept]).reshape(-1, 3)
        self.areas = np.repeat(np.linalg.norm(areas[kept], axis=1) / 3, 3)
        """Of each carrier."""
        self.carriers = np.arange(len(self._points)).reshape(-1, 3)
        self.contact = Contact(
            centres[kept], areas[kept], dangles[kept], self.carriers, len(self._points)
        )

    def patches(self, carriers: Ints, areas: Floats) -> Iterator[tuple[int, Patch, Ints]]:
        """One for each body in each octant: its cell, itself, and which of the carriers it has."""
        for here in groups(self._cell[carriers, None]):
            cell, owners = int(self._cell[carriers[here[0]]]), self._piece[carriers[here]]
            pieces = self._voxels.cells[cell]
            for group in groups(np.column_stack([pieces.octant[owners], pieces.body[owners]])):
                which = here[group]
                points = self._points[carriers[which]] - pieces.cell
                yield cell, Patch(points, owners[group], areas[which]), which
