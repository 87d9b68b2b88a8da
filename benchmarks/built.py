"""The check of the built part against CalculiX, and what refining gains."""

import resource
import sys
import time
from collections import ChainMap
from collections.abc import Callable, Iterable
from dataclasses import asdict
from itertools import starmap
from pathlib import Path
from typing import Any

import FreeCAD
import numpy as np
import Part
import real_parts
from isolated import run_isolated
from resumable import kept, place_for, print_table, run_chosen

import lattice_workbench as lw
from lattice_workbench.cells.cell_types import CELL_TYPES
from lattice_workbench.cli.job_file import parse_setting
from lattice_workbench.document.fem.builder import add_shape
from lattice_workbench.study.starting import BARE_LATTICE

sys.path.append(str(Path(__file__).parent.parent / "tests" / "support"))
from generated_parts import loaded_study
from plastic import CUT, OF_ANY_TYPE, PA12, SOLIDS, plastic_load_factor
from shapes import SHAPES, loaded

_FIGURES = ["compliance", "max_displacement"]
_FIGURES += [f"{limit}_load_factor" for limit in ("buckling", "yield", "first_yield")]
_SHAPED = ", allow_solid={0}, allow_void={0}"
_STEPS = np.array([0.9, 1.03, 1.15, 1.32])
_WIDE_STEPS = np.array([0.55, 0.7, 0.9, 1.05, 1.2, 1.4, 1.8, 2.2])
"""Of a plastic run, as multiples of the load at which the grid says that the part yields."""
_GENERATED = {f"generated part {seed}": seed for seed in (0, 8, 15, 31, 33, 40, 52)}
"""Bare ones, whose solids are small enough for that."""
_OTHER_TYPES = "octet", "FCC", "Kelvin"
_OF_TYPES = {
    f"{kind} bar": (Part.makeBox(16, 7, 10), (0, 0, -40), {"cell_type": kind})
    for kind in _OTHER_TYPES
}
_POSTS = {
    f"{kind} post": (Part.makeBox(10, 5, 5), (-5, 0, 0), PA12 | {"cell_type": kind})
    for kind in _OTHER_TYPES
}
_OF_TYPES_SMALL = {
    f"{name}, {kind}": (shape, force, settings | {"cell_type": kind})
    for name, (shape, force, settings) in OF_ANY_TYPE.items()
    for kind in _OTHER_TYPES
} | {
    f"{name}, sharp {kind}": (shape, force, settings | {"cell_type": kind, "fillets": False})
    for name, (shape, force, settings) in list(OF_ANY_TYPE.items())[:2]
    for kind in ("BCC", "PC")
}


def design(name: str, size: Callable[[Any], object] = lw.optimize) -> Any:
    """The study of that name with its result, which is kept like an answer."""
    path = _place(name, size)
    if not path.exists():
        size(study := _study(name))
        _keep(study, path)
    return FreeCAD.openDocument(str(path)).LatticeStudy


def _place(name: str, size: Callable[[Any], object]) -> Path:
    return place_for(f"{name}, {size.__name__}", ".FCStd", _file_of(name))


def _file_of(name: str) -> Path | None:
    """The STEP file that the study of that name starts from, if any."""
    part = name.split(", ")[0]
    return real_parts.step_file(part) if part in real_parts.NAMES else None


def _keep(study: Any, path: Path) -> None:
    study.Document.saveAs(str(path))
    FreeCAD.closeDocument(study.Document.Name)


def _verify(name: str, size: Callable[[Any], object], fineness: float) -> dict[str, Any]:
    study, start = design(name, size), time.perf_counter()
    sizes = {"max_nodes": 1e7, "elements_per_radius": fineness} if fineness else {}
    try:
        found = asdict(lw.verify(study, **sizes)) | {"seconds": time.perf_counter() - start}
    except lw.LatticeError as error:
        return {"error": str(error)}
    for limit, allowance in zip(
        ("yield", "first_yield", "buckling"), found["allowances"], strict=True
    ):
        found[f"{limit}_load_factor"] *= allowance  # it is the solvers' own errors that are sought
    return found


