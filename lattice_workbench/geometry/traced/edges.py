"""The B-rep vertices and edges along chains of half-edges, each made once. Lengths are in mm."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import Part

from ...arrays import Floats
from ..solid.brep import records
from ..solid.brep.evaluation import arc_lengths
from ..solid.brep.topology import Coedge, Edge, Face, Geometry, Vertex
from ..solid.strut import Ring
from .half_edges import HalfEdgeMesh
from .splines import PolylineSpline

_STRAIGHT = 1e-9  # mm by which a chain may leave a line
_SAMPLES = 33  # along an edge of the part, to tell it from another with the same ends


class Edges:
    def __init__(self, points: Floats, mesh: HalfEdgeMesh) -> None:
        self._points, self._mesh = points, mesh
        self.originals: Mapping[Edge, Part.Edge] = {}
        """The part's own edges."""
        self.vertices: dict[int, Vertex] = {}
        self.rings: dict[int, Ring] = {}
        """The rings of whole blocks, by the indices of the points at their vertices."""
        self._made: dict[tuple[int, int], tuple[Edge, PolylineSpline]] = {}

    def indices(self, chain: Sequence[int]) -> list[int]:
        """The indices of a chain's points."""
        return [*self._mesh.tails[chain].tolist(), int(self._mesh.heads[chain[-1]])]

    def traced(self, chain: Sequence[int], uv: Floats | None, gap: float) -> Coedge:
        """The coedge along a chain, on a face within `gap` of it that has its points at `uv`."""
        ahead, back = chain[0], int(self._mesh.twins[chain[-1]])
        key, step = ((ahead, back), 1) if ahead < back else ((back, ahead), -1)
        if key not in self._made:
            self._made[key] = self._new(self.indices(chain)[::step])
        edge, spline = self._made[key]
        if gap > edge.tolerance:
            edge.tolerance = gap
            for vertex, index in zip((edge.start, edge.end)[::step], (0, -1), strict=True):
                _widen(vertex, self._points[self.indices(chain)[index]], gap)
        return Coedge(edge, step > 0, None if uv is None else spline.record(uv[::step]))

    def _new(self, indices: list[int]) -> tuple[Edge, PolylineSpline]:
        points, ends = self._points[indices], []
        for index in (indices[0], indices[-1]):
            if (vertex := self.vertices.get(index)) is None:
                vertex = self.vertices[index] = Vertex(self._points[index])
            else:
                _widen(vertex, self._points[index], _STRAIGHT)
            ends.append(vertex)
        spline = PolylineSpline(points)
        direction = (points[-1] - points[0]) / (length := spline.lengths[-1])
        if (
            len(points) == 2
            or np.abs(points[0] + np.outer(spline.lengths, direction) - points).max() < _STRAIGHT
        ):
            curve = records.line(points[0], direction)
        else:
            curve = Geometry(spline.record(points))
        return Edge(curve, 0, length, ends[0], ends[1]), spline

    def arc(self, chain: Sequence[int], height: float) -> Coedge | None:
        """The exact arc that a chain stands for, on a cone that has its ring at v = `height`."""
        indices = self.indices(chain)
        if (ring := self.rings.get(indices[0])) is None:
            return None
        one, other = self._points[indices[:2]] - ring.centre
        forward = bool(np.cross(one, other) @ ring.axis > 0)
        path = records.straight_pcurve(0, height, 1, 0)
        return next(iter(self._between(indices, ring.coedges(forward, path))), None)

    def original(self, chain: Sequence[int], face: Face, beside: Face) -> Coedge | None:
        """The part's own edge between two of its faces, if the chain covers all of one."""
        indices = self.indices(chain)
        directed = [c._replace(forward=c.forward == face.outward) for c in face.coedges()]
        shared = {coedge.edge for coedge in beside.coedges()}
        found = [c for c in self._between(indices, directed) if c.edge.curve and c.edge in shared]
        if len(found) < 2:
            return next(iter(found), None)
        mark = _a_third_along(self._points[indices])

        def miss(coedge: Coedge) -> float:
            edge, step = coedge.edge, 1 if coedge.forward else -1
            steps = np.linspace(edge.first, edge.last, _SAMPLES)[::step]
            points = np.array([tuple(self.originals[edge].valueAt(at)) for at in steps])
            return math.dist(_a_third_along(points), mark)

        return min(found, key=miss)

    def _between(self, indices: list[int], coedges: list[Coedge]) -> list[Coedge]:
        tail, head = self.vertices.get(indices[0]), self.vertices.get(indices[-1])
        return [coedge for coedge in coedges if coedge.tail is tail and coedge.head is head]


def _widen(vertex: Vertex, point: Floats, gap: float) -> None:
    """Raise the vertex's tolerance until it holds all that is within `gap` of the point."""
    vertex.tolerance = max(vertex.tolerance, gap + math.dist(vertex.point, point))


def _a_third_along(points: Floats) -> Floats:
    """The point a third along a polyline. Unlike the middle, it tells a loop's directions apart."""
    lengths = arc_lengths(points)
    return np.array([np.interp(lengths[-1] / 3, lengths, along) for along in points.T])
