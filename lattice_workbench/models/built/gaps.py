"""The warning of gaps in a part that are narrower than a voxel, which the grid may bridge."""

from collections.abc import Iterator

import numpy as np

from ...problem.space import Space
from ...spatial.sampling import surface_samples
from ...translation import tr

_SAMPLES, _NOTEWORTHY = 2000, 0.005
"""The surface points that probe for a gap, and the share of them that must find one."""
_REACHES = np.append(1 / 400, np.arange(1, 8) / 8)  # in voxels, along the normal


def narrow_gaps(space: Space, voxel: float) -> Iterator[str]:
    bodies = [body for body in (space.cavity, space.solid) if body]
    points, normals = surface_samples(np.vstack([body.triangles for body in bodies]), _SAMPLES)
    beyond = points[:, None] + voxel * _REACHES[:, None] * normals[:, None]
    inside = np.any([body.contains(beyond) for body in bodies], axis=0)
    was_outside = (~inside).cumsum(axis=1) > 0
    (narrow,) = np.nonzero((inside & was_outside).any(axis=1))
    if len(narrow) > _NOTEWORTHY * len(points):
        yield tr(
            "The part has a gap of under {gap:.2g mm} at {place}. "
            "The grid may join its two sides, and so overrate the part. Verify with CalculiX.",
            gap=voxel * space.cell_size,
            place=space.frame.name_place(points[narrow[len(narrow) // 2]]),
        )
