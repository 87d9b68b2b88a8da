"""The tables of docs/validation.md on the built part: its check against CalculiX, and refining."""

import sys
from pathlib import Path
from typing import Any

import FreeCAD
import numpy as np
import Part
import real_parts
from resumable import ROOT, kept, place_for, print_table, run_chosen

import lattice_workbench as lw

sys.path.append(str(ROOT / "tests" / "support"))
from held_out import REFERENCES, graded
from plastic import CUT, OF_ANY_TYPE, PA12, SOLIDS, plastic_load_factor
from shapes import SHAPES, loaded

_LIMITS = "yield", "first_yield", "buckling"
_PLASTIC_STEPS = np.array([0.55, 0.7, 0.9, 1.03, 1.15, 1.32, 1.7, 2.2])
"""The loads of a plastic run, as multiples of that at which the grid says that the part yields."""
_OTHER_TYPES = "octet", "FCC", "Kelvin"
_POSTS = {
    f"{kind} post": (Part.makeBox(10, 5, 5), (-5, 0, 0), PA12 | {"cell_type": kind})
    for kind in _OTHER_TYPES
}
_VARIANTS = {kind: {"cell_type": kind} for kind in _OTHER_TYPES}
_VARIANTS |= {f"sharp {kind}": {"cell_type": kind, "fillets": False} for kind in ("BCC", "PC")}
_CASES = SHAPES | SOLIDS | CUT | _POSTS
_CASES |= {
    f"{name}, {variant}": (shape, force, settings | more)
    for name, (shape, force, settings) in OF_ANY_TYPE.items()
    for variant, more in _VARIANTS.items()
}
_OVERRATED = ROOT / "tests" / "data" / "overrated"
_STORED = [
    (_OVERRATED / "sharp_stub.FCStd", "sharp BCC stub", "yield", 1.4285),
    (_OVERRATED / "generated_8.FCStd", "BCC part with no pads", "yield", 0.9348),
    (_OVERRATED / "octet_post.FCStd", "octet post in PA12", "yield", 0.8891),
    (_OVERRATED / "fcc_bar.FCStd", "FCC bar", "buckling", 102.46),
    (_OVERRATED / "fork.FCStd", "PC fork", "first_yield", 5.893),
]
"""Stored designs that the grid overrates, each with the load factor that CalculiX finds for it."""


def _study(name: str) -> Any:
    if name in real_parts.NAMES:
        return real_parts.guided_study(name)
    shape, force, settings = _CASES[name]
    return loaded(FreeCAD.newDocument(), shape, force, stubs="remove", **settings)


def _design(name: str) -> Any:
    """The sized study of that name. Its document is kept, so that all solvers get one design."""
    if not (path := place_for(name, ".FCStd")).exists():
        study = _study(name)
        if name in _POSTS:
            lw.grade(study, 0.09)
        elif name in SHAPES or name.startswith("refined"):
            lw.refine(study)
        else:
            lw.optimize(study)
        study.Document.saveAs(str(path))
        FreeCAD.closeDocument(study.Document.Name)
    return FreeCAD.openDocument(str(path)).LatticeStudy


def _figures(check: lw.Verification) -> dict[str, float]:
    """The figures of a check. Each load factor is given as the solver found it, and as reported."""
    figures = {"compliance": check.compliance, "displacement": check.max_displacement}
    for limit, allowance in zip(_LIMITS, check.allowances, strict=True):
        figures[f"reported {limit}"] = getattr(check, f"{limit}_load_factor")
        figures[limit] = allowance * figures[f"reported {limit}"]
    return figures


def _checked(name: str, solver: str) -> dict[str, float]:
    whole = {"max_nodes": 10**7} if solver == "calculix" else {}
    return _figures(lw.verify(_design(name), solver=solver, **whole))


def _check(name: str, solver: str = "grid") -> dict[str, float]:
    return kept(f"{name}, {solver}", _checked, name, solver)


def _error(found: float, true: float, digits: int = 0) -> str:
    return f"{100 * (found / true - 1):+.{digits}f} %"


def _load_errors(grid: dict[str, float], limit: str, true: float) -> list[str]:
    return [_error(grid[key], true) for key in (limit, f"reported {limit}")]


