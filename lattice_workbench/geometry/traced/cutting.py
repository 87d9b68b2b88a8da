"""The mesh boolean of a lattice and its part, with each triangle's source. Lengths are in cells."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints, components
from ...design.lattice import Lattice
from ...progress import Progress, stage
from ...spatial.clipping import triangle_areas
from ...spatial.frame import Frame
from ...spatial.mesh import TriangleMesh
from ...translation import tr
from ..fragments import Fragment
from ..mesh.blocks import Blocks
from ..mesh.booleans import Tagged
from ..mesh.building import Cavity, one_piece, sort_blocks, trimmed
from .half_edges import HalfEdgeMesh

PART, WALL = -1, -2
"""The owners of triangles from the part's surface, and from the inside of its solid regions."""
FINEST = 2e-5
"""The least edge length and face width, which a STEP file's eight decimals still resolve."""
_UNMOVED = 1e-11
_POINTER_JUMPS = 8  # through slivers side by side, of which there are seldom three


@dataclass(frozen=True, eq=False)
class CutMesh:
    points: Floats
    mesh: HalfEdgeMesh
    sources: Ints
    """The index of each triangle's source: the one of the `originals` that it lies in."""
    originals: TriangleMesh
    owners: Ints
    """The block of each triangle, or else `PART` or `WALL`."""
    whole: Bools
    """A mask of the blocks that are present and uncut."""
    volume: float  # mm^3
    fragments: list[Fragment]

    def corners(self, triangles: Ints) -> Floats:
        return self.points[self.mesh.triangles[triangles]]

    def source_corners(self, triangles: Ints) -> Floats:
        return self.originals.points[self.originals.triangles[self.sources[triangles]]]


def cut_lattice(
    lattice: Lattice,
    part: TriangleMesh,
    cavity: Cavity | None,
    tolerance: float,
    frame: Frame,
    progress: Progress,
) -> CutMesh:
    progress(0.0, tr("Finding the joints at the surface"))
    inside, near = sort_blocks(lattice, cavity.mesh if cavity else part, tolerance)
    blocks = Blocks(lattice, inside | near, tolerance, stage(progress, 0.1, 0.2))
    surface, owners = blocks.surface(inside | near)
    hollow = cavity.hollow if cavity else TriangleMesh.joined([])
    originals = TriangleMesh.joined([TriangleMesh(blocks.points, surface), part, hollow.flipped()])
    copied, cut = np.flatnonzero(inside[owners]), np.flatnonzero(near[owners])
    owners = np.append(
        owners, np.repeat([PART, WALL], [len(part.triangles), len(hollow.triangles)])
    )
    bodies = (
        Tagged(TriangleMesh(blocks.points, surface[cut]), cut),
        Tagged(part, np.flatnonzero(owners == PART)),
        Tagged(hollow, np.flatnonzero(owners == WALL)),
    )
    found, sources = trimmed(blocks, inside, near, bodies, stage(progress, 0.2, 0.8))
    points, triangles = found.points, np.vstack([found.triangles, surface[copied]])
    sources = np.hstack([sources, copied])
    walls = np.flatnonzero(owners[sources] == WALL)
    kept, volume, fragments, _ = one_piece(TriangleMesh(points, triangles), walls, frame, cavity)

    progress(0.85, tr("Removing slivers"))
    triangles, sources = triangles[kept], sources[kept]
    whole = _uncut(TriangleMesh(points, triangles), sources, originals, owners, inside)
    whole[: len(lattice.joints)] &= ~lattice.lopped.any(axis=1)
    fixed = np.append(whole, [False, False])[owners[sources]]
    triangles = _collapsed(points, triangles, fixed)
    proper = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
    mesh = HalfEdgeMesh(triangles[proper])
    sources = _without_slivers(points, mesh, sources[proper], fixed[proper])
    return CutMesh(points, mesh, sources, originals, owners[sources], whole, volume, fragments)


def _uncut(
    mesh: TriangleMesh, sources: Ints, originals: TriangleMesh, owners: Ints, inside: Bools
) -> Bools:
    """A mask of the blocks with all their triangles unchanged. One `inside` may be dropped."""
    blocks, count = owners[sources], len(inside)
    doubted = np.flatnonzero((blocks >= 0) & ~inside[blocks.clip(0)])
    centres = mesh.points[mesh.triangles[doubted]].mean(axis=1)
    former = originals.points[originals.triangles[sources[doubted]]].mean(axis=1)
    moved = doubted[np.abs(centres - former).max(axis=1) > _UNMOVED]
    had, has = (np.bincount(each[each >= 0], minlength=count) for each in (owners, blocks))
    whole = (had > 0) & (has == had)
    whole[blocks[moved]] = False
    return whole


def _collapsed(points: Floats, triangles: Ints, fixed: Bools) -> Ints:
    """The triangles with their short edges collapsed, wherever the surface stays a manifold."""
    free = HalfEdgeMesh(triangles[~fixed])
    lengths = np.linalg.norm(points[free.tails] - points[free.heads], axis=1)
    short = np.column_stack([free.tails, free.heads])[lengths < FINEST]
    held = np.zeros(len(points), dtype=bool)
    held[triangles[fixed]] = True
    cluster = components(len(points), short[~held[short].any(axis=1)])
    first, allowed = np.unique(cluster, return_index=True)[1], np.bincount(cluster) > 1
    while True:
        target = np.where(allowed[cluster], first[cluster], np.arange(len(points)))
        left = target[free.triangles]
        mesh = HalfEdgeMesh(left[(left != np.roll(left, 1, axis=1)).all(axis=1)])
        keys = np.sort(mesh.tails.astype(np.int64) * len(points) + mesh.heads)
        pinched = cluster[np.hstack(np.divmod(keys[1:][keys[1:] == keys[:-1]], len(points)))]
        if not allowed[pinched].any():
            return target[triangles]
        allowed[pinched] = False


def _without_slivers(points: Floats, mesh: HalfEdgeMesh, sources: Ints, fixed: Bools) -> Ints:
    """The sources, with each sliver given that of its neighbour across its longest edge."""
    free = np.flatnonzero(~fixed)
    corners = points[mesh.triangles[free]]
    lengths = np.linalg.norm(np.roll(corners, -1, axis=1) - corners, axis=2)
    thin = 2 * triangle_areas(corners) < FINEST * lengths.max(axis=1)
    hosts = np.arange(len(sources))
    hosts[free[thin]] = mesh.twins[3 * free[thin] + lengths[thin].argmax(axis=1)] // 3
    hosts = np.where(fixed[hosts], np.arange(len(hosts)), hosts)
    slivers = free[thin]
    # Two that lie along each other would swap for ever, and so both take the first's.
    paired = slivers[(hosts[hosts[slivers]] == slivers) & (slivers < hosts[slivers])]
    hosts[paired] = paired
    for _ in range(_POINTER_JUMPS):
        hosts[slivers] = hosts[hosts[slivers]]
    return sources[hosts]
