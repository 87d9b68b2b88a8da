"""Parts on which no constant was fitted and no allowance was set.

They were chosen before any was solved. To tune on one is to use it up: add another in its place.
They are graded and not optimized, so their references hold whatever becomes of the optimizer.
"""

import Part
from shapes import loaded, rod

import lattice_workbench as lw

BOX, MATERIALS = Part.makeBox, lw.TYPICAL_MATERIALS
SHARP, BARE = {"fillets": False}, {"pad_thickness": 0}
HELD_OUT = {
    "PC": (BOX(12, 5, 10), (-200, 20, -60), "Ti-6Al-4V", 0.27, {"cell_type": "PC"}),
    "BCC": (BOX(11, 5, 5), (-150, 10, -15), "316L", 0.3, {"cell_type": "BCC"}),
    "sharp PC": (BOX(11, 5, 8), (0, 30, -90), "AlSi10Mg", 0.34, {"cell_type": "PC"} | SHARP),
    "sharp BCC": (BOX(9, 5, 5), (-200, 0, -25), "Al 2024-T3", 0.36, {"cell_type": "BCC"} | SHARP),
    "FCC": (BOX(9, 5, 5), (-60, 5, 0), "PA12", 0.33, {"cell_type": "FCC"}),
    "Kelvin": (BOX(8, 5, 5), (-100, 0, -20), "316L", 0.3, {"cell_type": "Kelvin"}),
    "octet": (BOX(7, 5, 5), (-80, 15, -60), "AlSi10Mg", 0.4, {"cell_type": "octet"}),
    "bare BCC rod": (rod(3.9, 8.5), (40, 0, -40), "Al 2024-T3", 0.38, {"cell_type": "BCC"} | BARE),
    "bare BCC bar": (BOX(8.3, 5, 6.1), (-60, 0, -20), "316L", 0.32, {"cell_type": "BCC"} | BARE),
}
"""The shape, the force on its end, the material, the density at its root, and the settings."""


def graded(document, name):
    """The study of that part, with a density that falls along it."""
    shape, force, material, density, settings = HELD_OUT[name]
    study = loaded(document, shape, force, material=MATERIALS[material], **settings)
    lw.grade(study, lambda x, y, z: density - 0.006 * x)
    return study