def _verified(name: str, size: Callable[[Any], object], fineness: float = 0) -> dict[str, Any]:
    """On the grid, or else by CalculiX with that many elements to a strut's radius."""
    title = f"{name}, {size.__name__}, {fineness or 'grid'}"
    return kept(title, _verify, name, size, fineness, reads=_file_of(name))


def _off(found: float, true: float) -> str:
    return f"{found / true - 1:+.1%}"


def _thin(study: Any) -> None:
    lw.grade(study, 0.09)


def _compared(name: str, fineness: float) -> list[object]:
    size = _thin if name in _POSTS else lw.refine
    grid, meshed = (_verified(name, size, each) for each in (0, fineness))
    if "error" in meshed:
        return [name, meshed["error"][:60]]
    errors = [_off(grid[each], meshed[each]) for each in _FIGURES]
    times = f"{grid['seconds']:.0f} s, {meshed['seconds']:.0f} s"
    return [name, *errors, f"{grid['error_estimate']:.1%}", meshed["passes"], times]


def agreement(names: Iterable[str] = SHAPES, fineness: float = 1) -> None:
    """The grid against CalculiX, on refined designs."""
    headings = ["", *_FIGURES, "its own estimate", "CalculiX passes it", "times"]
    print_table(headings, (_compared(name, fineness) for name in names))


def convergence() -> None:
    """The same with finer meshes. The skinned bar's takes 20 GB, and hours."""
    agreement(["column", "skinned bar"], 1.6)


def _plastic(name: str, size: Callable[[Any], object], factors: Any, fineness: float) -> float:
    return plastic_load_factor(design(name, size), factors, fineness)


def _against_plastic_run(name: str, steps: Any, fineness: float) -> list[object]:
    size = lw.refine if name.startswith("refined") or name in SHAPES else lw.optimize
    said = _verified(name, size)["yield_load_factor"]
    run = name, size, said * steps, fineness
    try:
        true = kept(f"{name}, plastic", _plastic, *run, reads=_file_of(name))
    except lw.SolverError as error:
        return [name, str(error)[:40], ""]
    return [name, f"{true:.3g}", _off(said, true)]


def strength() -> None:
    """The load at which the grid says that a solid yields, against a plastic run of CalculiX."""
    runs = [(name, _STEPS, 1.0) for name in SOLIDS] + [("cylinder", _STEPS, 0.8)]
    runs += [(name, _WIDE_STEPS, 0.8) for name in (*CUT, *_GENERATED)]
    print_table(["", "plastic run", "estimate"], starmap(_against_plastic_run, runs))


def _study(name: str) -> Any:
    if name in _GENERATED:
        return loaded_study(FreeCAD.newDocument(), _GENERATED[name])
    if name in (shapes := SHAPES | SOLIDS | CUT | _OF_TYPES | _POSTS | _OF_TYPES_SMALL):
        shape, force, settings = shapes[name]
        return loaded(FreeCAD.newDocument(), shape, force, **settings)
    part, kind, *others = name.split(", ")
    examples = {"beam": lw.examples.mbb_beam, "clevis": lw.examples.clevis_bracket}
    if example := (examples | {"quarter beam": quarter_beam}).get(part):
        given = (parse_setting(*each.split("="), Path()) for each in others)
        return example(cell_type=kind, **ChainMap(*given))
    return real_parts.study_of(part, real_parts.settings(kind, False) + others)


def measured(work: str, arguments: tuple[str]) -> dict[str, Any]:
    """In a process of its own: the optimum with its check, or else the refined design."""
    predicted = lw.optimize(study := _study(*arguments))
    start = time.perf_counter()
    getattr(lw, work)(study)
    seconds, result = time.perf_counter() - start, lw.result_of(study)
    if work == "refine":
        _keep(study, _place(arguments[0], lw.refine))
    return asdict(result.as_built) | {
        "predicted": predicted.compliance,
        "fraction": result.volume_fraction,
        "rounds": result.rounds,
        "mass": result.mass,
        "seconds": seconds,
        "gigabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6,
    }


