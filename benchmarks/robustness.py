"""Generated parts: each must give a closed mesh. Some are filled or refined."""

import os
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import FreeCAD
from resumable import kept, print_table, run_chosen

import lattice_workbench as lw

sys.path.append(str(Path(__file__).parent.parent / "tests" / "support"))
from generated_parts import KINDS, default_study, generated_study, loaded_study
from mesh_files import printed_volume
from parts import member

FIRST, COUNT = int(os.environ.get("FIRST", 0)), int(os.environ.get("COUNT", 200))


def _mesh_volume(study: Any) -> float:
    with tempfile.TemporaryDirectory() as folder:
        lw.export(study, path := Path(folder, "part.stl"))
        return printed_volume(path)


def _solid_volume(study: Any) -> float:
    shape = lw.fill(study).Shape
    assert shape.countElement("Solid") == 1, "it is not one solid"
    assert shape.isValid(), "it is not valid"
    return shape.Volume


def _tried(build: Callable[[Any], float], seed: int, skinned: bool) -> dict[str, Any]:
    document, start = FreeCAD.newDocument(), time.perf_counter()
    try:
        study = generated_study(document, seed, skinned)
        error = build(study) / lw.result_of(study).volume - 1
        return {"error": error, "seconds": time.perf_counter() - start}
    except Exception:
        return {"failure": traceback.format_exc()}
    finally:
        FreeCAD.closeDocument(document.Name)


def _table(name: str, build: Callable[[Any], float], count: int) -> None:
    def row(kind: int, skinned: bool) -> list[object]:
        seeds = [seed for seed in range(FIRST, FIRST + count) if seed % len(KINDS) == kind]
        runs = {s: kept(f"{name} {s} {skinned}", _tried, build, s, skinned) for s in seeds}
        good = [run for run in runs.values() if "error" in run]
        return [
            KINDS[kind].__name__,
            "skinned" if skinned else "bare",
            f"{len(good)} of {len(runs)}",
            f"{max((run['error'] for run in good), key=abs, default=0):+.2%}",
            f"{max((run['seconds'] for run in good), default=0):.1f} s",
            " ".join(str(seed) for seed, run in runs.items() if "failure" in run),
        ]

    headings = name, "", "good", "worst volume", "slowest", "seeds that failed"
    print_table(headings, (row(k, skinned) for k in range(len(KINDS)) for skinned in (False, True)))


def meshes() -> None:
    _table("mesh", _mesh_volume, COUNT)


def solids() -> None:
    _table("solid", _solid_volume, COUNT // 7)


def _refined(seed: int) -> list[object]:
    document = FreeCAD.newDocument()
    try:
        predicted = lw.optimize(study := loaded_study(document, seed))
        before, after = lw.verify(study), lw.refine(study)
        return [
            f"{study.CellType}, {study.Objective}",
            f"{predicted.compliance / before.compliance - 1:+.0%}",
            f"{after.compliance / before.compliance - 1:+.0%}",
            f"{predicted.volume_fraction:.3f} to {after.volume_fraction:.3f}",
            f"{before.usage:.2f} to {after.as_built.usage:.2f}",
            after.rounds,
            after.reason,
        ]
    except lw.LatticeError as error:
        return [*[""] * 6, str(error)]
    finally:
        FreeCAD.closeDocument(document.Name)


def refining() -> None:
    figures = "prediction", "compliance", "volume fraction", "usage", "rounds", "why it fails"
    rows = (
        [seed, KINDS[seed % len(KINDS)].__name__, *kept(f"refined {seed}", _refined, seed)]
        for seed in range(FIRST, FIRST + COUNT // 14)
    )
    print_table(["seed", "", "", *figures], rows)


def _followed(seed: int) -> list[object]:
    """It is overloaded until it fails. Then each piece of its advice is followed."""
    study = loaded_study(FreeCAD.newDocument(), seed)
    lw.configure(study, objective="stiffness")
    force, allowed = member(study, "Force"), study.VolumeFraction
    force.Force *= lw.optimize(study).safety_factor * (2.0, 2.6, 3.3)[seed % 3]
    while (failing := lw.optimize(study)).feasible:
        force.Force *= 1.35
    study.VolumeFraction = failing.advised_volume_fraction or allowed
    heavier = lw.optimize(study).feasible if failing.advised_volume_fraction else ""
    study.VolumeFraction = allowed
    force.Force *= failing.advised_load_share or 1
    lighter = lw.optimize(study).feasible if failing.advised_load_share else ""
    advice = failing.advised_volume_fraction, heavier, failing.advised_load_share, lighter
    return [f"{failing.safety_factor:.2f}", allowed, *advice]


def advice() -> None:
    figures = "safety factor", "volume fraction", "advised", "holds", "share of the loads", "holds"
    rows = ([seed, *kept(f"advice {seed}", _followed, seed)] for seed in range(12))
    print_table(["seed", *figures], rows)


def _by_defaults(seed: int, call: str) -> list[object]:
    document, start = FreeCAD.newDocument(), time.perf_counter()
    study = default_study(document, seed)
    try:
        with tempfile.TemporaryDirectory() as folder:
            getattr(lw, call)(study)
            record = lw.export(study, path := Path(folder, "part.stl"))
            error = printed_volume(path) / (result := lw.result_of(study)).volume - 1
        assert record.checked
        told = "passes", f"{result.safety_factor:.2f}, volume {error:+.1%}"
    except lw.LatticeError as refusal:
        told = "refused", str(refusal)
    finally:
        FreeCAD.closeDocument(document.Name)
    return [*told, f"{time.perf_counter() - start:.0f} s"]


def defaults() -> None:
    """From a loaded part to its print file, with no setting given. Every third is refined."""
    jobs = [(seed, "optimize" if seed % 3 else "refine") for seed in range(FIRST, FIRST + 30)]
    rows = (
        [*job, KINDS[job[0] % len(KINDS)].__name__, *kept(f"defaults {job[0]}", _by_defaults, *job)]
        for job in jobs
    )
    print_table(["seed", "by", "", "", "safety factor, or why", "time"], rows)


run_chosen(meshes, solids, refining, advice, defaults)
