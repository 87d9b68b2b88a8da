"""The connected components of a body in each grid cell, such as the two sides of a slot.

The surface is clipped to the cells and split into connected *patches*. Each patch divides its cell
in two, and the sign of its solid angle tells on which side a point lies, however narrow the gap.
Lengths are in cells.
"""

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, Sites, components, greatest_of_each, groups
from .body import Body
from .clipping import clip_triangles, triangle_areas
from .connectivity import face_neighbours
from .distance import Distance

_NUDGE = 1e-5 * np.array([1.37, 0.71, 0.93])  # keeps faces, edges and corners off the grid's planes
_HASH = np.array([0x2545F4914F6CDD1D, 0x1B873593CC9E2D51, 0x5851F42D4C957F2D])
_SPREAD = 2  # moves cells apart, so that the triangle nearest to a point is in the point's own cell


class CellComponents:
    """The components of a body in `cells`. Component k is in cell k; extra ones come after."""

    def __init__(self, body: Body, cells: Sites) -> None:
        self._body, self._cells = body, cells
        clipped = clip_triangles(body.triangles + _NUDGE)
        triangles, polygon = clipped.triangles()
        cell = cells.find(clipped.cells[polygon])
        triangles, cell = triangles[cell >= 0], cell[cell >= 0]
        # Triangles are in one patch if they share a vertex and a cell.
        corners = _renumbered(np.round(1e8 * triangles).astype(np.int64) @ _HASH)
        own = len(cell) + _renumbered(corners * len(cells) + cell[:, None])
        pairs = np.column_stack([np.repeat(np.arange(len(cell)), 3), own.ravel()])
        patch = components(own.max() + 1, pairs)[: len(cell)]

        # Only a cell with several patches can be split, and a thin wall's two still bound one body.
        component = cell.copy()
        others: list[int] = []
        patches = np.bincount(cell[np.unique(patch, return_index=True)[1]], minlength=len(cells))
        several = np.flatnonzero(patches[cell] > 1)
        for here in (several[each] for each in groups(cell[several, None])):
            found = _component_of_patches(triangles[here], _renumbered(patch[here]))
            component[here] = np.where(found, len(cells) + len(others) + found - 1, cell[here])
            others += [cell[here[0]]] * found.max()
        self.cell: Ints = np.concatenate([np.arange(len(cells)), np.array(others, dtype=np.int64)])
        """The cell of each component."""
        self.is_split: Bools = np.bincount(self.cell) > 1  # which cells have several
        self._is_crossed = patches > 0

        split = self.is_split[cell]
        spread = triangles[split] + _SPREAD * cells.points[cell[split], None]
        self._nearest, self._owners = Distance(spread) if split.any() else None, component[split]
        self.links = self._links(corners, component)
        """The pairs (k, 2) of components joined across a face, by axis and with the lower first."""

    def at(self, points: Floats, cells: Ints) -> Ints:
        """The component of each of the `cells` (m,) that holds its point (m, 3), or is nearest."""
        found, split = cells.copy(), self.is_split[cells]
        if self._nearest and split.any():
            places = points[split] + _NUDGE + _SPREAD * self._cells.points[cells[split]]
            found[split] = self._owners[self._nearest.nearest(places).triangles]
        return found

    def _links(self, corners: Ints, component: Ints) -> list[Ints]:
        """Components are linked if their patches meet on a face, or if material fills the face."""
        places, entries = self._cells.points, (np.repeat(component, 3), corners.ravel())
        touching = sparse.csr_matrix((np.ones(corners.size), entries))
        meeting = np.column_stack((touching @ touching.T).nonzero())
        steps = places[self.cell[meeting[:, 1]]] - places[self.cell[meeting[:, 0]]]
        links = []
        for step, neighbours in zip(np.eye(3), face_neighbours(self._cells), strict=True):
            below, above = neighbours.T
            middles = places[below] + (1 + step) / 2 - _NUDGE
            filled = ~(self._is_crossed[below] & self._is_crossed[above])
            filled[~filled] = self._body.contains(middles[~filled])
            pairs = np.column_stack([self.at(middles[filled], k[filled]) for k in (below, above)])
            links.append(np.vstack([pairs, meeting[(steps == step).all(axis=1)]]))
        return links


def _renumbered(keys: Ints) -> Ints:
    return np.unique(keys, return_inverse=True)[1].reshape(keys.shape)


def _component_of_patches(triangles: Floats, patch: Ints) -> Ints:
    """Labels for one cell's triangles. A component's patches are on the same side of all others."""
    areas = triangle_areas(triangles)
    probes = triangles[greatest_of_each(patch, areas)].mean(axis=1)
    angles = _solid_angles(triangles - probes[:, None, None])  # positive behind a triangle
    behind = angles @ (patch[:, None] == np.arange(len(probes))) > -1e-12  # 0 around a closed void
    np.fill_diagonal(behind, True)
    return np.unique(behind, axis=0, return_inverse=True)[1].ravel()[patch]


def _solid_angles(triangles: Floats) -> Floats:
    """Signed solid angles of triangles (..., 3, 3) at the origin, by Van Oosterom and Strackee."""
    a, b, c = np.moveaxis(triangles, -2, 0)
    lengths = np.linalg.norm(triangles, axis=-1)
    dots = np.stack([(b * c).sum(-1), (c * a).sum(-1), (a * b).sum(-1)], axis=-1)
    below = lengths.prod(axis=-1) + (lengths * dots).sum(axis=-1)
    return 2 * np.arctan2((a * np.cross(b - a, c - a)).sum(-1), below)
