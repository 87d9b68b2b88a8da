"""The load at which a solid yields in an elastic-plastic run of CalculiX."""

from dataclasses import replace

import numpy as np
import Part
from shapes import TOP, ell, rod, turned

import lattice_workbench as lw
from lattice_workbench.document.result import current_setup
from lattice_workbench.fe import calculix
from lattice_workbench.fe.static import Statics
from lattice_workbench.models.calculix.loading import Loader
from lattice_workbench.models.calculix.solving import readings_of
from lattice_workbench.models.strength import YieldRegions
from lattice_workbench.paths import working_folder
from lattice_workbench.progress import silent
from lattice_workbench.study.verifying_solid import solid_mesh


def raw(check):
    """The check with its solver's own load factors, before the allowances lowered them."""
    names = "yield_load_factor", "first_yield_load_factor", "buckling_load_factor"
    pairs = zip(names, check.allowances, strict=True)
    return replace(check, **{name: getattr(check, name) * by for name, by in pairs})


def plastic_load_factor(study, multiples, fineness=1.0):
    """The load factor, within the `multiples`, at which some region reaches the yield offset."""
    setup, result = current_setup(study), lw.result_of(study)
    problem, frame = setup.problem(), setup.frame
    strains, sizes = [], [0]

    def has_yielded():
        sizes.append(calculix.printed_bytes(deck))
        tables = calculix.printed(deck, "displacements") if sizes[-1] != sizes[-2] else []
        for table in tables[len(strains) :]:
            if len(table) >= len(nodes):
                left = table[: len(nodes), 1:] - multiples[len(strains)] * elastic
                readings = readings_of(mesh, frame.turned_back(left), problem)
                strains.append(YieldRegions(readings).strains(readings.moves).max())
        return max(strains, default=0) > problem.yield_offset

    with working_folder(None) as folder:
        mesh = solid_mesh(setup, result, None, fineness, folder, silent)[0]
        loading = Loader(mesh, problem).loading(0)
        nodes, deck = frame.turned(mesh.nodes), folder / "plastic.inp"
        model = nodes, mesh.elements, problem.material
        elastic = Statics(*model, folder / "elastic.inp", lambda: None).solve(loading)[0]
        output = ["*NODE PRINT,NSET=NALL,FREQUENCY=1000", "U"]
        Statics(*model, deck, has_yielded).run(loading, ["*STATIC"], output, multiples, True)
        has_yielded()
    assert strains[0] < problem.yield_offset < strains[-1], strains
    return float(
        np.interp(np.log(problem.yield_offset), np.log(strains), multiples[: len(strains)])
    )


BOX, DOWN = Part.makeBox, (0, 0, -400)
LEAST, BARE_BCC = {"objective": "mass"}, {"cell_type": "BCC", "pad_thickness": 0}
SOLIDS = {
    "skinned PC bar": (BOX(14, 5, 8), DOWN, {"volume_fraction": 0.6, "skin_thickness": 0.6}),
    "thin PC struts": (BOX(15, 5, 10), (-500, 0, -15), {"volume_fraction": 0.2}),
    "PC rod": (rod(4.6, 13), (0, 60, -100), {"volume_fraction": 0.5}),
    "BCC tie": (BOX(12, 5, 5), (300, 0, 0), {"cell_type": "BCC", "volume_fraction": 0.4}),
    "turned grid in PA12": (
        BOX(14, 5, 9),
        (0, 0, -15),
        {"grid_rotation": turned(20), "material": lw.TYPICAL_MATERIALS["PA12"]},
    ),
    "skinned BCC": (
        BOX(10, 5, 6),
        DOWN,
        {"cell_type": "BCC", "volume_fraction": 0.65, "skin_thickness": 0.5},
    ),
    "refined L": (ell(20, 5, 10), (0, 0, -450), LEAST | {"held": TOP}),
    "refined PC tie": (BOX(17, 5, 9), (1500, 0, 0), LEAST),
    "refined BCC bar": (BOX(10, 5, 5), (0, 0, -100), LEAST | {"cell_type": "BCC"}),
    "refined PA12 bar": (
        BOX(17, 5, 9),
        (0, 0, -25),
        LEAST | {"material": lw.TYPICAL_MATERIALS["PA12"]},
    ),
}
"""No constant of the measure of strength was fitted on these, but the least allowance was set."""

CUT = {
    "webbed rod": (rod(5.2, 11.7), (100, 0, -60), BARE_BCC),
    "thin rod": (rod(4.3, 12), (0, 30, -60), BARE_BCC),
    "square bar": (BOX(13.3, 8.4, 8.2), (0, 40, -100), BARE_BCC),
    "flat bar": (BOX(11.6, 6.6, 8.6), (0, 0, -100), BARE_BCC),
    "turned bar": (BOX(13, 8, 8), (0, 0, -100), BARE_BCC | {"grid_rotation": turned(12)}),
    "padded bar": (BOX(13.6, 8.7, 6.4), (0, 40, -100), {"cell_type": "BCC"}),
    "padded turned bar": (
        BOX(13, 6.5, 9),
        (0, 40, -100),
        {"cell_type": "BCC", "grid_rotation": turned(25)},
    ),
}
"""BCC solids whose surfaces cut through joints, and leave slivers and necks."""

STOUT, PA12 = {"volume_fraction": 0.45}, {"material": lw.TYPICAL_MATERIALS["PA12"]}
OF_ANY_TYPE = {
    "refined tie": (BOX(11, 5, 5), (300, 0, 0), STOUT),
    "refined stub": (BOX(10, 5, 7), (0, 20, -100), STOUT),
    "refined PA12 post": (BOX(10, 5, 5), (-110, 0, -4), LEAST | PA12),
    "rod": (rod(3.6, 11), (80, 0, -30), STOUT),
    "skinned block": (BOX(9, 5, 6), (0, 0, -150), {"volume_fraction": 0.65, "skin_thickness": 0.4}),
    "turned block": (BOX(10, 5, 6), (200, 0, -20), STOUT | {"grid_rotation": turned(20)}),
}
"""Small enough for cells of many struts. The blur of those was fitted on the first two."""
