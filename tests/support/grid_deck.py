"""The homogenized model itself in CalculiX, to check and time our solver against."""

import numpy as np

from lattice_workbench.cells.properties import Properties
from lattice_workbench.fe import calculix
from lattice_workbench.fe.calculix import number

_BRICK_ORDER = [0, 4, 6, 2, 1, 5, 7, 3]


def solve_with_calculix(response, deck, element="C3D8I"):
    """The displacements (nodes, 3). Cells must be whole, and supports on nodes."""
    grid, boundary = response.model.grid, response.model.boundaries[0]
    cards = calculix.node_cards(grid.space.cell_size * grid.node_places)
    cards += calculix.element_cards(element, grid.corners[:, _BRICK_ORDER])
    for k, moduli in enumerate(response.moduli, 1):
        cell = Properties.from_moduli(1.0, *moduli)
        a, b, c = map(number, (cell.c11, cell.c12, cell.c44))
        cards += [f"*ELSET,ELSET=E{k}", str(k), f"*MATERIAL,NAME=M{k}", "*ELASTIC,TYPE=ORTHO"]
        cards += [",".join([a, b, a, b, b, a, c, c]), c, f"*SOLID SECTION,ELSET=E{k},MATERIAL=M{k}"]
    cards += ["*STEP", "*STATIC", "*BOUNDARY"]
    cards += [f"{dof // 3 + 1},{dof % 3 + 1}" for dof in np.unique(boundary.held.indices)]
    cards.append("*CLOAD")
    for dof in np.flatnonzero(boundary.forces):
        cards.append(f"{dof // 3 + 1},{dof % 3 + 1},{number(boundary.forces[dof])}")
    calculix.solve(deck, [*cards, "*NODE PRINT,NSET=NALL", "U", "*END STEP"], lambda: False)
    return calculix.printed(deck, "displacements")[0][:, 1:]
