"""Making B-rep faces of a cut mesh, with simpler ones wherever OpenCascade finds them invalid."""

from collections.abc import Iterable, Sequence

import numpy as np
import Part
from scipy.spatial import cKDTree

from ...arrays import Bools, Floats, Ints, greatest_of_each
from ...design.lattice import Lattice
from ...errors import GeometryError
from ...progress import Progress, stage
from ...runtime.workers import Pool
from ...spatial.clipping import triangle_areas
from ...translation import tr
from ..solid.blocks import End
from ..solid.brep.reader import read_solids
from ..solid.brep.topology import Face
from ..solid.checking import are_valid
from ..solid.stitching import JointArm
from ..solid.strut import Ring
from ..solid.trimming import Trimmed
from .boundaries import Boundaries
from .charts import Chart, Charted, block_charts, by_label, part_charts
from .cutting import FINEST, PART, CutMesh
from .edges import Edges
from .faces import Run, curved, facet, planes
from .half_edges import following

CURVED, FLAT, SINGLE, TRIANGLE = range(4)
"""A triangle's level, which says what shares its face: its neighbours on its exact surface, those
in its plane, those from its source, or nothing. A rejected face sends it to the next level."""
LOOSEST = 0.01
"""The greatest distance of an edge from its curved face, in cells."""
_COPLANAR = 1e-7  # cells
_FACES_PER_TICK = 100
_SHARE = 0.85  # of the time that is left, for each attempt: later ones have few new faces


class UntraceableError(GeometryError):
    """Even single triangles give no valid faces at `point`."""

    def __init__(self, point: Floats) -> None:
        super().__init__(tr("The mesh has a triangle that is too small to be a face."))
        self.point = point


