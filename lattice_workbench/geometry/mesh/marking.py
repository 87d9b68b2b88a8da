"""The regions that markers select: the surface and the volume of a part within other meshes."""

from collections.abc import Sequence

import numpy as np
from manifold3d import Manifold, OpType

from ...arrays import Floats
from ...spatial.mesh import TriangleMesh
from .booleans import to_manifold, to_tagged
from .flush import with_faces_moved

_WIDER, _STRIP_GROWTH = 3, 2
"""The factor on the margin in a second try. A strip along a marker's edge widens by as much, and a
true piece hardly at all. `_STRIP_GROWTH` is the threshold between the two."""


def surface_within(part: TriangleMesh, markers: Sequence[TriangleMesh], margin: float) -> Floats:
    """The pieces (n, 3, 3) of the part's triangles that are in a marker, or flush to `margin`."""
    count = len(part.triangles)
    tagged = to_manifold(part, np.arange(count))
    found = []
    for growth in (margin, _WIDER * margin):
        grown = (with_faces_moved(marker, growth) for marker in markers)
        tools = [to_manifold(each, np.full(len(each.triangles), count)) for each in grown]
        mesh, tags = to_tagged(tagged ^ Manifold.batch_boolean(tools, OpType.Add))
        sizes = mesh.areas
        found.append((mesh.corners, tags, np.bincount(tags, sizes, count + 1)))
    (pieces, tags, areas), (_, _, wider) = found
    # A triangle that only ends on a marker has a strip in it, which widens with the margin.
    return pieces[(tags < count) & (wider < _STRIP_GROWTH * areas)[tags]]


def shared_volume(first: TriangleMesh, second: TriangleMesh) -> float:
    return (to_manifold(first) ^ to_manifold(second)).volume()
