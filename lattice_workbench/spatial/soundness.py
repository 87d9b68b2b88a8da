"""Whether a mesh bounds one body, and if it does not, where."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Bools, Floats, Ints, components, unit
from .body import Body
from .clipping import vector_areas
from .crossing import first_crossing
from .mesh import TriangleMesh

_PROBES = 500
_BODY_SIZE = 2  # in cells, for which a `Body` is quick to set up and to ask


class Flaw(Exception):
    """What is wrong with a mesh, in words that follow its name, and a point at which it is."""

    def __init__(self, words: str, place: Floats) -> None:
        super().__init__(words)
        self.place = place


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
        raise Flaw("has only triangles of no size", mesh.points[0])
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
        raise Flaw("has no inside and outside", corners[first[clash][0] // 3].mean(axis=0))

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
        raise Flaw("crosses itself", place)

    areas = vector_areas(corners)
    sizes = np.linalg.norm(areas, axis=1)
    volumes = np.bincount(shells.labels, _cone_volumes(corners))
    flat = np.abs(volumes) <= noise * np.bincount(shells.labels, sizes) / 2
    by_size = np.lexsort([-sizes, shells.labels])
    largest = by_size[np.unique(shells.labels[by_size], return_index=True)[1]]
    places = corners[largest].mean(axis=1)
    if flat.any():
        raise Flaw("has a surface that encloses nothing", places[flat][0])
    if len(bodies := np.flatnonzero(volumes > 0)) > 1:
        smallest = bodies[volumes[bodies].argmin()]
        raise Flaw(f"is {len(bodies)} separate bodies, the smallest", places[smallest])

    # This finds a void that is not in the body, and what crosses exactly along edges.
    running = np.cumsum(sizes)
    spread = np.searchsorted(running, (np.arange(_PROBES) + 0.5) / _PROBES * running[-1])
    probed = np.concatenate([largest, spread])
    centres = corners[probed].mean(axis=1)
    buried = _enclosed(centres + noise * unit(areas[probed]), corners)
    if buried.any():
        stray = buried.argmax() < len(largest) and volumes[buried.argmax()] < 0
        words = "has a separate body that is inside out" if stray else "crosses or touches itself"
        raise Flaw(words, centres[buried.argmax()])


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
    for faulty, words in (
        (sides[counts == 1], "is open along {} edges, one of them"),
        (sides[counts > 2], "has more than two triangles on an edge"),
    ):
        if len(faulty):
            ends = mesh.points[[tails[faulty[0]], heads[faulty[0]]]]
            raise Flaw(words.format(len(faulty)), ends.mean(axis=0))
    return keys.argsort().reshape(-1, 2).T
