"""Writing the fields of the cells as CSV, and as a VTK unstructured grid (VTU), in mm."""

from pathlib import Path

import numpy as np

from ..arrays import Floats, Ints, Sites
from ..results.result import Result

SCALARS = (
    "share",
    "solid_share",
    "relative_density",
    "strut_radius",
    "fillet_radius",
    "hill",
    "buckling",
)
_HEXAHEDRON = 12  # VTK's number for that type of cell
BRICK_CORNERS = np.array([[x, y, z] for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))])


def write_csv(result: Result, path: Path) -> None:
    names = ["x", "y", "z", *SCALARS, "displacement_x", "displacement_y", "displacement_z"]
    table = np.column_stack(
        [result.centres, *(getattr(result, name) for name in SCALARS), result.displacement]
    )
    np.savetxt(path, table, "%.8g", ",", header=",".join(names), comments="")


def write_vtu(result: Result, path: Path) -> None:
    corners = result.corners[:, None] + BRICK_CORNERS
    nodes, count = Sites(corners), len(corners)
    cells = {
        "connectivity": nodes.find(corners).ravel(),
        "offsets": 8 * np.arange(1, count + 1),
        "types": np.full(count, _HEXAHEDRON),
    }
    sections: dict[str, dict[str, Floats] | dict[str, Ints]] = {
        "Points": {"points": result.frame.in_document(nodes.points.astype(float))},
        "Cells": cells,
        "CellData": {name: getattr(result, name) for name in (*SCALARS, "displacement")},
    }
    lines = [
        '<?xml version="1.0"?>',
        '<VTKFile type="UnstructuredGrid" version="0.1" byte_order="LittleEndian">',
        f'<UnstructuredGrid><Piece NumberOfPoints="{len(nodes)}" NumberOfCells="{count}">',
    ]
    for section, arrays in sections.items():
        lines.append(f"<{section}>")
        for name, values in arrays.items():
            if not np.isnan(values).any():
                kind = "Float64" if values.dtype.kind == "f" else "Int64"
                shape = ' NumberOfComponents="3"' * (values.ndim - 1)
                lines.append(f'<DataArray type="{kind}" Name="{name}"{shape} format="ascii">')
                lines += [" ".join(map(repr, values.ravel().tolist())), "</DataArray>"]
        lines.append(f"</{section}>")
    path.write_text("\n".join([*lines, "</Piece></UnstructuredGrid></VTKFile>\n"]))
