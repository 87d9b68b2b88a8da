"""Conversion to and from manifold3d, whose booleans always give a closed mesh."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

import manifold3d
import numpy as np
from manifold3d import Manifold

from ...arrays import Ints
from ...errors import GeometryError
from ...spatial.mesh import TriangleMesh

_PULSE = 0.25  # seconds between reports of progress


class Tagged(NamedTuple):
    mesh: TriangleMesh
    tags: Ints  # for each triangle, the tag of the input triangle that it was cut from


def to_manifold(mesh: TriangleMesh, tags: Ints | None = None) -> Manifold:
    """The mesh as a solid. Booleans keep the triangles' `tags`, and merge no two that differ."""
    labels = {} if tags is None else {"face_id": tags.astype(np.uint64)}
    points = np.ascontiguousarray(mesh.points, dtype=float)
    try:
        # Unlike Manifold's own constructor, this lets other threads run.
        data = manifold3d.Mesh64(points, mesh.triangles.astype(np.uint64, "C"), **labels)
        return manifold3d.ExecutionContext().from_mesh(data)
    except manifold3d.ManifoldError as error:
        raise GeometryError.saying("manifold3d cannot use a mesh: {error}.", error=error) from error


def to_tagged(solid: Manifold) -> Tagged:
    mesh = solid.to_mesh64()
    return Tagged(
        TriangleMesh(np.array(mesh.vert_properties[:, :3]), mesh.tri_verts.astype(np.int64)),
        np.array(mesh.face_id, dtype=np.int64),
    )


def to_mesh(solid: Manifold) -> TriangleMesh:
    return to_tagged(solid).mesh


def evaluated(solid: Manifold, report: Callable[[float], object]) -> Manifold:
    """Run a solid's pending booleans. `report` gets the share done, and may raise to cancel."""
    context = manifold3d.ExecutionContext()
    watched = solid.with_context(context)
    with ThreadPoolExecutor(1) as thread:
        done = thread.submit(watched.status)
        try:
            while wait([done], _PULSE).not_done:
                report(context.progress())
        except BaseException:
            context.cancel()
            raise
    if (status := done.result()) != manifold3d.Error.NoError:
        raise GeometryError.saying("A boolean of meshes failed: {status}.", status=status)
    return watched
