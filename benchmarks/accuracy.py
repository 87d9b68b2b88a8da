"""The libraries against fresh runs, and optimized designs against their solids."""

import sys
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

import FreeCAD
import numpy as np
from fresh import fresh_tests
from resumable import kept, print_table, run_chosen

import lattice_workbench as lw
from lattice_workbench.study.starting import BARE_LATTICE

sys.path.append(str(Path(__file__).parent.parent / "tests" / "support"))
from mixed_loads import usages_at_yield

BETWEEN = {
    "PC": [(0.07, 0.25), (0.11, 1.7), (0.18, 0), (0.443, 4.2)],
    "BCC": [(0.056, 0.25), (0.047, 4.2), (0.148, 0), (0.25, 0.85)],
    "Kelvin": [(0.043, 0.25), (0.066, 2.9), (0.097, 0), (0.147, 4.2)],
    "FCC": [(0.044, 0.25), (0.074, 2.9), (0.12, 0), (0.21, 4.2)],
    "octet": [(0.031, 0.25), (0.054, 2.9), (0.091, 0), (0.165, 4.2)],
}
"""Relative radii and n that are no samples."""
MATERIALS_AT = [
    ("Al 2024-T3", "PA12", "316L"),
    ("Ti-6Al-4V", "PETG", "316L"),
    ("PA12", "AlSi10Mg", "Ti-6Al-4V"),
    ("PLA", "resin", "PA12"),
]
"""Those that are tried at each of the four."""
CELLS_ACROSS = {"BCC": (2, 4, 6), "PC": (2, 4, 6, 8)}
_FIGURES = "youngs_modulus", "shear_modulus", "bulk_modulus"
_FIGURES += "yield_uniaxial", "yield_shear", "yield_hydrostatic"


def _fresh(kind: str, radius: float, n: float, name: str, calculix: bool) -> list[float]:
    cell, material = lw.Cell.from_parameters(kind, 1, radius, n), lw.TYPICAL_MATERIALS[name]
    if not calculix:
        return fresh_tests(cell, material, [2e-5, 6e-5, 2e-4])[:, [0, -1]].T.ravel().tolist()
    found = lw.homogenize(cell, material, strength=True)
    return [getattr(found, figure) for figure in _FIGURES]


def _row(kind: str, radius: float, n: float, name: str, calculix: bool) -> list[object]:
    fresh = kept(
        f"fresh {kind} {radius} {n} {name} {calculix}", _fresh, kind, radius, n, name, calculix
    )
    shipped = lw.library(kind).properties(radius, n, lw.TYPICAL_MATERIALS[name])
    errors = np.divide([getattr(shipped, figure) for figure in _FIGURES], fresh) - 1
    return [kind, radius, n, name, *(f"{max(e, key=abs):+.1%}" for e in errors.reshape(2, 3))]


_HEADINGS = "cell", "R/L", "n", "material", "worst modulus", "worst yield"


def materials() -> None:
    """Against the sweeps' solver, in the material itself."""
    rows = (
        _row(kind, *at, name, False)
        for kind, places in BETWEEN.items()
        for at, names in zip(places, MATERIALS_AT, strict=True)
        for name in names
    )
    print_table(_HEADINGS, rows)


def library() -> None:
    """Against CalculiX."""
    chosen = (1, "Ti-6Al-4V"), (2, "PA12")
    rows = (_row(kind, *BETWEEN[kind][k], name, True) for kind in BETWEEN for k, name in chosen)
    print_table(_HEADINGS, rows)


def surfaces() -> None:
    """What each criterion says at the true yield, under 24 mixed stresses. Under 1 is unsafe."""
    cells = [("PC", 0.14), ("PC", 0.3), ("BCC", 0.06), ("BCC", 0.16), ("octet", 0.06)]
    cells += [("octet", 0.13), ("FCC", 0.08), ("FCC", 0.17), ("Kelvin", 0.06), ("Kelvin", 0.12)]
    rows = []
    for (kind, radius), name in zip(cells, 4 * ["Al 2024-T3", "PA12", "316L"], strict=False):
        found = kept(f"surface {kind} {radius}", usages_at_yield, kind, radius, name, 24)
        rows.append([kind, radius, name, *(f"{min(u):.2f} to {max(u):.2f}" for u in found)])
    print_table(["cell", "R/L", "material", "Hill's", "safe"], rows)


def verified_cantilever(kind: str, across: int, plate: float) -> dict[str, object]:
    """A quarter of a square cantilever that is twice as long as it is high, between its mirrors."""
    document = FreeCAD.newDocument()
    part, analysis = document.addObject("Part::Box"), lw.add_analysis(document)
    part.Length, part.Width, part.Height = 10 * across, 2.5 * across, 2.5 * across
    for face, axes in (("Face1", "xyz"), ("Face3", "y"), ("Face5", "xy")):
        lw.add_support(analysis, part, face, axes=axes)
    lw.add_force(analysis, part, "Face2", force=(0, 0, -1))
    study = lw.make_study(
        part, analysis, kind, 5.0, 0.3, skin_thickness=plate, skin_faces=["Face2"], **BARE_LATTICE
    )
    lw.optimize(study)
    return asdict(lw.verify(study, max_nodes=10**7, buckling=False))


def solid_rows() -> Iterator[list[object]]:
    cases = [(across, kind) for kind, counts in CELLS_ACROSS.items() for across in counts]
    for across, kind in sorted(cases):
        for plate in (1.0, 0.0)[: 1 + (across <= 4)]:
            name = f"solid {kind} {across} {plate}"
            check = lw.Verification(**kept(name, verified_cantilever, kind, across, plate))
            yield [
                kind,
                across,
                "plate" if plate else "bare",
                f"{check.nodes:,}",
                f"{check.compliance_error:+.1%}",
                f"{check.predicted_max_displacement / check.max_displacement - 1:+.1%}",
                f"{check.predicted_max_hill / check.max_hill - 1:+.0%}",
            ]


def solids() -> None:
    headings = "cell", "cells across", "loaded end", "nodes", "compliance", "displacement", "Hill"
    print_table(headings, solid_rows())


run_chosen(materials, library, surfaces, solids)
