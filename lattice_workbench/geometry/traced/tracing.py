"""Making faces of a cut mesh, with simpler ones in place of those that OpenCascade rejects."""

from collections.abc import Iterable, Sequence

import numpy as np
import Part
from scipy.spatial import cKDTree

from ...arrays import Bools, Floats, Ints
from ...design.lattice import Lattice
from ...errors import GeometryError
from ...progress import Progress, stage
from ...runtime.workers import Pool
from ...translation import tr
from ..solid.blocks import End
from ..solid.brep.reader import read_solids
from ..solid.brep.topology import Face
from ..solid.checking import are_valid
from ..solid.stitching import JointArm
from ..solid.strut import Ring
from ..solid.trimming import Trimmed
from .charts import Chart, Charted, block_charts, groups, part_charts
from .cutting import FINEST, PART, Cut
from .edges import Edges
from .faces import Run, curved, facet, planes
from .outlines import Outlines
from .sides import following

CURVED, FLAT, SINGLE, TRIANGLE = range(4)
"""What a triangle's face takes in, from the best to the surest: its neighbours on its true
surface, those in its plane, those from its source, or nothing else."""
LOOSEST = 0.01
"""In cells, how far an edge may be from its curved face."""
_COPLANAR = 1e-7  # cells
_FACES_PER_TICK = 100
_SHARE = 0.85  # of the time that is left, for each attempt: later ones have few new faces


class UntraceableError(GeometryError):
    """Even single triangles give no valid faces at `point`."""

    def __init__(self, point: Floats) -> None:
        super().__init__(tr("The mesh has a triangle that is too small to be a face."))
        self.point = point


