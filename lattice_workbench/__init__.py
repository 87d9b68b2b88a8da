"""Graded Lattice: optimized, filleted lattice solids in FreeCAD. Units are mm, N and MPa.

The method is that of Wang, Zhu, Sun and Li, "Optimization of graded filleted lattice structures
subject to yield and buckling constraints".
"""

import sys
from importlib.util import find_spec

if sys.version_info < (3, 10):  # noqa: UP036
    raise ImportError(
        f"Graded Lattice needs Python 3.10 or later, and this is {sys.version.split()[0]}. "
        "The bundles of FreeCAD 1.0 and later have it."
    )

from .errors import Cancelled, FilletError, GeometryError, InputError, LatticeError, SolverError
from .progress import TerminalProgress
from .runtime.packages import lacking_essentials, require_essentials

__version__ = "0.1.0"
__all__ = [
    "AL_2024_T3",
    "TYPICAL_MATERIALS",
    "Cancelled",
    "Cell",
    "Export",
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
    "Verification",
    "add_acceleration",
    "add_analysis",
    "add_bearing_load",
    "add_force",
    "add_mass",
    "add_pin_support",
    "add_pressure",
    "add_remote_load",
    "add_rotation",
    "add_self_weight",
    "add_support",
    "cell_chart",
    "cell_shape",
    "compare",
    "complete_material",
    "configure",
    "configure_cell",
    "define_cell_type",
    "estimate_export",
    "estimate_verification",
    "examples",
    "export",
    "export_all",
    "fill",
    "grade",
    "homogenize",
    "homogenize_cell",
    "import_part",
    "is_up_to_date",
    "library",
    "make_cell",
    "make_study",
    "optimize",
    "paper",
    "printability",
    "refine",
    "result_of",
    "review",
    "suggest_cell_size",
    "suggest_grid_rotation",
    "sweep",
    "trade_off",
    "verify",
]

# The command line runs in any Python, and starts FreeCAD itself.
if not find_spec("FreeCAD") or lacking_essentials():

    def __getattr__(name: str) -> object:
        if name in __all__ and find_spec("FreeCAD"):
            require_essentials()
        cure = " outside FreeCAD. Run this with freecadcmd" if name in __all__ else ""
        raise AttributeError(f"lattice_workbench has no {name}{cure}.")

else:
    import FreeCAD  # Part and Fem cannot be imported before it

    from . import examples, paper
    from .cells.cell import Cell
    from .cells.library import Library, library
    from .cells.properties import Properties
    from .document.appraisal import compare, printability, suggest_grid_rotation, trade_off
    from .document.check import estimate_verification, verify
    from .document.exporting import Export, estimate_export, export, export_all
    from .document.fem.builder import (
        add_acceleration,
        add_analysis,
        add_bearing_load,
        add_force,
        add_mass,
        add_pin_support,
        add_pressure,
        add_remote_load,
        add_rotation,
        add_self_weight,
        add_support,
    )
    from .document.fem.material import complete_material
    from .document.importing import import_part
    from .document.jobs import fill, grade, is_up_to_date, optimize, refine, result_of, review
    from .document.new_study import make_study, suggest_cell_size
    from .document.own_cells import define_cell_type
    from .document.restoring import restore_lost_proxies
    from .document.study import configure
    from .document.unit_cell import configure_cell, homogenize_cell, make_cell
    from .files.cell_chart import cell_chart
    from .geometry.solid.cell_shape import cell_shape
    from .homogenization.homogenize import homogenize
    from .homogenization.sweep import sweep
    from .problem.material import AL_2024_T3, TYPICAL_MATERIALS, Material
    from .results.result import Result
    from .verdict.verification import Verification

    if FreeCAD.GuiUp:
        from .gui.views import install_views

        install_views()
    restore_lost_proxies()
