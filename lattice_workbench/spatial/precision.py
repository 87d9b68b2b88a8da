"""Snap rounding of a mesh to a file's precision, so that no reader merges two of its points."""

import numpy as np

from ..arrays import Ints, components
from .mesh import TriangleMesh, half_edges, without_collapsed

_FINEST = 2.0**-16  # mm: points this far apart still differ when written with five decimals
_HASH = np.array([0x1E3779B97F4A7C15, 0x42B2AE3D27D4EB4F, 0x165667B19E3779F9])


def step_of(mesh: TriangleMesh) -> float:
    """The rounding step in mm: the spacing of single precision at the mesh's furthest point."""
    return max(float(np.spacing(np.float32(1.001 * np.abs(mesh.points).max()))), _FINEST)


def rounded(mesh: TriangleMesh) -> TriangleMesh:
    """The mesh on a grid of `step_of(mesh)`, with all points distinct, and closed if it was."""
    step = step_of(mesh)
    sites = np.round(mesh.points / step).astype(np.int64)
    if len(equal := _coincident_pairs(sites)):
        mesh = _merged(TriangleMesh(step * sites, mesh.triangles), sites, equal)
        sites = np.round(mesh.points / step).astype(np.int64)
        # Points that still coincide could not be merged, and are moved apart.
        random, reach = np.random.default_rng(0), 1.0
        while len(equal := _coincident_pairs(sites)):
            sites[equal[:, 1]] += random.integers(-int(reach), int(reach) + 1, (len(equal), 3))
            reach += 0.25
    return TriangleMesh(step * sites, mesh.triangles)


def _coincident_pairs(sites: Ints) -> Ints:
    """Pairs (n, 2) that chain all equal sites together."""
    keys = sites @ _HASH
    ordered = np.sort(keys)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if not len(repeated):
        return np.zeros((0, 2), dtype=np.int64)
    suspects = np.flatnonzero(repeated[np.searchsorted(repeated[:-1], keys)] == keys)
    suspects = suspects[np.lexsort(sites[suspects].T)]
    pairs = np.column_stack([suspects[:-1], suspects[1:]])
    return pairs[(sites[pairs[:, 0]] == sites[pairs[:, 1]]).all(axis=1)]


def _merged(mesh: TriangleMesh, sites: Ints, equal: Ints) -> TriangleMesh:
    """Collapse the edges of zero length, wherever the surface stays a manifold."""
    suspect = np.zeros(len(sites), dtype=bool)
    suspect[equal] = True
    touched = suspect[mesh.triangles].any(axis=1)
    used, local = np.unique(mesh.triangles[touched], return_inverse=True)
    local = local.reshape(-1, 3)
    edges = half_edges(local)
    short = edges[(sites[used[edges[:, 0]]] == sites[used[edges[:, 1]]]).all(axis=1)]
    cluster = components(len(used), short)

    # A cluster may collapse if it is a disc (Euler characteristic 1) whose rim is a simple loop.
    a, b, c = cluster[local].T
    within = cluster[edges[:, 0]] == cluster[edges[:, 1]]
    count = cluster.max() + 1
    euler = (
        np.bincount(cluster)
        - np.bincount(cluster[edges[within, 0]], minlength=count) // 2
        + np.bincount(a[(a == b) & (b == c)], minlength=count)
    )
    allowed = (euler == 1) & (np.bincount(cluster) > 1)
    first = np.unique(cluster, return_index=True)[1]
    while True:
        target = np.where(allowed[cluster], first[cluster], np.arange(len(used)))
        triangles = without_collapsed(target[local])
        keys = np.sort((triangles * len(used) + np.roll(triangles, 1, axis=1)).ravel())
        pinched = cluster[np.concatenate(np.divmod(keys[1:][keys[1:] == keys[:-1]], len(used)))]
        if not allowed[pinched].any():
            break
        allowed[pinched] = False
    joined = np.vstack([mesh.triangles[~touched], used[triangles]])
    return TriangleMesh(mesh.points, joined).compacted()
