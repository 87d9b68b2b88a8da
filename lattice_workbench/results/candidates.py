"""The cell types that were tried for a study."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..translation import amount, tr, users_unit


class Candidate(NamedTuple):
    """What one cell type gave, in a study that left the choice to the optimizer."""

    cell_type: str
    """The name of the cell type."""
    reason: str
    """Why it is not feasible, or cannot be made. Empty if it is feasible."""
    volume_fraction: float
    """The share of the part that is material. NaN if it cannot be made, as the next two are."""
    compliance: float
    """F.u / 2, in N mm."""
    max_displacement: float
    """The greatest displacement, in mm."""
    as_built: bool
    """Whether these are of the refined, built part, and not predicted."""

    @classmethod
    def refused(cls, cell_type: str, reason: str) -> "Candidate":
        return cls(cell_type, reason, math.nan, math.nan, math.nan, False)


def table(candidates: Sequence[Candidate], chosen: str) -> list[Sequence[str]]:
    """A row of text for each candidate, under headings."""
    headings = (
        tr("Cell type"),
        tr("Volume fraction"),
        tr("Compliance, {unit}", unit=users_unit("N mm")[1]),
        tr("Displacement, {unit}", unit=users_unit("mm")[1]),
        "",
    )
    return [headings, *rows(candidates, chosen)]


def rows(candidates: Sequence[Candidate], chosen: str) -> Iterator[list[str]]:
    sizes = 1, users_unit("N mm")[0], users_unit("mm")[0]
    for name, reason, *figures, as_built in candidates:
        said = [tr("chosen")] * (name == chosen) + [tr("as built") if as_built else tr("predicted")]
        remark = ", ".join(said + [tr("not feasible")] * bool(reason))
        if math.isnan(figures[0]):
            yield [name, "", "", "", reason]
        else:
            shown = np.divide(figures, sizes)
            yield [name, *(amount(x, ".4g" if x < 1e4 else ".6g") for x in shown), remark]