class Tracer:
    def __init__(self, cut: Cut, lattice: Lattice, size: float, tolerance: float) -> None:
        self._cut, self._lattice, self._size, self._tolerance = cut, lattice, size, tolerance
        self._points, self._sides, count = size * cut.points, cut.sides, len(cut.sources)
        self._whole = cut.whole.copy()
        self._charts: list[Chart] = []
        self._chart, self._level = np.full(count, -1), np.full(count, FLAT)
        self._places = np.zeros((3 * count, 2))
        """Of the tail of each side."""
        self._pinned = np.zeros(len(cut.points), dtype=bool)
        self._edges = Edges(self._points, self._sides)
        self._rings: dict[JointArm, Ring] = {}
        self._valid: dict[int, Face] = {}
        self._part_faces: list[Face | None] = []
        self.facet_owners = np.zeros(0, dtype=np.int64)
        """Of each face that is on no true surface, once they are `traced`."""
        self._salt = np.random.default_rng(0).integers(1 << 62, size=3 * count)

    def follow(self, part: Part.Shape, progress: Progress) -> None:
        """Put the part's triangles on its faces, and have their edges end at its vertices."""
        triangles = np.flatnonzero(self._cut.owners == PART)
        read = read_solids(part)
        (faces,) = read.solids
        self._part_faces = list(faces)
        self._edges.originals = read.edges
        self._add(part_charts(self._cut, triangles, part, faces, self._size), progress)
        used = np.unique(self._sides.triangles[triangles])
        vertices = list(dict.fromkeys(end for edge in read.edges for end in (edge.start, edge.end)))
        gaps, nearest = cKDTree(self._points[used]).query([vertex.point for vertex in vertices])
        for vertex, gap, index in zip(vertices, gaps, used[nearest].tolist(), strict=True):
            if gap < FINEST * self._size:
                self._edges.vertices[index], self._pinned[index] = vertex, True

    def traced(self, pool: Pool, progress: Progress) -> Trimmed:
        self._open(self._loose() & (self._cut.owners >= 0), stage(progress, 0, 0.1))
        rest = stage(progress, 0.1, 1)
        while (faces := self._attempt(pool, stage(rest, 0, _SHARE))) is None:
            rest = stage(rest, _SHARE, 1)
        cut = self._cut
        return Trimmed(
            self._lattice,
            self._size,
            self._whole,
            faces,
            [],
            self._rings,
            cut.volume,
            [*cut.fragments],
        )

    def faceted_faces(self) -> list[int]:
        """The indices of the part's faces that have facets."""
        charts = np.unique(self._chart[(self._cut.owners == PART) & (self._level > CURVED)])
        return [self._part_faces.index(self._charts[chart].original) for chart in charts]

    def _loose(self) -> Bools:
        """Which triangles are of no whole block."""
        return ~np.append(self._whole, [False, False])[self._cut.owners]

    def _open(self, chosen: Bools, progress: Progress) -> None:
        """Put these triangles of blocks on their surfaces."""
        if len(triangles := np.flatnonzero(chosen)):
            found = block_charts(self._cut, triangles, self._lattice, self._size, self._tolerance)
            self._add(found, progress)

    def _add(self, found: Iterable[Charted], progress: Progress) -> None:
        for chart, triangles, places in found:
            progress(0.0, tr("Finding the true surfaces"))
            self._chart[triangles], self._level[triangles] = len(self._charts), CURVED
            self._places[self._sides.of(triangles)] = places.reshape(-1, 2)
            self._charts.append(chart)

    def _attempt(self, pool: Pool, progress: Progress) -> list[Face] | None:
        """All the faces; or None, if some were rejected and their triangles have moved down."""
        sides, owners = self._sides, self._cut.owners
        # No facet fits a circle, so the block beyond one is traced as well.
        loose = self._loose()
        beyond = sides.twins[sides.of(np.flatnonzero(loose & (self._level > CURVED)))] // 3
        self._whole[owners[beyond[~loose[beyond]]]] = False
        self._open(self._loose() & ~loose, stage(progress, 0, 0))
        loose = self._loose()
        own = sides.of(np.flatnonzero(loose))
        if not len(own):
            return []
        self._pin_rings(own[~loose[sides.twins[own] // 3]])
        progress(0.0, tr("Tracing the faces"))
        outlines = Outlines(sides, own, self._joined(own, loose), self._pinned)

        keys, planes = self._keys(outlines, loose), self._planes(outlines, own[::3] // 3)
        new: dict[int, Face | None] = {}
        for region, key in enumerate(keys):
            if key not in self._valid:
                if not len(new) % _FACES_PER_TICK:
                    progress(0.5 * region / len(keys), tr("Tracing the faces"))
                new[region] = self._face(outlines, region, planes[region], loose)
        made = {region: face for region, face in new.items() if face}
        verdicts = are_valid(list(made.values()), pool, stage(progress, 0.5, 1))
        for (region, face), valid in zip(made.items(), verdicts, strict=True):
            if valid:
                self._valid[keys[region]] = face
        rejected = [region for region in new if keys[region] not in self._valid]
        if not rejected:
            first = outlines.border[outlines.starts[:-1]] // 3
            self.facet_owners = owners[first[self._level[first] > CURVED]]
            return [self._valid[key] for key in keys]
        lowered = np.isin(outlines.labels, outlines.regions[rejected])
        self._level[lowered] += 1
        if self._level.max() > TRIANGLE:
            raise UntraceableError(self._points[sides.triangles[self._level.argmax(), 0]])
        return None

    def _pin_rings(self, rim: Ints) -> None:
        """Find the rings of whole blocks, along which these sides run."""
        lattice, count = self._lattice, len(self._lattice.joints)
        owners = self._cut.owners
        pairs = np.sort(np.column_stack([owners[rim // 3], owners[self._sides.twins[rim] // 3]]))
        known, self._rings = self._rings, {}
        for pair, along in groups(pairs @ [len(self._whole), 1]):
            joint, cone = divmod(pair, len(self._whole))
            side = int(joint != lattice.struts[cone - count, 0])
            port = joint, int(lattice.strut_arms[cone - count, side])
            if port not in known:
                used = self._sides.tails[rim[along]]
                known[port] = ring = End.of(lattice, self._size, joint).ring(port[1])
                for vertex in (arc.start for arc in ring.arcs):
                    index = used[np.linalg.norm(self._points[used] - vertex.point, axis=1).argmin()]
                    self._edges.vertices[index], self._edges.rings[index] = vertex, ring
                    self._pinned[index] = True
            self._rings[port] = known[port]

    def _joined(self, own: Ints, loose: Bools) -> Bools:
        """Which sides have the same face on both hands."""
        cut, twins = self._cut, self._sides.twins[own]
        here, there = own // 3, twins // 3
        level, chart = self._level[here], self._chart[here]
        joined = loose[there] & (level == self._level[there]) & (chart == self._chart[there])
        apart = cut.sources[here] != cut.sources[there]
        joined &= (level < SINGLE) | ((level == SINGLE) & ~apart)

        bent = np.flatnonzero(joined & (level == CURVED) & apart)
        extents = np.array([np.ptp(each.bounds, axis=0) for each in self._charts]).reshape(-1, 2)
        ends = (own[bent], following(twins[bent])), (following(own[bent]), twins[bent])
        jumps = np.minimum(*(np.abs(self._places[a] - self._places[b]) for a, b in ends))
        joined[bent] = (jumps < extents[chart[bent]] / 2).all(axis=1)  # all but seams

        flat = np.flatnonzero(joined & (level == FLAT) & apart)
        one, other = cut.source_corners(here[flat]), cut.source_corners(there[flat])
        joined[flat] = _are_coplanar(one, other)
        return joined

    def _keys(self, outlines: Outlines, loose: Bools) -> list[int]:
        """For each region, a number that changes with anything that its face depends on."""
        border = outlines.border
        beyond = self._sides.twins[border] // 3
        on_part = (self._cut.owners[beyond] == PART) & (self._level[beyond] == CURVED)
        state = outlines.begins + 2 * on_part + 4 * loose[beyond] + 8 * self._level[border // 3]
        return np.add.reduceat(self._salt[border] * (2 * state + 1), outlines.starts[:-1]).tolist()

    def _planes(self, outlines: Outlines, triangles: Ints) -> Floats:
        """For each region, that of its largest source."""
        corners = self._size * self._cut.source_corners(triangles)
        areas = np.linalg.norm(np.cross(*(corners[:, 1:] - corners[:, :1]).swapaxes(0, 1)), axis=1)
        order = np.lexsort([-areas, outlines.labels[triangles]])
        first = np.searchsorted(outlines.labels[triangles[order]], outlines.regions)
        return planes(corners[order[first]])

    def _face(self, outlines: Outlines, region: int, plane: Floats, loose: Bools) -> Face | None:
        border = outlines.border
        wires = [[border[chain].tolist() for chain in wire] for wire in outlines.wires(region)]
        triangle = wires[0][0][0] // 3
        if self._level[triangle] > CURVED:
            return facet(wires, plane, self._points, self._edges, 4 * FINEST * self._size)
        chart, runs = self._charts[self._chart[triangle]], []
        for wire in wires:
            runs.append([self._run(chain, chart, loose) for chain in wire])
            if any(not run.exact and not loose[self._beyond(run.sides)] for run in runs[-1]):
                return None
        return curved(runs, chart, self._points, self._edges, LOOSEST * self._size)

    def _beyond(self, chain: Sequence[int]) -> int:
        return int(self._sides.twins[chain[0]]) // 3

    def _run(self, chain: list[int], chart: Chart, loose: Bools) -> Run:
        places, beyond = self._places[[*chain, following(np.array(chain[-1]))]], self._beyond(chain)
        if not loose[beyond]:
            return Run(chain, places, self._edges.arc(chain, places[0, 1]))
        beside = (
            self._charts[self._chart[beyond]].original if self._level[beyond] == CURVED else None
        )
        if chart.original and beside:
            return Run(chain, places, self._edges.original(chain, chart.original, beside))
        return Run(chain, places, None)


def _are_coplanar(one: Floats, other: Floats) -> Bools:
    """Of pairs of triangles (n, 3, 3)."""
    first, second = planes(one), planes(other)
    heights = [
        np.abs(np.einsum("nki,ni->nk", corners - plane[:, :1], plane[:, 1])).max(axis=1)
        for corners, plane in ((one, second), (other, first))
    ]
    return (np.maximum(*heights) < _COPLANAR) & ((first[:, 1] * second[:, 1]).sum(axis=1) > 0)
