"""The quadrature weights of cells that the surface cuts, from the struts that carry load in them.

Volume would be a poor measure: a third of a PC cell has no whole strut, and two thirds have all but
one. The rule was fitted on eight shapes, which docs/validation.md names. Lengths are in cells.
"""

import numpy as np
from scipy.optimize import brentq

from ...arrays import Floats, unit
from ...design.tiling.connections import STATIONS, Connections
from ...design.tiling.grid import Grid
from ...design.tiling.layout import Layout
from ...design.tiling.stubs import useful_struts
from ...spatial.body import OCTANTS
from ...spatial.clipping import clip_triangles, vector_areas
from ...spatial.cube import CORNERS
from ...spatial.distance import Distance

_DENSITY = 0.3  # of the uniform lattice that is sampled, since the design is not yet known


def carrying_weights(layout: Layout) -> Floats:
    """The weights (bricks, 27) that replace `Grid.cavity_weights` in the lattice's stiffness.

    An octant counts by the share of its struts that is inside, and not at all if they are all
    stubs. Beside a wall, which anchors every strut that ends in it, it counts by its volume.
    """
    grid, space = layout.grid, layout.grid.space
    is_cut = grid.cavity_share + grid.solid_share < 1 - 1e-6
    if not is_cut.any():
        return grid.cavity_weights
    walls = surface_areas(grid, space.interface)
    surface = surface_areas(grid, space.cavity.triangles)
    bare = ((1 - walls / surface.clip(1e-12)).clip(0) * is_cut)[:, None]
    if not (bare * grid.cavity_share[:, None] > 1e-6).any():
        return grid.cavity_weights
    return bare * (_carried(layout) @ OCTANTS) + (1 - bare) * grid.cavity_weights


def _carried(layout: Layout) -> Floats:
    """The share (bricks, 8) of each octant's struts that is inside, or 0 if all are stubs."""
    grid, kind, ones = layout.grid, layout.kind, np.ones(len(layout.joints))
    density = min(_DENSITY, float(kind.density(kind.radius_range[1], 0.0)))
    radius = brentq(lambda r: kind.density(r, 0.0) - density, *kind.radius_range)
    cavity, lattice = grid.space.cavity, layout.lattice(radius * ones, 0 * ones)
    joined = Connections(lattice, cavity, grid.near_surface(lattice.joints))
    useful = useful_struts(joined, grid.space.walls, layout.acted_on)[joined.cut]
    stations = joined.stations.reshape(-1, 3)

    depths = Distance(cavity.triangles).nearest(stations, 0.01).distances / radius
    depths = np.where(cavity.contains(stations), depths, -depths).clip(-1, 1)
    # The share of a strut's round section that is inside.
    inside = 0.5 + (depths * np.sqrt(1 - depths**2) + np.arcsin(depths)) / np.pi

    # A strut that runs between octants counts in each.
    probes = (stations[:, None] + 0.005 * (CORNERS - 0.5)).reshape(-1, 3)
    brick = np.repeat(grid.locate(stations), 8)
    within = np.floor(2 * (probes - grid.cells[brick])).astype(np.int64)
    found = ((within >= 0) & (within <= 1)).all(axis=1)
    octant = 8 * brick[found] + within[found] @ [4, 2, 1]
    shares = np.repeat(inside, 8), np.repeat(useful, 8 * STATIONS), np.ones(len(probes))
    there, carrying, count = (np.bincount(octant, s[found], 8 * len(grid.cells)) for s in shares)
    return (there * (carrying > 0) / count.clip(1)).reshape(-1, 8)


def surface_areas(grid: Grid, triangles: Floats) -> Floats:
    """The area of the `triangles` that lies in each brick."""
    pieces = clip_triangles(triangles).triangles()[0]
    areas = vector_areas(pieces)
    bricks = grid.locate(pieces.mean(axis=1) - 1e-6 * unit(areas))
    return np.bincount(bricks, np.linalg.norm(areas, axis=1), len(grid.cells))