class Tracer:
    def __init__(self, cut: CutMesh, lattice: Lattice, size: float, tolerance: float) -> None:
        self._cut, self._lattice, self._size, self._tolerance = cut, lattice, size, tolerance
        self._points, self._mesh, count = size * cut.points, cut.mesh, len(cut.sources)
        self._whole = cut.whole.copy()
        self._charts: list[Chart] = []
        self._chart, self._level = np.full(count, -1), np.full(count, FLAT)
        self._uv = np.zeros((3 * count, 2))
        """The (u, v) of each half-edge's tail, on the chart of its triangle."""
        self._pinned = np.zeros(len(cut.points), dtype=bool)
        self._edges = Edges(self._points, self._mesh)
        self._rings: dict[JointArm, Ring] = {}
        self._valid: dict[int, Face] = {}
        self._part_faces: list[Face | None] = []
        self.facet_owners = np.zeros(0, dtype=np.int64)
        """The owner of each face that lies on no exact surface, as `traced` leaves them."""
        self._weights = np.random.default_rng(0).integers(1 << 62, size=3 * count)

    def chart_part(self, part: Part.Shape, progress: Progress) -> None:
        """Chart the part's triangles on its faces, and pin the mesh's points at its vertices."""
        triangles = np.flatnonzero(self._cut.owners == PART)
        read = read_solids(part)
        (faces,) = read.solids
        self._part_faces = list(faces)
        self._edges.originals = read.edges
        self._add(part_charts(self._cut, triangles, part, faces, self._size), progress)
        used = np.unique(self._mesh.triangles[triangles])
        vertices = list(dict.fromkeys(end for edge in read.edges for end in (edge.start, edge.end)))
        gaps, nearest = cKDTree(self._points[used]).query([vertex.point for vertex in vertices])
        for vertex, gap, index in zip(vertices, gaps, used[nearest].tolist(), strict=True):
            if gap < FINEST * self._size:
                self._edges.vertices[index], self._pinned[index] = vertex, True

    def traced(self, pool: Pool, progress: Progress) -> Trimmed:
        self._chart_blocks(self._active() & (self._cut.owners >= 0), stage(progress, 0, 0.1))
        rest = stage(progress, 0.1, 1)
        while (faces := self._attempt(pool, stage(rest, 0, _SHARE))) is None:
            rest = stage(rest, _SHARE, 1)
        lattice, size, cut = self._lattice, self._size, self._cut
        return Trimmed(
            lattice, size, self._whole, faces, [], self._rings, cut.volume, [*cut.fragments]
        )

    def faceted_faces(self) -> list[int]:
        """The indices of the part's faces that have facets."""
        charts = np.unique(self._chart[(self._cut.owners == PART) & (self._level > CURVED)])
        return [self._part_faces.index(self._charts[chart].original) for chart in charts]

    def _active(self) -> Bools:
        """A mask of the triangles to be traced: all but those of whole blocks."""
        return ~np.append(self._whole, [False, False])[self._cut.owners]

    def _chart_blocks(self, chosen: Bools, progress: Progress) -> None:
        if len(triangles := np.flatnonzero(chosen)):
            found = block_charts(self._cut, triangles, self._lattice, self._size, self._tolerance)
            self._add(found, progress)

    def _add(self, found: Iterable[Charted], progress: Progress) -> None:
        for chart, triangles, uv in found:
            progress(0.0, tr("Finding the true surfaces"))
            self._chart[triangles], self._level[triangles] = len(self._charts), CURVED
            self._uv[self._mesh.of(triangles)] = uv.reshape(-1, 2)
            self._charts.append(chart)

    def _attempt(self, pool: Pool, progress: Progress) -> list[Face] | None:
        """All the faces, or None if some were rejected and their triangles went a level down."""
        mesh, owners = self._mesh, self._cut.owners
        # No facet fits a circle, so the block beyond one is traced as well.
        active = self._active()
        beyond = mesh.twins[mesh.of(np.flatnonzero(active & (self._level > CURVED)))] // 3
        self._whole[owners[beyond[~active[beyond]]]] = False
        self._chart_blocks(self._active() & ~active, stage(progress, 0, 0))
        active = self._active()
        own = mesh.of(np.flatnonzero(active))
        if not len(own):
            return []
        self._pin_rings(own[~active[mesh.twins[own] // 3]])
        progress(0.0, tr("Tracing the faces"))
        boundaries = Boundaries(mesh, own, self._joined(own, active), self._pinned)

        keys, planes = self._keys(boundaries, active), self._planes(boundaries, own[::3] // 3)
        new: dict[int, Face | None] = {}
        for region, key in enumerate(keys):
            if key not in self._valid:
                if not len(new) % _FACES_PER_TICK:
                    progress(0.5 * region / len(keys), tr("Tracing the faces"))
                new[region] = self._face(boundaries, region, planes[region], active)
        made = {region: face for region, face in new.items() if face}
        verdicts = are_valid(list(made.values()), pool, stage(progress, 0.5, 1))
        for (region, face), valid in zip(made.items(), verdicts, strict=True):
            if valid:
                self._valid[keys[region]] = face
        rejected = [region for region in new if keys[region] not in self._valid]
        if not rejected:
            first = boundaries.border[boundaries.starts[:-1]] // 3
            self.facet_owners = owners[first[self._level[first] > CURVED]]
            return [self._valid[key] for key in keys]
        lowered = np.isin(boundaries.labels, boundaries.regions[rejected])
        self._level[lowered] += 1
        if self._level.max() > TRIANGLE:
            raise UntraceableError(self._points[mesh.triangles[self._level.argmax(), 0]])
        return None

    def _pin_rings(self, rim: Ints) -> None:
        """Find the rings of whole blocks along the half-edges `rim`, and pin their vertices."""
        lattice, count = self._lattice, len(self._lattice.joints)
        owners = self._cut.owners
        pairs = np.sort(np.column_stack([owners[rim // 3], owners[self._mesh.twins[rim] // 3]]))
        known, self._rings = self._rings, {}
        for pair, along in by_label(pairs @ [len(self._whole), 1]):
            joint, cone = divmod(pair, len(self._whole))
            side = int(joint != lattice.struts[cone - count, 0])
            port = joint, int(lattice.strut_arms[cone - count, side])
            if port not in known:
                used = self._mesh.tails[rim[along]]
                known[port] = ring = End.of(lattice, self._size, joint).ring(port[1])
                for vertex in (arc.start for arc in ring.arcs):
                    index = used[np.linalg.norm(self._points[used] - vertex.point, axis=1).argmin()]
                    self._edges.vertices[index], self._edges.rings[index] = vertex, ring
                    self._pinned[index] = True
            self._rings[port] = known[port]

    def _joined(self, own: Ints, active: Bools) -> Bools:
        """A mask of the half-edges `own` that have the same face on both sides."""
        cut, twins = self._cut, self._mesh.twins[own]
        here, there = own // 3, twins // 3
        level, chart = self._level[here], self._chart[here]
        joined = active[there] & (level == self._level[there]) & (chart == self._chart[there])
        apart = cut.sources[here] != cut.sources[there]
        joined &= (level < SINGLE) | ((level == SINGLE) & ~apart)

        bent = np.flatnonzero(joined & (level == CURVED) & apart)
        extents = np.array([np.ptp(each.bounds, axis=0) for each in self._charts]).reshape(-1, 2)
        ends = (own[bent], following(twins[bent])), (following(own[bent]), twins[bent])
        jumps = np.minimum(*(np.abs(self._uv[a] - self._uv[b]) for a, b in ends))
        joined[bent] = (jumps < extents[chart[bent]] / 2).all(axis=1)  # all but seams

        flat = np.flatnonzero(joined & (level == FLAT) & apart)
        one, other = cut.source_corners(here[flat]), cut.source_corners(there[flat])
        joined[flat] = _are_coplanar(one, other)
        return joined

    def _keys(self, boundaries: Boundaries, active: Bools) -> list[int]:
        """A hash of all that each region's face depends on, so that valid faces are reused."""
        border = boundaries.border
        beyond = self._mesh.twins[border] // 3
        on_part = (self._cut.owners[beyond] == PART) & (self._level[beyond] == CURVED)
        state = boundaries.begins + 2 * on_part + 4 * active[beyond] + 8 * self._level[border // 3]
        return np.add.reduceat(
            self._weights[border] * (2 * state + 1), boundaries.starts[:-1]
        ).tolist()

    def _planes(self, boundaries: Boundaries, triangles: Ints) -> Floats:
        """The plane of the largest source triangle in each region."""
        corners = self._size * self._cut.source_corners(triangles)
        areas, labels = triangle_areas(corners), boundaries.labels[triangles]
        largest = greatest_of_each(labels, areas)
        return planes(corners[largest[np.isin(labels[largest], boundaries.regions)]])

    def _face(
        self, boundaries: Boundaries, region: int, plane: Floats, active: Bools
    ) -> Face | None:
        border = boundaries.border
        wires = [[border[chain].tolist() for chain in wire] for wire in boundaries.wires(region)]
        triangle = wires[0][0][0] // 3
        if self._level[triangle] > CURVED:
            return facet(wires, plane, self._points, self._edges, 4 * FINEST * self._size)
        chart, runs = self._charts[self._chart[triangle]], []
        for wire in wires:
            runs.append([self._run(chain, chart, active) for chain in wire])
            if any(not run.exact and not active[self._beyond(run.chain)] for run in runs[-1]):
                return None
        return curved(runs, chart, self._points, self._edges, LOOSEST * self._size)

    def _beyond(self, chain: Sequence[int]) -> int:
        return int(self._mesh.twins[chain[0]]) // 3

    def _run(self, chain: list[int], chart: Chart, active: Bools) -> Run:
        uv, beyond = self._uv[[*chain, following(np.array(chain[-1]))]], self._beyond(chain)
        if not active[beyond]:
            return Run(chain, uv, self._edges.arc(chain, uv[0, 1]))
        beside = self._level[beyond] == CURVED and self._charts[self._chart[beyond]].original
        if chart.original and beside:
            return Run(chain, uv, self._edges.original(chain, chart.original, beside))
        return Run(chain, uv, None)


def _are_coplanar(one: Floats, other: Floats) -> Bools:
    """Whether each pair of triangles (n, 3, 3) lies in one plane and faces the same way."""
    first, second = planes(one), planes(other)
    heights = [
        np.abs(np.einsum("nki,ni->nk", corners - plane[:, :1], plane[:, 1])).max(axis=1)
        for corners, plane in ((one, second), (other, first))
    ]
    return (np.maximum(*heights) < _COPLANAR) & ((first[:, 1] * second[:, 1]).sum(axis=1) > 0)
