"""The built part on a voxel grid: its cells, the sections that join them, and its outer faces.

Only the largest connected component is kept. Lengths are in cells, along the grid's axes.
"""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from ...arrays import Bools, Floats, Ints, Sites, components, groups, unit
from ...errors import SolverError
from ...problem.space import Space
from ...progress import Progress
from ...spatial.clipping import clip_triangles, triangle_areas, vector_areas
from ...spatial.connectivity import face_neighbours
from ...spatial.voxels import voxelized
from ...translation import tr
from ..contact import Contact, face_outward
from .pieces import Pieces
from .ports import Patch, sections

BRICKS = 6
"""The bricks along a cell for a verdict, which gives a PC or BCC strut one or two across."""
VOXELS_PER_BRICK = 3
_MOST_DISCONNECTED = 0.01  # of the volume: if more is left out, the model is not that of the part
_LEAST_FIRM = 0.2  # in cell volumes: a smaller fragment that hangs on necks takes no load
_TRIANGLE_RULE = (1 + 3 * np.eye(3)) / 6  # barycentric Gauss points, exact for quadratics
_DEPTH = 1e-4  # how far beneath a face its piece is looked up


class VoxelModel:
    def __init__(self, triangles: Floats, bricks: int, count: float, progress: Progress) -> None:
        """Voxelize a closed mesh, with `bricks` along a cell. `count` estimates its cells."""
        self.cells: list[Pieces] = []
        for voxels in voxelized(triangles, VOXELS_PER_BRICK * bricks):
            progress(min(len(self.cells) / count, 1), tr("Laying a grid over the built part"))
            if len(pieces := Pieces(voxels, bricks)):
                self.cells.append(pieces)
        self._sites = Sites(np.array([pieces.cell for pieces in self.cells]))
        pairs = enumerate(face_neighbours(self._sites))
        planes = [(lower, upper, axis) for axis, own in pairs for lower, upper in own.tolist()]
        planes.sort(key=lambda plane: plane[0])
        planes += [(k, k, axis) for k, pieces in enumerate(self.cells) for axis in pieces.cuts]
        found = [
            (lower, upper, section)
            for lower, upper, axis in planes
            for section in sections(self.cells[lower], self.cells[upper], axis)
        ]

        starts = np.cumsum([0] + [pieces.body.max() + 1 for pieces in self.cells])
        bodies = [start + pieces.body for start, pieces in zip(starts, self.cells, strict=False)]
        ends = [
            [bodies[lower][below[0].owners[0]], bodies[upper][above[0].owners[0]]]
            for lower, upper, (below, above, *_) in found
        ]
        links = np.array(ends, dtype=np.int64).reshape(-1, 2)
        piece_volumes = [np.bincount(pieces.owners, pieces.volumes) for pieces in self.cells]
        sizes = np.bincount(np.concatenate(bodies), np.concatenate(piece_volumes))
        group = components(len(sizes), links)
        volumes = np.bincount(group, sizes)
        self.disconnected_share = 1 - volumes.max() / volumes.sum()
        is_joined = group == volumes.argmax()
        self.sections = list(compress(found, is_joined[links[:, 0]]))
        """The sections, each after the indices of the cells below and above it."""

        group = components(len(sizes), links[[not section.is_neck for *_, section in found]])
        volumes = np.bincount(group, sizes)
        is_firm = volumes[group] >= min(_LEAST_FIRM, volumes.max())
        for pieces, body in zip(self.cells, bodies, strict=True):
            pieces.loose, pieces.dangling = ~is_joined[body], ~is_firm[body]

    def require_whole(self) -> None:
        if self.disconnected_share > _MOST_DISCONNECTED:
            raise SolverError.saying(
                "The built part hangs together by threads that are too fine for the grid. "
                "Use smaller cells, move the grid, or add a skin."
            )

    def beneath(self, centres: Floats, areas: Floats) -> tuple[Ints, Ints, Bools]:
        """The cell and piece (or -1) under each face, and whether that piece is `dangling`."""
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
    """The faces of a voxel model on the part's surface. Their Gauss points are the *carriers*."""

    def __init__(self, voxels: VoxelModel, triangles: Floats, space: Space) -> None:
        self._voxels, side = voxels, 2 * voxels.cells[0].bricks
        triangles = triangles[triangle_areas(triangles) > 1e-14]
        outer = face_outward(space, triangles.mean(axis=1), unit(vector_areas(triangles)))
        faces = clip_triangles(side * triangles[outer]).triangles()[0] / side
        faces = faces[triangle_areas(faces) > 1e-14]
        centres, areas = faces.mean(axis=1), vector_areas(faces)
        cell, piece, dangles = voxels.beneath(centres, areas)
        kept = piece >= 0
        self._cell, self._piece = np.repeat(cell[kept], 3), np.repeat(piece[kept], 3)
        self._points = (_TRIANGLE_RULE @ faces[kept]).reshape(-1, 3)
        self.areas = np.repeat(triangle_areas(faces[kept]) / 3, 3)
        """The quadrature weight of each carrier."""
        self.carriers = np.arange(len(self._points)).reshape(-1, 3)
        self.contact = Contact(
            centres[kept], areas[kept], dangles[kept], self.carriers, len(self._points)
        )

    def patches(self, carriers: Ints, areas: Floats) -> Iterator[tuple[int, Patch, Ints]]:
        """The cell, the patch and the indices of the carriers in each octant and body."""
        for here in groups(self._cell[carriers, None]):
            cell, owners = int(self._cell[carriers[here[0]]]), self._piece[carriers[here]]
            pieces = self._voxels.cells[cell]
            for group in groups(np.column_stack([pieces.octant[owners], pieces.body[owners]])):
                which = here[group]
                points = self._points[carriers[which]] - pieces.cell
                yield cell, Patch(points, owners[group], areas[which]), which
