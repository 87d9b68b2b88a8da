"""The connected shells of a closed mesh, sorted into outer boundaries and the voids in them."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Bools, Floats, Ints, components, groups, square_to, unit
from .body import Body
from .clipping import vector_areas
from .closing import Edges, noise
from .distance import scattered
from .flaws import FINS, FLAT, HALF_IN, PINCHES, TURNED, Flaw, Repairs
from .mesh import TriangleMesh

_PROBES = 500
_BODY_SIZE = 2  # the size in cells to which a mesh is scaled, at which a `Body` is quick
_COINCIDENT = 1e-3  # radians, within which two faces at an edge lie on each other
_WHOLLY = 0.98  # the share of a shell's area that must lie inside another, or outside all


def hollowed_shells(mesh: TriangleMesh, repairs: Repairs) -> list[list[TriangleMesh]]:
    """The solids, largest first, each as its outer shell facing out and its voids facing in."""
    shells = [
        TriangleMesh(mesh.points, mesh.triangles[own]).compacted()
        for own in groups(_shell_labels(mesh, repairs)[:, None])
    ]
    near = noise(mesh)
    thick = [each for each in shells if abs(each.volume) > near * each.areas.sum() / 2]
    if not thick:
        raise Flaw(FLAT, mesh.corners[0].mean(axis=0))
    repairs[FINS] += len(shells) - len(thick)
    thick.sort(key=lambda each: -abs(each.volume))
    if thick[0].volume < 0:
        thick = [each.flipped() for each in thick]
        repairs[TURNED] = sum(len(each.triangles) for each in thick) - repairs[TURNED]

    found = [[each] for each in thick if each.volume > 0]
    for void in (each for each in thick if each.volume < 0):
        points = probes(void, near)
        shares = np.array([enclosed(points, outer.corners).mean() for outer, *_ in found])
        if len(around := np.flatnonzero(shares >= _WHOLLY)):
            min((found[k] for k in around), key=lambda own: own[0].volume).append(void)
        elif shares.max() > 1 - _WHOLLY:
            raise Flaw(HALF_IN, void.corners[0].mean(axis=0))
        else:
            found.append([void.flipped()])
            repairs[TURNED] += len(void.triangles)
    return found


def _shell_labels(mesh: TriangleMesh, repairs: Repairs) -> Ints:
    """The shell of each triangle. Shells that only share an edge are kept apart."""
    edges = Edges(mesh)
    crowded = np.flatnonzero(edges.counts > 2)
    fans = [crowded[own] for own in groups(edges.of_side[crowded, None])]
    repairs[PINCHES] += len(fans)
    wedges = [pair for sides in fans for pair in _wedges(mesh, edges, sides)]
    links = np.vstack([edges.pairs(), np.reshape(wedges, (-1, 2)).astype(np.int64)])
    return components(len(mesh.triangles), links // 3)


def _wedges(mesh: TriangleMesh, edges: Edges, sides: Ints) -> Iterator[tuple[int, int]]:
    """Pair the half-edges around a non-manifold edge, so that each pair encloses material."""
    senses, start = edges.senses[sides], mesh.points[edges.tails[sides[0]]]
    axis = senses[0] * (mesh.points[edges.heads[sides[0]]] - start)
    axis = unit(axis if axis.any() else np.ones(3))
    arms = mesh.points[mesh.triangles[sides // 3, (sides + 2) % 3]] - start
    angles = np.arctan2(arms @ np.cross(axis, square_to(axis)), arms @ square_to(axis))
    # Going round the axis, material begins at a triangle that runs against it. Where two bodies
    # touch, the one ends before the other begins.
    order = np.argsort((angles - _COINCIDENT * senses) % (2 * np.pi))
    order = np.roll(order, -1 - np.cumsum(-senses[order]).argmin())
    begun = []
    for k in order:
        if senses[k] < 0:
            begun.append(sides[k])
        else:
            yield begun.pop(), sides[k]


def probes(mesh: TriangleMesh, distance: float) -> Floats:
    """Points spread evenly over a mesh's area, at a `distance` in front of it."""
    corners = mesh.points[mesh.triangles[scattered(mesh.corners, _PROBES)[1]]]
    return corners.mean(axis=1) + distance * unit(vector_areas(corners))


def enclosed(points: Floats, corners: Floats) -> Bools:
    """A mask of the points that the triangles `corners` enclose."""
    low, high = corners.min(axis=1), corners.max(axis=1)
    gaps = cKDTree(points[:, :2]).query((low + high)[:, :2] / 2, p=np.inf)[0]
    scale = _BODY_SIZE / (high.max(axis=0) - low.min(axis=0)).max()
    over = gaps <= 0.51 * (high - low)[:, :2].max(axis=1)  # only these can meet a vertical ray
    if not over.any():
        return np.zeros(len(points), dtype=bool)
    return Body(scale * corners[over]).contains(scale * points)
