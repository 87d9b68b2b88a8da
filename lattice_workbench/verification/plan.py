"""How much of a design to analyse, and how finely."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Bools, Floats, Ints
from ..mechanics.lattice import Lattice
from ..optimization.result import Result
from ..runtime.pace import slowness
from ..spatial.frame import Frame
from ..translation import tr
from .grid.assembly import MOST_KEPT_BYTES
from .grid.lump import BRICKS, verdict_bricks

SOLVERS = "grid", "calculix"
MOST_NODES, MOST_GIGABYTES = 400_000, 16
"""Of the whole solid: in CalculiX, and on the grid."""
_LARGEST_ELEMENT = 0.25  # of a cell
_FIELD_STEP = 0.25
_NODES_PER_ARM, _NODES_PER_SLENDERNESS, _NODES_PER_SOLID_CELL = 110, 45, 700
_BYTES_PER_NODE, _SECONDS_PER_NODE = 16e3, 6e-4
_NODES_PER_CELL, _BYTES_PER_CELL, _SECONDS_PER_CELL, _SLOWING = 1200, 3.5e6, 0.11, 2000
"""On the grid, where a cell takes twice as long in a part of that many."""
_USUAL_STRUTS = 8  # in a cell. More make more pieces, and larger sections between cells
_INSIDE_BYTES = 4.5e6  # of each cell, for as many as keep their insides
_BASE_GIGABYTES = 0.3  # FreeCAD and the libraries, before any cell
_CROWDING_POWER = 0.75  # memory grows more slowly than time with the struts in a cell
_TRACE = 1e-3  # a cell with a smaller share of solid has too little to add nodes
_MOSTLY_INSIDE, _LAST_RESORT = 0.5, 1e-3
"""A cell with less inside is a poor middle for a submodel, so its stress counts this little."""


class Window(NamedTuple):
    """A box of cells, from `low` up to but without `high`."""

    low: Ints
    high: Ints

    def holds(self, places: Floats, margin: float = 1e-6) -> Bools:
        return ((places >= self.low - margin) & (places <= self.high + margin)).all(axis=-1)


class Plan(NamedTuple):
    """What `verify` would analyse, as `estimate_verification` returns it.

    Its figures are good to a factor of about two. It prints as a phrase.

        print(lw.estimate_verification(study).gigabytes)
    """

    window: Window | None
    """The cells of a submodel, from `low` up to but without `high`. None for the whole solid."""
    cells: int
    """How many are analysed."""
    nodes: int
    """Of their finite elements."""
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
    cells, crowding = len(result.centres), max(len(result.kind.struts) / _USUAL_STRUTS, 1)
    seconds = _SECONDS_PER_CELL * cells * (1 + cells / _SLOWING) * (2 + len(result.compliances)) / 3
    finer = (verdict_bricks(result.kind) / BRICKS) ** 3
    seconds *= crowding * finer
    held = cells * _BYTES_PER_CELL * crowding**_CROWDING_POWER * finer
    gigabytes = _BASE_GIGABYTES + (held + min(cells * _INSIDE_BYTES * finer, MOST_KEPT_BYTES)) / 1e9
    return Plan(
        None, cells, int(cells * _NODES_PER_CELL * finer), gigabytes, seconds * slowness(), "grid"
    )


def plan(result: Result, frame: Frame, most_nodes: float, fineness: float) -> Plan:
    """The whole solid if it is small enough, or else the most stressed cell and all around it."""
    centres, inside = frame.in_cells(result.centres), result.share + result.solid_share
    kind = result.kind
    slenderness = kind.strut_lengths.mean() / 2 * frame.cell_size / result.strut_radius
    per_arm = _NODES_PER_ARM + _NODES_PER_SLENDERNESS * slenderness * fineness**2
    nodes = 2 * len(kind.struts) * per_arm * result.share
    nodes += _NODES_PER_SOLID_CELL * fineness**2 * (result.solid_share > _TRACE)
    window, chosen = None, np.ones(len(nodes), dtype=bool)
    if nodes.sum() > most_nodes:
        weights = np.where(inside >= _MOSTLY_INSIDE, 1, _LAST_RESORT)
        worst = np.maximum(result.hill, result.buckling) * weights
        cell = np.floor(centres[worst.argmax()]).astype(int)
        window = Window(cell - 1, cell + 2)
        wider = Window(cell - 2, cell + 3)
        window = wider if nodes[wider.holds(centres)].sum() <= most_nodes / 2 else window
        chosen = window.holds(centres)
    count = float(nodes[chosen].sum())
    seconds = count * _SECONDS_PER_NODE * (1 + len(result.compliances)) / 2
    return Plan(window, int(chosen.sum()), int(count), count * _BYTES_PER_NODE / 1e9, seconds)


def sizing(lattice: Lattice, size: float, fineness: float, folder: Path) -> str:
    """The gmsh script for `fineness` elements to each strut's own radius."""
    low = lattice.joints.min(axis=0) - 1
    shape = np.ceil((lattice.joints.max(axis=0) + 1 - low) / _FIELD_STEP).astype(int) + 1
    places = low + _FIELD_STEP * np.indices(shape).reshape(3, -1).T
    radii = lattice.radius[cKDTree(lattice.joints).query(places)[1]]
    sizes = size * np.minimum(radii, _LARGEST_ELEMENT) / fineness
    head = [size * low, [size * _FIELD_STEP] * 3, shape, sizes.round(6)]
    (folder / "sizes.txt").write_text("\n".join(" ".join(map(str, row)) for row in head) + "\n")
    return (
        'Field[1] = Structured; Field[1].FileName = "sizes.txt"; Field[1].TextFormat = 1;\n'
        "Background Field = 1;\nMesh.MeshSizeExtendFromBoundary = 0;\nMesh.MeshSizeFromPoints = 0;"
        "\nMesh.LcIntegrationPrecision = 1e-3;"
    )
