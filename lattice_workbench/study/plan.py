"""How much of a design to analyse, and how finely."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import cells_of_at_least
from ..models.built.footprint import Footprint
from ..models.built.resolution import Resolution
from ..models.calculix.window import Window
from ..results.result import Result
from ..runtime.memory import shortage, usable_gigabytes
from ..runtime.pace import slowness
from ..spatial.cube import CORNERS
from ..translation import tr
from ..verdict.allowances import ErrorSources

SOLVERS = "grid", "calculix"
MOST_NODES = 400_000
"""The most nodes with which CalculiX solves the whole solid, and not a submodel."""
_NODES_PER_ARM, _NODES_PER_SLENDERNESS, _NODES_PER_SOLID_CELL = 110, 45, 700
_BYTES_PER_NODE, _SECONDS_PER_NODE = 16e3, 6e-4
_NODES_PER_CELL, _SECONDS_PER_CELL, _SLOWING = 1200, 0.11, 2000
"""Fitted to runs on the grid, where a cell takes twice as long in a part of that many."""
_FIRST_SECONDS, _SECONDS_PER_WALLED, _FIRST_WALLED = 1.0, 0.4, 12
"""What a small part takes besides, most of it for its skin and pads."""
_USUAL_GIGABYTES = 12  # what closing other programs may free
_FORGETTING = 0.9  # how much longer it takes if no cell keeps its inside
_SURELY = 0.9  # of the usable memory, for what must still fit when that is next looked at
_SIZE_STEP = 1.05
_CORNERS = 0.98 * (CORNERS - 0.5)
_TRACE = 1e-3  # a cell with a smaller share of solid has too little to add nodes
_MOSTLY_INSIDE, _LAST_RESORT = 0.5, 1e-3
"""A cell with less inside is a poor middle for a submodel, so its stress counts this little."""


class Plan(NamedTuple):
    """What `verify` would analyse, as `estimate_verification` returns it.

    Its figures are good to a factor of about two. It prints as a phrase.

        print(lw.estimate_verification(study).gigabytes)
    """

    window: Window | None
    """The cells of a submodel, from `low` up to but without `high`. None for the whole solid."""
    cells: int
    """The number of cells that are analysed."""
    nodes: int
    """The number of nodes of their finite elements."""
    gigabytes: float
    """The memory that it takes."""
    seconds: float
    """The time that it takes."""
    solver: str = "calculix"
    """"grid" or "calculix", whichever would be used."""

    def __str__(self) -> str:
        return tr(
            "{scope}: {cells:,} cells, about {nodes:,.0f} nodes, "
            "{gigabytes:.1f} GB and {minutes:.0f} min",
            scope=tr("a submodel of the most stressed cells")
            if self.window
            else tr("the whole solid"),
            cells=self.cells,
            nodes=float(f"{self.nodes:.2g}"),
            gigabytes=max(self.gigabytes, 0.1),
            minutes=max(self.seconds / 60, 1),
        )


def grid_plan(result: Result) -> Plan:
    """The plan of a check on the grid, which takes more time where less memory is free."""
    size = _footprint(result)
    cells, kept = size.cells, min(size.worth_keeping, size.spare())
    seconds = _SECONDS_PER_CELL * cells * (1 + cells / _SLOWING) * (2 + len(result.compliances)) / 3
    seconds *= size.resolution.crowding * size.fineness
    walled = min(np.count_nonzero(result.solid_share > _TRACE), _FIRST_WALLED)
    seconds += _FIRST_SECONDS + _SECONDS_PER_WALLED * walled
    seconds *= 1 + _FORGETTING * (size.worth_keeping - kept) / size.insides
    nodes = int(cells * _NODES_PER_CELL * size.fineness)
    return Plan(None, cells, nodes, size.least + kept, seconds * slowness(), "grid")


def grid_shortage(result: Result) -> str:
    """Why the free memory cannot hold the built part on the grid. Empty if it can."""
    size, frame = _footprint(result), result.frame

    def advice(usable: float) -> str:
        if size._replace(cells=1).least > usable:
            return ""
        centres, scale = frame.in_cells(result.centres), _SIZE_STEP
        centres = centres - centres.min(axis=0) + 0.5
        while size._replace(cells=_cells_around(centres, scale)).least > _SURELY * usable:
            if scale > centres.max() + 0.5:
                break
            scale *= _SIZE_STEP
        return cells_of_at_least(scale * frame.cell_size)

    return shortage(size.least, advice)


def is_beyond_the_grid(result: Result) -> bool:
    """Whether a submodel is the best to be had. A smaller part is refused, so as to be cleared."""
    return _footprint(result).least > _USUAL_GIGABYTES and bool(grid_shortage(result))


def _footprint(result: Result) -> Footprint:
    return Footprint(len(result.centres), Resolution.for_lattice(result.kind, ErrorSources()))


def _cells_around(centres: Floats, scale: float) -> int:
    """How many cells of `scale` times the size it takes to cover those with these centres."""
    corners = np.floor((centres[:, None] + _CORNERS) / scale).astype(np.int64).reshape(-1, 3)
    return len(np.unique(np.ravel_multi_index(tuple(corners.T), corners.max(axis=0) + 1)))


def affordable_nodes() -> float:
    """The most that CalculiX is given unless more are asked for."""
    return min(MOST_NODES, _SURELY * usable_gigabytes() * 1e9 / _BYTES_PER_NODE)


def calculix_shortage(job: Plan) -> str:
    """Why the free memory cannot hold that plan of CalculiX's. Empty if it can."""

    def advice(usable: float) -> str:
        if job.window:
            return tr("Fewer elements to a strut's radius take less.")
        return tr(
            "With at most {nodes:,.0f} nodes, a submodel is solved.", nodes=affordable_nodes()
        )

    return shortage(job.gigabytes, advice)


def plan(result: Result, most_nodes: float, fineness: float) -> Plan:
    """The whole solid if it is small enough, or else the most stressed cell and all around it."""
    kind, frame = result.kind, result.frame
    centres, inside = frame.in_cells(result.centres), result.share + result.solid_share
    slenderness = kind.strut_lengths.mean() / 2 * frame.cell_size / result.strut_radius
    per_arm = _NODES_PER_ARM + _NODES_PER_SLENDERNESS * slenderness * fineness**2
    nodes = 2 * len(kind.struts) * per_arm * result.share
    nodes += _NODES_PER_SOLID_CELL * fineness**2 * (result.solid_share > _TRACE)
    window, chosen = None, np.ones(len(nodes), dtype=bool)
    if nodes.sum() > most_nodes:
        weights = np.where(inside >= _MOSTLY_INSIDE, 1, _LAST_RESORT)
        worst = np.maximum(result.hill, result.buckling) * weights
        cell = np.floor(centres[worst.argmax()]).astype(np.int64)
        window = Window(cell - 1, cell + 2)
        wider = Window(cell - 2, cell + 3)
        window = wider if nodes[wider.holds(centres)].sum() <= most_nodes / 2 else window
        chosen = window.holds(centres)
    count = float(nodes[chosen].sum())
    seconds = count * _SECONDS_PER_NODE * (1 + len(result.compliances)) / 2
    return Plan(window, int(chosen.sum()), int(count), count * _BYTES_PER_NODE / 1e9, seconds)
