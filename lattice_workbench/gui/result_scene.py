"""What the 3D view shows of a result."""

from contextlib import suppress
from typing import Any

import numpy as np
from PySide import QtCore

from ..document.result import current_setup, frame_of, stored_result
from ..document.shapes import DocumentObject
from ..errors import LatticeError
from ..optimization.rounding import holds
from ..output import sketch
from ..output.plots import field_values, palette
from . import scene
from .qt import translate

MOST_STRUT_CELLS = 12_000  # of eight struts
"""More cells than this are shown as boxes."""
_SHADES = 32


def field_names() -> dict[str, str]:
    return {
        "relative_density": translate("Lattice", "Relative density"),
        "strut_radius": translate("Lattice", "Strut radius, mm"),
        "fillet_radius": translate("Lattice", "Fillet radius, mm"),
        "hill": translate("Lattice", "Hill stress"),
        "buckling": translate("Lattice", "Buckling factor"),
        "displacement": translate("Lattice", "Displacement, mm"),
    }


def result_scene(design: DocumentObject, view: Any) -> scene.Node:
    result, frame, study = stored_result(design), frame_of(design), design.Study
    cells = np.floor(frame.in_cells(result.centres)).astype(int)
    shown = np.ones(len(cells), dtype=bool)
    if view.Section != "none":
        along = cells[:, "xyz".index(view.Section)]
        depth = along.max() - along if view.Section == "z" else along - along.min()
        shown = depth >= view.SectionDepth / 100 * depth.max()
    shown &= result.share + result.solid_share > 0
    filled = shown & (result.solid_share > 0.5) & bool(len(result.solid_levels))

    values = np.nan_to_num(field_values(result, view.Field))
    low, high = values.min(), values.max()
    if high - low <= 0.01 * high:
        low, high = 0.0, 2 * high or 1.0
    shades = np.minimum((_SHADES * (values - low) / (high - low)).astype(int), _SHADES - 1)
    usage = np.nan_to_num(result.hill) * getattr(study, "SafetyFactor", 1)
    kind = result.kind
    if study and (study.Buckling == "all" or kind.buckles_in_paper):
        usage = np.fmax(usage, result.buckling * study.BucklingSafetyFactor)
    over = ~np.vectorize(holds)(usage)
    shades[over] = _SHADES

    if view.Show == "struts" and len(cells) * max(len(kind.struts) / 8, 1) <= MOST_STRUT_CELLS:
        part = None
        with suppress(LatticeError):
            part = None if design.OutOfDate else current_setup(study).part.body
        shown &= (result.share + result.solid_share > 0.4) | bool(part)
        radius, cut = (
            result.strut_radius / frame.cell_size,
            result.share + result.solid_share < 0.999,
        )
        drawn = sketch.prisms(kind, cells, radius, shown, cut, part, result.stubs)
    else:
        drawn = sketch.boxes(cells, shown)

    colours, title = palette(_SHADES), [field_names()[view.Field]]
    if design.OutOfDate:
        title.insert(0, translate("Lattice", "OUT OF DATE"))
    elif result.fails:
        title.insert(0, translate("Lattice", "NOT FEASIBLE"))
    ticks = [QtCore.QLocale().toString(tick, "g", 3) for tick in np.linspace(low, high, 5).tolist()]
    extra = (translate("Lattice", "Over a limit"), colours[-1]) if over.any() else None
    return scene.group(
        scene.coloured(drawn, frame, colours, shades),
        *[scene.coloured(sketch.boxes(cells, filled), frame, colours, shades)] * int(filled.any()),
        scene.legend(title, colours[:-1], ticks, extra),
    )
