"""Bricks on the two sides of a gap have corners in one place that are not one node.

The solvers want a regular grid, with one node at each place. So such bricks are moved to further
*sheets* of it, and tied from there to those that they are joined to.
"""

import itertools

import numpy as np
from scipy import sparse

from ...arrays import Ints, Sites
from ...spatial.cube import CORNERS


def on_sheets(cells: Ints, labels: Ints) -> Ints:
    """The cells (n, 3), each moved to the first sheet on which it meets no stranger."""
    place = Sites(corners := cells[:, None] + CORNERS).find(corners)
    some = np.zeros(place.max() + 1, dtype=np.int64)
    some[place] = labels
    is_contested = np.bincount(place[some[place] != labels], minlength=len(some)) > 0
    has_twin = np.bincount(place[:, 0])[place[:, 0]] > 1
    sheets = np.zeros(len(cells), dtype=np.int64)
    taken: dict[tuple[int, int], int] = {}
    (doubtful,) = np.nonzero(is_contested[place].any(axis=1) | has_twin)
    for brick in doubtful[np.argsort(place[doubtful, 0], kind="stable")]:
        # It claims the nodes at its corners, and its cell.
        claims = [*zip(place[brick], labels[brick], strict=True), (-1 - place[brick, 0], brick)]
        sheets[brick] = sheet = next(
            k for k in itertools.count() if all(taken.get((k, at), by) == by for at, by in claims)
        )
        taken |= {(sheet, at): by for at, by in claims}
    # Sheets are a power of two apart, so that all are coarsened alike.
    return cells + np.outer(sheets, [0, 0, 8 << int(np.ptp(cells[:, 2])).bit_length()])


def ties(corners: Ints, labels: Ints) -> sparse.csr_matrix:
    """(k, nodes): the differences between nodes that are one, but for their sheets."""
    label = np.zeros(corners.max() + 1, dtype=np.int64)
    label[corners] = labels
    order, nodes = np.argsort(label, kind="stable"), sparse.identity(len(label), format="csr")
    same = np.flatnonzero(np.diff(label[order]) == 0)
    return nodes[order[same]] - nodes[order[same + 1]]
