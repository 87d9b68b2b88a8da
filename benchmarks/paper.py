"""The paper's studies: tables for docs/validation.md, and pictures into docs/figures."""

from pathlib import Path

import numpy as np
from fresh import fresh_tests
from resumable import kept, print_table, run_chosen

import lattice_workbench as lw

FIGURES = Path("docs/figures")
KINDS = "BCC", "PC"
OFFSETS = 2e-4, 4e-4, 2e-3


def cell(kind: str, radius: float, n: float = 0) -> lw.Cell:
    return lw.Cell.from_parameters(kind, 5.0, radius, n)


def mesh() -> None:
    rows = []
    for kind, radius in (("BCC", 0.213), ("PC", 0.245)):
        found = kept(f"mesh {kind}", lw.paper.mesh_sensitivity, cell(kind, radius))
        by_mesh = {(element, fineness): moduli for element, fineness, _, *moduli in found}
        for element in ("C3D4", "C3D8", "C3D10"):
            pairs = (
                zip(by_mesh[element, k], by_mesh["C3D10", 8], strict=True) for k in (2, 4, 6, 8)
            )
            worst = (max((a / b - 1 for a, b in each), key=abs) for each in pairs)
            rows.append([kind, element, *(f"{error:+.1%}" for error in worst)])
    print_table(["cell", "element", "2 to a radius", "4", "6", "8"], rows)


def surfaces() -> None:
    fits = {kind: lw.library(kind).polynomial_fits() for kind in KINDS}
    rows = ([name, *(f"{fits[kind][name].r_squared:.5f}" for kind in KINDS)] for name in fits["PC"])
    print_table(["R-squared", *KINDS], rows)
    for kind in KINDS:
        lw.paper.plot_response_surfaces(lw.library(kind), FIGURES / f"surfaces_{kind}.png")


def fillets() -> None:
    gains = {kind: lw.paper.fillet_effect(lw.library(kind)) for kind in KINDS}
    rows = ([name, *(f"{gains[kind][name]:+.1%}" for kind in KINDS)] for name in gains["PC"])
    print_table(["gain at density 0.2", *KINDS], rows)
    for kind, radius in (("BCC", 0.072), ("PC", 0.11)):
        path = FIGURES / f"contours_{kind}.png"
        lw.paper.plot_stress_contours(cell(kind, radius, 4), path, elements_per_radius=2)


def _yield_gains(kind: str, linear: bool) -> list[list[float]]:
    """By test and offset, from n = 0 to 5 at a density of 0.2."""
    cells = (lw.Cell.from_density(kind, 1.0, 0.2, n) for n in (0, 5))
    sharp, filleted = (fresh_tests(c, lw.AL_2024_T3, OFFSETS, linear)[:2, 1:] for c in cells)
    return np.round(100 * (filleted / sharp - 1), 1).tolist()


def yield_gains() -> None:
    """With our mesh and the paper's."""
    rows = (
        [kind, "C3D4" if linear else "ours", test, *gains]
        for kind in KINDS
        for linear in (False, True)
        for test, gains in zip(
            ("uniaxial", "shear"),
            kept(f"gains {kind} {linear}", _yield_gains, kind, linear),
            strict=True,
        )
    )
    print_table(["cell", "mesh", "test", *(f"{offset:.2%}" for offset in OFFSETS)], rows)


def cell_size() -> None:
    rows = []
    for kind, radius in (("PC", 0.283), ("BCC", 0.213)):
        points = [
            lw.paper.SizePoint(*point)
            for count in range(1, 9)
            for point in kept(
                f"size {kind} {count}",
                lw.paper.cell_size_sensitivity,
                cell(kind, radius),
                lw.AL_2024_T3,
                [count],
            )
        ]
        for test in ("compression", "shear"):
            rows.append([kind, test, *(f"{p.difference:+.1%}" for p in points if p.test == test)])
    print_table(["cell", "test", *map(str, range(1, 9))], rows)


def beams() -> None:
    studies = lw.paper.beam_cases()
    lw.paper.plot_beam_cases(studies, FIGURES / "beams.png")
    rows = []
    for name, study in studies.items():
        result, sharp = lw.result_of(study), lw.result_of(studies[study.CellType])
        figures = [
            f"{result.compliance:,.0f}",
            f"{1 - result.compliance / sharp.compliance:.1%}",
            f"{result.max_hill:.3f}",
            f"{result.max_buckling:.2f}",
            f"{lw.paper.hill_shares(study)[-1]:.1%}",
        ]
        rows.append([name, "yes" if result.feasible else "NO", *figures])
        if study.Fillets:
            lw.export(study, FIGURES / f"beam_{name}.png")
    headings = "case", "feasible", "compliance, N mm", "gain", "Hill", "buckling", "Hill over 0.95"
    print_table(headings, rows)


run_chosen(mesh, surfaces, fillets, yield_gains, cell_size, beams)
