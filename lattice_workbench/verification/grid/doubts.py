"""What the grid is too coarse to judge."""

from collections.abc import Iterator, Sequence
from operator import itemgetter

import numpy as np

from ...analysis.space import Space
from ...optimization.problem import Problem
from ...spatial.sampling import surface_samples
from ..verdict import Finding

_SAMPLES, _NOTEWORTHY = 2000, 0.005
"""Of the surface: the points that look for a gap, and the share of them that must find one."""
_REACHES = np.append(1 / 400, np.arange(1, 8) / 8)
_FIRST_YIELD, _BARE_YIELD = 1.4, 2.0
"""The most by which those loads have been overrated, against CalculiX."""


def narrow_gaps(space: Space, voxel: float) -> Iterator[str]:
    bodies = [body for body in (space.cavity, space.solid) if body]
    points, normals = surface_samples(np.vstack([body.triangles for body in bodies]), _SAMPLES)
    beyond = points[:, None] + voxel * _REACHES[:, None] * normals[:, None]
    inside = np.any([body.contains(beyond) for body in bodies], axis=0)
    was_outside = (~inside).cumsum(axis=1) > 0
    (narrow,) = np.nonzero((inside & was_outside).any(axis=1))
    if len(narrow) > _NOTEWORTHY * len(points):
        yield (
            f"The part has a gap of under {voxel * space.cell_size:.2g} mm at "
            f"{space.frame.name_place(points[narrow[len(narrow) // 2]])}. "
            "The grid may join its two sides, and so overrate the part. Verify with CalculiX."
        )


def narrow_margins(findings: Sequence[Finding], problem: Problem) -> Iterator[str]:
    """The limits that are nearer than the grid may be off."""
    goal, space, strengths = problem.goal, problem.space, [each.strength for each in findings]
    factor, place = min((each.first_yield() for each in strengths), key=itemgetter(0))
    if goal.strength == "first_yield" and factor < _FIRST_YIELD * goal.safety_factor:
        yield (
            f"The first spot to yield is near {space.frame.name_place(place)}. The grid may "
            f"overrate that load by {_FIRST_YIELD - 1:.0%} at a sharp inner corner, or where the "
            "surface cuts a strut to a neck. Verify with CalculiX, or raise the safety factor."
        )
    factor, place = min((each.yielding() for each in strengths), key=itemgetter(0))
    if not space.solid and factor < _BARE_YIELD * goal.safety_factor:
        yield (
            f"The part yields first near {space.frame.name_place(place)}. The check may overrate "
            f"that load {_BARE_YIELD:g} times where loads bear on slivers of bare struts. "
            "Give them a pad or a skin to act on, or raise the safety factor."
        )
