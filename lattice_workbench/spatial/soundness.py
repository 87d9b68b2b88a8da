"""Whether a mesh bounds one body, and if it does not, where."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Bools, Floats, Ints, components, unit
from ..translation import translatable
from .body import Body
from .clipping import vector_areas
from .crossing import first_crossing
from .mesh import TriangleMesh

_PROBES = 500
_BODY_SIZE = 2  # in cells, for which a `Body` is quick to set up and to ask
_NO_SIZE = translatable("{name!r} has only triangles of no size near {place}.")
_ONE_SIDED = translatable("{name!r} has no inside and outside near {place}.")
_CROSSING = translatable("{name!r} crosses itself near {place}.")
_TOUCHING = translatable("{name!r} crosses or touches itself near {place}.")
_FLAT = translatable("{name!r} has a surface that encloses nothing near {place}.")
_SEVERAL = translatable("{name!r} is {count} separate bodies, the smallest near {place}.")
_INSIDE_OUT = translatable("{name!r} has a separate body that is inside out near {place}.")
_OPEN = translatable("{name!r} is open along {count} edges, one of them near {place}.")
_BRANCHING = translatable("{name!r} has more than two triangles on an edge near {place}.")


class Flaw(Exception):
    """What is wrong with a mesh, and a point at which it is.

    The `sentence` is translatable. Its fields are the mesh's `name`, the `place`, and the `count`.
    """

    def __init__(self, sentence: str, place: Floats, count: int = 0) -> None:
        super().__init__(sentence)
        self.sentence, self.place, self.count = sentence, place, count


class Shells(NamedTuple):
    """A closed mesh whose largest shell faces out."""

    mesh: TriangleMesh
    labels: Ints
    """The shell of each triangle."""
    turned: int
    """How many triangles faced the other way."""


def closed_shells(mesh: TriangleMesh) -> Shells:
    """Raises a `Flaw` unless each edge has two triangles."""
    proper = (mesh.triangles != np.roll(mesh.triangles, 1, axis=1)).all(axis=1)
    mesh = TriangleMesh(mesh.points, mesh.triangles[proper])
    if not proper.any():
        raise Flaw(_NO_SIZE, mesh.points[0])
    if len(mesh.border()):  # many files give each face, or each triangle, points of its own
        mesh = mesh.welded(_noise(mesh) / 10)[0]

    # Each triangle is a node twice: as it is, and turned over.
    count, (first, second) = len(mesh.triangles), _paired_sides(mesh)
    clash = mesh.triangles.ravel()[first] == mesh.triangles.ravel()[second]
    links = np.column_stack([first // 3, second // 3 + count * clash])
    own, opposite = components(
        2 * count, np.vstack([links, (links + count) % (2 * count)])
    ).reshape(2, count)
    corners = mesh.corners
    if (own == opposite).any():
        raise Flaw(_ONE_SIDED, corners[first[clash][0] // 3].mean(axis=0))

    shares = np.bincount(own, np.linalg.norm(vector_areas(corners), axis=1), 2 * count)
    outvoted = np.where(
        shares[own] == shares[opposite], own > opposite, shares[own] < shares[opposite]
    )
    labels = np.unique(np.minimum(own, opposite), return_inverse=True)[1]
    volumes = np.bincount(labels, _cone_volumes(corners) * np.where(outvoted, -1, 1))
    turned = outvoted ^ (volumes[np.abs(volumes).argmax()] < 0)
    triangles = np.where(turned[:, None], mesh.triangles[:, ::-1], mesh.triangles)
    return Shells(TriangleMesh(mesh.points, triangles), labels, int(turned.sum()))


def require_one_body(shells: Shells) -> None:
    """Raises a `Flaw` unless nothing crosses, and all shells but one are voids in that one."""
    corners, noise = shells.mesh.corners, _noise(shells.mesh)
    if (place := first_crossing(corners, noise)) is not None:
        raise Flaw(_CROSSING, place)

    areas = vector_areas(corners)
    sizes = np.linalg.norm(areas, axis=1)
    volumes = np.bincount(shells.labels, _cone_volumes(corners))
    flat = np.abs(volumes) <= noise * np.bincount(shells.labels, sizes) / 2
    by_size = np.lexsort([-sizes, shells.labels])
    largest = by_size[np.unique(shells.labels[by_size], return_index=True)[1]]
    places = corners[largest].mean(axis=1)
    if flat.any():
        raise Flaw(_FLAT, places[flat][0])
    if len(bodies := np.flatnonzero(volumes > 0)) > 1:
        smallest = bodies[volumes[bodies].argmin()]
        raise Flaw(_SEVERAL, places[smallest], len(bodies))

    # This finds a void that is not in the body, and what crosses exactly along edges.
    running = np.cumsum(sizes)
    spread = np.searchsorted(running, (np.arange(_PROBES) + 0.5) / _PROBES * running[-1])
    probed = np.concatenate([largest, spread])
    centres = corners[probed].mean(axis=1)
    buried = _enclosed(centres + noise * unit(areas[probed]), corners)
    if buried.any():
        stray = buried.argmax() < len(largest) and volumes[buried.argmax()] < 0
        raise Flaw(_INSIDE_OUT if stray else _TOUCHING, centres[buried.argmax()])


def _enclosed(points: Floats, corners: Floats) -> Bools:
    """Only the triangles that may be right over a point have a say."""
    low, high = corners.min(axis=1), corners.max(axis=1)
    gaps = cKDTree(points[:, :2]).query((low + high)[:, :2] / 2, p=np.inf)[0]
    scale = _BODY_SIZE / (high.max(axis=0) - low.min(axis=0)).max()
    over = gaps <= 0.51 * (high - low)[:, :2].max(axis=1)
    return Body(scale * corners[over]).contains(scale * points)


def _noise(mesh: TriangleMesh) -> float:
    """How far rounding to single precision, or to the digits of a text file, may move a point."""
    return float(1e-5 * np.ptp(mesh.points, axis=0).max() + 1e-6 * np.abs(mesh.points).max())


def _cone_volumes(corners: Floats) -> Floats:
    return np.einsum("ni,ni->n", vector_areas(corners), corners[:, 0] - corners[0, 0]) / 3


def _paired_sides(mesh: TriangleMesh) -> Ints:
    """The two sides (2, n) of each edge. Side k starts at corner k % 3 of triangle k // 3."""
    tails, heads = mesh.triangles.ravel(), np.roll(mesh.triangles, -1, axis=1).ravel()
    keys = np.minimum(tails, heads).astype(np.int64) * len(mesh.points) + np.maximum(tails, heads)
    _, sides, counts = np.unique(keys, return_index=True, return_counts=True)
    for faulty, sentence in ((sides[counts == 1], _OPEN), (sides[counts > 2], _BRANCHING)):
        if len(faulty):
            ends = mesh.points[[tails[faulty[0]], heads[faulty[0]]]]
            raise Flaw(sentence, ends.mean(axis=0), len(faulty))
    return keys.argsort().reshape(-1, 2).T
