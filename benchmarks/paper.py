"""The paper's studies: tables for docs/validation.md, and pictures into docs/figures."""

from pathlib import Path

from resumable import print_table, run_chosen

import lattice_workbench as lw

FIGURES = Path("docs/figures")
KINDS = "BCC", "PC"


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
        cell = lw.Cell.from_parameters(kind, 5.0, radius, 4)
        path = FIGURES / f"contours_{kind}.png"
        lw.paper.plot_stress_contours(cell, path, elements_per_radius=2)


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


run_chosen(surfaces, fillets, beams)
