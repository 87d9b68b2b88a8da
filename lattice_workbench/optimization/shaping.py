"""The choice of the cells that are filled and those that are left out. Lengths are in cells.

A density-based topology optimization lets every cell be anything from void to solid. Its densities
are then cut at two thresholds, and the lattice between them is optimized as any other is.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ..arrays import Bools, Floats, Ints, Sites, components, greatest_of_each
from ..cells.continuum import Continuum
from ..design.design import SolidRegions
from ..design.tiling.layout import DesignSpace, radius_range
from ..models.homogenized.cut_cells import surface_areas
from ..models.homogenized.model import Model
from ..problem.loads import sample
from ..progress import Progress
from .search import Survey

_FILLED, _DENSE, _LOWEST = (0.9, 0.65), 0.2, 0.35
"""The shares, a bold and a cautious one, of the material in dense cells that are tried as solid. A
cell under the lowest density is never filled, since that would triple its material."""
_IDLE = 0.15
"""A cell that wants no struts is left out, unless its neighbours make it denser than this."""
_LEAST_SOLID, _LEAST_POCKET = 1.5, 3.0
"""The volumes, in cells, under which solid stays lattice and a pocket in the solid is filled."""
_CLEAR = 0.1  # of the density: by so much a way out is below the level of solid
_OPENING = 0.3  # the bare surface that makes a cell a way out


def shapings(plain: DesignSpace, progress: Progress) -> list[list[SolidRegions]]:
    """The solid regions that are worth optimizing, then more cautious ones, should those fail."""
    goal, lattice = plain.problem.goal, radius_range(plain.problem, plain.library)
    continuum = Continuum(plain.library, lattice, goal.allow_void, goal.allow_solid)
    survey = Survey(model := Model(plain._replace(library=continuum)), progress)
    survey.run()
    cells, density = _Cells(model), model.grid.greatest(survey.response.density)
    kept = np.ones(len(density), dtype=bool)
    if goal.allow_void:
        wanted = model.grid.greatest(survey.radius) >= lattice[0]
        kept = cells.joined(wanted | (density > _IDLE) | cells.needed, density)
    empty = cells.places[~kept].astype(float)
    cuts = cells.solid_levels(density) if goal.allow_solid else []
    filled = (cells.drained(density * kept - level) for level in cuts)
    solids = [np.column_stack([cells.places, levels]) for levels in filled if (levels > 0).any()]
    regions = partial(replace, plain.regions)
    cautious = [*(regions(levels=each) for each in solids[-1:]), regions(empty=empty)]
    return [[regions(levels=each, empty=empty) for each in solids], cautious if len(empty) else []]


class _Cells:
    def __init__(self, model: Model) -> None:
        grid, space = model.grid, model.problem.space
        self.places: Ints = grid.cells[grid.largest]
        self._shares = np.bincount(grid.cell_of, grid.cavity_share + grid.solid_share)
        self._cavity = np.bincount(grid.cell_of, grid.cavity_share)
        beside = Sites(self.places).find(self.places[:, None] + np.eye(3, dtype=np.int64))
        self._pairs = np.column_stack([np.nonzero(beside >= 0)[0], beside[beside >= 0]])

        self.needed: Bools = grid.greatest(grid.solid_share) > 1e-3
        """The cells at a load, a support or a wall."""
        for region in model.layout.acted_on:
            self.needed[grid.cell_of[grid.locate(sample(region).points)]] = True
        bare = surface_areas(grid, space.cavity.triangles) - surface_areas(grid, space.interface)
        self._open = np.bincount(grid.cell_of, bare) > _OPENING

    def solid_levels(self, density: Floats) -> list[float]:
        """The densities from which cells may be filled, the lowest first."""
        order = np.argsort(-density)
        material = (density * self._cavity)[density > _DENSE].sum() * np.array(_FILLED)
        levels = np.interp(material, np.cumsum(self._cavity[order]), density[order])
        return np.unique(levels.clip(_LOWEST)).tolist()

    def joined(self, kept: Bools, density: Floats) -> Bools:
        """The `kept` cells, joined by least-cost paths into one body that has all the `needed`."""
        group = self._groups(kept)
        main = group == np.bincount(group, kept * self._shares * density).argmax()
        # A sliver of a cell may hold no strut.
        costs = np.where(kept, 1e-3, 1 / (density * self._shares**2).clip(1e-9))
        kept = kept | self._paths(main, self.needed, group, costs)
        return kept & (self._groups(kept) == self._groups(kept)[main.argmax()])

    def drained(self, levels: Floats) -> Floats:
        """The `levels` with no speck of solid, and with a way out of every pocket in the solid."""
        levels = np.where(self._small(levels > 0, _LEAST_SOLID), -_CLEAR, levels)
        if not self._open.any():
            return levels
        group = self._groups(hollow := levels < 0)
        shut = hollow & ~np.isin(group, group[self._open & hollow])
        levels = np.where(self._small(shut, _LEAST_POCKET), _CLEAR, levels)
        group, costs = self._groups(clear := levels < -_CLEAR), (levels + _CLEAR).clip(1e-6)
        shut = clear & ~np.isin(group, group[self._open & clear])
        way_out = self._paths(self._open, shut, group, costs)
        return np.where(way_out, np.minimum(levels, -2 * _CLEAR), levels)

    def _groups(self, chosen: Bools) -> Ints:
        return components(len(chosen), self._pairs[chosen[self._pairs].all(axis=1)])

    def _small(self, chosen: Bools, volume: float) -> Bools:
        group = self._groups(chosen)
        return chosen & (np.bincount(group, self._shares)[group] < volume)

    def _paths(self, starts: Bools, ends: Bools, group: Ints, costs: Floats) -> Bools:
        """The cells on the cheapest way from any of the `starts` to each `group` of the `ends`."""
        entries = costs[self._pairs].sum(axis=1), tuple(self._pairs.T)
        graph = sparse.csr_matrix(entries, (len(costs),) * 2)
        options = {"return_predecessors": True, "min_only": True}
        far, before, _ = dijkstra(graph, False, np.flatnonzero(starts), **options)
        on, at = np.zeros(len(costs), dtype=bool), np.flatnonzero(ends)
        at = at[greatest_of_each(group[at], -far[at])]
        while len(at):
            on[at] = True
            at = (at := before[at])[(at >= 0) & ~on[at.clip(0)]]
        return on
