"""Graded Lattice: optimized, filleted lattice solids in FreeCAD. Units are mm, N and MPa.

The method is that of Wang, Zhu, Sun and Li, "Optimization of graded filleted lattice structures
subject to yield and buckling constraints".
"""

import FreeCAD  # noqa: F401  (Part and Fem cannot be imported before it)

from . import examples
from .document.exporting import estimate_export, export
from .document.jobs import fill, grade, is_up_to_date, optimize, result_of
from .document.study import configure, make_study, suggest_cell_size
from .errors import Cancelled, FilletError, GeometryError, InputError, LatticeError, SolverError
from .geometry.cell_shape import cell_shape
from .homogenization.homogenize import homogenize
from .homogenization.sweep import sweep
from .mechanics.cell import Cell
from .mechanics.library import Library, library
from .mechanics.material import AL_2024_T3, Material, Properties
from .optimization.result import Result
from .progress import TerminalProgress

__version__ = "0.1.0"
__all__ = [
    "AL_2024_T3",
    "Cancelled",
    "Cell",
    "FilletError",
    "GeometryError",
    "InputError",
    "LatticeError",
    "Library",
    "Material",
    "Properties",
    "Result",
    "SolverError",
    "TerminalProgress",
    "cell_shape",
    "configure",
    "estimate_export",
    "examples",
    "export",
    "fill",
    "grade",
    "homogenize",
    "is_up_to_date",
    "library",
    "make_study",
    "optimize",
    "result_of",
    "suggest_cell_size",
    "sweep",
]
