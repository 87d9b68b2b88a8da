"""A result as the flat properties of a document object."""

import inspect
from types import SimpleNamespace

from ..cells.cell_types import cell_type_of
from ..design.design import Design, SolidRegions
from ..design.tiling.tiled import tiled_lattice
from ..geometry.solid.shapes import matrix_of
from ..progress import Value
from ..results.candidates import Candidate
from ..results.cell_response import CellResponse
from ..results.distribution import Distribution
from ..results.result import Advice, Result
from ..spatial.frame import Frame
from .calls import read_once
from .proxy import stored_values
from .shapes import DocumentObject

_NUMBERS, _VECTORS, _TEXTS = (-1,), (-1, 3), tuple[str, ...]
STORED: dict[str, object] = {
    **{"feasible": bool, "reason": str, "warnings": _TEXTS, "estimate_warnings": _TEXTS},
    **{"cell_type": str, "cell_struts": (-1, 2, 3), "joints": _VECTORS, "stubs": _VECTORS},
    **{"joint_radius": _NUMBERS, "joint_fillet": _NUMBERS},
    **{"solid_levels": (-1, 4), "empty_cells": _VECTORS, "pad_thinning": float},
    **{"volume_fraction": float, "volume": float, "mass": float, "centres": _VECTORS},
    **dict.fromkeys(("share", "solid_share", "relative_density"), _NUMBERS),
    **dict.fromkeys(("strut_radius", "fillet_radius", "hill", "buckling"), _NUMBERS),
    **dict.fromkeys(("displacement", "loads", "reactions", "support_reactions"), _VECTORS),
    **{"compliances": _NUMBERS, "frequencies": _NUMBERS},
    **{"max_displacement": float, "whole_buckling_factor": float},
    **{"history": _VECTORS, "rounds": int},
    **{"tried_types": _TEXTS, "tried_reasons": _TEXTS, "tried_figures": (-1, 4)},
    **{f"advised_{name}": float for name in Advice._fields},
}
"""The attributes of a `Result` that are stored, each with its type or its array's shape."""


@read_once(of_outputs=True)
def stored_result(design: DocumentObject) -> Result:
    """The result that a document object holds. Its struts follow from its joints and stubs."""
    stored = SimpleNamespace(**stored_values(design, STORED))
    frame = Frame(design.CellSize, matrix_of(design.GridPlacement))

    def record(kind: type[Value], prefix: str = "") -> Value:
        return kind(
            *(getattr(stored, prefix + name) for name in inspect.signature(kind).parameters)
        )

    kind = cell_type_of(stored.cell_type, stored.cell_struts if len(stored.cell_struts) else None)
    sizes = stored.joint_radius / frame.cell_size, stored.joint_fillet / frame.cell_size
    lattice = tiled_lattice(kind, stored.joints, stored.stubs).resized(*sizes)
    regions = SolidRegions(stored.solid_levels, stored.empty_cells, stored.pad_thinning)
    tried = zip(
        stored.tried_types, stored.tried_reasons, stored.tried_figures.tolist(), strict=True
    )
    return Result(
        Design(frame, lattice, regions),
        record(Distribution),
        record(CellResponse),
        stored.feasible,
        stored.reason,
        stored.warnings,
        stored.estimate_warnings,
        stored.history,
        stored.rounds,
        [Candidate(name, why, a, b, c, bool(built)) for name, why, (a, b, c, built) in tried],
        record(Advice, "advised_"),
    )
