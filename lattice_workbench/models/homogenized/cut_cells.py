"""How much a cut cell counts for: as much as the struts that carry load in it.

A third of a PC cell holds none, and two thirds hold all but one. Lengths are in cells.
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

_DENSITY = 0.3  # of the uniform lattice that is looked at, since the design is not yet known


def carrying_weights(layout: Layout) -> Floats:
    """(bricks, 27), like `Grid.cavity_weights`.

    An octant counts as far as its struts are there, and not at all if they are all stubs. Beside a
    wall, which holds every strut that ends in it, it counts for its share inside.
    """
    grid, space = layout.grid, layout.grid.space
    is_cut = grid.cavity_share + grid.solid_share < 1 - 1e-6
    if not is_cut.any():
        return grid.cavity_weights
    walls, surface = (
        surface_areas(grid, each) for each in (space.interface, space.cavity.triangles)
    )
    bare = ((1 - walls / surface.clip(1e-12)).clip(0) * is_cut)[:, None]
    if not (bare * grid.cavity_share[:, None] > 1e-6).any():
        return grid.cavity_weights
    return bare * (_carried(layout) @ OCTANTS) + (1 - bare) * grid.cavity_weights


def _carried(layout: Layout) -> Floats:
    """(bricks, 8): how much each octant near the surface counts."""
    grid, kind, ones = layout.grid, layout.kind, np.ones(len(layout.joints))
    density = min(_DENSITY, float(kind.density(kind.radius_range[1], 0.0)))
    radius = brentq(lambda r: kind.density(r, 0.0) - density, *kind.radius_range)
    cavity, lattice = grid.space.cavity, layout.lattice(radius * ones, 0 * ones)
    joined = Connections(lattice, cavity, grid.near_surface(lattice.joints))
    useful = useful_struts(joined, grid.space.walls, layout.acted_on)[joined.cut]
    stations = joined.stations.reshape(-1, 3)

    depths = Distance(cavity.triangles).nearest(stations, 0.01).distances / radius
    depths = np.where(cavity.contains(stations), depths, -depths).clip(-1, 1)
    inside = 0.5 + (depths * np.sqrt(1 - depths**2) + np.arcsin(depths)) / np.pi  # of a disc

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
    """How much of them is in each brick."""
    pieces = clip_triangles(triangles).triangles()[0]
    areas = vector_areas(pieces)
    bricks = grid.locate(pieces.mean(axis=1) - 1e-6 * unit(areas))
    return np.bincount(bricks, np.linalg.norm(areas, axis=1), len(grid.cells))
