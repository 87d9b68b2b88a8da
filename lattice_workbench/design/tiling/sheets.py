"""Fitting duplicated nodes into the regular grid that the solvers need, one node at each place.

Bricks on the two sides of a gap have distinct nodes in the same place. Such bricks are moved to
further *sheets*: copies of the grid, stacked along z. Multipoint constraints, the *ties*, join them
to their true neighbours again.
"""

import itertools

import numpy as np
from scipy import sparse

from ...arrays import Ints, Sites
from ...spatial.cube import CORNERS


def on_sheets(cells: Ints, labels: Ints) -> Ints:
    """The cells (n, 3), each moved to the first sheet where its nodes `labels` (n, 8) fit."""
    place = Sites(corners := cells[:, None] + CORNERS).find(corners)
    some = np.zeros(place.max() + 1, dtype=np.int64)
    some[place] = labels
    is_contested = np.bincount(place[some[place] != labels], minlength=len(some)) > 0
    shares_cell = np.bincount(place[:, 0])[place[:, 0]] > 1
    sheets = np.zeros(len(cells), dtype=np.int64)
    taken: dict[tuple[int, int], int] = {}
    (doubtful,) = np.nonzero(is_contested[place].any(axis=1) | shares_cell)
    for brick in doubtful[np.argsort(place[doubtful, 0], kind="stable")]:
        # A brick claims its cell, and the places of its corners for its own nodes.
        claims = [*zip(place[brick], labels[brick], strict=True), (-1 - place[brick, 0], brick)]
        sheets[brick] = sheet = next(
            k for k in itertools.count() if all(taken.get((k, at), by) == by for at, by in claims)
        )
        taken |= {(sheet, at): by for at, by in claims}
    # Sheets are a power of two apart, so that multigrid coarsens them all alike.
    return cells + np.outer(sheets, [0, 0, 8 << int(np.ptp(cells[:, 2])).bit_length()])


def ties(corners: Ints, labels: Ints) -> sparse.csr_matrix:
    """The constraints (k, nodes) that equate the copies of a node on different sheets."""
    label = np.zeros(corners.max() + 1, dtype=np.int64)
    label[corners] = labels
    order, nodes = np.argsort(label, kind="stable"), sparse.identity(len(label), format="csr")
    same = np.flatnonzero(np.diff(label[order]) == 0)
    return nodes[order[same]] - nodes[order[same + 1]]
