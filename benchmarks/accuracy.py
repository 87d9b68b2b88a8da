"""The tables of docs/validation.md on cell properties: the libraries against fresh runs."""

import sys
from pathlib import Path

import numpy as np
from fresh import fresh_tests
from resumable import kept, print_table, run_chosen

import lattice_workbench as lw

sys.path.append(str(Path(__file__).parent.parent / "tests" / "support"))
from mixed_loads import usages_at_yield

BETWEEN = {
    "PC": [(0.07, 0.25), (0.11, 1.7), (0.18, 0), (0.443, 4.2)],
    "BCC": [(0.056, 0.25), (0.047, 4.2), (0.148, 0), (0.25, 0.85)],
    "Kelvin": [(0.043, 0.25), (0.066, 2.9), (0.097, 0), (0.147, 4.2)],
    "FCC": [(0.044, 0.25), (0.074, 2.9), (0.12, 0), (0.21, 4.2)],
    "octet": [(0.031, 0.25), (0.054, 2.9), (0.091, 0), (0.165, 4.2)],
}
"""Relative radii and n that lie between the samples of the libraries."""
MATERIALS_AT = [
    ("Al 2024-T3", "PA12", "316L"),
    ("Ti-6Al-4V", "PETG", "316L"),
    ("PA12", "AlSi10Mg", "Ti-6Al-4V"),
    ("PLA", "resin", "PA12"),
]
"""The materials that are tried at each of those four points."""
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


run_chosen(materials, library, surfaces)
