"""Reading STL and 3MF files as a slicer would, with none of the product's code."""

import zipfile
from xml.etree import ElementTree

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components


def model_of(path):
    return ElementTree.fromstring(zipfile.ZipFile(path).read("3D/3dmodel.model"))


def corners_in(path):
    """Of each triangle, (n, 3, 3), in single precision."""
    if path.suffix == ".stl":
        facet = [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")]
        return np.fromfile(path, facet, offset=84)["corners"]
    model = model_of(path)
    points = [[each.get(axis) for axis in "xyz"] for each in model.iterfind(".//{*}vertex")]
    indices = [[each.get(f"v{k}") for k in "123"] for each in model.iterfind(".//{*}triangle")]
    return np.array(points, dtype=np.float32)[np.array(indices, dtype=int)]


def _groups(count, first, second):
    return connected_components(coo_matrix((np.ones(len(first)), (first, second)), (count, count)))


def closed_shells(corners):
    """The volume in each, largest first, once equal points are one. They must be manifolds."""
    rows = np.ascontiguousarray(corners.reshape(-1, 3) + 0.0).view(f"V{3 * corners.itemsize}")
    points, tail = np.unique(rows.ravel(), return_inverse=True)
    count, head = len(points), np.roll(tail.reshape(-1, 3), -1, axis=1).ravel()
    assert (tail != head).all(), "a triangle has two corners in one place"
    edges, reverses = tail * count + head, head * count + tail
    order = edges.argsort()
    assert np.diff(edges[order]).all(), "an edge is in more than two triangles"
    assert np.array_equal(edges[order], np.sort(reverses)), "the mesh is open"
    opposite = order[np.searchsorted(edges[order], reverses)]
    next_about_tail = opposite - opposite % 3 + (opposite + 1) % 3
    fans = _groups(len(edges), np.arange(len(edges)), next_about_tail)[0]
    assert fans == count, "two sheets touch in a point"
    a, b, c = (corners.astype(float) - corners[0, 0]).transpose(1, 0, 2)
    shell = _groups(count, tail, head)[1][tail[::3]]
    return np.sort(np.bincount(shell, (a * np.cross(b, c)).sum(axis=1) / 6))[::-1]


def printed_volume(path):
    """Of a file that must hold one closed body, which may have voids."""
    body, *voids = closed_shells(corners_in(path))
    assert body > 0 > max(voids, default=-1)
    return body + sum(voids)