def _refined(name: str) -> dict[str, Any]:
    predicted = lw.optimize(study := _study(name))
    before, after = lw.verify(study), lw.refine(study)
    study.Document.saveAs(str(place_for(name, ".FCStd")))
    FreeCAD.closeDocument(study.Document.Name)
    return {
        "cells": before.cells,
        "predicted": predicted.compliance,
        "compliance": [before.compliance, after.compliance],
        "fraction": [predicted.volume_fraction, after.volume_fraction],
        "usage": [before.usage, after.as_built.usage],
    }


def _refining_row(name: str) -> list[object]:
    reads = real_parts.step_file(name) if name in real_parts.NAMES else None
    run = kept(f"{name}, refined", _refined, name, reads=reads)
    before, after = run["compliance"]
    return [
        name,
        run["cells"],
        _error(run["predicted"], before),
        _error(after, before),
        "{:.3f} to {:.3f}".format(*run["fraction"]),
        "{:.2f} to {:.2f}".format(*run["usage"]),
    ]


def _stored(path: Path) -> dict[str, float]:
    return _figures(lw.verify(FreeCAD.openDocument(str(path)).LatticeStudy))


def _agreement_row(name: str) -> list[object]:
    grid, meshed = _check(name), _check(name, "calculix")
    stiffness = (_error(grid[each], meshed[each], 1) for each in ("compliance", "displacement"))
    loads = (", ".join(_load_errors(grid, each, meshed[each])) for each in _LIMITS[1:])
    return [name, *stiffness, *loads]


def _plastic(name: str, factors: Any) -> float:
    return plastic_load_factor(_design(name), factors, 0.8 if name in CUT else 1.0)


def _strength_row(name: str) -> list[object]:
    grid = _check(name)
    true = kept(f"{name}, plastic", _plastic, name, grid["yield"] * _PLASTIC_STEPS)
    return [name, *_load_errors(grid, "yield", true)]


def _held_out(name: str) -> dict[str, float]:
    return _figures(lw.verify(graded(FreeCAD.newDocument(), name)))


def _held_out_row(name: str) -> list[object]:
    grid, true = kept(f"held out, {name}", _held_out, name), REFERENCES[name]
    loads = (_load_errors(grid, each, getattr(true, f"{each}_load_factor")) for each in _LIMITS)
    return [
        name,
        _error(grid["compliance"], true.compliance, 1),
        _error(grid["displacement"], true.max_displacement, 1),
        *map(", ".join, loads),
    ]


def refining() -> None:
    names = "cylinder", "BCC cylinder", "skinned bar", "fork", "L-bracket", "column"
    headings = "Part", "Cells", "Prediction", "Change by refining", "Volume fraction", "Usage"
    print_table(headings, map(_refining_row, (*names, "shelf_bracket")))


def held_out() -> None:
    headings = "Part", "Compliance", "Displacement", "Yield", "First yield", "Buckling"
    print_table(headings, map(_held_out_row, REFERENCES))


def agreement() -> None:
    names = [
        "thin PC struts",
        "PC rod",
        "BCC tie",
        "refined BCC bar",
        "octet post",
        "FCC post",
        "Kelvin post",
    ]
    headings = "Part", "Compliance", "Displacement", "First yield", "Buckling"
    print_table(headings, map(_agreement_row, names))


def strength() -> None:
    names = [
        "skinned PC bar",
        "thin PC struts",
        "PC rod",
        "BCC tie",
        "turned grid in PA12",
        "skinned BCC",
        "thin rod",
        "refined PC tie",
        "refined BCC bar",
        "refined PA12 bar",
        "refined stub, sharp BCC",
    ]
    print_table(["Part", "Solver", "Reported"], map(_strength_row, names))


def known() -> None:
    rows = (
        [title, limit.replace("_", " "), *_load_errors(kept(title, _stored, path), limit, true)]
        for path, title, limit, true in _STORED
    )
    print_table(["Design", "Load", "Solver", "Reported"], rows)


if __name__ == "__main__":
    run_chosen(refining, held_out, agreement, strength, known)
