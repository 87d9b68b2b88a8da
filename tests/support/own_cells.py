"""Cell types that a user might define."""

import lattice_workbench as lw

CORNER, FACE, CENTRE, QUARTER = (0, 0, 0), (0.5, 0.5, 0), (0.5, 0.5, 0.5), (0.25, 0.25, 0.25)
BCC_AND_PC = [(CORNER, CENTRE), (CORNER, (1, 0, 0))]
STRUTS = {
    "BCC+PC": BCC_AND_PC,
    "rhombic dodecahedron": [(QUARTER, FACE), (QUARTER, CORNER)],
    "tesseract": [(CORNER, QUARTER), (QUARTER, (0.75, 0.25, 0.25)), (CORNER, (1, 0, 0))],
    "cuboctahedron": [((0.5, 0, 0), (0, 0.5, 0))],
    "spoked Kelvin": [(CENTRE, (0.5, 0.25, 0)), *lw.library("Kelvin").kind.families],
}
"""The last has a joint of 24 arms, with corners where six meet."""


def defined(name):
    return lw.define_cell_type(name, STRUTS[name]) if name in STRUTS else lw.library(name).kind
