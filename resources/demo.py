"""The whole job on a bracket: refine it, fill it, and leave its files in a folder."""

import sys
from pathlib import Path

import lattice_workbench as lw

folder = Path(sys.argv[1]).absolute()
folder.mkdir(parents=True, exist_ok=True)
progress = lw.TerminalProgress()

study = lw.examples.bracket(cell_type="PC", cell_size=12, volume_fraction=0.4)
result = lw.refine(study, progress)
filled = lw.fill(study, progress)
files = [folder / name for name in ("bracket.3mf", "bracket.png", "report.html")]
lw.export_all(study, files, progress)
study.Document.saveAs(str(folder / "bracket.FCStd"))

summary = f"{result}\nThe solid has {filled.Volume:.0f} mm^3; the result has {result.volume:.0f}.\n"
(folder / "summary.txt").write_text(summary)
print(f"{summary}See bracket.FCStd, bracket.3mf, bracket.png and report.html in {folder}")
