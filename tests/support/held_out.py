"""Parts on which no constant of the check was fitted, and what CalculiX finds for them.

Each was chosen before it was solved. To tune on one is to use it up: add another in its place.
Three allowances were set to cover them: CalculiX's for the sharp BCC, that of buckling for the bare
rod, and that of stiffness for the BCC. The other parts are held out from each of those.

They are graded and not optimized, so their references hold whatever becomes of the optimizer.
"""

from typing import NamedTuple

import numpy as np
import Part
from plastic import plastic_load_factor, raw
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


class Reference(NamedTuple):
    compliance: float
    max_displacement: float
    buckling_load_factor: float
    first_yield_load_factor: float
    yield_load_factor: float


REFERENCES = {
    "PC": Reference(1.3452, 0.061781, 15.859, 3.4242, 4.728),
    "BCC": Reference(0.91896, 0.027766, 45.871, 1.222, 1.624),
    "sharp PC": Reference(2.1344, 0.07256, 107.89, 1.1491, 1.626),
    "sharp BCC": Reference(2.328, 0.047934, 24.172, 1.2837, 1.255),
    "FCC": Reference(3.6493, 0.17964, 4.6183, 0.71785, 0.7841),
    "Kelvin": Reference(0.11036, 0.0039704, 295.13, 3.1742, 4.947),
    "octet": Reference(0.54936, 0.0186, 113.29, 1.5035, 2.178),
    "bare BCC rod": Reference(0.29324, 0.016879, 26.582, 1.1267, 0.7433),
    "bare BCC bar": Reference(0.17993, 0.010611, 189.28, 2.4798, 3.41),
}
"""What `reference` gives with CalculiX 2.20. Each takes up to a minute."""


def reference(study):
    """An elastic and a plastic run of CalculiX, with one element to a strut's radius."""
    elastic = raw(lw.verify(study, buckling=True, elements_per_radius=1.0, max_nodes=1e7))
    multiples = raw(lw.verify(study)).yield_load_factor * np.geomspace(0.7, 2.2, 13)
    figures = (getattr(elastic, name) for name in Reference._fields[:-1])
    return Reference(*figures, plastic_load_factor(study, multiples))


def graded(document, name, **limits):
    """The study of that part, with a density that falls along it."""
    shape, force, material, density, settings = HELD_OUT[name]
    study = loaded(document, shape, force, material=MATERIALS[material], **settings | limits)
    lw.grade(study, lambda x, y, z: density - 0.006 * x)
    return study
