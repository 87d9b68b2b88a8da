"""Trimming a lattice to its part, as one closed mesh. Lengths are in cells.

Blocks well inside the cavity are copied as they are. Blocks at its surface are closed with caps and
trimmed in one boolean, which leaves the caps whole. The copies are then stitched in at the caps.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Bools, Ints
from ...design.lattice import Lattice
from ...progress import Progress, stage
from ...spatial.body import Body
from ...spatial.distance import Distance
from ...spatial.frame import Frame
from ...spatial.mesh import TriangleMesh
from ...translation import tr
from ..fragments import Fragment, no_strut, require_one_piece
from .blocks import Blocks
from .booleans import Tagged, evaluated, to_manifold, to_tagged

_WALL = 2  # the tag of the hollow's triangles, after those of the lattice and of the part
_SPECK = 1e-3  # a smaller void or loose bit of wall is an artefact of the cut, and is not reported
_NOTHING = 1e-10  # the volume that rounding gives a flat shell, where two faces only touch
_SLACK = 4  # tolerances added to a block's bounding ball: its points lie outside the true surface


class Cavity(NamedTuple):
    """The region that the lattice fills, where that is not the whole part."""

    mesh: TriangleMesh
    hollow: TriangleMesh
    """A tool whose intersection with the part is the cavity. It overshoots at every opening."""
    fills_voids: bool = False
    """Whether pockets that struts close against a wall are made solid."""


class Built(NamedTuple):
    mesh: TriangleMesh
    volume: float  # in mm^3
    fragments: list[Fragment]
    voids: int


def build_mesh(
    lattice: Lattice,
    part: TriangleMesh,
    cavity: Cavity | None,
    tolerance: float,
    frame: Frame,
    progress: Progress,
) -> Built:
    """The built part. Struts and fillets are within `tolerance`; the part's triangles stay."""
    progress(0.0, tr("Finding the joints at the surface"))
    whole, near = sort_blocks(lattice, cavity.mesh if cavity else part, tolerance)
    blocks = Blocks(lattice, whole | near, tolerance, stage(progress, 0.1, 0.2))
    surface, walls = blocks.surface(near)[0], cavity.hollow if cavity else TriangleMesh.joined([])
    bodies = TriangleMesh(blocks.points, surface), part, walls
    tagged = [Tagged(each, np.full(len(each.triangles), tag)) for tag, each in enumerate(bodies)]
    cut, tags = trimmed(blocks, whole, near, tagged, stage(progress, 0.2, 0.9))
    mesh = TriangleMesh(cut.points, np.vstack([cut.triangles, blocks.surface(whole)[0]]))
    progress(0.9, tr("Looking for loose pieces"))
    kept, volume, fragments, voids = one_piece(mesh, np.flatnonzero(tags == _WALL), frame, cavity)
    mesh = TriangleMesh(mesh.points, mesh.triangles[kept]).compacted()
    return Built(mesh, volume, fragments, voids)


def sort_blocks(lattice: Lattice, cavity: TriangleMesh, tolerance: float) -> tuple[Bools, Bools]:
    """Masks of the blocks wholly in the cavity and those that may be cut, by bounding balls."""
    ends, corners = lattice.cone_ends(), cavity.corners
    centres = np.vstack([lattice.joints, ends.mean(axis=1)])
    lengths = np.concatenate(
        [lattice.ring_distance, np.linalg.norm(np.ptp(ends, axis=1), axis=1) / 2]
    )
    radii = np.concatenate([lattice.radius, lattice.radius[lattice.struts[:, :2]].max(axis=1)])
    near = (
        Distance(corners).nearest(centres, tolerance)[0]
        < np.hypot(lengths, radii) + _SLACK * tolerance
    )
    kept = np.concatenate([lattice.kept_joints, lattice.kept_struts])
    return kept & ~near & Body(corners).contains(centres), kept & near


def trimmed(
    blocks: Blocks, whole: Bools, near: Bools, bodies: Sequence[Tagged], progress: Progress
) -> Tagged:
    """The blocks that are `near`, trimmed in one boolean, and left open to the `whole` ones.

    The `bodies` are the surface of those blocks, the part, and the hollow, which may be empty.
    The points that are returned begin with those of the `blocks`.
    """
    message = tr("Trimming {count:,} joints and struts", count=near.sum())
    progress(0.0, message)
    (surface, own), part, hollow = bodies
    caps, cap = blocks.caps(near), 1 + max(tags.max(initial=0) for _, tags in bodies)
    closed = TriangleMesh(blocks.points, np.vstack([surface.triangles, caps])).compacted()
    struts, solid = to_manifold(closed, np.append(own, np.full(len(caps), cap))), to_manifold(*part)
    # This order leaves the part's own faces as they are, wherever it stays solid.
    solid = solid - (to_manifold(*hollow) - struts) if len(hollow.tags) else solid ^ struts
    cut, tags = to_tagged(evaluated(solid, lambda done: progress(0.25 + 0.6 * done, message)))

    progress(0.85, tr("Joining the mesh"))
    index = len(blocks.points) + np.arange(len(cut.points))
    if len(rims := np.unique(cut.triangles[tags == cap])):
        rings = np.unique(blocks.caps(whole))
        index[rims] = rings[cKDTree(blocks.points[rings]).query(cut.points[rims])[1]]
    points = np.vstack([blocks.points, cut.points])
    return Tagged(TriangleMesh(points, index[cut.triangles[tags != cap]]), tags[tags != cap])


def one_piece(
    mesh: TriangleMesh, walls: Ints, frame: Frame, cavity: Cavity | None
) -> tuple[Bools, float, list[Fragment], int]:
    """A mask of the triangles of the largest body and its voids; its volume, fragments and voids.

    `walls` are the indices of the triangles that bound solid regions.
    """
    if not len(mesh.triangles):
        raise no_strut()
    shell, volumes = mesh.shells()
    first = np.zeros(len(volumes), dtype=np.int64)
    first[shell] = mesh.triangles[:, 0]
    voids = volumes < (-np.inf if cavity and cavity.fills_voids else -_SPECK)
    kept = voids | (np.arange(len(volumes)) == volumes.argmax())
    loose = np.flatnonzero(~kept & (volumes > _NOTHING))
    loose = loose[np.argsort(-volumes[loose])]
    fragments = [
        Fragment(float(volumes[k]) * frame.cell_size**3, frame.name_place(mesh.points[first[k]]))
        for k in loose
    ]
    solid = np.isin(loose, shell[walls]) & (volumes[loose] > _SPECK)
    require_one_piece(
        fragments,
        float(volumes.sum()) * frame.cell_size**3,
        [fragments[k].place for k in np.flatnonzero(solid)],
    )
    volume = float(volumes[kept].sum()) * frame.cell_size**3
    return kept[shell], volume, fragments, int(voids.sum())
