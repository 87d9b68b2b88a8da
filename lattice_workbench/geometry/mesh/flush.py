"""Moving faces off those that they are flush with, where a boolean would leave thin films."""

import numpy as np

from ...arrays import Floats, sum_by
from ...spatial.clipping import vector_areas
from ...spatial.distance import Distance, normalized, scattered
from ...spatial.mesh import TriangleMesh

_LIFT = 0.012  # in cells: twice the gap that two meshes of one curved face may have between them
_PARALLEL = 0.95  # the least cosine of the angle between the facets of two such meshes
_SAMPLES = 3000  # points over a mesh, besides one on each triangle, for where large ones meet
_YIELDING = 0.02  # the weight of a triangle that is not lifted, which must give way to one that is
_ANCHOR = 1e-3  # regularization, without which a point of a flat face would be free to slide


def standing_proud(body: TriangleMesh, part: TriangleMesh) -> TriangleMesh:
    """The body, with those of its faces that lie in the part's surface moved just outside it."""
    own, other = body.corners, part.corners
    normals, outward = normalized(vector_areas(own)), normalized(vector_areas(other))
    # Either of two faces may be much the smaller, so each is tried against the other.
    points, tried = scattered(own, _SAMPLES, 1)
    forth = Distance(other).nearest(points)
    points, trying = scattered(other, _SAMPLES, 1)
    low, high = own.min(axis=(0, 1)) - _LIFT, own.max(axis=(0, 1)) + _LIFT
    near = ((points > low) & (points < high)).all(axis=1)
    back = Distance(own).nearest(points[near])
    mine = np.concatenate([tried, back.triangles])
    theirs = np.concatenate([forth.triangles, trying[near]])
    cosines = np.einsum("ni,ni->n", normals[mine], outward[theirs])
    touching = np.concatenate([forth.distances, back.distances]) < _LIFT / 2
    flush = touching & (np.abs(cosines) > _PARALLEL)
    lifts = np.zeros(len(own))
    lifts[mine[flush]] = _LIFT * np.sign(cosines[flush])
    return with_faces_moved(body, lifts)


def with_faces_moved(mesh: TriangleMesh, distances: Floats | float) -> TriangleMesh:
    """The mesh with each triangle's plane moved outward by its distance, by least squares."""
    corners, count = mesh.triangles.ravel(), len(mesh.points)
    normals, lifts = normalized(vector_areas(mesh.corners)), np.reshape(distances, (-1, 1))
    weighted = np.where(lifts, 1, _YIELDING) * normals
    stiffness = sum_by(corners, np.repeat(weighted[:, :, None] * normals[:, None], 3, 0), count)
    pull = sum_by(corners, np.repeat(weighted * lifts, 3, 0), count)
    moves = np.linalg.solve(stiffness + _ANCHOR * np.eye(3), pull[..., None])[..., 0]
    return TriangleMesh(mesh.points + moves, mesh.triangles)
