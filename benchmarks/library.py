"""Compute the samples that the shipped libraries lack. Delete a library's file to rebuild it."""

import os
import sys
import time

import lattice_workbench as lw
from lattice_workbench.mechanics.cell_types import CELL_TYPES
from lattice_workbench.mechanics.library import shipped_path

for name in sys.argv[1:] or CELL_TYPES:
    start, used = time.perf_counter(), sum(os.times()[:4])
    lw.sweep(name, shipped_path(name), progress=lw.TerminalProgress(30))
    seconds, used = time.perf_counter() - start, sum(os.times()[:4]) - used
    print(f"{name}: {seconds:.0f} s, and {used:.0f} s of processor time", flush=True)
