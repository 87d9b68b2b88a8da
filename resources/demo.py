"""Optimize and fill the MBB beam, and leave a document, a picture and a summary in a folder."""

import sys
from pathlib import Path

import lattice_workbench as lw

folder = Path(sys.argv[1]).absolute()
folder.mkdir(parents=True, exist_ok=True)
progress = lw.TerminalProgress()

study = lw.examples.mbb_beam()
result = lw.optimize(study, progress)
filled = lw.fill(study, progress)
lw.export(study, folder / "beam.png", progress)
lw.export(study, folder / "report.html")
study.Document.saveAs(str(folder / "beam.FCStd"))

summary = (
    f"{result}\nThe solid has {filled.Volume:.0f} mm^3; the optimizer said {result.volume:.0f}.\n"
)
(folder / "summary.txt").write_text(summary)
print(f"{summary}See beam.FCStd, beam.png, report.html and summary.txt in {folder}")
