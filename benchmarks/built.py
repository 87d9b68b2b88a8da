"""The check of the built part against CalculiX, and what refining gains."""

import sys
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import FreeCAD
import numpy as np
from resumable import ANSWERS, kept, print_table, run_chosen

import lattice_workbench as lw

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from plastic import SOLIDS, plastic_load_factor
from shapes import SHAPES, loaded

_STEPS = np.array([0.8, 0.92, 1.0, 1.08, 1.17, 1.3])
"""Of a plastic run, as multiples of the load at which the grid says that the part yields."""


def design(name: str, size: Callable[[Any], object] = lw.optimize) -> Any:
    """The study of that name with its result, which is kept like an answer."""
    path = ANSWERS / f"{name}, {size.__name__}.FCStd"
    if not path.exists():
        shape, force, settings = (SHAPES | SOLIDS)[name][:3]
        size(study := loaded(FreeCAD.newDocument(), shape, force, **settings))
        ANSWERS.mkdir(parents=True, exist_ok=True)
        study.Document.saveAs(str(path.absolute()))
        FreeCAD.closeDocument(study.Document.Name)
    return FreeCAD.openDocument(str(path.absolute())).LatticeStudy


def _verified(name: str, solver: str, size: Callable[[Any], object]) -> lw.Verification:
    def work() -> dict[str, Any]:
        study, sizes = design(name, size), {"max_nodes": 1e7} if solver == "calculix" else {}
        return asdict(lw.verify(study, solver=solver, **sizes))

    return lw.Verification(**kept(f"{name}, {size.__name__}, {solver}", work))


def _off(found: float, true: float) -> str:
    return f"{found / true - 1:+.1%}"


def agreement() -> None:
    """The grid against CalculiX."""
    figures = "compliance", "max_displacement", "buckling_load_factor", "yield_load_factor"

    def row(name: str) -> list[object]:
        grid, meshed = (_verified(name, solver, lw.optimize) for solver in ("grid", "calculix"))
        errors = [_off(getattr(grid, each), getattr(meshed, each)) for each in figures]
        return [name, grid.cells, *errors, f"{grid.error_estimate:.1%}"]

    print_table(["", "cells", *figures, "its own estimate"], map(row, SHAPES))


def strength() -> None:
    """The load at which the grid says that a solid yields, against a plastic run of CalculiX."""

    def row(name: str) -> list[object]:
        size = lw.refine if name.startswith("refined") else lw.optimize
        said = _verified(name, "grid", size).yield_load_factor
        true = kept(f"{name}, plastic", plastic_load_factor, design(name, size), said * _STEPS)
        return [name, f"{true:.3g}", _off(said, true)]

    print_table(["", "plastic run", "estimate"], map(row, SOLIDS))


if __name__ == "__main__":
    run_chosen(agreement, strength)
