"""Compute the samples that the shipped libraries lack. Delete a library's file to rebuild it."""

import lattice_workbench as lw
from lattice_workbench.mechanics.cell_types import CELL_TYPES
from lattice_workbench.mechanics.library import shipped_path

for name in CELL_TYPES:
    lw.sweep(name, shipped_path(name), progress=lw.TerminalProgress(30))
