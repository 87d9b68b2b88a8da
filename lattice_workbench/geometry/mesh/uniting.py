"""The union of shells that overlap, touch or intersect themselves, as simple bodies."""

from collections.abc import Iterator, Sequence

import numpy as np
from manifold3d import Manifold, OpType

from ...arrays import Floats, Ints
from ...spatial.crossing import first_crossing
from ...spatial.flaws import CROSSING, GRAZING, UNITED, UNTANGLED, Flaw, Repairs
from ...spatial.mesh import TriangleMesh
from ...spatial.shells import probes
from .booleans import to_manifold, to_mesh
from .flush import with_faces_moved

_GRAZE = 100
"""The depth to which the facets of two curved faces may intersect, in units of `noise`. It is a
thousandth of the part's size, so the material in doubt is far less than a printer's error."""
_MOST_BURIED = 0.005  # the share of a simple shell's probes that may have a wrong winding number
_MOST_CUTS = 9
_OFF_CENTRE = 0.5137  # so that no cut lies in a plane of the part


def united(
    solids: Sequence[Sequence[TriangleMesh]],
    noise: float,
    repairs: Repairs,
    tools: Sequence[TriangleMesh] = (),
) -> list[TriangleMesh]:
    """The separate bodies in the union of `solids` (each a shell and its voids) minus `tools`."""
    parts = [_simple(TriangleMesh.joined(shells), noise, repairs) for shells in solids]
    whole = Manifold.batch_boolean(parts, OpType.Add)
    for growth in (noise / 10, noise) if len(parts) > 1 else ():
        # Faces that were drawn on each other have been rounded apart, which leaves cracks.
        if _windings(whole, 2 * noise)[1].any():
            larger = [to_manifold(with_faces_moved(to_mesh(part), growth)) for part in parts]
            whole = Manifold.batch_boolean(larger, OpType.Add)
    if (count := len(whole.decompose())) < len(parts):
        repairs[UNITED] += len(parts) - count + 1
    whole = Manifold.batch_boolean([whole, *map(to_manifold, tools)], OpType.Subtract)
    return [_without_cracks(to_mesh(body), noise) for body in whole.decompose()]


def _without_cracks(body: TriangleMesh, noise: float) -> TriangleMesh:
    """The body without its voids of no thickness."""
    shell, volumes = body.shells()
    is_crack = (volumes < 0) & (-volumes < noise * np.bincount(shell, body.areas))
    return TriangleMesh(body.points, body.triangles[~is_crack[shell]]).compacted()


def _windings(solid: Manifold, distance: float) -> tuple[Floats, Ints]:
    """Probes at a `distance` in front of a solid's surface, and its winding number at each."""
    points = probes(to_mesh(solid), distance)
    return points, np.array(solid.winding_number(points))


def _self_intersection(solid: Manifold, noise: float) -> Floats | None:
    """A point at which a solid intersects itself by more than a graze, or None."""
    if (place := first_crossing(to_mesh(solid).corners, _GRAZE * noise)) is not None:
        return place
    for depth in (_GRAZE * noise, -_GRAZE * noise):  # these find what crosses exactly along edges
        points, windings = _windings(solid, depth)
        if (is_wrong := (windings < 0) | (windings > 1)).mean() > _MOST_BURIED:
            return points[is_wrong][0]
    return None


def _simple(mesh: TriangleMesh, noise: float, repairs: Repairs) -> Manifold:
    solid = to_manifold(mesh)
    if (place := _self_intersection(solid, noise)) is None:
        repairs[GRAZING] += first_crossing(mesh.corners, noise) is not None
        return solid
    repairs[UNTANGLED] += 1
    return Manifold.batch_boolean(list(_pieces(solid, place, noise, _MOST_CUTS)), OpType.Add)


def _pieces(solid: Manifold, place: Floats, noise: float, cuts: int) -> Iterator[Manifold]:
    """Simple pieces of a shell that overlaps itself, by bisecting until the overlaps separate."""
    if not cuts:  # a fold never separates, but by now little is left of it
        if (_windings(solid, noise)[1] < 0).any():
            raise Flaw(CROSSING, place)
        yield solid
        return
    low, high = np.reshape(solid.bounding_box(), (2, 3))
    normal = np.eye(3)[(high - low).argmax()]
    for half in solid.split_by_plane(normal, normal @ (low + _OFF_CENTRE * (high - low))):
        for piece in half.decompose():
            if piece.volume() < -noise * piece.surface_area():
                raise Flaw(CROSSING, place)
            if piece.volume() > 0 and (own := _self_intersection(piece, noise)) is not None:
                yield from _pieces(piece, own, noise, cuts - 1)
            elif piece.volume() > 0:
                yield piece
