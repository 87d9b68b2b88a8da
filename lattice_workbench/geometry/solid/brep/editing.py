"""Editing a B-rep: copying faces, making them share edges, and checking that they close."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ....arrays import Floats, components
from ....errors import GeometryError
from ....progress import Progress, reported, silent
from ....translation import tr
from .topology import Coedge, Edge, Face, Geometry, Placed, Shift, Vertex


class Copier:
    """A translation of faces, whose copies share edges and vertices as the originals do."""

    def __init__(self, offset: Floats) -> None:
        self._offset, self._moves = offset, bool(offset.any())
        self._matrices: dict[tuple[float, ...] | None, tuple[float, ...] | None] = {}
        self._vertices: dict[Vertex, Vertex] = {}
        self._edges: dict[Edge, Edge] = {}

    def face(self, face: Face) -> Face:
        wires = [
            [Coedge(self._edge(c.edge), c.forward, c.pcurve) for c in wire] for wire in face.wires
        ]
        return Face(self._geometry(face.surface), wires, face.outward, face.tolerance)

    def _geometry(self, geometry: Geometry) -> Geometry:
        if not self._moves:
            return geometry
        if geometry.matrix not in self._matrices:
            self._matrices[geometry.matrix] = geometry.moved(self._offset).matrix
        return Geometry(geometry.record, self._matrices[geometry.matrix])

    def _edge(self, edge: Edge) -> Edge:
        if edge not in self._edges:
            curve = self._geometry(edge.curve) if edge.curve else None
            ends = self._vertex(edge.start), self._vertex(edge.end)
            middle = None if edge.middle is None else edge.middle + self._offset
            self._edges[edge] = Edge(
                curve, edge.first, edge.last, *ends, edge.tolerance, middle=middle
            )
        return self._edges[edge]

    def _vertex(self, vertex: Vertex) -> Vertex:
        if vertex not in self._vertices:
            self._vertices[vertex] = Vertex(vertex.point + self._offset, vertex.tolerance)
        return self._vertices[vertex]


@dataclass
class Substitution:
    """Replacements for edges and vertices, which `apply` makes in faces, in place."""

    edges: dict[Edge, list[Coedge]] = field(default_factory=dict)
    """New coedges in the old edge's order and sense. One with no pcurve takes the old one's."""
    vertices: dict[Vertex, tuple[Vertex, Shift | None]] = field(default_factory=dict)

    def merge_vertex(self, old: Vertex, new: Vertex, shift: Shift | None = None) -> None:
        if old is not new:
            gap = np.linalg.norm(new.point + (shift.vector if shift else 0) - old.point)
            new.tolerance = max(new.tolerance, old.tolerance + (float(gap) if gap > 1e-9 else 0))
            self.vertices[old] = new, shift

    def apply(self, faces: Iterable[Face]) -> None:
        for face in faces:
            face.wires = [
                [new for old in wire for new in self._replacement(old)] for wire in face.wires
            ]

    def _replacement(self, old: Coedge) -> list[Coedge]:
        edge, forward, pcurve, _ = old
        if edge in self.edges:
            return [
                Coedge(
                    new.edge, forward == new.forward, pcurve and (new.pcurve or pcurve), new.shift
                )
                for new in self.edges[edge][:: 1 if forward else -1]
            ]
        if edge.start in self.vertices:
            edge.start, edge.start_shift = self.vertices[edge.start]
        if edge.end in self.vertices:
            edge.end, edge.end_shift = self.vertices[edge.end]
        return [old]


class OpenEdgeError(GeometryError):
    """Faces do not close up at `point`."""

    def __init__(self, message: str, point: Floats) -> None:
        super().__init__(message)
        self.point = point


def closed_shells(faces: Sequence[Placed], progress: Progress = silent) -> list[list[Placed]]:
    """The faces as closed shells. Raises unless each edge is used once in each direction."""
    unmatched: dict[tuple[Edge, Shift | None], tuple[int, bool]] = {}
    matched = set()
    pairs: list[int] = []
    for index, (face, placed) in enumerate(reported(faces, progress, tr("Closing the solid"))):
        for wire in face.wires:
            for edge, forward, _, shift in wire:
                if edge.curve is None:
                    continue
                key, direction = (edge, shift or placed), forward == face.outward
                if key in unmatched and unmatched[key][1] != direction:
                    pairs += unmatched.pop(key)[0], index
                    matched.add(key)
                elif key in unmatched or key in matched:
                    raise _open_edge(*key)
                else:
                    unmatched[key] = index, direction
    if unmatched:
        raise _open_edge(*next(iter(unmatched)))
    labels = components(len(faces), np.array(pairs))
    shells: list[list[Placed]] = [[] for _ in range(labels.max() + 1)]
    for label, placed_face in zip(labels.tolist(), faces, strict=True):
        shells[label].append(placed_face)
    return shells


def require_closed_wires(faces: Iterable[Face]) -> None:
    """Raise unless each wire leaves each of its vertices as often as it reaches it."""
    for wire in (wire for face in faces for wire in face.wires):
        balance: Counter[tuple[Vertex, Shift | None]] = Counter()
        for edge, forward, _, shift in wire:
            balance[edge.start, shift or edge.start_shift] += 1 if forward else -1
            balance[edge.end, shift or edge.end_shift] -= 1 if forward else -1
        if any(balance.values()):
            raise _open_edge(wire[0].edge, wire[0].shift)


def _open_edge(edge: Edge, shift: Shift | None) -> OpenEdgeError:
    return OpenEdgeError(
        tr("The surface does not close."), edge.start.point + (shift.vector if shift else 0)
    )
