"""The cell types that were tried for a study."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

HEADINGS = "Cell type", "Volume fraction", "Compliance, N mm", "Displacement, mm", ""


class Candidate(NamedTuple):
    cell_type: str
    reason: str
    """Why it is not feasible, or cannot be made. Empty if it is feasible."""
    volume_fraction: float
    compliance: float
    max_displacement: float
    as_built: bool
    """Whether these are of the refined, built part, and not predicted."""

    @classmethod
    def refused(cls, cell_type: str, reason: str) -> "Candidate":
        return cls(cell_type, reason, math.nan, math.nan, math.nan, False)


def packed(candidates: Sequence[Candidate]) -> dict[str, Any]:
    """As the fields of a result."""
    return {
        "tried_types": tuple(each.cell_type for each in candidates),
        "tried_reasons": tuple(each.reason for each in candidates),
        "tried_figures": np.array([each[2:] for each in candidates], dtype=float).reshape(-1, 4),
    }


def rows(candidates: Sequence[Candidate], chosen: str) -> Iterator[list[str]]:
    for name, reason, *figures, as_built in candidates:
        said = ["chosen"] * (name == chosen) + ["as built" if as_built else "predicted"]
        remark = ", ".join(said + ["not feasible"] * bool(reason))
        if math.isnan(figures[0]):
            yield [name, "", "", "", reason]
        else:
            yield [name, *(f"{each:.{4 if each < 1e4 else 6}g}" for each in figures), remark]
