"""The volumes of published STL and 3MF files as they are read, against PrusaSlicer's."""

import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import FreeCAD
from resumable import print_table

import lattice_workbench as lw
from lattice_workbench.document.shapes import workpiece_of
from lattice_workbench.errors import UnitInDoubt
from lattice_workbench.files.units import UNITS

_SAME, _GOOD = 0.005, ("sound", "mended")


def slicers_volumes(path: Path, folder: Path, scale: float) -> list[float]:
    """That which it tells, and of a project that of what it exports. Either may miss objects."""
    slicer, paths = ["prusa-slicer", "--datadir", str(folder), "--scale", str(scale)], [path]
    if path.suffix.lower() == ".3mf":
        paths.append(flat := folder / "flat.stl")
        flat.unlink(missing_ok=True)
        subprocess.run([*slicer, "--export-stl", "-o", flat, path], capture_output=True)
    runs = (subprocess.run([*slicer, "--info", each], capture_output=True) for each in paths)
    volumes = (re.findall(rb"^volume = (\S+)", run.stdout, re.MULTILINE) for run in runs)
    return [sum(map(float, found)) for found in volumes if found]


def tried(path: Path, folder: Path, unit: str | None = None) -> tuple[str, str, float]:
    """How it went, why, and the processor's seconds to read it and make it ready for a study.

    A question about its unit is answered with metres.
    """
    document, start = FreeCAD.newDocument(), time.process_time()
    try:
        workpiece = workpiece_of(lw.import_part(path, document, unit=unit))
        volume, said = workpiece.volume, " ".join(workpiece.warnings)
    except UnitInDoubt:
        outcome, *rest = tried(path, folder, "m")
        return f"{outcome}, in metres", *rest
    except lw.LatticeError as error:
        return "refused", str(error), time.process_time() - start
    finally:
        FreeCAD.closeDocument(document.Name)
    seconds = time.process_time() - start
    if not (theirs := slicers_volumes(path, folder, UNITS[unit or "mm"])):
        return "read, but not by PrusaSlicer", said, seconds
    if abs(error := min((volume / each - 1 for each in theirs), key=abs)) > _SAME:
        return "differs", f"{error:+.1%}. {said}", seconds
    return "mended" if "was mended" in said else "sound", said, seconds


def main(parts: Path) -> None:
    files = sorted(path for path in parts.rglob("*") if path.suffix.lower() in (".stl", ".3mf"))
    with tempfile.TemporaryDirectory() as folder:
        runs = {path: tried(path, Path(folder)) for path in files}
    counts = Counter((path.suffix.lower(), run[0]) for path, run in runs.items())
    print_table(["", "", "files"], [(*kind, count) for kind, count in sorted(counts.items())])
    others = [(p.name, *run[:2]) for p, run in runs.items() if not run[0].startswith(_GOOD)]
    print_table(["file", "", "why"], others)
    seconds = sorted(run[2] for run in runs.values())
    median = seconds[len(seconds) // 2]
    print(f"\nThe median took {median:.2f} s, and the slowest {seconds[-1]:.1f} s.")


main(Path(sys.argv[1]))
