"""Compute the samples that the shipped libraries lack. Delete a library's file to rebuild it."""

import sys

import lattice_workbench as lw
from lattice_workbench.cells.cell_types import CELL_TYPES
from lattice_workbench.cells.library import shipped_path
from lattice_workbench.homogenization.sweep import SAMPLE_NS

for name in sys.argv[1:] or CELL_TYPES:
    # Where fillets grow large, most of a sharp crease's weakness is gone before the first step.
    ns = sorted([*SAMPLE_NS, *[0.2] * int(CELL_TYPES[name].largest_ball > 1)])
    lw.sweep(name, shipped_path(name), ns=ns, progress=lw.TerminalProgress(30))
