"""Warnings of shapes that homogenization predicts poorly: thin walls and slender connections."""

import numpy as np

from ...design.tiling.grid import Grid
from ...problem.space import Space
from ...spatial.sampling import surface_samples
from ...translation import tr

TRUSTED_CELLS = 4
"""Walls with fewer cells across get a warning. The paper finds 8 to be good to 5 %."""
_SAMPLES, _STEP = 2000, 0.125  # surface points, and the step in cells by which each probes inward
_NOTEWORTHY = 0.1  # the share of the surface that may be thin without a warning
_LEAST_HANGING = 0.1  # in cell volumes: less may hang on a sliver without a warning


def shape_warnings(space: Space) -> list[str]:
    points, normals = surface_samples(space.cavity.triangles, _SAMPLES)
    depths = np.arange(_STEP / 2, TRUSTED_CELLS, _STEP)
    inside = space.cavity.contains(points[:, None] - depths[:, None] * normals[:, None])
    thickness = _STEP * inside.cumprod(axis=1).sum(axis=1)
    thin = np.flatnonzero(thickness < TRUSTED_CELLS)
    if len(thin) <= _NOTEWORTHY * len(points):
        return []
    typical = thin[np.argsort(thickness[thin])[len(thin) // 4]]
    return [
        tr(
            "Under {share:.0%} of its surface the lattice is less than {least} cells thick, "
            "and only {thickness:.1f} at {place}. Stiffness and stress are rough estimates "
            "there. Refine the design, or use smaller cells.",
            share=len(thin) / len(points),
            least=TRUSTED_CELLS,
            thickness=thickness[typical],
            place=space.frame.name_place(points[typical]),
        )
    ]


def hanging_warnings(grid: Grid) -> list[str]:
    shares = grid.hangs * (grid.cavity_share + grid.solid_share)
    if shares.sum() < _LEAST_HANGING:
        return []
    return [
        tr(
            "Near {place} the part hangs on less than a hundredth of a cell. The prediction takes "
            "it as well joined, and so overrates it. Use smaller cells, or thicken the part there.",
            place=grid.space.frame.name_place(grid.centres[shares.argmax()]),
        )
    ]