def _run(work: str, name: str) -> dict[str, Any]:
    run = "built", work, (name,), 7200
    return kept(f"{name}, {work}, timed", run_isolated, *run, reads=_file_of(name))


def _figures(run: dict[str, Any]) -> str:
    words = "{compliance:.4g} | {fraction:.3f} | {usage:.2f} | {seconds:.0f} s, {gigabytes:.1f} GB"
    return words.format(**run)


def refining() -> None:
    """The built part of the optimum, and of the refined design."""

    def row(name: str) -> list[object]:
        before, after = _run("verify", name), _run("refine", name)
        error = _off(before["predicted"], before["compliance"])
        return [name, before["cells"], error, _figures(before), _figures(after), after["rounds"]]

    found = [name for name in real_parts.NAMES[:2] if real_parts.step_file(name)]
    names = [*SHAPES, *(f"{name}, PC, cell_size=6.5" for name in found[1:])]
    names += [f"{name}, {kind}" for name in found for kind in ("PC", "BCC")]
    figures = ["compliance", "volume fraction", "usage"]
    headings = ["", "cells", "prediction", *figures, "verify", *figures, "refine", "rounds"]
    print_table(headings, map(row, names))


def quarter_beam(**settings: Any) -> Any:
    """Of `lw.examples.mbb_beam`, between its mirror planes. It has a quarter of the compliance."""
    document = FreeCAD.newDocument()
    beam, analysis = (
        add_shape(document, "Beam", Part.makeBox(100, 20, 40)),
        lw.add_analysis(document),
    )
    across = [Part.makeLine((x, 0, z), (x, 20, z)) for x, z in ((20, 0), (100, 40))]
    lines = add_shape(document, "Lines", Part.Compound(across))
    lw.add_support(analysis, lines, "Edge1", axes="z")
    lw.add_support(analysis, beam, "Face2", axes="x")
    lw.add_support(analysis, beam, "Face4", axes="y")
    lw.add_force(analysis, lines, "Edge2", force=(0, 0, -24_300 / 4))
    return lw.make_study(beam, analysis, cell_size=5.0, **BARE_LATTICE | settings)


def beams() -> None:
    """The optimum of each cell type, and its built part."""
    runs = ((kind, _run("verify", f"quarter beam, {kind}")) for kind in CELL_TYPES)
    rows = (
        [kind, f"{4 * run['predicted']:.0f}", _figures(run | {"compliance": 4 * run["compliance"]})]
        for kind, run in runs
    )
    print_table(["", "predicted", "compliance", "volume fraction", "usage", "verify"], rows)


def cell_types() -> None:
    """The grid against CalculiX, for the types other than PC and BCC."""
    agreement([*_OF_TYPES, *_POSTS])


def type_strength() -> None:
    """As `strength`, for those types and for sharp joints."""
    rows = (_against_plastic_run(name, _WIDE_STEPS, 1.0) for name in _OF_TYPES_SMALL)
    print_table(["", "plastic run", "estimate"], rows)


def shaping() -> None:
    """The built part of the optimum, without solid and empty cells and with them."""

    def row(name: str) -> list[object]:
        plain, shaped = (_run("verify", name + more) for more in ("", _SHAPED.format("yes")))
        gain = _off(shaped["compliance"], plain["compliance"])
        return [name, _figures(plain), _figures(shaped), gain]

    figures = ["compliance", "volume fraction", "usage", "verify"]
    names = ["support_arm, BCC"] * bool(real_parts.step_file("support_arm")) + ["beam, PC"]
    print_table(["", *figures, *figures, "change"], map(row, names))


def clevis() -> None:
    runs = ((each, _run("refine", "clevis, BCC" + _SHAPED.format(each))) for each in ("yes", "no"))
    rows = ([each, f"{1000 * run['mass']:.1f} g", _figures(run)] for each, run in runs)
    print_table(["shaped", "mass", "compliance", "volume fraction", "usage", "refine"], rows)


if __name__ == "__main__":
    run_chosen(
        refining,
        agreement,
        convergence,
        strength,
        beams,
        cell_types,
        type_strength,
        shaping,
        clevis,
    )
