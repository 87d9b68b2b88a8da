"""Coarse meshes for previewing a lattice: its cells as boxes, or its struts as prisms."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Bools, Floats, Ints, Sites, square_to, unit
from ..cells.cell_types import CellType
from ..cells.periodic import pieces_in_a_cell
from ..spatial.body import Body

_SIDES, _STEPS = 6, 8  # of a prism, and the points along it that are tested against the part
_INSET = 0.999  # so that a strut in a face of the part counts as inside


class Sketch(NamedTuple):
    """A mesh of quadrilaterals, in cell lengths along the axes of the grid."""

    points: Floats
    quads: Ints
    """The corners (m, 4) of each, anticlockwise as seen from outside."""
    cells: Ints
    """The cell that each belongs to."""


def joined(first: Sketch, second: Sketch) -> Sketch:
    return Sketch(
        np.vstack([first.points, second.points]),
        np.vstack([first.quads, second.quads + len(first.points)]),
        np.concatenate([first.cells, second.cells]),
    )


def boxes(cells: Ints, shown: Bools) -> Sketch:
    """The outer faces of the `shown` ones among cells (n, 3)."""
    if not len(chosen := np.flatnonzero(shown)):
        return Sketch(np.zeros((0, 3)), np.zeros((0, 4), dtype=np.int64), chosen)
    present, corners, owners = Sites(cells[chosen]), [], []
    for axis in range(3):
        out, u, v = np.roll(np.eye(3, dtype=np.int64), -axis, axis=0)
        square = np.array([0 * u, u, u + v, v])
        for step, face in ((out, out + square), (-out, square[::-1])):
            owners.append(chosen[present.find(cells[chosen] + step) < 0])
            corners.append(cells[owners[-1], None] + face)
    nodes = Sites(np.vstack(corners))
    return Sketch(
        nodes.points.astype(float), nodes.find(np.vstack(corners)), np.concatenate(owners)
    )


def prisms(
    kind: CellType,
    cells: Ints,
    radius: Floats,
    shown: Bools,
    cut: Bools,
    part: Body | None,
    stubs: Floats,
) -> Sketch:
    """A hexagonal prism for each strut in the `shown` cells, clipped to the `part` in `cut` ones.

    `radius` is by cell, in cell lengths. Struts whose middles are among the `stubs` are left out.
    """
    pieces, middles = pieces_in_a_cell(kind)
    starts, arms = pieces[:, 0], pieces[:, 1] - pieces[:, 0]
    cell, arm = (
        a.ravel() for a in np.meshgrid(np.flatnonzero(shown), np.arange(len(arms)), indexing="ij")
    )
    # A strut in a face is drawn once, for the first cell that has it.
    places = np.round(1e3 * (cells[cell] + pieces.mean(axis=1)[arm])).astype(np.int64)
    kept = np.unique(places, axis=0, return_index=True)[1] if len(cell) else cell
    if len(stubs):
        kept = kept[cKDTree(stubs).query(cells[cell[kept]] + middles[arm[kept]])[0] > 0.01]
    cell, arm = cell[np.sort(kept)], arm[np.sort(kept)]
    inside = np.ones((len(cell), _STEPS), dtype=bool)
    if part:
        tested, along = cut[cell], (np.arange(_STEPS)[:, None] + 0.5) / _STEPS
        inward = 0.5 + _INSET * (starts[:, None] + along * arms[:, None] - 0.5)
        inside[tested] = part.contains(cells[cell[tested], None] + inward[arm[tested]])
    first, last = inside.argmax(axis=1), _STEPS - inside[:, ::-1].argmax(axis=1)
    span = np.column_stack([first, last]) / _STEPS
    cell, arm, span = (a[inside.any(axis=1)] for a in (cell, arm, span))

    turns = 2 * np.pi * np.arange(_SIDES)[:, None] / _SIDES
    across = square_to(arms)[:, None]
    rims = np.cos(turns) * across + np.sin(turns) * np.cross(unit(arms)[:, None], across)
    ends = cells[cell, None] + starts[arm, None] + span[..., None] * arms[arm, None]
    points = ends[:, :, None] + radius[cell, None, None, None] * rims[arm, None]
    k, after = np.arange(_SIDES), np.roll(np.arange(_SIDES), -1)
    walls = np.column_stack([k, after, after + _SIDES, k + _SIDES])
    cap = np.array([[0, 1, 2, 3], [3, 4, 5, 0]])
    one = np.vstack([walls, cap[:, ::-1], _SIDES + cap])
    quads = one + 2 * _SIDES * np.arange(len(cell))[:, None, None]
    return Sketch(points.reshape(-1, 3), quads.reshape(-1, 4), np.repeat(cell, len(one)))
