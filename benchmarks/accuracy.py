"""The libraries against fresh runs, and optimized designs against their solids."""

from collections.abc import Iterator
from dataclasses import asdict

import FreeCAD
from resumable import kept, print_table, run_chosen

import lattice_workbench as lw
from lattice_workbench.mechanics.library import QUANTITIES

BETWEEN = {
    "BCC": [(0.047, 4.2), (0.056, 0.25), (0.088, 1.7), (0.148, 2.9), (0.25, 0.85), (0.292, 4.2)],
    "PC": [(0.07, 0.25), (0.071, 4.2), (0.11, 1.7), (0.18, 0.85), (0.32, 2.9), (0.443, 4.2)],
}
CELLS_ACROSS = {"BCC": (2, 4, 6), "PC": (2, 4, 6, 8)}


def library_errors(kind: str, radius: float, n: float, name: str) -> dict[str, float]:
    material = lw.TYPICAL_MATERIALS[name]
    fresh = lw.homogenize(lw.Cell.from_parameters(kind, 1, radius, n), material, strength=True)
    shipped = lw.library(kind).properties(radius, n, material)
    names = (*QUANTITIES, "c11", "c12", "youngs_modulus")
    return {key: getattr(shipped, key) / getattr(fresh, key) - 1 for key in names}


def library_row(kind: str, radius: float, n: float, name: str = "Al 2024-T3") -> list[object]:
    errors = kept(f"library {kind} {radius} {n} {name}", library_errors, kind, radius, n, name)
    stiffness = [error for key, error in errors.items() if key == "c11" or "mod" in key]
    strength = [error for key, error in errors.items() if "yield" in key]
    return [
        kind,
        radius,
        n,
        name,
        *(f"{max(e, key=abs):+.1%}" for e in (stiffness, [errors["c12"]], strength)),
    ]


_LIBRARY = "cell", "R/L", "n", "material", "worst modulus", "C12", "worst yield"


def library() -> None:
    print_table(_LIBRARY, (library_row(kind, *at) for kind in BETWEEN for at in BETWEEN[kind]))


def materials() -> None:
    cells = ("BCC", 0.13, 2.25), ("PC", 0.16, 2.25)
    names = "Ti-6Al-4V", "AlSi10Mg", "316L", "PA12"
    print_table(_LIBRARY, (library_row(*cell, name) for cell in cells for name in names))


def verified_cantilever(kind: str, across: int, plate: float) -> dict[str, object]:
    """A quarter of a square cantilever that is twice as long as it is high, between its mirrors."""
    document = FreeCAD.newDocument()
    part, analysis = document.addObject("Part::Box"), lw.add_analysis(document)
    part.Length, part.Width, part.Height = 10 * across, 2.5 * across, 2.5 * across
    for face, axes in (("Face1", "xyz"), ("Face3", "y"), ("Face5", "xy")):
        lw.add_support(analysis, part, face, axes=axes)
    lw.add_force(analysis, part, "Face2", force=(0, 0, -1))
    study = lw.make_study(part, analysis, kind, 5.0, skin_thickness=plate, skin_faces=["Face2"])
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


run_chosen(library, materials, solids)
